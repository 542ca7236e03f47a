// Lays a graph out in layers, so that every edge points down (Sugiyama, Tagawa and Toda, 1981).

export interface Edge {
  readonly from: number;
  readonly to: number;
}

export interface Point {
  readonly x: number;
  readonly layer: number;
}

interface Layout {
  /** Each node's centre. */
  readonly nodes: readonly Point[];
  /** Each edge's ends, with a point in every layer between them. */
  readonly routes: readonly (readonly Point[])[];
  readonly width: number;
  readonly layers: number;
}

/** A node, or the room that a long edge takes in a layer. */
interface Slot {
  x: number;
  readonly layer: number;
  readonly width: number;
  readonly above: Slot[];
  readonly below: Slot[];
}

const GAP = 14;
const SWEEPS = 12;

/** Below all its parents, and then as near as may be to its children if it has more of them. */
function layersOf(count: number, edges: readonly Edge[]): number[] {
  const children = Array.from({ length: count }, (): number[] => []);
  const parentCounts = children.map(() => 0);
  for (const { from, to } of edges) {
    children[from].push(to);
    parentCounts[to]++;
  }
  const waiting = [...parentCounts];
  const layers = children.map(() => 0);
  const order = [...children.keys()].filter((node) => waiting[node] === 0);
  for (const node of order) {
    for (const child of children[node]) {
      layers[child] = Math.max(layers[child], layers[node] + 1);
      if (--waiting[child] === 0) order.push(child);
    }
  }
  for (const node of order.reverse()) {
    if (children[node].length > parentCounts[node])
      layers[node] = Math.min(...children[node].map((to) => layers[to])) - 1;
  }
  return layers;
}

/** Moves the slots as little as will keep them apart in their order, by pooling neighbours that overlap. */
function separate(row: readonly Slot[]): void {
  let end = 0;
  const packed = row.map(({ width }) => {
    end += width + GAP;
    return end - width / 2;
  });
  const pools: { shift: number; count: number }[] = [];
  for (const [i, { x }] of row.entries()) {
    let pool = { shift: x - packed[i], count: 1 };
    for (let last = pools.at(-1); last && last.shift > pool.shift; last = pools.at(-1)) {
      const count = last.count + pool.count;
      pool = { shift: (last.shift * last.count + pool.shift * pool.count) / count, count };
      pools.pop();
    }
    pools.push(pool);
  }
  const shifts = pools.flatMap(({ shift, count }) => new Array<number>(count).fill(shift));
  for (const [i, slot] of row.entries()) slot.x = packed[i] + shifts[i];
}

/** Draws each slot to the mean of its neighbours. */
function settle(row: Slot[], neighboursOf: (slot: Slot) => readonly Slot[]): void {
  for (const slot of row) {
    const neighbours = neighboursOf(slot);
    if (neighbours.length > 0) slot.x = neighbours.reduce((total, { x }) => total + x, 0) / neighbours.length;
  }
  separate(row.sort((a, b) => a.x - b.x));
}

/** The edges must form no cycle. */
export function layOut(widths: readonly number[], edges: readonly Edge[]): Layout {
  const rows: Slot[][] = [];
  function addSlot(layer: number, width: number): Slot {
    const slot = { x: 0, layer, width, above: [], below: [] };
    while (rows.length <= layer) rows.push([]);
    rows[layer].push(slot);
    return slot;
  }
  const nodes = layersOf(widths.length, edges).map((layer, node) => addSlot(layer, widths[node]));
  const routes = edges.map(({ from, to }) => {
    const route = [nodes[from]];
    for (let layer = nodes[from].layer + 1; layer <= nodes[to].layer; layer++) {
      const [last, next] = [route[route.length - 1], layer === nodes[to].layer ? nodes[to] : addSlot(layer, 0)];
      last.below.push(next);
      next.above.push(last);
      route.push(next);
    }
    return route;
  });

  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const row of rows) settle(row, ({ above }) => above);
    for (const row of rows.toReversed()) settle(row, ({ below }) => below);
  }
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const row of rows) settle(row, ({ above, below }) => [...above, ...below]);
  }
  const slots = rows.flat();
  const left = slots.reduce((least, { x, width }) => Math.min(least, x - width / 2), Infinity) - GAP;
  for (const slot of slots) slot.x -= left;
  const width = slots.reduce((most, { x, width }) => Math.max(most, x + width / 2), 0) + GAP;
  return { nodes, routes, width, layers: rows.length };
}
