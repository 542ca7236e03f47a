import { describe, expect, it } from "vitest";
import { weightsOf } from "../../src/circuit/circuit.js";
import { indices } from "../../src/numeric/arrays.js";
import { Adam } from "../../src/numeric/optimise/adam.js";
import { AveragedEm } from "../../src/train/averaged-em.js";
import { CircuitAdam } from "../../src/train/circuit-adam.js";
import { cubicRoot, quadraticRoot } from "../../src/train/sharp-step.js";
import { MOST_ADAPTIVE_MU, SharpnessWatch } from "../../src/train/sharpness-watch.js";
import { StepwiseEm } from "../../src/train/stepwise-em.js";
import { bell, category, circuit, openCircuit, sum, table } from "../support/circuits.js";
import { plain, probabilityOf, randomTable, rowsOf, someCircuit, tableOf, total } from "./support.js";

const near = (numbers, digits) => [...numbers].map((own) => expect.closeTo(own, digits));
const shares = (numbers) => numbers.map((own) => own / total(numbers));

/** One sum over three indicators, and rows that send it flows of 90, 9 and 1. */
const die = openCircuit(
  circuit(
    [category("A", "x", "y", "z")],
    [table("A", 1, 0, 0), table("A", 0, 1, 0), table("A", 0, 0, 1), sum([0, 1, 2], [0.2, 0.3, 0.5])],
  ),
).circuit.source;
const FLOWS = [90, 9, 1];
const throws = tableOf(
  die.columns,
  FLOWS.flatMap((count, face) => Array(count).fill([face])),
);

function stepped(steps, rate, optimiser, rows = throws.rows) {
  for (let step = 0; step < steps; step++) optimiser.step(indices(rows), rate);
  return optimiser.snapshot();
}
const sharpStep = (sharpness, rate = 1) => [
  ...stepped(1, rate, new AveragedEm(die, throws, plain(die, { sharpness }))).weights,
];

describe("sharpness-aware EM", () => {
  it("has roots that leave nothing over in their equations", () => {
    for (const flow of [1e-12, 0.01, 1, 90, 1e9]) {
      for (const mu of [0, 0.01, 1, 1e6]) {
        const [q, c] = [quadraticRoot(flow, mu), cubicRoot(flow, mu)];
        expect((flow * q + mu * flow) / q ** 2).toBeCloseTo(1, 12);
        expect((flow * c ** 2 + 2 * mu * flow ** 2) / c ** 3).toBeCloseTo(1, 12);
      }
    }
  });

  it("takes the published step, moves a share of the way, and tends to the flows' square roots", () => {
    const published = [0.88756, 0.09665, 0.01578];
    expect(sharpStep({ mu: 1 })).toEqual(near(published, 5));
    expect(sharpStep({ mu: 1 }, 0.1)).toEqual(
      near(
        published.map((own, i) => 0.1 * own + 0.9 * die.weights[i]),
        5,
      ),
    );
    expect(sharpStep({ mu: 1e14 })).toEqual(near(shares(FLOWS.map(Math.sqrt)), 5));
    expect(sharpStep({ mu: 1e20, step: "cubic" })).toEqual(near(shares(FLOWS.map((flow) => flow ** (2 / 3))), 5));
    expect(sharpStep({ mu: "layerwise" })).toEqual(near(sharpStep({ mu: 100 / 3 }), 12));
  });

  it.each([StepwiseEm, AveragedEm])("is plain EM at mu = 0", (Em) => {
    for (let seed = 0; seed < 10; seed++) {
      const start = someCircuit(seed);
      const rows = randomTable(start, 10, seed);
      // Each edge's expected count is the share of a row's probability that goes when its weight does.
      const counts = start.weights.map((_, edge) =>
        total(
          rowsOf(rows).map(
            (row) => 1 - probabilityOf(start, row, start.weights.with(edge, 0)) / probabilityOf(start, row),
          ),
        ),
      );
      const step = (sharpness) => stepped(1, 1, new Em(start, rows, plain(start, { sharpness })), rows.rows);
      const fitted = step({ mu: 0, step: seed % 2 ? "cubic" : "quadratic" });
      expect(fitted).toEqual(step(undefined));
      for (let layer = 0; layer < start.layers; layer++) {
        const own = weightsOf({ ...start, weights: counts }, layer);
        const rowsIn = (edge) =>
          total(own.subarray(edge - (edge % start.arities[layer])).slice(0, start.arities[layer]));
        expect([...weightsOf(fitted, layer).map((weight, edge) => weight * rowsIn(edge))]).toEqual(near(own, 12));
      }
    }
  });
});

