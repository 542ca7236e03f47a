import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CircuitBuilder } from "../../src/circuit/builder.js";
import { bellsOf, gaussianLeaf } from "../../src/circuit/leaves/gaussian.js";
import { auto } from "../../src/learn/auto.js";
import { narrowed, spreadFactor } from "../../src/learn/ensemble/narrow.js";
import { planEnsemble } from "../../src/learn/ensemble/plan.js";
import { isClearlyBetter, stackingWeights } from "../../src/learn/ensemble/weigh.js";
import { secondsPerRow } from "../../src/learn/hidden-trees/size.js";
import { decodeModel, encodeModel } from "../../src/model/files/container.js";
import { Random } from "../../src/numeric/random.js";
import { marginal } from "../../src/query/marginal.js";
import { ask, category, openStored, testContext } from "../support/circuits.js";
import { rowsOf } from "../support/tables.js";

const codes = (name, count) => category(name, ...Array.from({ length: count }, (_, i) => `v${i}`));

async function learn(columns, count, rowFrom, more = {}) {
  const table = { columns, rows: count, values: Float64Array.from(rowsOf(count, rowFrom).flat()) };
  const limit = { seconds: 4, secondsLeft: () => 4 };
  const { model, metrics } = await auto({ table, leftOut: [], bounds: new Map(), ...more }, [], limit, testContext());
  return { model: openStored(model), metrics };
}

describe("weighing models", () => {
  it("finds the shares in which the rows were drawn from them", () => {
    const means = [0, 2, 5, 40];
    const draws = rowsOf(5000, (random) => means[[0, 0, 1, 1, 1, 1, 1, 2, 2, 2][random.below(10)]] + random.normal());
    const weights = stackingWeights(means.map((mean) => Float64Array.from(draws, (x) => -((x - mean) ** 2) / 2)));
    for (const [i, share] of [0.2, 0.5, 0.3, 0].entries()) expect(Math.abs(weights[i] - share)).toBeLessThan(0.025);
  });

  it("prefers an equal rival about one time in forty, and a better one nearly always", () => {
    const random = new Random(1);
    const wins = (gain) =>
      rowsOf(1000, () => new Float64Array(200).map(() => gain + random.normal())).filter((logs) =>
        isClearlyBetter(logs, new Float64Array(200)),
      ).length;
    expect(wins(0)).toBeLessThan(45);
    expect(wins(0.35)).toBeGreaterThan(980);
  });
});

