import { describe, expect, test } from "vitest";
import { unitCount } from "../../../src/circuit/circuit.js";
import { CompiledCircuit } from "../../../src/circuit/compiled/compiled-circuit.js";
import { elementColumns } from "../../../src/data/tensors/tensor.js";
import { latentCoder } from "../../../src/families/continuous-mixture/coder.js";
import {
  asRows,
  decodeInTraining,
  decodePoints,
  settle,
  tablesAt,
  trainedParameters,
} from "../../../src/families/continuous-mixture/decoder.js";
import { continuousMixtureKind } from "../../../src/families/continuous-mixture/kind.js";
import { latticeOf } from "../../../src/families/continuous-mixture/lattice.js";
import { chooseLayout, countOffsets } from "../../../src/families/continuous-mixture/learn/design.js";
import { objectiveOf } from "../../../src/families/continuous-mixture/learn/fit.js";
import { continuousMixture } from "../../../src/families/continuous-mixture/learn/learner.js";
import { pointCount, shapesOf } from "../../../src/families/continuous-mixture/learn/plan.js";
import { restoreRecipe, storeMixture } from "../../../src/families/continuous-mixture/stored-decoder.js";
import { circuitOf, sizeOf } from "../../../src/families/continuous-mixture/to-circuit.js";
import { gatherMaterials } from "../../../src/learn/one-circuit.js";
import { randomNetwork } from "../../../src/neural/network.js";
import { part } from "../../../src/neural/operations.js";
import { Tape } from "../../../src/neural/tape.js";
import { argMax, concatenate, indices, sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";

const context = { seed: 1, checkCancelled() {}, progress() {}, warn() {} };
const limit = { seconds: 60, secondsLeft: () => 60 };
const tape = new Tape();
const categories = (name, count) => ({ name, type: "categorical", categories: Array.from(indices(count), String) });
const tableOf = (columns, rows) => ({ columns, rows: rows.length, values: concatenate(rows) });
const someRows = (count, rowFrom) => Array.from({ length: count }, (_, row) => rowFrom(new Random(7, row)));

const SIZES = [2, 3, 2, 2, 5];
const discrete = tableOf(
  SIZES.map((count, i) => categories(`c${i}`, count)),
  someRows(200, (random) => {
    let last = 1;
    return SIZES.map((count) => (last = random.next() < 0.7 ? last % count : random.below(count)));
  }),
);
const mixed = tableOf(
  [{ name: "x", type: "real" }, { name: "n", type: "integer" }, { name: "y", type: "real" }, categories("c", 3)],
  someRows(200, (random) => {
    const x = random.normal();
    return [x, Math.round(5000 + 900 * x + 300 * random.normal()), Math.exp(x + random.normal() / 2), random.below(3)];
  }),
);
const pixels = tableOf(
  [...elementColumns({ name: "image", shape: [3, 2], element: "integer", min: 0, max: 255 }), categories("c", 3)],
  someRows(50, (random) => [...indices(6).map(() => random.below(256)), random.below(3)]),
);

function withGaps(table, share, rows = 12) {
  const random = new Random(5);
  const values = table.values
    .slice(0, rows * table.columns.length)
    .map((cell) => (random.next() < share ? Number.NaN : cell));
  return { ...table, rows, values };
}

const dataOf = (table, target) => ({ table, target, leftOut: [], bounds: new Map() });

function randomDecoder(table, options, latentSize = 2) {
  const data = dataOf(table, options.target);
  const layout = chooseLayout(gatherMaterials(data, limit, context).materials, data, options);
  const random = new Random(3);
  const networks = shapesOf(layout, latentSize, [4, 3]).map((shape) => randomNetwork(shape, random));
  return { layout, latentSize, networks, offsets: countOffsets(layout, table) };
}

function logsOf(decoder, points, table) {
  tape.clear();
  return objectiveOf(decoder.layout, table)(tablesAt(tape, decoder, points), indices(table.rows)).value.numbers.slice();
}

const circuitLogs = (decoder, points, table) =>
  new CompiledCircuit(circuitOf(decoder, points, context)).logMarginals(table);
const drawn = (count, axes = 2) => latticeOf(count, axes)(new Random(2));
const closeTo = (numbers, digits) => Array.from(numbers, (number) => expect.closeTo(number, digits));
const everyRow = tableOf(
  discrete.columns,
  SIZES.reduce((rows, count) => rows.flatMap((row) => Array.from(indices(count), (value) => [...row, value])), [[]]),
);

const cases = [
  ["factorised categories", discrete, {}],
  ["a tree of categories", discrete, { component: "chow-liu" }],
  ["a tree beside a bit-coded label", discrete, { component: "chow-liu", target: 4, targetCoding: "bits" }],
  ["factorised numbers", mixed, { target: 3 }],
  ["a tree of numbers", mixed, { component: "chow-liu", target: 3 }],
  ["256-way pixels", pixels, { decoder: "deconvolutional", target: 6 }],
];

describe.each(cases)("with %s", (_name, table, options) => {
  const decoder = randomDecoder(table, options);
  const points = drawn(11);

  test.each([0, 0.4, 1])("the scorer agrees with the circuit, with %s of the cells missing", (share) => {
    const rows = withGaps(table, share);
    expect([...logsOf(decoder, points, rows)]).toEqual(closeTo(circuitLogs(decoder, points, rows), 9));
  });

  test("the stored model is sound, and makes the same circuit again", () => {
    const circuit = circuitOf(decoder, points, context);
    expect(unitCount(circuit)).toBeLessThanOrEqual(sizeOf(decoder.layout, 11).units + 100);
    const stored = storeMixture(circuit, { decoder, points }, [], {});
    expect(continuousMixtureKind.inspect(stored).properties.normalised).toBe(true);
    expect([...logsOf(restoreRecipe(stored).decoder, points, withGaps(table, 0))]).toEqual([
      ...logsOf(decoder, points, withGaps(table, 0)),
    ]);
  });

  test.each(options.target ? [0, 0.4, 1] : [0])(
    "gradients of weights and points agree with finite differences at lambda %s",
    (lambda) => {
      const random = new Random(4);
      const at = concatenate([points, trainedParameters(decoder)]).map((x) => x + random.normal() / 20);
      const objective = objectiveOf(decoder.layout, withGaps(table, 0.3), { target: options.target, lambda });
      function run() {
        tape.clear();
        const all = tape.variable(at);
        const scores = objective(
          decodeInTraining(decoder, part(all, 22, 1, at.length - 22), part(all, 0, 11, 2)),
          indices(12),
        );
        tape.backward(scores);
        return { total: sum(scores.value.numbers), gradient: all.gradient.numbers.slice() };
      }
      const { gradient } = run();
      for (const i of [0, 7, 21, ...indices(25).map(() => random.below(at.length))]) {
        const x = at[i];
        const [above, below] = [1e-6, -1e-6, 0].map((nudge) => {
          at[i] = x + nudge;
          return run().total;
        });
        expect(Math.abs(gradient[i] - (above - below) / 2e-6)).toBeLessThan(
          1e-5 * Math.max(Math.abs(gradient[i]), 0.1),
        );
      }
    },
  );
});

describe.each(["factorised", "chow-liu"])("%s components", (component) => {
  const decoder = randomDecoder(discrete, { component });

  test("give probabilities that add up to 1, and marginals that are sums of them", () => {
    const joint = logsOf(decoder, drawn(9), everyRow).map(Math.exp);
    expect(sum(joint)).toBeCloseTo(1, 12);
    const rows = withGaps(discrete, 0.5);
    const agrees = (row, whole) =>
      SIZES.every((_, c) => !(Math.abs(rows.values[5 * row + c] - everyRow.values[5 * whole + c]) > 0));
    const sums = Array.from(indices(rows.rows), (row) => Math.log(sum(joint.filter((_, whole) => agrees(row, whole)))));
    expect([...logsOf(decoder, drawn(9), rows)]).toEqual(closeTo(sums, 10));
  });

  test("encode a row as its posterior mean, and decode a point to its likeliest row", () => {
    const [points, rows] = [drawn(7), withGaps(discrete, 0.3, 3)];
    const own = new Tape();
    const tables = tablesAt(own, decoder, points);
    const coder = latentCoder({ decoder, points }, own, () => tables, context);
    const each = Array.from(indices(7), (i) => points.subarray(2 * i, 2 * i + 2));
    const likelihoods = each.map((point) => circuitLogs(decoder, point, rows).map(Math.exp));
    for (const [row, { code }] of coder.encode(rows, 0).entries()) {
      const mean = (axis) =>
        sum(each.map((point, i) => point[axis] * likelihoods[i][row])) / sum(likelihoods.map((l) => l[row]));
      expect([...code]).toEqual(closeTo([mean(0), mean(1)], 10));
    }
    for (const [i, { values }] of coder.decode(each).entries()) {
      const best = argMax(circuitLogs(decoder, each[i], everyRow));
      expect(values).toEqual(everyRow.values.slice(5 * best, 5 * best + 5));
    }
  });
});

test("more points come closer to the integral", () => {
  const [decoder, rows] = [randomDecoder(discrete, {}, 1), withGaps(discrete, 0, 4)];
  const exact = new Float64Array(4);
  for (let z = -6; z < 6; z += 0.02) {
    const weight = (0.02 * Math.exp(-(z * z) / 2)) / Math.sqrt(2 * Math.PI);
    for (const [row, log] of logsOf(decoder, Float64Array.of(z), rows).entries()) exact[row] += weight * Math.exp(log);
  }
  const [few, many] = [8, 2048].map((count) =>
    sum(logsOf(decoder, drawn(count, 1), rows).map((log, row) => Math.abs(log - Math.log(exact[row])))),
  );
  expect(many).toBeLessThan(Math.min(few / 10, 0.005));
});

test("a settled decoder needs no batch normalisation", () => {
  const [decoder, random] = [randomDecoder(discrete, {}), new Random(1)];
  tape.clear();
  const parameters = asRows(
    tape,
    trainedParameters(decoder).map(() => random.normal()),
    1,
  );
  const points = asRows(tape, drawn(30), 2);
  const expected = closeTo(decodeInTraining(decoder, parameters, points).shares.value.numbers, 10);
  expect([...decodePoints(settle(decoder, parameters, points), points).shares.value.numbers]).toEqual(expected);
});

test.each([
  ["parents", (array) => array.fill(1)],
  ["order", (array) => array.fill(0)],
  ["commonest", (array) => array.fill(99)],
  ["values", (array) => array.reverse()],
  ["offsets", (array) => array.subarray(1)],
  ["points", (array) => array.fill(Number.NaN)],
  ["image", () => Int32Array.of(3, 9)],
])("a file with broken %s is refused", (name, spoil) => {
  const [decoder, points] = [randomDecoder(discrete, { component: "chow-liu" }), drawn(3)];
  const stored = storeMixture(circuitOf(decoder, points, context), { decoder, points }, [], {});
  const { arrays } = stored.parts["mixture-decoder"];
  arrays[name] = spoil(arrays[name].slice());
  expect(() => continuousMixtureKind.inspect(stored)).toThrow(expect.objectContaining({ code: "invalid-model" }));
});

test("training repeats with a seed, stops when cancelled, and still gives a model when out of time", () => {
  const learn = (ownLimit, ownContext) =>
    continuousMixture(dataOf(discrete), { epochs: 2, points: 8, hiddenLayers: [4] }, ownLimit, {
      ...context,
      ...ownContext,
    }).model;
  expect(learn(limit)).toEqual(learn(limit));
  const cancel = (fraction) => {
    if (fraction > 0.2) throw new Error("cancelled");
  };
  expect(() => learn(limit, { progress: cancel })).toThrow("cancelled");
  const warnings = [];
  continuousMixtureKind.inspect(learn({ seconds: 1, secondsLeft: () => 0 }, { warn: (text) => warnings.push(text) }));
  expect(warnings).toEqual([expect.stringMatching(/time limit/)]);
});

test("a short time limit gets a circuit small enough to build in time, unless points are asked for", () => {
  const { layout } = randomDecoder(discrete, { component: "chow-liu" });
  expect(pointCount(layout, undefined, 60)).toBe(2048);
  expect(sizeOf(layout, pointCount(layout, undefined, 0.05)).units).toBeLessThanOrEqual(5000);
  expect(sizeOf(layout, pointCount(layout, undefined, 0.05)).parameters).toBeLessThanOrEqual(25_000);
  expect(pointCount(layout, 2048, 0.05)).toBe(2048);
});
