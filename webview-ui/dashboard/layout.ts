import { Graph, layout } from '@dagrejs/dagre';

export const NODE = { width: 172, height: 66 };

interface Point {
  x: number;
  y: number;
}

export interface Layout {
  width: number;
  height: number;
  /** Top left corners. */
  corners: Map<string, Point>;
  edges: { from: string; to: string; points: Point[] }[];
}

/** Top to bottom. An edge that a longer chain implies is left out, as it adds only clutter. */
export function laidOut(nodes: readonly { id: string; after: string[] }[]): Layout {
  const after = new Map(nodes.map((node) => [node.id, node.after]));
  const graph = new Graph()
    .setGraph({ nodesep: 14, edgesep: 8, ranksep: 24, marginx: 4, marginy: 4 })
    .setDefaultEdgeLabel(() => ({}));
  for (const { id } of nodes) graph.setNode(id, { ...NODE });
  for (const node of nodes) {
    const direct = node.after.filter((id) => after.has(id) && id !== node.id);
    const implied = new Set(direct.length > 1 ? direct.flatMap((id) => after.get(id) ?? []) : []);
    for (const id of implied) for (const further of id === node.id ? [] : (after.get(id) ?? [])) implied.add(further);
    for (const id of direct) if (!implied.has(id) || implied.has(node.id)) graph.setEdge(id, node.id);
  }
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  return {
    width,
    height,
    corners: new Map(
      nodes.map(({ id }) => [id, { x: graph.node(id).x - NODE.width / 2, y: graph.node(id).y - NODE.height / 2 }]),
    ),
    edges: graph.edges().map((edge) => ({ from: edge.v, to: edge.w, points: graph.edge(edge).points })),
  };
}
