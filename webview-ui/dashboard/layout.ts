import { Graph, graphlib, layout } from '@dagrejs/dagre';

export const NODE = { width: 190, height: 74 };

interface Point {
  x: number;
  y: number;
}

interface Layout {
  width: number;
  height: number;
  /** Top left corners. */
  corners: Map<string, Point>;
  edges: { from: string; to: string; points: Point[] }[];
}

type Linked = { id: string; after: string[] };

const GAP = 10;
const ROW_WIDTH = 2 * NODE.width + 4 * GAP;

/** Lays out each connected component, side by side while they fit and then in a new row. */
export function laidOut(nodes: readonly Linked[]): Layout {
  const whole: Layout = { width: 0, height: 0, corners: new Map(), edges: [] };
  const at = { x: 0, y: 0 };
  for (const part of connectedParts(nodes).map(layered)) {
    if (at.x > 0 && at.x + part.width > ROW_WIDTH) Object.assign(at, { x: 0, y: whole.height + GAP });
    const moved = ({ x, y }: Point): Point => ({ x: x + at.x, y: y + at.y });
    for (const [id, corner] of part.corners) whole.corners.set(id, moved(corner));
    whole.edges.push(...part.edges.map((edge) => ({ ...edge, points: edge.points.map(moved) })));
    whole.width = Math.max(whole.width, at.x + part.width);
    whole.height = Math.max(whole.height, at.y + part.height);
    at.x += part.width + GAP;
  }
  return whole;
}

function connectedParts(nodes: readonly Linked[]): Linked[][] {
  const graph = new Graph();
  for (const { id } of nodes) graph.setNode(id);
  for (const { id, after } of nodes) for (const other of after) if (graph.hasNode(other)) graph.setEdge(other, id);
  const first = (part: Linked[]): number => nodes.indexOf(part[0] as Linked);
  return graphlib.alg
    .components(graph)
    .map((ids) => nodes.filter(({ id }) => ids.includes(id)))
    .sort((a, b) => first(a) - first(b));
}

/** Lays out one component from top to bottom. Transitive edges are omitted to reduce clutter. */
function layered(nodes: readonly Linked[]): Layout {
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
