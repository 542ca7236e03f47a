import { describe, expect, it } from "vitest";
import { Expectation } from "../../../src/families/characteristic/expectation.js";
import { drawProbe } from "../../../src/families/characteristic/learn/descent.js";
import { characteristicGuest } from "../../../src/families/characteristic/learn/guest.js";
import { characteristicCircuit, randomDraft } from "../../../src/families/characteristic/learn/learner.js";
import { CharacteristicLoss } from "../../../src/families/characteristic/learn/loss.js";
import { hasHeavyTails } from "../../../src/families/characteristic/learn/tails.js";
import { moments } from "../../../src/families/characteristic/moments.js";
import { characteristicAt } from "../../../src/families/characteristic/wave.js";
import { gatherMaterials } from "../../../src/learn/one-circuit.js";
import { Random } from "../../../src/numeric/random.js";
import { marginal } from "../../../src/query/marginal.js";
import { ask, category, openStored, testContext } from "../../support/circuits.js";
import { integrate } from "../../support/oracle.js";
import { rowsOf } from "../../support/tables.js";
import { real, total } from "./models.js";

const limit = { seconds: 20, secondsLeft: () => 20 };
const integer = (name) => ({ name, type: "integer" });
const cauchy = (random) => Math.tan(Math.PI * (random.next() - 0.5));

function dataOf(columns, count, rowFrom) {
  const values = Float64Array.from(rowsOf(count, rowFrom).flat());
  return { table: { columns, rows: count, values }, leftOut: [], bounds: new Map() };
}
function learn(data, options = {}, context = testContext(), ownLimit = limit) {
  const { model, metrics } = characteristicCircuit(data, options, ownLimit, context);
  return { model: openStored(model), metrics };
}

const tails = dataOf([category("A", "x", "y"), real("X"), real("Y")], 600, (random) => {
  const kind = random.below(2);
  return [kind, 20 * kind + cauchy(random), random.next() < 0.3 ? Number.NaN : 4 * kind + random.normal()];
});

describe("the loss", () => {
  const columns = [
    category("A", "x", "y", "z"),
    real("N"),
    real("S"),
    real("C"),
    integer("P"),
    integer("G"),
    real("Z"),
  ];
  const data = dataOf(columns, 200, (random) => [
    random.below(3),
    50 + 9 * random.normal(),
    random.next() ** -0.6,
    cauchy(random),
    random.below(9),
    random.below(30),
    random.below(2) * random.normal(),
  ]);
  const { materials } = gatherMaterials(data, limit, testContext());
  const columnLeaves = { N: "gaussian", S: "stable", C: "stable", P: "poisson", G: "geometric" };
  const loss = new CharacteristicLoss(randomDraft(materials, { columnLeaves }));
  const random = new Random(1);
  loss.shake(random);
  const probes = Array.from({ length: 30 }, () => drawProbe(data.table, [1, 9, 1, 1, 3, 9, 1], random, 0.4));
  const lossAt = (gradient = new Float64Array(loss.parameters.length)) => {
    loss.settle();
    return probes.reduce((total, probe) => total + loss.at(probe, gradient), 0);
  };

  it("is that of the circuit which it stands for", () => {
    const expectation = new Expectation(loss.snapshot());
    const gaps = probes.map(({ wave, target }) =>
      expectation.of(characteristicAt(wave)).map((part, i) => part - target[i]),
    );
    expect(lossAt()).toBeCloseTo(
      gaps.flat().reduce((total, gap) => total + gap * gap, 0),
      7,
    );
  });

  it("has the gradient that central differences give, in every parameter", () => {
    const gradient = new Float64Array(loss.parameters.length);
    lossAt(gradient);
    expect(gradient.filter((slope) => Math.abs(slope) > 1e-7).length).toBeGreaterThan(0.8 * gradient.length);
    for (const [i, value] of loss.parameters.entries()) {
      const [above, below] = [1e-5, -1e-5, 0].map((step) => {
        loss.parameters[i] = value + step;
        return step && lossAt();
      });
      expect(Math.abs((above - below) / 2e-5 - gradient[i])).toBeLessThan(1e-5 * Math.abs(gradient[i]) + 1e-9);
    }
  });
});

