import { expect, test } from "vitest";
import { binTable } from "../../../src/predict/forest/learn/bins.js";
import { boostedTrees } from "../../../src/predict/forest/learn/boosted-trees.js";
import { addTree, growTree } from "../../../src/predict/forest/learn/grow-tree.js";
import { applyLink } from "../../../src/predict/link.js";
import { rowsOf } from "../../support/tables.js";
import { opened } from "./files.js";

const real = (name) => ({ name, type: "real" });
const coded = (name, count) => ({
  name,
  type: "categorical",
  categories: Array.from({ length: count }, (_, i) => `c${i}`),
});
const tableOf = (columns, rows) => ({ columns, rows: rows.length, values: Float64Array.from(rows.flat()) });
const quiet = { seed: 1, checkCancelled() {}, progress() {}, warn() {} };

/** The last column is the target. */
function learn(columns, rows, options = {}, { secondsLeft = () => 60, ...context } = {}) {
  const data = { table: tableOf(columns, rows), leftOut: [], target: columns.length - 1, bounds: new Map() };
  const { model, metrics } = boostedTrees(data, options, { seconds: 60, secondsLeft }, { ...quiet, ...context });
  return { ...opened(model), model, metrics };
}

/** A plain regression tree, whose leaves are the means of their rows. */
function regressionTree(table, targets, more = {}) {
  const settings = {
    depth: 1,
    leaves: Infinity,
    learningRate: 1,
    largestStep: Infinity,
    l2: 0,
    minLeafRows: 1,
    ...more,
  };
  const tree = growTree(
    binTable(table, quiet),
    Float64Array.from(targets, (y) => -y),
    new Float64Array(table.rows).fill(1),
    settings,
  );
  const fitted = new Float64Array(table.rows);
  addTree(tree, table, fitted);
  return { ...tree, fitted: [...fitted] };
}

test.each([1, 2, 3, 4, 5])("a tree is as good as a greedy search of every threshold (seed %i)", (seed) => {
  const rows = rowsOf(200, (random) => [random.below(12), random.below(12), random.normal()], seed);
  const spread = (part) => {
    const mean = part.reduce((total, row) => total + row[2], 0) / part.length;
    return part.reduce((total, row) => total + (row[2] - mean) ** 2, 0);
  };
  function greedyError(part, depth) {
    const splits = [0, 1]
      .flatMap((f) => part.map((at) => [part.filter((row) => row[f] <= at[f]), part.filter((row) => row[f] > at[f])]))
      .filter(([, right]) => right.length > 0);
    if (depth === 0 || splits.length === 0) return spread(part);
    const [best] = splits.sort((a, b) => spread(a[0]) + spread(a[1]) - spread(b[0]) - spread(b[1]));
    return greedyError(best[0], depth - 1) + greedyError(best[1], depth - 1);
  }
  const table = tableOf(
    [real("a"), real("b")],
    rows.map((row) => row.slice(0, 2)),
  );
  const { fitted } = regressionTree(
    table,
    rows.map((row) => row[2]),
    { depth: 3 },
  );
  expect(fitted.reduce((total, y, i) => total + (y - rows[i][2]) ** 2, 0)).toBeCloseTo(greedyError(rows, 3), 8);
});

test("a row with a gap counts on both sides, in the shares of the others", () => {
  const { nodes, fitted } = regressionTree(tableOf([real("x")], [0, 0, 0, 1, NaN]), [0, 0, 0, 10, 5]);
  // Left: (0 + 0.75 * 5) / 3.75. Right: (10 + 0.25 * 5) / 1.25.
  expect(nodes).toEqual([{ feature: 0, left: 1, right: 2, threshold: 0.5 }, { value: 1 }, { value: 9 }]);
  expect(fitted).toEqual([1, 1, 1, 9, 3]);
});

test("one split separates any subset of the categories", () => {
  const codes = rowsOf(400, (_, row) => row % 8);
  const targets = codes.map((code) => ([1, 4, 6].includes(code) ? 5 : -1));
  expect(regressionTree(tableOf([coded("c", 8)], codes), targets).fitted).toEqual(targets);
});

test("a value that most rows have leaves the other bins to the rest", () => {
  const values = rowsOf(10_000, (_, row) => (row < 9000 ? 0 : row % 2 ? row : -row));
  const { cells } = binTable(tableOf([real("x")], values), quiet).features[0];
  const rare = cells.subarray(9000);
  expect(rare).not.toContain(cells[0]);
  expect(new Set(rare).size).toBeGreaterThan(200);
});

