import { describe, expect, it } from "vitest";
import { Random } from "../../src/numeric/random.js";
import { conditional } from "../../src/query/conditional.js";
import { impute } from "../../src/query/impute.js";
import { mpe } from "../../src/query/mpe/mpe.js";
import { mutualInformation } from "../../src/query/mutual-information.js";
import { sample } from "../../src/query/sample.js";
import * as make from "../support/circuits.js";
import { allows, completions, integrate, logMarginal, marginal } from "../support/oracle.js";

const { ask } = make;
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const impossible = { error: expect.objectContaining({ code: "impossible-evidence" }) };

describe.each([1, 2, 3, 4, 5, 6, 7, 8])("on random categorical circuit %i", (seed) => {
  const document = make.randomCircuit(seed, { categorical: 5, zeros: seed % 2 ? 0.35 : 0 });
  const model = make.openCircuit(document);
  const rows = make.randomRows(document, seed, 20);
  const mass = (row) => total(completions(document, row).map((full) => marginal(document, full)));

  it.each([false, true])("conditional gives the targets' distributions (leaveOneOut: %s)", (leaveOneOut) => {
    const targets = ["c3", "c0"];
    for (const [i, result] of ask(conditional, model, { rows, targets, leaveOneOut }).entries()) {
      const givens = targets.map((name) => ({
        ...rows[i],
        ...(leaveOneOut ? { [name]: null } : { c3: null, c0: null }),
      }));
      if (givens.some((given) => mass(given) === 0)) {
        expect(result).toEqual(impossible);
        continue;
      }
      for (const [t, name] of targets.entries()) {
        for (const { value, probability } of result.targets[name].distribution) {
          expect(probability).toBeCloseTo(mass({ ...givens[t], [name]: value }) / mass(givens[t]), 10);
        }
      }
    }
  });

  it("conditional gives an event's probability, also where the row speaks of the same columns", () => {
    const event = { c1: "a", c2: { in: ["b"] } };
    for (const [i, result] of ask(conditional, model, { rows, event }).entries()) {
      const both = completions(document, rows[i]).filter(
        (full) => allows(event.c1, full.c1) && allows(event.c2, full.c2),
      );
      if (mass(rows[i]) === 0) expect(result).toEqual(impossible);
      else expect(result.probability).toBeCloseTo(total(both.map(mass)) / mass(rows[i]), 10);
    }
  });

  it.each([undefined, ["c1", "c4"]].map((targets) => ({ targets })))(
    "mpe finds the maximum over $targets",
    ({ targets }) => {
      for (const [i, result] of ask(mpe, model, { rows, targets }).entries()) {
        const best = Math.max(...completions(document, rows[i], targets).map((row) => logMarginal(document, row)));
        if (best === -Infinity) {
          expect(result).toEqual(impossible);
          continue;
        }
        expect(result).toMatchObject({ exact: true, logProbability: expect.closeTo(best, 9) });
        expect(logMarginal(document, result.row)).toBeCloseTo(best, 9);
      }
    },
  );

  it("mutual-information is that of the joint table", () => {
    const given = { c4: { in: ["a", "b"] } };
    const results = ask(mutualInformation, model, { given });
    expect(results).toHaveLength(10);
    for (const { columns, nats, exact } of results) {
      const terms = completions(document, given, columns).map((row) => {
        const [both, first, second] = [columns, [columns[0]], [columns[1]]].map(
          (names) =>
            marginal(document, { ...given, ...Object.fromEntries(names.map((name) => [name, row[name]])) }) /
            mass(given),
        );
        return both ? both * Math.log(both / first / second) : 0;
      });
      expect({ nats, exact }).toEqual({ nats: expect.closeTo(total(terms), 10), exact: true });
    }
  });

  it("sample draws each completion as often as it should", () => {
    const given = rows.find((row) => mass(row) > 0 && completions(document, row).length >= 8);
    const counts = new Map();
    for (const { row } of ask(sample, model, { count: 6000, given, seed })) {
      counts.set(Object.values(row).join(), (counts.get(Object.values(row).join()) ?? 0) + 1);
    }
    const seen = completions(document, given).map((full) => {
      const expected = (6000 * marginal(document, full)) / mass(given);
      const count = counts.get(Object.values(full).join()) ?? 0;
      expect(Math.abs(count - expected)).toBeLessThanOrEqual(expected && 4.5 * Math.sqrt(expected) + 2);
      return count;
    });
    expect(total(seen)).toBe(6000);
  });
});

