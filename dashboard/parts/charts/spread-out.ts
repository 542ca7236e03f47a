export interface Point {
  x: number;
  y: number;
}

interface Shape {
  readonly nodes: readonly unknown[];
  readonly edges: readonly { readonly from: number; readonly to: number }[];
}

const [mostLandmarks, rounds] = [24, 60];

/** Each node's neighbours. Islands are tied to the first node, which keeps them from lying on top of each other. */
function neighboursIn({ nodes, edges }: Shape): number[][] {
  const neighbours = nodes.map((): number[] => []);
  const join = (a: number, b: number) => neighbours[a].push(b) && neighbours[b].push(a);
  for (const { from, to } of edges) if (from !== to) join(from, to);
  const reached = new Set<number>();
  for (const node of nodes.keys()) {
    if (reached.has(node)) continue;
    for (const own of hopsFrom(node, neighbours).keys()) reached.add(own);
    if (node > 0) join(0, node);
  }
  return neighbours;
}

function hopsFrom(start: number, neighbours: readonly number[][]): Map<number, number> {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops) for (const next of neighbours[node]) if (!hops.has(next)) hops.set(next, count + 1);
  return hops;
}

/**
 * Stress majorisation against a few far-flung landmarks and each node's neighbours (Ortmann and others, 2016).
 * An edge should be 1 long, and `lengthOf` says how far apart nodes should be that are more hops than one apart.
 */
export function spreadOut(shape: Shape, lengthOf = (hops: number) => hops): Point[] {
  const neighbours = neighboursIn(shape);
  const landmarks: { node: number; hops: number[] }[] = [];
  let nearest = neighbours.map(() => Infinity);
  while (landmarks.length < Math.min(mostLandmarks, neighbours.length)) {
    const node = nearest.indexOf(Math.max(...nearest));
    const found = hopsFrom(node, neighbours);
    const hops = neighbours.map((_, other) => found.get(other) ?? 0);
    landmarks.push({ node, hops });
    nearest = nearest.map((least, other) => Math.min(least, hops[other]));
  }
  const hopsTo = (landmark: number, node: number) => landmarks[landmark % landmarks.length].hops[node];
  // The sine and cosine part nodes that are equally far from every landmark.
  const points = neighbours.map((_, node) => ({
    x: (hopsTo(1, node) - hopsTo(2, node)) / 2 + Math.cos(node) / 4,
    y: (hopsTo(3, node) - hopsTo(4, node)) / 2 + Math.sin(node) / 4,
  }));
  const pulls = neighbours.map((own, node) => [
    ...own.map((other) => ({ other, length: 1 })),
    ...landmarks
      .filter(({ hops }) => hops[node] > 1)
      .map(({ node: other, hops }) => ({ other, length: lengthOf(hops[node]) })),
  ]);

  for (let round = 0; round < rounds; round++) {
    for (const [node, point] of points.entries()) {
      let [x, y, total] = [0, 0, 0];
      for (const { other, length } of pulls[node]) {
        const anchor = points[other];
        const stretch = length / (Math.hypot(point.x - anchor.x, point.y - anchor.y) || 1);
        x += (anchor.x + (point.x - anchor.x) * stretch) / length;
        y += (anchor.y + (point.y - anchor.y) * stretch) / length;
        total += 1 / length;
      }
      if (total > 0) points[node] = { x: x / total, y: y / total };
    }
  }
  return points;
}
