import { describe, expect, it } from "vitest";
import { outlierExplanation } from "../../src/explain/outliers/outlier-explanation.js";
import { outlierScore } from "../../src/explain/outliers/outlier-score.js";
import { Random } from "../../src/numeric/random.js";
import { sample } from "../../src/query/sample.js";
import * as make from "../support/circuits.js";
import { logMarginal, marginal } from "../support/oracle.js";

const { ask, bell, category, circuit, product, sum, table } = make;
const methods = ["greedy", "submodular", "relaxed", "exhaustive"];
const namesOf = ({ causes }) => causes.map(({ name }) => name);
const without = (row, names) => ({ ...row, ...Object.fromEntries(names.map((name) => [name, null])) });
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const subsetsOf = (names) => names.reduce((all, name) => all.flatMap((subset) => [subset, [...subset, name]]), [[]]);

describe.each([3, 4, 5, 6])("on random circuit %i", (seed) => {
  const document = make.randomCircuit(seed, { categorical: 7 });
  const model = make.openCircuit(document);
  const rows = make.randomRows(document, seed, 12, { gaps: 0.1, regions: 0 });
  const observedIn = (row) => Object.keys(row).filter((name) => row[name] !== null);
  const categoriesOf = (name) => document.columns.find((column) => column.name === name).categories;

  // The manual's definitions, from the oracle's marginals.
  function measuresOf(row) {
    const noise = (name) =>
      Math.log(0.05 * marginal(document, { [name]: row[name] }) + 0.95 / categoriesOf(name).length);
    const blame = (name) => noise(name) - logMarginal(document, row) + logMarginal(document, without(row, [name]));
    const extremeness = (name) => {
      const own = Math.max(marginal(document, { [name]: row[name] }), 1e-4);
      const shares = categoriesOf(name).map((value) => marginal(document, { [name]: value }));
      return -Math.log(total(shares.map((share) => (share * own) / (share + own))));
    };
    const bonus = (names) => total(names.map((name) => noise(name) + 0.1 * blame(name) + 0.5 * extremeness(name)));
    const others = (names) => observedIn(row).filter((name) => !names.includes(name));
    return {
      remainder: (names) => logMarginal(document, without(row, names)) + bonus(names),
      subset: (names) => bonus(names) - logMarginal(document, without(row, others(names))),
      others,
      blame,
    };
  }
  const bestOf = (row, k) =>
    Math.max(
      ...subsetsOf(observedIn(row))
        .filter((names) => names.length === k)
        .map(measuresOf(row).remainder),
    );

  it("scores differ as the surprises do, which count the worst blame only in a row without gaps", () => {
    const whole = make.randomRows(document, seed, 12, { gaps: 0, regions: 0 });
    for (const gaps of [[], [document.columns[0].name]]) {
      const rows = whole.map((row) => without(row, gaps));
      const surprises = rows.map((row) => {
        const additions = observedIn(row).map((name) => {
          const own = marginal(document, { [name]: row[name] });
          const capped = Math.min(own, 2 / categoriesOf(name).length);
          return Math.log(own / capped) - 0.4 * Math.log(capped);
        });
        const worst = gaps.length > 0 ? 0 : Math.max(0, ...observedIn(row).map(measuresOf(row).blame));
        return total(additions) + worst - logMarginal(document, row);
      });
      const scores = ask(outlierScore, model, { rows }).map(({ score }) => score);
      for (const [i, score] of scores.entries()) expect(score - scores[0]).toBeCloseTo(surprises[i] - surprises[0], 8);
    }
  });

  it.each([1, 2, 3])("exhaustive finds the best of all subsets of %i", (k) => {
    for (const [i, result] of ask(outlierExplanation, model, { rows, k, method: "exhaustive" }).entries()) {
      expect(measuresOf(rows[i]).remainder(namesOf(result))).toBeCloseTo(bestOf(rows[i], k), 9);
      expect(result.exact).toBe(true);
    }
  });

  it.each([
    ["greedy", "remainder"],
    ["submodular", "subset"],
  ])("%s takes the best cell at each step, by the %s", (method, measure) => {
    for (const [i, result] of ask(outlierExplanation, model, { rows, k: 3, method }).entries()) {
      const measures = measuresOf(rows[i]);
      const step = (chosen) =>
        measures
          .others(chosen)
          .map((name) => [...chosen, name])
          .reduce((a, b) => (measures[measure](b) > measures[measure](a) ? b : a));
      expect(measures[measure](namesOf(result))).toBeCloseTo(measures[measure](step(step(step([])))), 9);
    }
  });

  it("relaxed comes close to the best subset", () => {
    const results = ask(outlierExplanation, model, { rows, k: 3, method: "relaxed" });
    const shortfalls = results.map((result, i) => bestOf(rows[i], 3) - measuresOf(rows[i]).remainder(namesOf(result)));
    expect(Math.min(...shortfalls)).toBeGreaterThan(-1e-9);
    expect(total(shortfalls) / rows.length).toBeLessThan(0.05);
  });
});

