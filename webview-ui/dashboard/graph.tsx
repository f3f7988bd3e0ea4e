import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import type { GraphNode } from '../../src/planning/overview/graphs';
import { laidOut, NODE } from './layout';

interface Props {
  label: string;
  nodes: readonly GraphNode[];
  running: readonly string[];
  selected?: string;
  onChoose(node: GraphNode): void;
}

/** Nodes are HTML buttons over SVG edges, so that the keyboard and screen readers reach every node. */
export function Graph({ label, nodes, running, selected, onChoose }: Props): VNode {
  const shape = JSON.stringify(nodes.map(({ id, after }) => ({ id, after })));
  const { width, height, corners, edges } = useMemo(() => laidOut(JSON.parse(shape)), [shape]);
  const frame = useRef<HTMLElement>(null);
  useEffect(() => {
    const [box, node] = [frame.current, frame.current?.querySelector<HTMLElement>('.selected')];
    if (box && node)
      box.scrollTo(node.offsetLeft + (NODE.width - box.clientWidth) / 2, node.offsetTop - box.clientHeight / 4);
  }, [shape]);
  const critical = new Set(nodes.filter((node) => node.critical).map(({ id }) => id));
  return (
    <section class="graph" aria-label={label} ref={frame}>
      <div class="canvas" style={{ width: `${width}px`, height: `${height}px` }}>
        <svg width={width} height={height} aria-hidden="true">
          {edges.map(({ from, to, points }) => (
            <polyline
              key={`${from} ${to}`}
              class={critical.has(from) && critical.has(to) ? 'critical' : ''}
              points={points.map(({ x, y }) => `${x},${y}`).join(' ')}
            />
          ))}
        </svg>
        {nodes.map((node) => {
          const { x = 0, y = 0 } = corners.get(node.id) ?? {};
          const isRunning = running.includes(node.id);
          const marks = `${node.critical ? ' critical' : ''}${node.id === selected ? ' selected' : ''}`;
          return (
            <button
              type="button"
              key={node.id}
              class={`node ${isRunning ? 'running' : node.state}${marks}`}
              style={{ left: `${x}px`, top: `${y}px`, width: `${NODE.width}px`, height: `${NODE.height}px` }}
              title={`${node.title}${node.critical ? ' (on the critical path)' : ''}`}
              onClick={() => onChoose(node)}
            >
              <strong>{node.title}</strong>
              <span>{isRunning ? 'Building now' : node.detail}</span>
            </button>
          );
        })}
      </div>
    </section>
  );
}
