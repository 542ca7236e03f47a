/** A rooted tree on the nodes 0, 1, ... */
export interface Tree {
  /** -1 at the root. */
  readonly parents: Int32Array;
  /** Children before their parents, and each subtree in one piece. */
  readonly order: Int32Array;
}

/** Prim's algorithm on a complete graph. It asks for each pair's score once. */
export function maximumSpanningTree(count: number, root: number, score: (a: number, b: number) => number): Tree {
  const parents = new Int32Array(count).fill(root).fill(-1, root, root + 1);
  const best = new Float64Array(count).fill(-Infinity);
  const waiting = [...parents.keys()].filter((node) => node !== root);
  for (let joined = root; waiting.length > 0; ) {
    let next = 0;
    waiting.forEach((node, i) => {
      const offered = score(joined, node);
      if (offered > best[node]) [best[node], parents[node]] = [offered, joined];
      if (best[node] > best[waiting[next]]) next = i;
    });
    [joined] = waiting.splice(next, 1);
  }

  const children = Array.from(parents, (): number[] => []);
  for (const [node, parent] of parents.entries()) children[parent]?.push(node);
  const order: number[] = [];
  const pending = [root];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    order.push(node);
    for (const child of children[node]) pending.push(child);
  }
  return { parents, order: Int32Array.from(order).reverse() };
}
