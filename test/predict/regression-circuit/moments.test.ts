import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../../src/numeric/random.js";
import { bindFeatures } from "../../../src/predict/binding.js";
import { boxScore } from "../../../src/predict/boxes/box-score.js";
import { BoundFeature } from "../../../src/predict/regression-circuit/bound-feature.js";
import { regressionCircuitFormat } from "../../../src/predict/regression-circuit/circuit-file.js";
import { regressionCircuitKind } from "../../../src/predict/regression-circuit/kind.js";
import { pairUp } from "../../../src/predict/regression-circuit/pair-graph.js";
import { boxesOf } from "../../../src/predict/regression-circuit/score.js";
import { restoreGates, storeGates } from "../../../src/predict/regression-circuit/stored-gates.js";
import { bell, category, circuit, openCircuit, product, sum, table, testContext } from "../../support/circuits.js";
import { marginal } from "../../support/oracle.js";
import {
  agrees,
  chain,
  openPsdd,
  randomBits,
  randomPsdd,
  randomRegressionCircuit,
  randomVtree,
  readTexts,
  vtreeText,
  worlds,
} from "../../support/vtrees.js";

const read = (...texts) => readTexts(regressionCircuitFormat, texts);
const evidenceOf = (bits) => ({ values: Float64Array.from(bits, (bit) => bit ?? Number.NaN) });
const momentsOf = (score, row, order) => score.moments([row], order, testContext())[0];

/** The predictor's own score, whether that pairs nodes, and a score that is sure to use boxes. */
function bind(stored, { circuit }, features) {
  const predictor = regressionCircuitKind.open(stored, regressionCircuitKind.inspect(stored));
  const bindings = bindFeatures(predictor.head, predictor.reads, circuit.columns, features);
  const gates = restoreGates(stored, predictor.head.outputs.length);
  const bound = gates.partitions.map((partition, i) => new BoundFeature(partition, bindings[i]));
  return {
    score: predictor.bind(circuit, bindings),
    isPaired: pairUp(circuit.source, gates.gates, bound) !== undefined,
    byBoxes: () => boxScore(circuit, boxesOf(gates, bound)),
  };
}

/** `outcomes` are pairs of a mass and its scores. */
function expectMoments(moments, outcomes) {
  const total = outcomes.reduce((total, [mass]) => total + mass, 0);
  if (total === 0) return expect(moments).toBeUndefined();
  for (const output of outcomes[0][1].keys()) {
    const average = (f) => outcomes.reduce((all, [mass, scores]) => all + (mass / total) * f(scores[output]), 0);
    const mean = average((score) => score);
    expect(moments.means[output]).toBeCloseTo(mean, 7);
    for (const k of [0, 1, 2, 3, 4])
      expect(moments.central[output][k]).toBeCloseTo(
        average((score) => (score - mean) ** k),
        6,
      );
  }
}

function randomCase(seed, count, isShared) {
  const random = new Random(seed);
  const vtree = randomVtree(random, count);
  const predictor = randomRegressionCircuit(random, vtree, { outputs: 1 + (seed % 2), share: seed % 3 ? 1 : 0.6 });
  const own = isShared ? vtree : randomVtree(random, count + (seed % 2));
  const psdd = randomPsdd(random, own);
  const bits = randomBits(random, own.variables.length);
  const completions = worlds(bits.length).filter((world) => agrees(bits, world));
  return {
    ...bind(read(predictor.text, vtreeText(vtree)), openPsdd(psdd.text, vtreeText(own))),
    row: evidenceOf(bits),
    completions,
    outcomes: completions.map((world) => [psdd.probability(world), predictor.scores(world)]),
  };
}

const forRandomCases = (isShared, check) =>
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 2, max: 6 }), (seed, count) => {
      check(randomCase(seed, count, isShared));
    }),
    { seed: 1, numRuns: 80 },
  );