describe("with no options", () => {
  const { model } = learn(tails);

  it("gives stable leaves to the heavy column alone", () => {
    expect(ask(moments, model, { powers: [{ X: 2 }, { Y: 2 }] }).map(({ exists }) => exists)).toEqual([false, true]);
    const rows = rowsOf(2000, (random) => ({ A: "x", X: cauchy(random) }), 2);
    const scoreOf = (own) => total(ask(marginal, own, { rows }), ({ logProbability }) => logProbability) / rows.length;
    expect(scoreOf(model)).toBeGreaterThan(scoreOf(learn(tails, { numberLeaves: "gaussian" }).model) + 0.3);
  });

  it("has a density that adds up to 1, and the tail of the truth", () => {
    const probability = (X) => ask(marginal, model, { rows: [{ X }] })[0].probability;
    expect(integrate((u) => probability(10 + 10 * Math.sinh(u)) * 10 * Math.cosh(u), -12, 12, 3000)).toBeCloseTo(1, 3);
    expect(Math.abs(Math.log(probability({ gt: 110 }) * 100 * Math.PI))).toBeLessThan(1);
  });

  it("is on offer to an ensemble where tails are heavy", () => {
    expect(hasHeavyTails(tails.table)).toBe(true);
    expect(hasHeavyTails(dataOf([real("N"), real("E")], 600, (r) => [r.normal(), -Math.log(r.next())]).table)).toBe(
      false,
    );
    const circuit = characteristicGuest.learn(gatherMaterials(tails, limit, testContext()).materials, tails);
    expect(circuit.leaves.some(({ family }) => family === "stable")).toBe(true);
  });
});

it.each([{ optimiser: "adam" }, { optimiser: "plain" }, { batchSize: 100 }])(
  "descent finds two clusters with %j",
  (options) => {
    const data = dataOf([category("A", "x", "y"), real("X")], 300, (random) => {
      const kind = random.below(2);
      return [kind, random.next() < 0.3 ? Number.NaN : 6 * kind + random.normal()];
    });
    const { model, metrics } = learn(data, {
      method: "cfd",
      numberLeaves: "gaussian",
      steps: 400,
      samples: 15,
      ...options,
    });
    const means = ["x", "y"].map((A) => ask(moments, model, { powers: [{ X: 1 }], given: { A } })[0].value);
    expect(means).toEqual([0, 6].map((mean) => expect.toSatisfy((found) => Math.abs(found - mean) < 0.8)));
    expect(metrics.curve.at(-1).train).toBeLessThan(metrics.curve[0].train / 3);
  },
);

describe.each([
  {},
  { numberLeaves: "stable" },
  { numberLeaves: "empirical" },
  { method: "cfd", steps: 5, samples: 5, numberLeaves: "stable" },
  { method: "both", steps: 5, samples: 5, optimiser: "plain", learningRate: 100 },
])("with %j", (options) => {
  const columns = [category("A", "x"), real("X"), integer("N")];
  it.each([1, 80])("%i equal rows train to a sound model", (count) => {
    const { model, metrics } = learn(
      dataOf(columns, count, () => [0, 2.5, 7]),
      options,
    );
    expect(JSON.stringify(metrics)).not.toContain("null");
    expect(ask(marginal, model, { rows: [{ N: 7, X: { gt: 2, lt: 3 } }] })[0].probability).toBeGreaterThan(0.1);
  });
});

it("stops descending when time is up, and when it is cancelled", () => {
  const options = { method: "cfd", numberLeaves: "gaussian", steps: 100_000 };
  const context = testContext();
  let left = 20;
  const { metrics } = learn(tails, options, context, { seconds: 20, secondsLeft: () => (left -= 0.05) });
  expect(metrics.steps).toBeLessThan(5);
  expect(context.warnings).toContainEqual(expect.stringContaining("time limit"));

  let checks = 0;
  const checkCancelled = () => {
    if (++checks > 100) throw new Error("cancelled");
  };
  expect(() => learn(tails, options, { ...context, checkCancelled })).toThrow("cancelled");
});

it("gives a column of many categories about its frequencies", () => {
  const names = Array.from({ length: 70 }, (_, i) => `c${i}`);
  const data = dataOf([category("A", ...names), real("X")], 600, (random) =>
    random.below(2) ? [0, random.normal()] : [1 + random.below(69), 10 + random.normal()],
  );
  const { model } = learn(data);
  const rows = [{ A: "c0" }, { A: "c0", X: { gt: 5 } }];
  const share = data.table.values.filter((value, at) => at % 2 === 0 && value === 0).length / 600;
  const chances = ask(marginal, model, { rows }).map(({ probability }) => probability);
  expect(chances).toEqual([expect.closeTo(share, 1), expect.closeTo(0, 1)]);
});
