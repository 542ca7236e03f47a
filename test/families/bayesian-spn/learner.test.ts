import { describe, expect, test } from "vitest";
import { CompiledCircuit } from "../../../src/circuit/compiled/compiled-circuit.js";
import { restoreCircuit } from "../../../src/circuit/stored-circuit.js";
import { bayesianGuest } from "../../../src/families/bayesian-spn/guest.js";
import { bayesianCircuitKind } from "../../../src/families/bayesian-spn/kind.js";
import { bayesianSpn, posteriorPredictive } from "../../../src/families/bayesian-spn/learner.js";
import { decodeModel, encodeModel } from "../../../src/model/files/container.js";
import { concatenate, sum } from "../../../src/numeric/arrays.js";
import { conditional } from "../../../src/query/conditional.js";
import { posteriorSamplesIn, withCredibleIntervals } from "../../../src/query/credible.js";
import { marginal } from "../../../src/query/marginal.js";
import { ask, category, openStored, testContext } from "../../support/circuits.js";
import { integrate } from "../../support/oracle.js";
import { rowsOf } from "../../support/tables.js";

const brief = { leaves: 3, chains: 2, burnIn: 8, samples: 4, thinning: 1 };
const ample = { seconds: 60, secondsLeft: () => 60 };
const tableOf = (columns, rows) => ({ columns, rows: rows.length, values: concatenate(rows) });
const dataOf = (columns, rows) => ({ table: tableOf(columns, rows), leftOut: [], bounds: new Map() });
const learn = (data, options = {}, checkpoints = undefined) =>
  bayesianSpn(data, { ...brief, ...options }, ample, testContext(), checkpoints);
const chances = (circuit, rows) =>
  new CompiledCircuit(circuit).logMarginals(tableOf(circuit.columns, rows)).map(Math.exp);

const columns = [
  category("kind", "a", "b"),
  { name: "wait", type: "real" },
  { name: "visits", type: "integer" },
  { name: "grade", type: "integer" },
];
const mixed = dataOf(
  columns,
  rowsOf(80, (random) => {
    const kind = random.below(2);
    const cells = [kind, random.gamma(1) * (1 + 3 * kind), random.below(10 + 90 * kind), random.below(8)];
    return cells.map((cell) => (random.next() < 0.2 ? NaN : cell));
  }),
);
const only = (column, value) => columns.map((_, i) => (i === column ? value : NaN));

describe.each(["finite", "infinite"])("a %s mixture", (mixture) => {
  test("gives whole numbers probabilities that add up to 1, and real ones a density", async () => {
    const circuit = restoreCircuit((await learn(mixed, { mixture })).model);
    for (const column of [2, 3]) {
      const values = rowsOf(2000, (_, i) => only(column, i - 700));
      expect(sum(chances(circuit, values))).toBeCloseTo(1, 6);
    }
    const compiled = new CompiledCircuit(circuit);
    const density = (x) => Math.exp(compiled.logMarginals(tableOf(columns, [only(1, x)]))[0]);
    expect(integrate(density, -60, -1e-9, 600) + integrate(density, 0, 100, 1000)).toBeCloseTo(1, 2);
  });

  test("is the mean of its samples, as drawn", async () => {
    const { model } = await learn(mixed, { mixture, predictive: "drawn" });
    const row = [[1, 2.5, 30, 4]];
    const samples = posteriorSamplesIn(model).map((sample) => chances(sample, row)[0]);
    expect(new Set(samples).size).toBe(4);
    expect(chances(restoreCircuit(model), row)[0] / (sum(samples) / 4)).toBeCloseTo(1, 10);
  });

  test("ends in the same bytes from any checkpoint, trials of a grid included", async () => {
    const options = { mixture, burnIn: 2, grid: [{ leaves: 2 }, { depth: 2, sums: 2, leaves: 2 }] };
    const saved = [];
    const whole = await learn(mixed, options, { offer: async (state) => void saved.push(encodeModel(state())) });
    for (const at of [2, 5, 13, 15, 18]) {
      let sweeps = 0;
      const resumed = await learn(mixed, options, { last: decodeModel(saved[at]), offer: async () => void sweeps++ });
      expect(sweeps).toBe(saved.length - at - 1);
      expect(resumed.metrics).toEqual(whole.metrics);
      expect(Buffer.compare(encodeModel(resumed.model), encodeModel(whole.model))).toBe(0);
    }
    const other = await learn(mixed, { mixture }, { last: decodeModel(saved[13]), offer: async () => {} });
    expect(other.metrics.sweeps).toBe(20);
  });

  test.each([
    ["a single row", [[0, 1.5, 3, 0]]],
    ["duplicate rows", rowsOf(30, () => [1, 0, 0, 7])],
    ["far values", rowsOf(30, (random, i) => [0, i ? random.next() * 1e-90 : 1e99, i ? i : 2 ** 50, -i])],
  ])("learns from %s", async (_, rows) => {
    const { model, metrics } = await learn(dataOf(columns, rows), { mixture });
    expect(JSON.stringify(metrics)).not.toContain("null");
    expect(bayesianCircuitKind.inspect(model).size.posteriorSamples).toBe(4);
    const logs = new CompiledCircuit(restoreCircuit(model)).logMarginals(tableOf(columns, rows));
    expect(logs.every(Number.isFinite)).toBe(true);
  });
});

