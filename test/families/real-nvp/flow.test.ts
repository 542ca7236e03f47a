import { describe, expect, test } from "vitest";
import {
  bananaGrid,
  bananaRows,
  determinantError,
  gradientError,
  randomFlow,
  realColumns,
  roundTripError,
  widestGap,
} from "../../../bench/families/flows/flow-oracles.js";
import { elementColumns } from "../../../src/data/tensors/tensor.js";
import { fromFlow, pixelAxis, toFlow } from "../../../src/families/real-nvp/axes.js";
import { drawCode } from "../../../src/families/real-nvp/flow.js";
import { flowKind } from "../../../src/families/real-nvp/kind.js";
import { learnFlow } from "../../../src/families/real-nvp/learner.js";
import { channelMask, checkerboardMask, squeeze, vectorMask, wholeView } from "../../../src/families/real-nvp/masks.js";
import { settleStatistics } from "../../../src/families/real-nvp/objective.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";

const carryOn = () => {};
const mean = (values) => sum(values) / values.length;

function learn(columns, rows, options, { secondsLeft = () => 60, checkCancelled = carryOn } = {}) {
  const warnings = [];
  const data = { table: { columns, rows: rows.length, values: Float64Array.from(rows.flat()) }, leftOut: [] };
  const context = { seed: 1, checkCancelled, progress() {}, warn: (message) => warnings.push(message) };
  const { model, metrics } = learnFlow(data, options, { seconds: 60, secondsLeft }, context);
  const { flow } = flowKind.open(model, flowKind.inspect(model));
  const logsOf = (others) =>
    flow.logDensities(
      others.map((row) => Float64Array.from(row)),
      carryOn,
    );
  return { model, metrics, flow, logsOf, warnings };
}

describe.each([
  ["two scales in colour", [4, 4, 2], { scales: 2, channels: 2 }],
  ["three scales", [8, 4], { scales: 3, channels: 1, blocks: 2 }],
  ["odd sides", [3, 5], { channels: 2, normalisation: "none" }],
  ["five columns", [5], { hiddenLayers: [6] }],
])("a random flow of %s", (_, shape, options) => {
  const random = new Random(2);
  const flow = randomFlow(shape, options, random);

  test("inverts, and its density has the determinant of its Jacobian", () => {
    for (let trial = 0; trial < 2; trial++) {
      expect(roundTripError(flow, random)).toBeLessThan(1e-9);
      expect(determinantError(flow, random)).toBeLessThan(1e-6);
    }
  });

  test("scores a row alike in any company", () => {
    const rows = Array.from({ length: 19 }, () => drawCode(flow.stack.size, random));
    expect(flow.logDensities([rows[7]], carryOn)[0]).toBe(flow.logDensities(rows, carryOn)[7]);
  });
});

test.each([0, 0.9])("every gradient agrees with finite differences, at a lag of %d", (lag) => {
  const random = new Random(3);
  expect(gradientError(randomFlow([2, 2], { channels: 2 }, random), lag, random)).toBeLessThan(1e-5);
  expect(gradientError(randomFlow([3], { couplings: 2, hiddenLayers: [4] }, random), lag, random)).toBeLessThan(1e-5);
});

test("a squeeze gathers each square, and its channel mask is no checkerboard", () => {
  const view = wholeView({ height: 2, width: 4, channels: 1 });
  expect([...squeeze(view).variables]).toEqual([0, 1, 4, 5, 2, 3, 6, 7]);
  expect([...channelMask(squeeze(view), 0).changed]).toEqual([0, 1, 2, 3]);
  expect([...checkerboardMask(view, 0).changed]).toEqual([0, 2, 5, 7]);
});

test("a vector's masks give every column a sight of every other", () => {
  for (let length = 2; length <= 17; length++) {
    const masks = Array.from({ length: 2 * Math.ceil(Math.log2(length)) }, (_, turn) => vectorMask(length, turn));
    const pairs = masks.flatMap(({ seen, changed }) =>
      [...changed].flatMap((a) => [...seen.variables].map((b) => `${a} ${b}`)),
    );
    expect(new Set(pairs).size).toBe(length * (length - 1));
  }
});

test("bytes go through the paper's logit", () => {
  const columns = elementColumns({ name: "x", type: "tensor", shape: [1, 2], element: "integer", min: 0, max: 255 });
  const axis = pixelAxis({ columns, rows: 1, values: Float64Array.of(3, 4) });
  const v = 0.05 + (0.9 * 200.5) / 256;
  const row = Float64Array.of(200);
  expect(toFlow(row, [axis])).toBeCloseTo(Math.log(0.9 / 256 / v / (1 - v)), 12);
  expect([row[0], fromFlow(row[0], axis)]).toEqual([
    expect.closeTo(Math.log(v / (1 - v)), 12),
    expect.closeTo(200, 10),
  ]);
});

