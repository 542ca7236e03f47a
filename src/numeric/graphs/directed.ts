/** For each of the nodes 0, 1, ..., its parents. */
export type Parents = readonly (readonly number[])[];

export function childrenOf(parents: Parents): number[][] {
  const children = parents.map((): number[] => []);
  for (const [child, own] of parents.entries()) for (const parent of own) children[parent].push(child);
  return children;
}

/** Parents before their children (Kahn, 1962), or else one cycle, in which each node is a child of the next. */
export function sortTopologically(parents: Parents): { order: number[] } | { cycle: number[] } {
  const children = childrenOf(parents);
  const waiting = parents.map((own) => own.length);
  const order = [...parents.keys()].filter((node) => waiting[node] === 0);
  for (const node of order) for (const child of children[node]) if (--waiting[child] === 0) order.push(child);
  if (order.length === parents.length) return { order };

  // Whatever is left has a parent that is left, so climbing must come round.
  const climbed = new Set<number>();
  let node = waiting.findIndex((count) => count > 0);
  while (!climbed.has(node)) {
    climbed.add(node);
    node = parents[node].find((parent) => waiting[parent] > 0) as number;
  }
  const path = [...climbed];
  return { cycle: path.slice(path.indexOf(node)) };
}