describe.each([1, 2, 3])("on random mixed circuit %i", (seed) => {
  const document = make.randomCircuit(seed, { categorical: 2, real: 2 });
  const model = make.openCircuit(document);
  const rows = make.randomRows(document, seed, 4, { regions: 0 });
  const over = (row, f, low = -16, high = 16) =>
    integrate((x) => f(x) * marginal(document, { ...row, r0: x }), low, high, 1000);

  it("conditional describes a real column as quadrature does", () => {
    const options = { rows, targets: ["r0"], quantiles: [0.01, 0.5, 0.9], bins: { r0: [-1, 0.5, 2] } };
    for (const [i, { targets }] of ask(conditional, model, options).entries()) {
      const { mean, std, mode, quantiles, histogram } = targets.r0;
      const expectation = (f, low, high) => over(rows[i], f, low, high) / over(rows[i], () => 1);
      expect(mean).toBeCloseTo(
        expectation((x) => x),
        7,
      );
      expect(std ** 2).toBeCloseTo(
        expectation((x) => (x - mean) ** 2),
        7,
      );
      for (const { p, value } of quantiles) expect(expectation(() => 1, -16, value)).toBeCloseTo(p, 7);
      expect([histogram.below, ...histogram.probabilities, histogram.above]).toEqual(
        [-16, -1, 0.5, 2].map((low, k) =>
          expect.closeTo(
            expectation(() => 1, low, [-1, 0.5, 2, 16][k]),
            7,
          ),
        ),
      );
      const heights = Array.from({ length: 1600 }, (_, k) => marginal(document, { ...rows[i], r0: k / 100 - 8 }));
      expect(marginal(document, { ...rows[i], r0: mode })).toBeGreaterThanOrEqual(Math.max(...heights) * (1 - 1e-9));
    }
  });

  it("impute keeps to a range, with the mean and spread that the range leaves", () => {
    const confined = rows.map((row) => ({ ...row, r0: { gt: 0.5, lte: 3 } }));
    for (const [i, { row, filled }] of ask(impute, model, { rows: confined }).entries()) {
      const expectation = (f) => over(rows[i], f, 0.5, 3) / over(rows[i], () => 1, 0.5, 3);
      expect(row.r0).toBeCloseTo(
        expectation((x) => x),
        8,
      );
      expect(filled.r0.std ** 2).toBeCloseTo(
        expectation((x) => (x - row.r0) ** 2),
        8,
      );
    }
    for (const strategy of ["median", "mode", "sample"]) {
      for (const { row } of ask(impute, model, { rows: confined, strategy }))
        expect(allows(confined[0].r0, row.r0)).toBe(true);
    }
  });

  it("mpe of real gaps is a local maximum, and says that it is not exact", () => {
    const [{ row, logProbability, exact }] = ask(mpe, model, { rows: [{}] });
    expect(exact).toBe(false);
    expect(logProbability).toBeCloseTo(logMarginal(document, row), 9);
    const nearby = [-0.02, 0.02].flatMap((step) => [
      { ...row, r0: row.r0 + step },
      { ...row, r1: row.r1 + step },
    ]);
    for (const other of [...nearby, ...completions(document, { ...row, c0: null }, ["c0"])]) {
      expect(logMarginal(document, other)).toBeLessThanOrEqual(logProbability + 1e-9);
    }
  });
});

describe("mpe with too many completions to search", () => {
  const columns = Array.from({ length: 40 }, (_, i) => make.category(`c${i}`, "h", "t"));
  const mixtureOf = (components, weights) => {
    const nodes = components.flatMap((heads) => columns.map(({ name }, i) => make.table(name, heads(i), 1 - heads(i))));
    const products = components.map((_, k) => nodes.push(make.product(...columns.map((_, i) => 40 * k + i))) - 1);
    return make.circuit(columns, [...nodes, make.sum(products, weights)]);
  };

  it("beats max-product where components overlap, and says that it is not exact", () => {
    const document = mixtureOf([() => 0.9, () => 0.9, () => 0.1], [0.3, 0.3, 0.4]);
    const [{ row, exact }] = ask(mpe, make.openCircuit(document), { rows: [{}] });
    expect({ exact, values: new Set(Object.values(row)) }).toEqual({ exact: false, values: new Set(["h"]) });
  });

  it("is still exact on a deterministic circuit", () => {
    const bias = (seed) => (i) => (i === 0 ? seed - 1 : new Random(seed, i).next());
    const peak = (seed) => total(columns.map((_, i) => Math.log(Math.max(bias(seed)(i), 1 - bias(seed)(i)))));
    const [result] = ask(mpe, make.openCircuit(mixtureOf([bias(1), bias(2)], [0.5, 0.5])), { rows: [{}] });
    expect(result).toMatchObject({
      exact: true,
      logProbability: expect.closeTo(Math.log(0.5) + Math.max(peak(1), peak(2)), 9),
    });
  });
});