describe("two bits that agree 99% of the time, and a coin", () => {
  const bits = ["A", "B", "C"].map((name) => category(name, "0", "1"));
  const nodes = [
    table("A", 1, 0),
    table("B", 0.99, 0.01),
    product(0, 1),
    table("A", 0, 1),
    table("B", 0.01, 0.99),
    product(3, 4),
  ];
  const model = make.openCircuit(
    circuit(bits, [...nodes, sum([2, 5], [0.5, 0.5]), table("C", 0.5, 0.5), product(6, 7)]),
  );
  const rows = [{ A: 0, B: 1, C: 1 }];

  it.each(methods)("%s blames the pair, and repairs it so that the bits agree", (method) => {
    const [result] = ask(outlierExplanation, model, { rows, k: 2, method });
    expect(namesOf(result).sort()).toEqual(["A", "B"]);
    expect(result.causes.map(({ contribution }) => contribution)).toEqual(
      new Array(2).fill(expect.closeTo(Math.log(50) / 2, 9)),
    );
    expect(result.repaired).toEqual({ A: result.repaired.B, B: expect.any(String), C: "1" });
  });

  it("without k both bits are named, as nothing says which is wrong, and an ordinary row has no causes", () => {
    const [odd, usual] = ask(outlierExplanation, model, {
      rows: [...rows, { A: 1, B: 1, C: 0 }],
      falseAlarmRate: 0.05,
    });
    expect(namesOf(odd).sort()).toEqual(["A", "B"]);
    expect(odd).toMatchObject({ pValue: expect.closeTo(0.01, 2), pValueWithout: 1 });
    expect(usual).toMatchObject({ causes: [], pValue: 1, repaired: { A: "1", B: "1", C: "0" } });
  });
});

it("many cells that are repaired side by side still make a possible row", () => {
  // Exactly one of 8 cells is 1. Alone each is likelier 0, and so are the last two given the rest.
  const columns = Array.from({ length: 8 }, (_, i) =>
    i % 2 ? category(`c${i}`, "0", "1") : { name: `c${i}`, type: "integer" },
  );
  const leaves = columns.flatMap(({ name }) => [table(name, 1, 0), table(name, 0, 1)]);
  const worlds = columns.map((_, one) => product(...columns.map((_, i) => 2 * i + Number(i === one))));
  const document = circuit(columns, [
    ...leaves,
    ...worlds,
    sum(
      worlds.map((_, i) => 16 + i),
      worlds.map(() => 1 / 8),
    ),
  ]);
  const model = make.openCircuit(document);
  const rows = [Object.fromEntries(columns.map(({ name }) => [name, 7]))];
  for (const repair of ["expected", "sample"]) {
    const [{ causes, repaired }] = ask(outlierExplanation, model, { rows, k: 8, repair });
    expect(causes).toHaveLength(8);
    expect(Object.values(repaired).map(Number).sort()).toEqual([0, 0, 0, 0, 0, 0, 0, 1]);
    // One cell cannot mend this row, and a draw must not mind that.
    expect(ask(outlierExplanation, model, { rows, k: 1, repair })[0].causes).toHaveLength(1);
  }
});