describe("a regression circuit", () => {
  it("has the moments that enumeration gives on a shared vtree, by pairs and by boxes alike", () => {
    forRandomCases(true, ({ score, isPaired, byBoxes, row, outcomes }) => {
      expect(isPaired).toBe(true);
      expectMoments(momentsOf(score, row, 4), outcomes);
      expectMoments(momentsOf(byBoxes(), row, 4), outcomes);
    });
  });

  it("has them under another vtree too, with or without a further column", () => {
    const ways = new Set();
    forRandomCases(false, ({ score, isPaired, row, outcomes }) => {
      ways.add(isPaired);
      expectMoments(momentsOf(score, row, 4), outcomes);
    });
    expect(ways.size).toBe(2);
  });

  it("scores each completion of a row, and bounds them all", () => {
    forRandomCases(true, ({ score, row, completions, outcomes }) => {
      const weights = Float64Array.from(outcomes[0][1], (_, output) => 2 * output - 1);
      const bound = score.upperBound(row, weights);
      for (const [i, world] of completions.entries()) {
        const scores = new Float64Array(weights.length);
        score.evaluate(Float64Array.from(world), scores);
        expect([...scores]).toEqual(outcomes[i][1].map((value) => expect.closeTo(value, 10)));
        expect(scores.reduce((total, value, output) => total + weights[output] * value, 0)).toBeLessThan(bound + 1e-9);
      }
    });
  });

  it("takes sets and ranges, with thresholds inside Gaussian leaves", () => {
    const columns = [{ name: "X", type: "real" }, category("A", "p", "q", "r")];
    const document = circuit(columns, [
      ...[bell("X", 0, 1), table("A", 0.2, 0.3, 0.5), product(0, 1)],
      ...[bell("X", 2, 0.7), table("A", 0.6, 0.4, 0), product(3, 4), sum([2, 5], [0.3, 0.7])],
    ]);
    const literal = (feature, states, weight) => ({ type: "literal", feature, states, weights: [weight] });
    const gate = (type, children, weight = 0) => ({ type, children, weights: [weight] });
    const gates = [
      ...[literal(0, [0, 2], 1), literal(0, [1], -2), gate("or", [0, 1]), literal(0, [0, 1, 2], 0.5)],
      ...[literal(1, [1], 0), literal(1, [0], 3), gate("and", [2, 4], 1), gate("and", [3, 5]), gate("or", [6, 7])],
    ];
    const partitions = [
      { isOrdered: true, marks: [0.5, 2] },
      { isOrdered: false, marks: [1] },
    ];
    const head = { features: columns, outputs: ["y"], link: { name: "identity" } };
    const { score, isPaired, byBoxes } = bind(
      storeGates(head, { partitions, gates, biases: [10] }),
      openCircuit(document),
    );
    const outcomes = [
      [-1, 0.5, 12],
      [0.5, 2, 9],
      [2, 3, 12],
    ].flatMap(([gt, lte, ifQ]) => [
      [marginal(document, { X: { gt, lte }, A: "q" }), [ifQ]],
      [marginal(document, { X: { gt, lte }, A: "r" }), [13.5]],
    ]);
    const row = { ...evidenceOf([null, null]), regions: [{ low: -1, high: 3 }, { points: [1, 2] }] };
    expect(isPaired).toBe(true);
    expectMoments(momentsOf(score, row, 4), outcomes);
    expectMoments(momentsOf(byBoxes(), row, 4), outcomes);
    expect(momentsOf(score, evidenceOf([2, 1]), 2)).toMatchObject({ means: Float64Array.of(9), isSettled: true });
    expect(score.cuts(0)).toEqual([0.5, 2]);
  });

  it("reads one-hot features from a single column", () => {
    const random = new Random(4);
    const vtree = randomVtree(random, 2);
    const { text, scores } = randomRegressionCircuit(random, vtree);
    const model = openCircuit(circuit([category("A", "p", "q", "r")], [table("A", 0.2, 0.3, 0.5)]));
    const features = { x0: { column: "A", category: "p" }, x1: { column: "A", category: "q" } };
    const { score } = bind(read(text, vtreeText(vtree)), model, features);
    expectMoments(momentsOf(score, evidenceOf([null]), 4), [
      [0.2, scores([1, 0])],
      [0.3, scores([0, 1])],
      [0.5, scores([0, 0])],
    ]);
  });

  it("heeds a range on a column that it does not read", () => {
    const document = circuit(
      [category("x0", "0", "1"), { name: "X", type: "real" }],
      [
        ...[table("x0", 0.9, 0.1), bell("X", 0, 1), product(0, 1)],
        ...[table("x0", 0.2, 0.8), bell("X", 2, 1), product(3, 4), sum([2, 5], [0.5, 0.5])],
      ],
    );
    const { score, isPaired } = bind(
      read("Regression Circuit\nT 0 0 1 3\nB 1", "vtree 1\nL 0 1"),
      openCircuit(document),
    );
    const row = { ...evidenceOf([null, null]), regions: [undefined, { low: 1, high: 3 }] };
    const massAt = (x0) => marginal(document, { x0, X: { gte: 1, lte: 3 } });
    expect(isPaired).toBe(true);
    expectMoments(momentsOf(score, row, 4), [
      [massAt("0"), [1]],
      [massAt("1"), [4]],
    ]);
  });

  it("gives no weight to the variables that its file skips", () => {
    const vtree = "vtree 7\nL 0 1\nL 1 2\nI 2 0 1\nL 3 3\nL 4 4\nI 5 3 4\nI 6 2 5";
    const text =
      "Regression Circuit\nT 0 0 1 1\nF 1 0 1 2\nT 2 1 2 4\nF 3 1 2 8\nD 4 2 4 (0 2 16) (0 3 0) (1 2 0) (1 3 32)\nB 64";
    const chances = [0.2, 0.7, 0.5, 0.9];
    const columns = chances.map((_, i) => category(`x${i}`, "0", "1"));
    const coins = chances.map((p, i) => table(`x${i}`, 1 - p, p));
    const { score } = bind(read(text, vtree), openCircuit(circuit(columns, [...coins, product(0, 1, 2, 3)])));
    expectMoments(momentsOf(score, evidenceOf([null, null, 1, null]), 4), [
      [0.2 * 0.7, [64 + 1 + 4 + 16]],
      [0.2 * 0.3, [64 + 1 + 8]],
      [0.8 * 0.7, [64 + 2 + 4]],
      [0.8 * 0.3, [64 + 2 + 8 + 32]],
    ]);
  });

  it("keeps its variance on a deep circuit, with a huge mean and a row far too unlikely for a double", () => {
    const count = 3000;
    const p = Math.exp(-1);
    const model = openPsdd(
      ...chain(
        count,
        "psdd 0",
        (id, variable) => `T ${id} 0 ${variable} -1`,
        (a, b) => `1 ${a} ${b} 0`,
      ),
    );
    // Each true variable adds 1, and each level a million.
    const [text, vtree] = chain(
      count,
      "Regression Circuit",
      (id, variable) => `T ${id} 0 ${variable} 1\nF ${id + 1e6} 0 ${variable} 0`,
      (a, b) => `2 (${a} ${b} 1e6) (${a + 1e6} ${b} 1e6)`,
    );
    const complete = text.replace("D 5 0 2", "D 5 0 4 (4 1000001 1e6) (1000004 1000001 1e6)");
    const bits = Array.from({ length: count }, (_, i) => (i % 3 ? 1 : null));
    const { means, central } = momentsOf(bind(read(`${complete}\nB 0`, vtree), model).score, evidenceOf(bits), 2);
    expect(means[0]).toBeCloseTo(1e6 * (count - 1) + 2000 + 1000 * p, 2);
    expect(central[0][2]).toBeCloseTo(1000 * p * (1 - p), 3);
  });

  it("is refused, with the vtree condition, where it neither pairs nor expands", () => {
    // The parity of 40 variables takes two nodes a level, but 2^39 boxes.
    const [text, vtree] = chain(
      40,
      "Regression Circuit",
      (id, variable) => `T ${id} 0 ${variable} 0\nF ${id + 100} 0 ${variable} 0`,
      (a, b) => `2 (${a} ${b + 100} 1) (${a + 100} ${b} 2)\nD ${a + 101} 0 2 (${a} ${b} 3) (${a + 100} ${b + 100} 5)`,
    );
    const columns = Array.from({ length: 40 }, (_, i) => category(`x${i}`, "0", "1"));
    const flat = circuit(columns, [...columns.map(({ name }) => table(name, 0.5, 0.5)), product(...columns.keys())]);
    expect(() => bind(read(`${text}\nB 0`, vtree), openCircuit(flat))).toThrow(
      expect.objectContaining({ code: "unsupported-operation", message: expect.stringContaining("follows its vtree") }),
    );
  });
});