describe("on whole numbers", () => {
  const N = { name: "N", type: "integer" };
  const chances = (peak) => {
    const weights = Array.from({ length: 300 }, (_, n) => 1 / (1 + Math.abs(n - peak)));
    return weights.map((weight) => weight / total(weights));
  };
  const [low, high] = [chances(10), chances(200)];
  const nodes = [make.table("N", ...low), make.table("A", 0.9, 0.1), make.product(0, 1)];
  nodes.push(make.table("N", ...high), make.table("A", 0.3, 0.7), make.product(3, 4), make.sum([2, 5], [0.5, 0.5]));
  const model = make.openCircuit(make.circuit([N, make.category("A", "x", "y")], nodes));
  const joint = (n, A) => 0.5 * (A === "x" ? 0.9 * low[n] + 0.3 * high[n] : 0.1 * low[n] + 0.7 * high[n]);

  it("impute's mean within a set is the member that is nearest to it", () => {
    const members = [10, 60, 200];
    const mean = total(members.map((n) => n * joint(n, "x"))) / total(members.map((n) => joint(n, "x")));
    expect(Math.abs(mean - 60)).toBeLessThan(25);
    expect(ask(impute, model, { rows: [{ N: { in: members }, A: "x" }], strategy: "mean" })[0].row.N).toBe(60);
  });

  it("an exact mpe searches a short range", () => {
    const [best] = ask(mpe, model, { rows: [{ N: { gte: 12, lte: 198 } }], method: "exact" });
    expect(best).toMatchObject({ row: { N: 12, A: "x" }, logProbability: expect.closeTo(Math.log(joint(12, "x")), 9) });
  });

  it("mutual information pools the rarest of many values, loses little by it, and says so", () => {
    const shareOf = { x: 0.6, y: 0.4 };
    const term = (n, A) => joint(n, A) * Math.log(joint(n, A) / (shareOf[A] * (joint(n, "x") + joint(n, "y"))));
    const truth = total(low.map((_, n) => term(n, "x") + term(n, "y")));
    const [result] = ask(mutualInformation, model, { target: "A" });
    expect(result).toMatchObject({ exact: false, nats: expect.closeTo(truth, 2) });
    expect(result.nats).toBeLessThan(truth);
  });
});

it("counted bins are whole days wide on dates, and have some width around a constant", () => {
  const columns = [
    { name: "day", type: "date", min: "1970-01-01", max: "1970-01-11" },
    { name: "X", type: "real", min: 3, max: 3 },
  ];
  const nodes = [make.bell("day", 5, 3), make.bell("X", 3, 0.5), make.product(0, 1)];
  const model = make.openCircuit(make.circuit(columns, nodes));
  const chanceOf = (days) =>
    ask(conditional, model, { rows: [{}], event: { day: `1970-01-${String(days + 1).padStart(2, "0")}` } })[0]
      .probability;
  const [{ targets }] = ask(conditional, model, { rows: [{}], targets: ["day", "X"], bins: 3 });
  const bins = [
    [0, 1, 2, 3],
    [4, 5, 6, 7],
    [8, 9, 10, 11, 12],
  ];
  expect(targets.day.histogram).toMatchObject({
    edges: ["01", "05", "09", "13"].map((day) => `1970-01-${day}`),
    probabilities: bins.map((days) => expect.closeTo(total(days.map(chanceOf)), 9)),
  });
  expect(targets.X.histogram.edges).toEqual([2.5, 17 / 6, 19 / 6, 3.5].map((edge) => expect.closeTo(edge, 12)));
  expect(total(targets.X.histogram.probabilities)).toBeCloseTo(0.682689, 5);
});
