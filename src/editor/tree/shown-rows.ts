import type { Node } from './node';

export type Row = Node & { id: string; depth: number };

/**
 * Remembers the rows that the editor has fetched. The editor drops clicks during a redraw, so only parents whose rows
 * changed are redrawn. An undefined parent is the tree's root.
 */
export class ShownRows {
  private readonly shown = new WeakMap<object, { rows: Row[]; description: string }>();

  constructor(private readonly topNodes: () => Node[]) {}

  under(parent?: Row): Row[] {
    const rows = this.rowsNow(parent);
    this.shown.set(parent ?? this, { rows, description: describe(rows) });
    return rows;
  }

  /** Forgets, and returns, the outermost parents whose rows are no longer as shown. */
  takeOutdated(parent?: Row): (Row | undefined)[] {
    const shown = this.shown.get(parent ?? this);
    if (!shown) return [];
    const now = this.rowsNow(parent);
    if (describe(now) !== shown.description) {
      this.shown.delete(parent ?? this);
      return [parent];
    }
    return shown.rows.flatMap((row, index) => {
      // The editor keeps this row, and may ask for its children later.
      row.children = now[index]?.children;
      return this.takeOutdated(row);
    });
  }

  private rowsNow(parent?: Row): Row[] {
    const seen = new Map<string, number>();
    // A roadmap may name one phase twice, and the editor refuses two items with one id.
    return (parent ? (parent.children?.() ?? []) : this.topNodes()).map((node) => {
      const duplicates = seen.get(node.key) ?? 0;
      seen.set(node.key, duplicates + 1);
      const id = `${parent?.id ?? ''}/${node.key}~${duplicates}`;
      return { root: parent?.root, ...node, id, depth: parent ? parent.depth + 1 : 0 };
    });
  }
}

function describe(rows: Row[]): string {
  return JSON.stringify(rows.map(({ children, ...row }) => [row, children !== undefined]));
}