describe("a flaw is refused", () => {
  const PAIR = "vtree 3\nL 0 1\nL 1 2\nI 2 0 1";
  const LITERALS = "Regression Circuit\nT 0 0 1 1\nF 1 0 1 2\nT 2 1 2 3";

  it.each([
    ["D 3 2 2 (0 2 1) (0 2 1)\nB 0", /line 5: the gate must be deterministic/],
    ["D 3 2 1 (0 2)\nB 0", /line 5: the line ends before parameter 1 of 1/],
    ["D 3 2 1 (0 2 1)\nB 0 1", /line 6: the line should end/],
    ["D 3 2 1 (0 2 1e999)\nB 0", /line 5: the parameter Infinity/],
    ["D 3 2 1 (0 1 1)\nB 0", /line 5: a prime and its sub/],
    ["D 3 2 1 (0 2 1)", /must end with a line of biases/],
  ])("at its line in a file: %#", (rest, message) => {
    expect(() => read(`${LITERALS}\n${rest}`, PAIR)).toThrow(message);
  });

  it.each([
    ["members", 0, 2, /gate 0/],
    ["members", 3, 4, /gate 3/],
    ["members", 5, 0, /cannot be shown to exclude/],
    ["memberCounts", 0, 2, /do not add up/],
    ["gates", 0, 2, /gate 0/],
    ["marks", 0, 0.5, /tests on "x0"/],
    ["weights", 1, Number.NaN, /finite/],
  ])("in a stored model: %s[%i] = %d", (name, at, value, message) => {
    const stored = read(`${LITERALS}\nD 3 2 2 (0 2 1) (1 2 1)\nB 0`, PAIR);
    stored.arrays[name][at] = value;
    expect(() => regressionCircuitKind.inspect(stored)).toThrow(message);
  });
});