test("a regression is learnt from rows that each lack a cell", () => {
  const rows = rowsOf(3000, (random, row) => {
    const cells = [random.next(), random.below(2), random.next()];
    const y = (cells[0] > 0.5 ? 4 : 0) + 2 * cells[1] + 0.1 * random.normal();
    return [...cells.with(row % 3, NaN), y];
  });
  const { score, metrics } = learn([real("a"), coded("b", 2), real("noise"), real("y")], rows);
  expect(metrics.rows).toBe(3000);
  for (const [a, b, y] of [
    [0.2, "c0", 0],
    [0.2, "c1", 2],
    [0.8, "c0", 4],
    [0.8, "c1", 6],
  ]) {
    expect(Math.abs(score(a, b, 0.5) - y)).toBeLessThan(0.3);
  }
});

test.each([[[0.8, 0.2]], [[0.6, 0.3, 0.1]]])(
  "a classifier recovers the probabilities %j, and stops early on noise",
  (truth) => {
    const rows = rowsOf(6000, (random, row) => [row % 2, random.pick(row % 2 ? truth : truth.toReversed())]);
    const columns = [real("x"), coded("y", truth.length)];
    const { head, scores } = learn(columns, rows, { trees: 60, earlyStopping: false });
    for (const x of [0, 1]) {
      const frequency = rows.filter((row) => row[0] === x && row[1] === truth.length - 1).length / 3000;
      expect(applyLink(head.link, Float64Array.from(scores(x))).at(-1)).toBeCloseTo(frequency, 4);
    }
    const { metrics } = learn(columns, rows);
    expect(metrics.validation.logLoss).toBeCloseTo(-truth.reduce((total, p) => total + p * Math.log(p), 0), 1);
    const noise = rowsOf(1000, (random) => [random.next(), random.pick(truth)]);
    expect(learn(columns, noise).metrics.trees).toBeLessThan(10);
  },
);

const xy = [real("x"), real("y")];
const wave = rowsOf(2000, (random) => random.next()).map((x) => [x, Math.sin(40 * x)]);

test("a default forest has about 2,000 leaves, and stated sizes are kept to", () => {
  const leavesOf = ({ forest }) => forest.trees.map(({ nodes }) => (nodes.length + 1) / 2);
  expect(leavesOf(learn(xy, wave)).reduce((a, b) => a + b)).toBeLessThan(2200);
  expect(leavesOf(learn(xy, wave, { trees: 3, maxLeaves: 5, earlyStopping: false }))).toEqual([5, 5, 5]);
  expect(leavesOf(learn(xy, wave, { trees: 2, depth: 1 }))).toEqual([2, 2]);
});

test("a seed repeats exactly, and progress only rises", () => {
  const fractions = [];
  const { model } = learn(xy, wave, { trees: 10 }, { progress: (fraction) => fractions.push(fraction) });
  expect(model).toEqual(learn(xy, wave, { trees: 10 }).model);
  expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);
});

test("the time limit leaves the best forest so far, and a cancellation none", () => {
  const warnings = [];
  let ticks = 100;
  const { metrics } = learn(
    xy,
    wave,
    { trees: 1000 },
    { secondsLeft: () => ticks--, warn: (text) => warnings.push(text) },
  );
  expect([metrics.trees < 20, metrics.validation.rmse < 0.6, warnings]).toEqual([
    true,
    true,
    [expect.stringMatching(/time limit/)],
  ]);
  let checks = 0;
  const checkCancelled = () => {
    if (++checks > 50) throw new Error("cancelled");
  };
  expect(() => learn(xy, wave, {}, { checkCancelled })).toThrow("cancelled");
});

test.each([
  ["one row", xy, [[1, 2]]],
  ["a constant target", xy, rowsOf(50, (_, row) => [row, 7])],
  ["huge numbers", xy, rowsOf(50, (_, row) => [(row - 25) * 7e306, row * 1e200])],
  ["a class with no rows", [real("x"), coded("y", 3)], rowsOf(50, (_, row) => [row, row % 2])],
  ["a thousand categories", [coded("x", 1000), real("y")], rowsOf(3000, (_, row) => [row % 1000, row % 2])],
])("%s gives a sound forest, even with no penalty", (_, columns, rows) => {
  expect(learn(columns, rows, { l2: 0 }).scores(1).every(Number.isFinite)).toBe(true);
});