it("plans within the time limit, on 100 rows or a million and 3 columns or 2,000", () => {
  const shapes = [
    fc.integer({ min: 100, max: 1e6 }),
    fc.integer({ min: 3, max: 2000 }),
    fc.integer({ min: 1, max: 600 }),
  ];
  const property = fc.property(...shapes, fc.constantFrom(1, 3), (rows, columns, seconds, cost) => {
    const emissions = new Array(columns).fill({ cost, size: 8 });
    const { trees, tree, wide, isSmall } = planEnsemble(emissions, rows, seconds);
    const runs = [...new Array(isSmall ? trees + 4 : trees).fill(tree), ...(wide ? [wide] : [])];
    const planned = runs.reduce((total, { states, budget }) => total + budget * secondsPerRow(emissions, states), 0);
    expect(planned).toBeLessThan(0.6 * seconds);
    expect(runs.every(({ states, budget }) => budget >= 1 && states ** 2 <= 1.5 * rows)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it("narrows a team's learned Gaussians, but not its background, nor below what a column allows", () => {
  const columns = [{ name: "x", type: "real" }];
  const builder = new CircuitBuilder(columns);
  const bell = (std) => builder.leaf(gaussianLeaf(columns, 0, [{ mean: 0, std, low: -Infinity, high: Infinity }]));
  builder.sum([bell(4), bell(2), bell(1.1)], [0.2, 0.3, 0.5]);
  const { leaves } = narrowed(builder.build(), 0.75, { frozen: new Set([0]), leafPriors: [{ leastSpread: 1 }] });
  expect(leaves.map((leaf) => bellsOf(leaf)[0].std)).toEqual([4, 1.5, 1]);
  expect([spreadFactor(1, 1e6), spreadFactor(8, 500), spreadFactor(8, 1e6)]).toEqual([1, 1, 0.86]);
});

describe("auto", () => {
  it("reports its score on the request's validation rows", async () => {
    const columns = [codes("a", 3), codes("b", 3)];
    const validation = { columns, rows: 2, values: Float64Array.of(0, 0, 1, 2) };
    const { model, metrics } = await learn(columns, 60, (random) => [random.below(3), random.below(3)], { validation });
    const [first, second] = ask(marginal, model, {
      rows: [
        { a: "v0", b: "v0" },
        { a: "v1", b: "v2" },
      ],
    });
    expect(metrics.validationLogLikelihood).toBeCloseTo((first.logProbability + second.logProbability) / 2, 9);
  });

  it("gives its weight to models that can carry what 32 states cannot", async () => {
    const copied = (random) => new Array(2).fill(random.below(60));
    const { model, metrics } = await learn([codes("a", 60), codes("b", 60)], 3000, copied);
    expect(metrics.states).toBe(32);
    expect(metrics.guests[0]).toMatchObject({ learner: "hclt", states: 64 });
    expect(metrics.guests.reduce((total, { weight }) => total + weight, 0)).toBeGreaterThan(0.7);
    const same = ask(marginal, model, { rows: rowsOf(60, (_, i) => ({ a: `v${i}`, b: `v${i}` })) });
    // No tree of 32 states can put more than 32 / 60 on the diagonal.
    expect(same.reduce((total, { probability }) => total + probability, 0)).toBeGreaterThan(0.8);
    expect(ask(marginal, model, { rows: [{}] })[0].probability).toBeCloseTo(1, 9);
  });

  it("flattens a small table of noise, and not one of sharp rules", async () => {
    const columns = Array.from({ length: 8 }, (_, i) => codes(`c${i}`, 8));
    expect((await learn(columns, 200, (random) => columns.map(() => random.below(8)))).metrics.mu).toBe(0.1);
    expect((await learn(columns, 200, (random) => new Array(8).fill(random.below(8)))).metrics.mu).toBe(0);
  });

  it.each([
    ["a wide tree", 3000],
    ["trials of sharpness", 200],
  ])("resumes from any checkpoint with less to do, and ends with the same file: %s", async (_, rows) => {
    const values = Float64Array.from(rowsOf(rows, (random) => [random.below(5), random.below(3)]).flat());
    const data = { table: { columns: [codes("a", 5), codes("b", 3)], rows, values }, leftOut: [], bounds: new Map() };
    async function learnFrom(last) {
      const saved = [];
      let batches = 0;
      const checkpoints = { last: last && decodeModel(last), offer: (state) => saved.push(encodeModel(state())) };
      const context = { ...testContext(), progress: () => batches++ };
      const { model, metrics } = await auto(data, [], { seconds: 2, secondsLeft: () => 1000 }, context, checkpoints);
      return { saved, batches, outcome: JSON.stringify([Buffer.from(encodeModel(model)).toString("hex"), metrics]) };
    }
    const whole = await learnFrom(undefined);
    let before = whole.batches;
    for (const last of [whole.saved[1], whole.saved.at(-1)]) {
      const { batches, outcome } = await learnFrom(last);
      expect([outcome === whole.outcome, batches < before]).toEqual([true, true]);
      before = batches;
    }
  });

  it("keeps a refined model normalised and calibrated on its target", async () => {
    const columns = [codes("x", 2), codes("z", 3), codes("y", 2)];
    const rowFrom = (random) => {
      const x = random.below(2);
      return [x, random.below(3), random.next() < 0.1 ? Number.NaN : Number(random.next() < (x ? 0.9 : 0.3))];
    };
    const { model } = await learn(columns, 2500, rowFrom, { target: 2 });
    const [all, given, both] = ask(marginal, model, { rows: [{}, { x: "v1" }, { x: "v1", y: "v1" }] });
    expect(all.probability).toBeCloseTo(1, 9);
    expect(Math.abs(both.probability / given.probability - 0.9)).toBeLessThan(0.03);
  });
});
