import { expect, test } from "vitest";
import { onlineSpn as family } from "../../../openapi/features/families/online-spn.js";
import { CompiledCircuit } from "../../../src/circuit/compiled/compiled-circuit.js";
import { PrequentialCurve } from "../../../src/families/online-spn/curve.js";
import { Moments } from "../../../src/families/online-spn/moments.js";
import { blankState, LONG_STREAM, Network } from "../../../src/families/online-spn/network.js";
import { SETTING_RANGES, settingsOf } from "../../../src/families/online-spn/settings.js";
import { restoreState, storeState } from "../../../src/families/online-spn/stored-state.js";
import { discount, productsOf } from "../../../src/families/online-spn/tree.js";
import { sum } from "../../../src/numeric/arrays.js";
import { rowsOf } from "../../support/tables.js";

const columnsOf = (types) => types.map((type, i) => ({ name: `x${i}`, type }));
const tableOf = (columns, rows) => ({ columns, rows: rows.length, values: Float64Array.from(rows.flat()) });
const logsOf = (circuit, rows) => new CompiledCircuit(circuit).logMarginals(tableOf(circuit.columns, rows));
const mean = (values) => sum(values) / values.length;

function learn(rows, options = {}, types = rows[0].map(() => "real"), bounds = undefined) {
  const network = new Network(
    columnsOf(types),
    blankState(types.length, settingsOf(options), 1, () => bounds),
  );
  for (const row of rows) {
    network.learn(Float64Array.from(row));
    network.advance();
  }
  return network;
}

/** Section 4.1 of the paper. */
function toy(random) {
  const centre = 10 * random.below(4);
  return [centre + 1 + random.normal(), centre + 2 + Math.SQRT2 * random.normal(), 3 + Math.sqrt(3) * random.normal()];
}
const TOY_ENTROPY = Math.log(4) + 1.5 * Math.log(2 * Math.PI * Math.E) + 0.5 * Math.log(6);
const withGaps = (rowFrom, share) => (random) => rowFrom(random).map((x) => (random.next() < share ? NaN : x));

test("running moments equal the batch ones", () => {
  const rows = rowsOf(200, (random) => toy(random).map((x) => x * x));
  const moments = new Moments(3);
  for (const row of rows) moments.add(Float64Array.from(row), [0, 1, 2]);
  const means = [0, 1, 2].map((i) => mean(rows.map((row) => row[i])));
  const central = (...axes) => mean(rows.map((row) => axes.reduce((product, i) => product * (row[i] - means[i]), 1)));
  expect(moments.means[1]).toBeCloseTo(means[1], 9);
  expect(moments.variance(2)).toBeCloseTo(central(2, 2), 9);
  expect(moments.correlation(0, 1)).toBeCloseTo(central(0, 1) / Math.sqrt(central(0, 0) * central(1, 1)), 12);
  const [skew, kurtosis] = [central(2, 2, 2) / central(2, 2) ** 1.5, central(2, 2, 2, 2) / central(2, 2) ** 2];
  expect(moments.misshape(2)).toBeCloseTo(skew ** 2 / 6 + (kurtosis - 3) ** 2 / 24, 10);
});

test("on the paper's toy mixture the third column stays independent, and the fit is close", () => {
  const network = learn(rowsOf(5000, toy), { maxLeafColumns: 1 });
  expect(network.state.root.leaves).toEqual([[2]]);
  expect(mean(logsOf(network.circuit(), rowsOf(2000, toy, 2)))).toBeGreaterThan(-TOY_ENTROPY - 0.25);
});

test("a correlated Gaussian becomes one joint leaf, even with a third of its cells missing", () => {
  const tied = (random) => [random.normal()].flatMap((x) => [x, 0.8 * x + 0.6 * random.normal()]);
  const { leaves } = learn(rowsOf(4000, withGaps(tied, 1 / 3))).circuit();
  expect(leaves).toHaveLength(2);
  for (const [i, truth] of [1, 0.8, 0.8, 1].entries())
    expect(Math.abs(leaves[0].joint.covariance[i] - truth)).toBeLessThan(0.08);
});

test("a row is scored as the circuit scores it, gaps and whole numbers included", () => {
  const rowFrom = withGaps((random) => [...toy(random), random.below(3)], 0.1);
  const network = learn(rowsOf(1024, rowFrom), { batchSize: 64 }, ["real", "real", "real", "integer"]);
  const rows = rowsOf(60, rowFrom, 2);
  const logs = logsOf(network.circuit(), rows);
  for (const [i, row] of rows.entries()) expect(network.learn(Float64Array.from(row))).toBeCloseTo(logs[i], 3);
});

test("a model of a real and an integer column adds up to 1", () => {
  const rowFrom = (random) => [random.below(4)].flatMap((k) => [k + random.normal(), k]);
  const circuit = learn(rowsOf(500, rowFrom), { varianceFloor: 0.01 }, ["real", "integer"]).circuit();
  const grid = Array.from({ length: 24 * 600 }, (_, i) => [-13 + (i % 600) / 20, Math.floor(i / 600) - 10]);
  expect(sum(logsOf(circuit, grid).map(Math.exp)) / 20).toBeCloseTo(1, 5);
});