describe("learning", () => {
  const random = new Random(4);
  const [columns, rows] = [realColumns([2]), bananaRows(1000, random)];
  const small = { couplings: 4, hiddenLayers: [12], epochs: 2 };

  test("a flow in two dimensions nears the entropy, has mass 1, and draws what it scores", () => {
    const { flow, logsOf } = learn(columns, rows, { ...small, epochs: 25, batchSize: 64, learningRate: 0.02 });
    const excess = -mean(logsOf(bananaRows(5000, random))) - Math.log(2 * Math.PI * Math.E * 0.4);
    expect(excess).toBeGreaterThan(-0.03);
    expect(excess).toBeLessThan(0.15);

    const { points, area } = bananaGrid(1 / 8);
    const masses = logsOf(points).map((log) => area * Math.exp(log));
    expect(Math.abs(sum(masses) - 1)).toBeLessThan(0.01);
    const draws = flow.decode(
      Array.from({ length: 4000 }, () => drawCode(2, random)),
      carryOn,
    );
    const boxOf = ([x, y]) => 3 * ((x > -1) + (x > 0.5)) + (y > 0) + (y > 1);
    const [scored, drawn] = [new Float64Array(9), new Float64Array(9)];
    for (const [i, point] of points.entries()) scored[boxOf(point)] += masses[i];
    for (const draw of draws) drawn[boxOf(draw)] += 1 / draws.length;
    expect(widestGap(scored, drawn)).toBeLessThan(0.025);
    expect(logsOf([[1e200, -1e200]])[0]).toBeGreaterThan(-Infinity);
  });

  test("a seed repeats, and a moving average with no lag is plain batch normalisation", () => {
    const parametersOf = (options) =>
      learn(columns, rows.slice(0, 60), { ...small, ...options }).model.arrays.parameters;
    expect(parametersOf({ lag: 0, epochs: 1 })).toEqual(parametersOf({ epochs: 1 }));
    expect(parametersOf({ lag: 0.5, epochs: 1 })).not.toEqual(parametersOf({ epochs: 1 }));
  });

  test("a flow too wide for one batch settles its statistics over several, to the same end", () => {
    const many = bananaRows(3500, new Random(5));
    const { flow, logsOf } = learn(columns, many, { couplings: 2, hiddenLayers: [1024], epochs: 1, batchSize: 128 });
    const bySeveral = logsOf(rows.slice(0, 20));
    flow.stack.layout.activations = 1;
    const table = { columns, rows: many.length, values: Float64Array.from(many.flat()) };
    settleStatistics(flow, table, false, new Random(6), () => expect.unreachable());
    const gaps = logsOf(rows.slice(0, 20)).map((log, i) => Math.abs(log - bySeveral[i]));
    // Some rows were held out the first time. Statistics that are not settled leave gaps of over 1.
    expect(mean(gaps)).toBeLessThan(0.05);
  });

  test("repeated values do not draw the density up without bound", () => {
    const rounded = rows.slice(0, 200).map(([x]) => [Math.round(x) / 2, 7]);
    const { logsOf } = learn(columns, rounded, { ...small, epochs: 30, learningRate: 0.02 });
    expect(mean(logsOf(rounded))).toBeLessThan(-Math.log(0.5 * 0.007));
  });

  test("flips teach the mirror image", () => {
    const ramps = rows.slice(0, 200).map(([x, y]) => [x + 8, y, x + 8 + y, -x]);
    const mirrored = ramps.map(([a, b, c, d]) => [b, a, d, c]);
    const gapWith = (flips) => {
      const { logsOf } = learn(realColumns([2, 2]), ramps, { channels: 2, epochs: 12, learningRate: 0.03, flips });
      return mean(logsOf(ramps)) - mean(logsOf(mirrored));
    };
    expect(gapWith(false)).toBeGreaterThan(10);
    expect(Math.abs(gapWith(true))).toBeLessThan(2);
  });

  test("it stops when it is cancelled or out of time, and survives a wild rate", () => {
    const endless = { ...small, epochs: 100_000 };
    expect(learn(columns, rows, endless, { secondsLeft: () => 0 }).warnings).toEqual([
      expect.stringContaining("time limit"),
    ]);
    const checkCancelled = () => expect.fail("cancelled");
    expect(() => learn(columns, rows, endless, { checkCancelled })).toThrow("cancelled");
    const wild = learn(columns, rows, { ...small, learningRate: 1e6 });
    expect(wild.warnings).toEqual([expect.stringContaining("diverged")]);
    expect(mean(wild.logsOf(rows))).toBeGreaterThan(-5);
  });

  test("a damaged file is refused", () => {
    const { model } = learn(columns, rows.slice(0, 20), small);
    const { design } = model.meta;
    const withArray = (name, value) => ({ arrays: { ...model.arrays, [name]: model.arrays[name].with(-1, value) } });
    for (const change of [
      { meta: {} },
      { meta: { design: { ...design, couplings: 5 } } },
      { meta: { design: { ...design, couplings: 1e9 } } },
      { meta: { design: { ...design, scales: 1 } } },
      { columns: columns.slice(1) },
      withArray("parameters", NaN),
      withArray("statistics", -1),
      withArray("high", -1e9),
      withArray("surprises", Infinity),
    ]) {
      expect(() => flowKind.inspect({ ...model, ...change })).toThrow(
        expect.objectContaining({ code: "invalid-model" }),
      );
    }
  });
});
