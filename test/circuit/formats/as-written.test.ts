import { describe, expect, it } from "vitest";
import { sharpness } from "../../../src/explain/sharpness/sharpness.js";
import { Random } from "../../../src/numeric/random.js";
import { conditional } from "../../../src/query/conditional.js";
import { impute } from "../../../src/query/impute.js";
import { mpe } from "../../../src/query/mpe/mpe.js";
import { sample } from "../../../src/query/sample.js";
import { importAs, valuesOf } from "../../support/circuit-files.js";
import { ask, bell, category, circuit, MIX, product, randomCircuit, sum, table } from "../../support/circuits.js";
import { completions, integrate, marginal } from "../../support/oracle.js";

const near = (values, digits = 12) => values.map((value) => expect.closeTo(value, digits));
const total = (values) => values.reduce((a, b) => a + b, 0);
const draws = (model, given) => ask(sample, model, { count: 4000, given, seed: 1 }).map(({ row }) => row);
const shareOf = (rows, test) => rows.filter(test).length / rows.length;
const X = { name: "X", type: "real" };
const [A, B] = MIX.columns;

describe("a circuit that is not normalised", () => {
  function unnormalised(seed) {
    const random = new Random(seed, 1);
    const { columns, nodes } = randomCircuit(seed, { categorical: 4, zeros: 0.1 });
    const scale = (list) => list?.map((value) => value * (0.2 + 3 * random.next()));
    return circuit(
      columns,
      nodes.map((node) => ({ ...node, weights: scale(node.weights), probabilities: scale(node.probabilities) })),
    );
  }

  it.each([1, 2, 3, 4, 5, 6])("has the values, conditionals, draws and MPE that enumeration gives: %i", (seed) => {
    const document = unnormalised(seed);
    const massOf = (row) => total(completions(document, row).map((whole) => marginal(document, whole)));
    const rows = [{}, { c0: "a" }, { c1: "b", c3: "a" }, ...completions(document, {}).slice(0, 5)];
    const [model, scaled] = [false, true].map((normalize) => importAs("circuit-json", document, { normalize }));
    const shares = rows.map((row) => massOf(row) / massOf({}));
    expect(valuesOf(model, ...rows).map((value) => value / massOf({}))).toEqual(near(shares));
    expect(valuesOf(scaled, ...rows)).toEqual(near(shares));
    expect([model.normalised, model.warnings]).toEqual([
      false,
      [expect.stringMatching(/node \d+ adds up to .*normalize=true/)],
    ]);
    expect([scaled.normalised, scaled.warnings]).toEqual([true, []]);

    const [best] = ask(mpe, model, { rows: [{}] });
    expect(best.logProbability).toBeCloseTo(Math.log(Math.max(...completions(document, {}).map(massOf))), 10);
    const given = { c1: best.row.c1 };
    const chance = massOf({ ...given, c0: "a" }) / massOf(given);
    const [answer] = ask(conditional, model, { rows: [given], targets: ["c0"], event: { c0: "a" } });
    expect([answer.probability, answer.targets.c0.distribution[0].probability]).toEqual(near([chance, chance]));
    expect(Math.abs(shareOf(draws(model, given), ({ c0 }) => c0 === "a") - chance)).toBeLessThan(0.03);
  });

  it("may have a total far beyond a double", () => {
    const nodes = [table("A", 0.25, 0.75), ...Array.from({ length: 10 }, (_, i) => sum([i], [1e100]))];
    const [best] = ask(mpe, importAs("circuit-json", circuit([A], nodes)), { rows: [{}] });
    expect(best.logProbability).toBeCloseTo(1000 * Math.LN10 + Math.log(0.75), 9);
  });

  describe("in its leaves, where a gap gives 1", () => {
    const text = `(0.5*(Histogram(V0|[0.,2.];[3.];[1.]) * Categorical(V1|p=[0.1,0.3])) +
                   0.5*(Histogram(V0|[1.,2.];[1.];[1.5]) * Categorical(V1|p=[0.9,0.1])))`;
    const model = importAs("spflow-text", text);

    it("scores rows as written, or with each leaf scaled", () => {
      const rows = [{}, { x0: 1.5 }, { x0: 1.5, x1: 0 }];
      expect(valuesOf(model, ...rows)).toEqual(near([1, 2, 0.15 + 0.45]));
      expect(model.warnings).toEqual([expect.stringContaining("adds up to 6")]);
      expect(valuesOf(importAs("spflow-text", text, { normalize: true }), ...rows)).toEqual(
        near([1, 0.75, 0.0625 + 0.45]),
      );
    });

    it("gives one distribution to targets, events, fillings and draws", () => {
      const given = { x0: 1.5 };
      const chance = (3 * 0.75 + 0.1) / 4;
      const [answer] = ask(conditional, model, { rows: [given], targets: ["x1"], event: { x1: 1 } });
      expect(answer.targets.x1.distribution.map(({ probability }) => probability)).toEqual(near([1 - chance, chance]));
      expect(answer.probability).toBeCloseTo(chance, 12);
      expect(ask(impute, model, { rows: [given] })[0].filled.x1.probability).toBeCloseTo(chance, 12);
      expect(Math.abs(shareOf(draws(model, given), ({ x1 }) => x1 === "1") - chance)).toBeLessThan(0.03);
      expect(ask(conditional, model, { rows: [{}], event: given })[0].probability).toBeCloseTo(0.75, 12);
    });

    it("has a loss landscape that goes through its own loss", () => {
      const { landscape } = ask(sharpness, model, { rows: [{ x0: 1.5, x1: 0 }], landscape: { points: 3 } });
      expect(landscape.losses[1]).toBeCloseTo(-Math.log(0.15 + 0.45), 12);
    });

    it("completes a row by its values as written", () => {
      const [best] = ask(mpe, model, { rows: [{ x0: 1.5 }] });
      expect(best).toMatchObject({ row: { x1: "0" }, logProbability: expect.closeTo(Math.log(0.6), 12) });
    });
  });
});