test("a change of units changes only the Jacobian", () => {
  const convert = ([a, b, c]) => [a * 1e6, b + 1e9, c];
  const [rows, fresh] = [rowsOf(1500, toy), rowsOf(50, toy, 2)];
  const plain = logsOf(learn(rows).circuit(), fresh);
  const converted = logsOf(learn(rows.map(convert)).circuit(), fresh.map(convert));
  for (const [i, log] of plain.entries()) expect(converted[i] + Math.log(1e6)).toBeCloseTo(log, 3);
});

test("a sorted stream keeps its early clusters and finds its late ones", () => {
  const circuit = learn(rowsOf(4000, toy).sort((a, b) => a[0] - b[0])).circuit();
  expect(mean(logsOf(circuit, rowsOf(1000, toy, 2)))).toBeGreaterThan(-TOY_ENTROPY - 0.5);
});

test("growth stops at structureRows and at maxComponents, while parameters go on", () => {
  const rows = rowsOf(2000, toy);
  const sizeOf = ({ state }) => productsOf(state.root).length - 1;
  const stopped = learn(rows, { structureRows: 128 });
  expect(sizeOf(stopped)).toBe(sizeOf(learn(rows.slice(0, 128))));
  expect(sizeOf(stopped)).toBeLessThan(sizeOf(learn(rows)));
  expect(stopped.state.root.moments.rows).toBe(2000);
  expect(sizeOf(learn(rows, { maxComponents: 5 }))).toBeLessThanOrEqual(5);
});

test("no sum lies directly under a sum, and forgetting prunes to a sound tree", () => {
  const { state, columns } = learn(rowsOf(2000, toy), { maxLeafColumns: 1 });
  const before = productsOf(state.root);
  expect(before.slice(1).filter(({ leaves, sums }) => leaves.length === 0 && sums.length === 1)).toEqual([]);
  discount(state.root, 0.002);
  expect(productsOf(restoreState(storeState(state), columns).root).length).toBeLessThan(before.length);
});

test.each([3, 5])(
  "late in a stream of %d columns, rows are routed as well as by exact scores, whichever are scored",
  (width) => {
    const wave = (random) => {
      const t = 10 * random.next();
      return [t, Math.sin(t), Math.cos(2 * t), Math.cos(t), Math.abs(t - 5)]
        .slice(0, width)
        .map((x) => x + 0.1 * random.normal());
    };
    const carryOn = (position, wantsScore) => {
      const network = learn(rowsOf(1000, wave), { batchSize: 100 });
      network.state.position = position;
      for (const row of rowsOf(5000, wave, 2)) {
        network.learn(Float64Array.from(row), wantsScore);
        network.advance();
      }
      return logsOf(network.circuit(), rowsOf(1000, wave, 3));
    };
    const [exact, hasty] = [carryOn(1000, true), carryOn(100 * LONG_STREAM, false)];
    expect(mean(hasty)).toBeGreaterThan(mean(exact) - 0.1);
    expect(carryOn(100 * LONG_STREAM, true)).toEqual(hasty);
  },
);

test("a sampled score counts for the rows that it stands for", () => {
  const curve = new PrequentialCurve();
  curve.add(100, -1, 1);
  curve.add(104, -5, 3);
  expect(curve.mean()).toBe(-4);
});

test("wideComponents and significance let more components grow", () => {
  const rows = rowsOf(600, toy);
  const size = (options) => productsOf(learn(rows, options).state.root).length;
  const widest = (options) => learn(rows, options).state.root.sums[0].length;
  expect(widest({ wideComponents: 2 })).toBeLessThan(widest({}));
  expect(size({ minZScore: 10, maxLeafColumns: 1 })).toBeLessThan(size({ minZScore: 0, maxLeafColumns: 1 }));
});

test("a state that lacks a setting takes its default", () => {
  const { state, columns } = learn(rowsOf(20, toy));
  const part = storeState(state);
  delete part.meta.settings.minZScore;
  expect(restoreState(part, columns).settings).toEqual(state.settings);
});

test("a damaged state is refused", () => {
  const { state, columns } = learn(rowsOf(300, toy));
  const part = storeState(state);
  const { structure, statistics } = part.arrays;
  const damaged = [
    ...Array.from(structure, (_, at) => ({ structure: structure.with(at, structure[at] + 1) })),
    { statistics: statistics.with(3, NaN) },
    { statistics: statistics.with(0, -1) },
    { statistics: statistics.subarray(1) },
    { lows: Float64Array.of(Infinity, 0, 0) },
  ];
  for (const arrays of damaged) {
    expect(() => restoreState({ ...part, arrays: { ...part.arrays, ...arrays } }, columns)).toThrow(/is broken/);
  }
});

test("the circuit keeps within declared bounds", () => {
  const rows = rowsOf(500, (random) => [random.next()]);
  const circuit = learn(rows, {}, ["real"], { low: 0 }).circuit();
  const [outside, inside] = logsOf(circuit, [[-0.1], [0.5]]);
  expect(outside).toBe(-Infinity);
  expect(Math.abs(inside)).toBeLessThan(0.7);
});

test("a request and a stored state allow the same settings", () => {
  expect(family.learners[0].options.properties).toMatchObject(SETTING_RANGES);
});