test("a grid picks the graph that can hold the table", async () => {
  const copies = rowsOf(100, (random) => new Array(3).fill(random.below(2)));
  const data = dataOf(
    ["x", "y", "z"].map((name) => category(name, "0", "1")),
    copies,
  );
  const { metrics } = await learn(data, { burnIn: 20, grid: [{ leaves: 1 }, { leaves: 3 }], partitions: 1 });
  expect(metrics.leaves).toBe(3);
  expect(Math.abs(metrics.grid[0].waic - 3 * Math.log(0.5))).toBeLessThan(0.1);
  expect(metrics.grid[1].waic).toBeCloseTo(Math.log(0.5), 0);
});

test("waiting times choose the exponential, and a bell that stays positive the normal", async () => {
  const rows = rowsOf(300, (random) => [random.gamma(1), Math.abs(3 + random.normal())]);
  rows[0][1] = 0.1;
  const data = dataOf(
    ["wait", "bell"].map((name) => ({ name, type: "real" })),
    rows,
  );
  const [wait, bell] = (await learn(data, { leaves: 1, partitions: 1, burnIn: 60 })).metrics.likelihoods;
  expect(wait.exponential).toBeGreaterThan(0.8);
  expect(bell.normal).toBeGreaterThan(0.8);
});

test("a run that is out of time keeps what it has, and one that is cancelled stops", async () => {
  const context = testContext();
  const { model } = await bayesianSpn(mixed, { ...brief, burnIn: 1e6 }, { seconds: 1, secondsLeft: () => 0 }, context);
  expect(posteriorSamplesIn(model)).toHaveLength(2);
  expect(context.warnings).toEqual([expect.stringMatching(/time limit cut/)]);
  let checks = 0;
  context.checkCancelled = () => {
    if (++checks > 5) throw new Error("Cancelled");
  };
  expect(() => posteriorPredictive(mixed, { ...brief, burnIn: 1e6 }, ample, context)).toThrow("Cancelled");
});

test("a run that is cancelled stops before it has read a column", () => {
  const context = testContext();
  context.checkCancelled = () => {
    throw new Error("Cancelled");
  };
  // Reading this one would be a fault of its own.
  expect(() => posteriorPredictive(dataOf([columns[1]], [[1e200]]), brief, ample, context)).toThrow("Cancelled");
});

test("a guest of auto brings no leaf that would cost the ensemble its update", () => {
  const table = tableOf(
    [...columns, category("size", "s", "m", "l")],
    rowsOf(80, (random) => [random.below(2), random.gamma(1), random.below(100), random.below(8), random.below(3)]),
  );
  const data = { table, leftOut: [], bounds: new Map() };
  const fixedIn = ({ leaves }) => new Set(leaves.flatMap(({ isFixed, family }) => (isFixed ? family : [])));
  expect(fixedIn(posteriorPredictive(data, brief, ample, testContext()))).toEqual(new Set(["exponential", "poisson"]));
  const materials = { table, limit: { seconds: 0.05, secondsLeft: () => 60 }, context: testContext() };
  expect(fixedIn(bayesianGuest.learn(materials, data))).toEqual(new Set());
});

test("credible intervals match the Beta posterior of a coin", async () => {
  const tosses = rowsOf(20, (_, i) => [i < 6 ? 1 : 0]);
  const options = { leaves: 1, partitions: 1, priors: "paper", samples: 200 };
  const model = openStored((await learn(dataOf([category("coin", "t", "h")], tosses), options)).model);
  const [heads] = ask(withCredibleIntervals(marginal), model, { rows: [{ coin: "h" }], credible: 0.8 });
  const beta = (p) => p ** 5.5 * (1 - p) ** 13.5;
  const below = (p) => integrate(beta, 0, p) / integrate(beta, 0, 1);
  expect(heads.probability).toBeCloseTo(6.5 / 21, 12);
  expect(Math.abs(below(heads.interval.low) - 0.1)).toBeLessThan(0.06);
  expect(Math.abs(below(heads.interval.high) - 0.9)).toBeLessThan(0.06);
  const [{ targets }] = ask(withCredibleIntervals(conditional), model, {
    rows: [{}],
    targets: ["coin"],
    credible: 0.8,
  });
  expect(targets.coin.distribution[1].interval.low).toBeCloseTo(heads.interval.low, 12);
  expect(targets.coin.distribution[0].interval.low).toBeCloseTo(1 - heads.interval.high, 12);
});

test("a file whose samples are damaged is refused", async () => {
  const { model } = await learn(mixed);
  const { posterior } = model.parts;
  const inspect = (part) => () => bayesianCircuitKind.inspect({ ...model, parts: { posterior: part } });
  const changed = (name, last) => {
    const array = posterior.arrays[name].slice();
    array.set(last(array.slice(-4)), array.length - 4);
    return { ...posterior, arrays: { ...posterior.arrays, [name]: array } };
  };
  expect(inspect(changed("inputs", (roots) => roots.reverse()))).toThrow(/follow one another/);
  expect(inspect(changed("weights", () => [0.7, 0.1, 0.1, 0.1]))).toThrow(/evenly/);
  expect(inspect({ ...posterior, columns: columns.slice(1) })).toThrow(/other columns/);
});

test("with too little time for all of a sorted table, it samples from a random part", async () => {
  const sorted = dataOf(
    [category("kind", "a", "b"), category("size", "s", "l")],
    rowsOf(20_000, (_, row) => [+(row >= 15_000), row % 2]),
  );
  const warnings = [];
  const context = { ...testContext(), warn: (message) => warnings.push(message) };
  const { model } = await bayesianSpn(sorted, brief, { ...ample, seconds: 0.01 }, context);
  expect(warnings.join()).toMatch(/a random \d+ of the 20000 rows/);
  expect(chances(restoreCircuit(model), [[1, NaN]])[0]).toBeCloseTo(0.25, 0.7);
});