it("weights that were only rounded are scaled without a warning", () => {
  const nodes = [table("A", 1, 0), table("A", 0, 1), sum([0, 1], [0.333333, 0.666666])];
  const model = importAs("circuit-json", circuit([A], nodes));
  expect([model.normalised, model.warnings, valuesOf(model, { A: "x" })]).toEqual([true, [], near([1 / 3])]);
});

describe("a circuit that is not smooth", () => {
  it("has a skipped category uniform, and a skipped number like the column's own leaves", () => {
    const nodes = [table("A", 1, 0), table("B", 0.2, 0.8), bell("X", 0, 1), product(1, 2), sum([0, 3], [0.4, 0.6])];
    const model = importAs("circuit-json", circuit([A, B, X], nodes));
    expect(valuesOf(model, {}, { A: "x", B: "v" }, { A: "y", B: "u" }, { A: "x", X: { lt: 0 } })).toEqual(
      near([1, 0.4 * 0.5 + 0.6 * 0.5 * 0.8, 0.6 * 0.5 * 0.2, 0.35]),
    );
    expect(model.warnings).toEqual([expect.stringMatching(/not smooth.*node 4/)]);
  });

  it("grows by far less than its sums times its columns", () => {
    const count = 1000;
    const columns = Array.from({ length: count }, (_, i) => category(`c${i}`, "0", "1"));
    const nodes = [...columns.map(({ name }) => table(name, 0, 1))];
    for (let i = 1; i < count; i++) nodes.push(sum([i === 1 ? 0 : nodes.length - 1, i], [i / (i + 1), 1 / (i + 1)]));
    const model = importAs("circuit-json", circuit(columns, nodes));
    expect(valuesOf(model, { c7: "1" })).toEqual(near([0.5 + 0.5 / count]));
    expect(model.circuit.source.inputs.length).toBeLessThan(30 * count);
  });
});

describe("leaves of straight pieces", () => {
  const nodes = [
    { type: "histogram", column: "X", breaks: [0, 1, 3], densities: [0.6, 0.2] },
    { type: "piecewise-linear", column: "X", points: [1, 2, 5], densities: [0, 0.5, 0] },
    ...[table("A", 0.9, 0.1), table("A", 0.2, 0.8), product(0, 2), product(1, 3), sum([4, 5], [0.3, 0.7])],
  ];
  const model = importAs("circuit-json", circuit([X, A], nodes));
  const bins = (x) => (x < 0 || x >= 3 ? 0 : x < 1 ? 0.6 : 0.2);
  const tent = (x) => Math.max(0, Math.min((x - 1) / 2, (5 - x) / 6));
  const joint = (x) => 0.3 * 0.1 * bins(x) + 0.7 * 0.8 * tent(x);
  /** Piece by piece, so that no step lies within a rule's reach. */
  function integral(f, low, high) {
    const cuts = [low, ...[0, 1, 2, 3, 5].filter((cut) => cut > low && cut < high), high];
    return total(cuts.slice(1).map((end, i) => integrate(f, cuts[i], end - 1e-12, 20)));
  }
  const mass = integral(joint, 0, 5);

  it("have the densities and masses of quadrature", () => {
    const points = [-1, 0, 0.5, 1, 2, 2.9, 3, 4.5, 6];
    expect(valuesOf(model, ...points.map((x) => ({ X: x, A: "y" })))).toEqual(near(points.map(joint)));
    expect(valuesOf(model, { X: { gt: 0.5, lte: 3.5 }, A: "y" })).toEqual(near([integral(joint, 0.5, 3.5)], 9));
  });

  it("have its moments, quantiles and mode", () => {
    const mean = integral((x) => x * joint(x), 0, 5) / mass;
    const std = Math.sqrt(integral((x) => (x - mean) ** 2 * joint(x), 0, 5) / mass);
    const answer = ask(conditional, model, { rows: [{ A: "y" }], targets: ["X"], quantiles: [0.3] })[0].targets.X;
    const below = integral(joint, 0, answer.quantiles[0].value) / mass;
    expect([answer.mean, answer.std, answer.mode, below]).toEqual(near([mean, std, 2, 0.3], 7));
    expect(ask(impute, model, { rows: [{ A: "y" }] })[0].row.X).toBeCloseTo(mean, 9);
  });

  it("are completed and drawn within a range", () => {
    expect(ask(mpe, model, { rows: [{}] })[0].row).toEqual({ X: expect.closeTo(2, 7), A: "y" });
    expect(ask(mpe, model, { rows: [{ X: { gte: 3.5 } }] })[0].row).toEqual({ X: 3.5, A: "y" });
    const rows = draws(model, { A: "y", X: { gte: 0.5, lt: 4 } });
    for (const cut of [0.5, 1, 1.5, 2.5, 3.5, 4]) {
      const share = integral(joint, 0.5, cut) / integral(joint, 0.5, 4);
      expect(Math.abs(shareOf(rows, (row) => row.X < cut) - share)).toBeLessThan(0.025);
    }
  });
});
