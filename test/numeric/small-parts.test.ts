import { expect, it } from "vitest";
import { sortTopologically } from "../../src/numeric/graphs/directed.js";
import { DisjointSets } from "../../src/numeric/graphs/disjoint-sets.js";
import { maximumSpanningTree } from "../../src/numeric/graphs/spanning-tree.js";
import { Random } from "../../src/numeric/random.js";
import { auroc } from "../../src/numeric/scores.js";

it("starts the streams of neighbouring rows and seeds evenly and independently", () => {
  const counts = new Array(100).fill(0);
  for (let row = 0; row < 20_000; row++) counts[10 * new Random(1, row).below(10) + new Random(2, row + 1).below(10)]++;
  const chiSquare = counts.reduce((total, count) => total + (count - 200) ** 2 / 200, 0);
  // The 0.1% and 99.9% points for 99 degrees of freedom.
  expect(chiSquare).toBeGreaterThan(61);
  expect(chiSquare).toBeLessThan(149);
  expect(new Random(2 ** 32 + 1).next()).not.toBe(new Random(1).next());
});

it("gives the AUROC of counting all pairs, with ties as a half", () => {
  const random = new Random(4);
  const scores = Array.from({ length: 200 }, () => random.below(12));
  const labels = scores.map((score) => random.next() * 14 < score);
  const pairs = scores.flatMap((a, i) => scores.flatMap((b, j) => (labels[i] && !labels[j] ? Math.sign(a - b) : [])));
  expect(auroc(scores, (row) => labels[row])).toBeCloseTo(0.5 + pairs.reduce((a, b) => a + b) / pairs.length / 2, 12);
  expect(auroc(scores, () => true)).toBeUndefined();
});

it("finds the heaviest of all spanning trees, and lists children before parents", () => {
  const score = (a, b) => new Random(Math.min(a, b), Math.max(a, b)).next() - 0.5;
  const weigh = (parents) => parents.reduce((total, parent, node) => total + (parent < 0 ? 0 : score(node, parent)), 0);
  const reachesRoot = (parents, node, steps = 5) =>
    node === 0 || (steps > 0 && reachesRoot(parents, parents[node], steps - 1));
  const trees = Array.from({ length: 5 ** 4 }, (_, code) => [
    -1,
    ...[1, 5, 25, 125].map((place) => Math.floor(code / place) % 5),
  ]);
  const heaviest = Math.max(...trees.filter((tree) => tree.every((_, node) => reachesRoot(tree, node))).map(weigh));

  const { parents, order } = maximumSpanningTree(5, 3, score);
  expect(weigh([...parents])).toBeCloseTo(heaviest, 12);
  expect(order.at(-1)).toBe(3);
  for (const node of order.subarray(0, -1)) expect(order.indexOf(node)).toBeLessThan(order.indexOf(parents[node]));
});

it.each([
  [
    "selection",
    (random) =>
      [0, 1, 2, 3, 4].reduce(
        (kept, item) => (random.selects(2 - kept.length, 5 - item) ? kept.concat(item) : kept),
        [],
      ),
  ],
  [
    "a reservoir",
    (random) =>
      [0, 1, 2, 3, 4].reduce((kept, item) => {
        const place = random.reservoirPlace(item, 2);
        return place < 0 ? kept : kept.toSpliced(place, 1, item);
      }, []),
  ],
  ["a shuffle", (random) => random.shuffled([0, 1, 2, 3, 4]).slice(0, 2)],
])("takes each of the ten pairs among five items equally often, by %s", (_, sample) => {
  const counts = new Map();
  for (let trial = 0; trial < 5000; trial++) {
    const pair = sample(new Random(3, trial)).sort().join();
    counts.set(pair, (counts.get(pair) ?? 0) + 1);
  }
  expect(counts.size).toBe(10);
  // The 99.9% point for 9 degrees of freedom.
  expect([...counts.values()].reduce((total, count) => total + (count - 500) ** 2 / 500, 0)).toBeLessThan(27.9);
});

it("orders a graph parents first, or gives just the nodes of a cycle", () => {
  expect(sortTopologically([[2], [0, 2], []])).toEqual({ order: [2, 0, 1] });
  expect(sortTopologically([[1], [2], [3, 4], [1], []])).toEqual({ cycle: [1, 2, 3] });
});

it("merges sets under the first one's leader", () => {
  const sets = new DisjointSets(5);
  sets.join(3, 0);
  sets.join(1, 4);
  sets.join(0, 4);
  expect([0, 1, 2, 3, 4].map((member) => sets.leaderOf(member))).toEqual([3, 3, 2, 3, 3]);
});
