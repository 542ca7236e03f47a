import { describe, expect, test } from "vitest";
import { childOf, isProduct, Layer, leafIndexOf, unitCount, weightsOf } from "../../../src/circuit/circuit.js";
import { bellsOf } from "../../../src/circuit/leaves/gaussian.js";
import { elementColumns } from "../../../src/data/tensors/tensor.js";
import { randomAutoencoder, runDecoder } from "../../../src/families/autoencoder/autoencoder.js";
import { encoderOf } from "../../../src/families/autoencoder/encoder/encoder.js";
import { randomTrees } from "../../../src/families/autoencoder/encoder/regions.js";
import { TapedCircuit } from "../../../src/families/autoencoder/encoder/taped-circuit.js";
import { toCircuit } from "../../../src/families/autoencoder/encoder/to-circuit.js";
import { Inference } from "../../../src/families/autoencoder/inference.js";
import { autoencoderKind } from "../../../src/families/autoencoder/kind.js";
import { fitAutoencoder } from "../../../src/families/autoencoder/learn/fit.js";
import { lossesOf } from "../../../src/families/autoencoder/learn/objective.js";
import { readingsOf, targetsOf } from "../../../src/families/autoencoder/readings.js";
import { storeAutoencoder } from "../../../src/families/autoencoder/stored.js";
import { add, rowSums } from "../../../src/neural/arithmetic.js";
import { divergenceFromStandard, drawFrom, squaredError } from "../../../src/neural/losses.js";
import { Tape } from "../../../src/neural/tape.js";
import { concatenate, sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { integrate } from "../../support/oracle.js";

const columns = [
  { name: "flag", type: "integer", min: 0, max: 1 },
  { name: "colour", type: "categorical", categories: ["a", "b", "c"] },
  { name: "weight", type: "real" },
  { name: "count", type: "integer", min: 0, max: 90 },
  ...elementColumns({ name: "image", type: "tensor", shape: [1], element: "integer", min: 2, max: 9 }),
];
const codeColumns = ["y", "z"].map((name) => ({ name, type: "real" }));
const whole = [
  [1, 2, 0.4, 30, 5],
  [0, 0, 3.1, 70, 9],
];
const gappy = [NaN, 1, 1.5, NaN, 4];
const blank = columns.map(() => NaN);
const tableOf = (rows) => ({ columns, rows: rows.length, values: concatenate(rows) });

/** Two products share the sum below them, and the root mixes both. */
const shared = {
  leaves: 2,
  regions: [
    { kind: "product", variables: [0, 2, 5], inputs: [] },
    { kind: "sum", width: 2, inputs: [0] },
    { kind: "product", variables: [1, 3, 4, 6], inputs: [1] },
    { kind: "product", variables: [6, 4, 3, 1], inputs: [1] },
    { kind: "sum", width: 1, inputs: [2, 3] },
  ],
};

function modelOf(method, graph, seed = 1) {
  const random = new Random(seed);
  const codeLength = ["apc", "circuit-decoder"].includes(method) ? 2 : 0;
  graph ??= randomTrees(columns.length, codeLength, { depth: 3, repetitions: 2, units: 2 }, random);
  const encoder = encoderOf({ columns, readings: readingsOf(tableOf(whole)), codeLength, graph });
  const decoderFor = (inputs, outputs) => ({ widths: [inputs, 3, outputs], activation: "sigmoid" });
  const model = randomAutoencoder(method, encoder, decoderFor, tableOf(whole), random);
  model.parameters.set(model.parameters.map(() => 0.7 * random.normal()));
  for (let at = encoder.starts.spreads; at < encoder.starts.weights[0]; at++) model.parameters[at] += 3;
  return model;
}

/** p(row, z) as a list of Gaussians with their weights: one for each induced tree. */
function treesOf(model, row) {
  const circuit = toCircuit(new Inference(model).circuit().circuit, codeColumns);
  function below(node) {
    const layer = circuit.layerOfUnit[node];
    const [unit, arity] = [node - circuit.firstUnit[layer], circuit.arities[layer]];
    if (circuit.kinds[layer] === Layer.leaf) {
      const leaf = circuit.leaves[leafIndexOf(circuit, layer)];
      const cell = row[leaf.column];
      if (cell === undefined) return [{ weight: 1, [codeColumns[leaf.column - row.length].name]: bellsOf(leaf)[unit] }];
      return [{ weight: Number.isNaN(cell) ? 1 : Math.exp(leaf.logPoint(unit, cell)) }];
    }
    const children = Array.from({ length: arity }, (_, edge) => below(childOf(circuit, layer, unit, edge)));
    if (isProduct(circuit.kinds[layer])) {
      return children.reduce((all, own) =>
        all.flatMap((a) => own.map((b) => ({ ...a, ...b, weight: a.weight * b.weight }))),
      );
    }
    const weights = weightsOf(circuit, layer).subarray(unit * arity);
    return children.flatMap((own, edge) => own.map((tree) => ({ ...tree, weight: weights[edge] * tree.weight })));
  }
  return below(unitCount(circuit) - 1);
}

const bell = ({ mean, std }, x) => Math.exp(-(((x - mean) / std) ** 2) / 2) / (std * Math.sqrt(2 * Math.PI));
const total = (trees, of = () => 1) => sum(trees.map((tree) => tree.weight * of(tree)));

/** The total of what `record` gives, and its gradient. */
function differentiate(model, record, tape = new Tape()) {
  tape.clear();
  const parameters = tape.variable(model.parameters);
  const objective = record(new TapedCircuit(model.encoder, parameters), parameters);
  tape.backward(objective);
  return { value: sum(objective.value.numbers), gradient: parameters.gradient.numbers.slice() };
}

function slopeAlong({ parameters }, direction, measure) {
  const start = parameters.slice();
  const [above, below] = [1e-5, -1e-5].map((step) => {
    parameters.set(start.map((x, i) => x + step * direction[i]));
    return measure();
  });
  parameters.set(start);
  return (above - below) / 2e-5;
}

function expectExactGradient(model, record) {
  const [random, tape] = [new Random(5), new Tape()];
  const { gradient } = differentiate(model, record, tape);
  for (let trial = 0; trial < 5; trial++) {
    const direction = gradient.map(() => random.normal());
    const slope = slopeAlong(model, direction, () => differentiate(model, record, tape).value);
    expect(sum(gradient.map((x, i) => x * direction[i])) / slope).toBeCloseTo(1, 5);
  }
}

describe.each([
  ["random trees", undefined],
  ["a graph that shares a region", shared],
])("beside a list of the induced trees of %s", (_, graph) => {
  const model = modelOf("apc", graph);
  const targetsFor = (rows) => targetsOf(model.encoder.readings, tableOf(rows));

  test("marginals are exact, with the code and without", () => {
    const [y, z] = [0.3, -0.8];
    const density = (tree) => bell(tree.y, y) * bell(tree.z, z);
    for (const row of [...whole, gappy, blank]) {
      const trees = treesOf(model, row);
      const { circuit } = new Inference(model).circuit();
      const pass = circuit.up(targetsFor([row]));
      const joint = circuit.withCode(
        pass,
        circuit.tape.constant(1, 2, (numbers) => numbers.set([y, z])),
      );
      expect(circuit.logLikelihood(pass).value.numbers[0]).toBeCloseTo(Math.log(total(trees)), 9);
      expect(circuit.logLikelihood(joint).value.numbers[0]).toBeCloseTo(Math.log(total(trees, density)), 9);
    }
    const [logDensity] = new Inference(model).logDensities(Float64Array.of(y, z));
    expect(logDensity).toBeCloseTo(Math.log(total(treesOf(model, blank), density)), 9);
  });

  test.each([
    ["simple", gappy],
    ["gumbel-softmax", gappy],
    ["simple", blank],
  ])("%s draws leaves as often as the posterior says, given %j", (estimator, row) => {
    const [count, random, trees] = [3000, new Random(2), treesOf(model, row)];
    const { circuit } = new Inference(model).circuit();
    const pass = circuit.up(targetsFor(Array(count).fill(row)));
    const leaves = circuit.codeLeaves(circuit.descend(pass, "code", { estimator, randomOf: () => random }));
    const means = leaves.means.value.numbers.slice();
    const tallies = new Map();
    for (const { y, z, weight } of trees) {
      const key = `${y.mean},${z.mean}`;
      tallies.set(key, { seen: 0, due: (tallies.get(key)?.due ?? 0) + (count * weight) / total(trees) });
    }
    for (let at = 0; at < means.length; at += 2) tallies.get(`${means[at]},${means[at + 1]}`).seen++;
    const chiSquare = sum([...tallies.values()].map(({ seen, due }) => (seen - due) ** 2 / due));
    expect(chiSquare).toBeLessThan(tallies.size + 4 * Math.sqrt(2 * tallies.size));

    const zs = drawFrom(leaves, random).value.numbers.filter((_, at) => at % 2 === 1);
    const moments = [({ z }) => z.mean, ({ z }) => z.mean ** 2 + z.std ** 2].map(
      (of) => total(trees, of) / total(trees),
    );
    for (const [i, moment] of moments.entries()) {
      expect(Math.abs(sum(zs.map((z) => z ** (i + 1))) / count - moment)).toBeLessThan(0.12 * moments[1]);
    }
  });

  test("SIMPLE is unbiased for a loss that is linear in the code, down to the columns' leaves", () => {
    const [count, random] = [4000, new Random(3)];
    const { gradient } = differentiate(model, (circuit) => {
      const pass = circuit.up(targetsFor(Array(count).fill(gappy)));
      return rowSums(
        circuit.codeLeaves(circuit.descend(pass, "code", { estimator: "simple", randomOf: () => random })).means,
      );
    });
    const expectation = () => {
      const trees = treesOf(model, gappy);
      return total(trees, ({ y, z }) => y.mean + z.mean) / total(trees);
    };
    const { means, spreads, weights } = model.encoder.starts;
    for (const [from, to] of [
      [0, means],
      [means, spreads],
      [weights[0], model.encoder.size],
    ]) {
      // Along the estimate itself, so that a part which is missing or too large cannot average out.
      const direction = gradient.map((x, at) => (at >= from && at < to ? x / count : 0));
      expect(sum(direction.map((x) => x * x)) / slopeAlong(model, direction, expectation)).toBeCloseTo(1, 1);
    }
  });

  test("with choices and noise frozen, all three terms have exact gradients", () => {
    expectExactGradient(model, (circuit, parameters) => {
      const [random, targets] = [new Random(4), targetsFor([...whole, gappy])];
      const pass = circuit.up(targets);
      const leaves = circuit.codeLeaves(circuit.descend(pass, "code", { estimator: "none", randomOf: () => random }));
      const code = drawFrom(leaves, random);
      const error = squaredError(runDecoder(model, model.decoder, parameters, code, "training"), targets);
      return add(error, divergenceFromStandard(leaves), circuit.logLikelihood(circuit.withCode(pass, code)));
    });
  });
});

test("the KL term is the integral that defines it", () => {
  const [own, standard, tape] = [{ mean: 0.7, std: 0.4 }, { mean: 0, std: 1 }, new Tape()];
  const [means, logVariances] = [own.mean, 2 * Math.log(own.std)].map((x) => tape.variable(Float64Array.of(x)));
  const integral = integrate((x) => bell(own, x) * Math.log(bell(own, x) / bell(standard, x)), -4, 5);
  expect(divergenceFromStandard({ means, logVariances }).value.numbers[0]).toBeCloseTo(integral, 9);
});

const termsOf = (model, estimator, batch) => (circuit, parameters) =>
  lossesOf(
    model,
    circuit,
    parameters,
    batch,
    { gradientEstimator: estimator, reconstructionLoss: "cross-entropy" },
    new Random(1),
    "training",
  );

test.each(["apc", "circuit-decoder", "spae", "act", "cat"])(
  "in %s, reconstruction teaches the circuit's weights, unless that is switched off",
  (method) => {
    const model = modelOf(method);
    const teaches = (estimator) => {
      const terms = termsOf(model, estimator, { table: tableOf(whole) });
      const { gradient } = differentiate(model, (...given) => terms(...given).reconstruction);
      return gradient.subarray(model.encoder.starts.weights[0], model.encoder.size).some((slope) => slope !== 0);
    };
    expect([teaches("simple"), teaches("none")]).toEqual([true, false]);
  },
);

test("training sees the ACT code that `encode` gives, and differentiates it exactly", () => {
  const model = modelOf("act");
  const stored = storeAutoencoder(model, new Float64Array(), [], {});
  const coder = autoencoderKind
    .open(stored, autoencoderKind.inspect(stored))
    .coder("learned", {}, { checkCancelled() {} });
  for (const row of [whole[0], gappy, blank]) {
    const { logs } = new Inference(model).circuit().circuit.maxUp(targetsOf(model.encoder.readings, tableOf([row])));
    const [{ code }] = coder.encode(tableOf([row]), 0);
    expect([...concatenate(logs.map(({ value }) => value.numbers))]).toEqual(
      [...code].map((log) => expect.closeTo(log, 9)),
    );
  }
  const terms = termsOf(model, "simple", { table: tableOf([...whole, [1, 1, 1.5, 40, 4]]) });
  expectExactGradient(model, (...given) => terms(...given).reconstruction);
});

test("a hidden cell is still reconstructed, but is not in the likelihood", () => {
  const model = modelOf("spae");
  const { circuit, parameters } = new Inference(model).circuit();
  const batch = { table: tableOf(Array(400).fill([1, NaN, NaN, NaN, NaN])) };
  const terms = lossesOf(
    model,
    circuit,
    parameters,
    batch,
    { gradientEstimator: "none", hideRate: 0.6 },
    new Random(1),
  );
  expect(terms.likelihood.value.numbers.filter((loss) => Math.abs(loss) < 1e-9).length / 400).toBeCloseTo(0.3, 1);
  expect(terms.reconstruction.value.numbers.every((loss) => loss > 0)).toBe(true);
});

test("a teacher's codes pull the code marginal to themselves", () => {
  const source = {
    rows: 8,
    batchOf: () => ({ table: tableOf(Array(8).fill(whole[0])), codes: new Float64Array(16).fill(3) }),
  };
  const lossWeights = { reconstruction: 0, kl: 0, likelihood: 1 };
  const settings = {
    gradientEstimator: "simple",
    lossWeights,
    epochs: 120,
    batchSize: 8,
    learningRate: 0.1,
    decoderLearningRate: 0.1,
  };
  const { best } = fitAutoencoder(modelOf("apc", shared), source, settings, 1, { carryOn: () => true });
  expect([...new Inference(best).encode(tableOf([blank])).codes]).toEqual([expect.closeTo(3, 1), expect.closeTo(3, 1)]);
});

test.each([
  ["method", ({ meta }) => Object.assign(meta, { method: "cat" })],
  ["malformed", ({ meta }) => meta.regions[1].inputs.push(3)],
  ["by itself", ({ meta }) => meta.regions[2].variables.push(0)],
  ["different variables", ({ meta }) => meta.regions[3].variables.pop()],
  ["different widths", ({ meta }) => Object.assign(meta.regions[1], { width: 3 })],
  ["over everything", ({ meta }) => Object.assign(meta, { codeLength: 3 })],
  ["readings", ({ meta }) => Object.assign(meta.readings[1], { scale: 4 })],
  ["out of range", ({ arrays }) => arrays.parameters.fill(NaN, 0, 1)],
  ["network is missing", ({ parts }) => Object.assign(parts, { decoder: undefined })],
])("a broken file is refused: %s", (complaint, spoil) => {
  const stored = structuredClone(storeAutoencoder(modelOf("apc", shared), new Float64Array(), [], {}));
  spoil(stored.parts.autoencoder);
  expect(() => autoencoderKind.inspect(stored)).toThrow(complaint);
});