describe("Adam", () => {
  it("takes a first step the size of its rate, passes over a wild gradient, and finds a maximum", () => {
    const adam = new Adam(Float64Array.of(0, 0, 5));
    const climb = () =>
      adam.climb(Float64Array.of(1e4 * (3 - adam.parameters[0]), -1 - adam.parameters[1], Number.NaN), 0.1);
    climb();
    expect([...adam.parameters]).toEqual(near([0.1, -0.1, 5], 7));
    for (let step = 0; step < 400; step++) climb();
    expect([...adam.parameters]).toEqual(near([3, -1, 5], 4));
  });

  it("finds the weights that EM does, pseudocount and all, and keeps the leaves' zeros", () => {
    const frozen = new Set([...die.kinds.keys()].slice(0, -1));
    const objective = plain(die, { pseudocount: 30, frozen });
    const byEm = stepped(1, 1, new StepwiseEm(die, throws, objective));
    expect([...stepped(400, 0.1, new CircuitAdam(die, throws, objective)).weights]).toEqual(near(byEm.weights, 5));
    expect(stepped(5, 0.1, new CircuitAdam(die, throws, plain(die))).leaves).toEqual(die.leaves);
  });

  it("finds a Gaussian's mean and deviation", () => {
    const start = openCircuit(circuit([{ name: "X", type: "real" }], [bell("X", 900, 200)])).circuit.source;
    const rows = tableOf(start.columns, [[1000], [1100], [1000], [1100]]);
    const [mean, std] = stepped(400, 0.05, new CircuitAdam(start, rows, plain(start)), 4).leaves[0].parameters;
    expect([mean, std]).toEqual(near([1050, 50], 1));
  });

  it.each([
    [0.1, 0.1],
    ["layerwise", 1 / 3],
  ])("with mu %s stops where the penalised objective is level", (mu, strength) => {
    // A row of face i costs -log w + mu / w², so F (1 / w + 2 mu / w³) is the same for each face at the optimum.
    const { weights } = stepped(400, 0.1, new CircuitAdam(die, throws, plain(die, { sharpness: { mu } })));
    const pulls = FLOWS.map((flow, i) => flow * (1 / weights[i] + (2 * strength) / weights[i] ** 3));
    expect(shares(pulls)).toEqual(near([1 / 3, 1 / 3, 1 / 3], 4));
  });
});

it("an adaptive mu balances the two gradients, grows with overfitting, and is capped", () => {
  const em = new StepwiseEm(die, throws, plain(die));
  const watch = new SharpnessWatch(em, throws, plain(die), true);
  const inLogits = (counts) => Math.hypot(...counts.map((count, i) => count - die.weights[i] * total(counts)));
  const balance = inLogits(FLOWS) / inLogits(FLOWS.map((flow, i) => (-2 * flow) / die.weights[i] ** 2));
  const { mu, sharpness } = watch.review({ epoch: 1, train: -2, validation: -2.2 });
  expect(mu).toBeCloseTo(1.05 ** 10 * balance, 10);
  expect(sharpness).toBeCloseTo(total(FLOWS.map((flow, i) => flow / die.weights[i] ** 2)) / 100, 10);
  expect(watch.review({ epoch: 1, train: -1e-9, validation: -1 }).mu).toBe(MOST_ADAPTIVE_MU);
  expect([...stepped(1, 1, em).weights]).toEqual(near(sharpStep({ mu: MOST_ADAPTIVE_MU }), 12));
});