describe("blame", () => {
  /** Two clusters. X is in the given unit, and each category of K is split into `parts` equally likely ones. */
  function clusters(unit, parts) {
    const categories = ["p", "q"].flatMap((label) => Array.from({ length: parts }, (_, i) => `${label}${i}`));
    const cluster = (mean, p, first) => [
      bell("X", unit * mean, unit),
      bell("Y", mean, 1),
      table("K", ...categories.map((name) => (name[0] === "p" ? p : 1 - p) / parts)),
      product(first, first + 1, first + 2),
    ];
    const columns = [{ name: "X", type: "real" }, { name: "Y", type: "real" }, category("K", ...categories)];
    return make.openCircuit(
      circuit(columns, [...cluster(0, 0.95, 0), ...cluster(5, 0.05, 4), sum([3, 7], [0.5, 0.5])]),
    );
  }
  const rowsIn = (unit) =>
    [
      [0, 0.3, "q0"],
      [5.2, 0, "p0"],
      [-4, 0, "p0"],
    ].map(([x, Y, K]) => ({ X: unit * x, Y, K }));

  it.each(methods)("by %s does not change with a column's units or its number of values", (method) => {
    const [plain, changed] = [
      [1, 1],
      [1000, 40],
    ].map(([unit, parts]) => ask(outlierExplanation, clusters(unit, parts), { rows: rowsIn(unit), k: 2, method }));
    for (const [i, { causes }] of plain.entries()) {
      expect(changed[i].causes).toMatchObject(
        causes.map(({ name, contribution }) => ({ name, contribution: expect.closeTo(contribution, 7) })),
      );
    }
    expect(plain.map((result) => namesOf(result)[0])).toEqual(["K", "X", "X"]);
  });
});

it.each(methods)("%s names one of two cells that are extreme together, and not an ordinary one", (method) => {
  // One row in fifty has X and Y both high. Each then predicts the other, and nothing predicts Z or W.
  const columns = ["X", "Y", "Z", "W"].map((name) => ({ name, type: "real" }));
  const pair = (mean, first) => [bell("X", mean, 0.2), bell("Y", mean, 0.2), product(first, first + 1)];
  const nodes = [...pair(0, 0), ...pair(1, 3), sum([2, 5], [0.98, 0.02]), bell("Z", 0, 1), bell("W", 0, 1)];
  const model = make.openCircuit(circuit(columns, [...nodes, product(6, 7, 8)]));
  const rows = [1, -1].map((Z) => ({ X: 1, Y: 1, Z, W: 0 }));
  for (const result of ask(outlierExplanation, model, { rows, k: 1, method }))
    expect(["X", "Y"]).toContain(namesOf(result)[0]);
});

describe("on independent columns", () => {
  const columns = Array.from({ length: 30 }, (_, i) => ({ name: `x${i}`, type: "real" }));
  const model = make.openCircuit(
    circuit(columns, [...columns.map(({ name }) => bell(name, 0, 1)), product(...columns.keys())]),
  );
  const planted = (count) => Object.fromEntries(columns.map(({ name }, i) => [name, i < count ? 12 + i : (i % 3) - 1]));

  it.each(["greedy", "relaxed", undefined])("%s finds how many cells are needed", (method) => {
    const counts = [0, 1, 3, 11, 30];
    const results = ask(outlierExplanation, model, { rows: counts.map(planted), method });
    expect(results.map((result) => namesOf(result).sort())).toEqual(
      counts.map((count) =>
        columns
          .slice(0, count)
          .map(({ name }) => name)
          .sort(),
      ),
    );
    for (const { pValueWithout } of results) expect(pValueWithout).toBeGreaterThan(0.01);
  });

  it("exhaustive fails only the row with too many subsets", () => {
    const results = ask(outlierExplanation, model, {
      rows: [planted(1), { x0: 9, x1: 0 }],
      k: 10,
      method: "exhaustive",
    });
    expect(results).toMatchObject([
      { error: { code: "limit-exceeded" } },
      { causes: [{ name: "x0" }, { name: "x1" }] },
    ]);
  });

  it("p-values of the model's own draws are uniform, whatever their gaps", () => {
    const random = new Random(1);
    const patterns = Array.from({ length: 6 }, (_, i) =>
      columns.filter(() => random.next() < i / 6).map(({ name }) => name),
    );
    const rows = ask(sample, model, { count: 6000, seed: 5 }).map(({ row }, i) => without(row, patterns[i % 6]));
    const pValues = ask(outlierScore, model, { rows }).map(({ pValue }) => pValue);
    for (const rate of [0.01, 0.05, 0.5]) {
      expect(Math.abs(pValues.filter((p) => p <= rate).length / 6000 - rate)).toBeLessThan(4 * Math.sqrt(rate / 6000));
    }
  });
});
