import { describe, expect, onTestFinished, test } from "vitest";
import { eStepOf, randomTable, runEm } from "../../../src/families/networks/learn/em.js";
import { engineFor } from "../../../src/families/networks/learn/engines.js";
import { groupRows, mergeRepeats, missingRates } from "../../../src/families/networks/learn/gappy-rows.js";
import { estimateTables } from "../../../src/families/networks/learn/learner.js";
import { directMcar, factoredMcar } from "../../../src/families/networks/learn/mcar.js";
import { readGappyRows } from "../../../src/families/networks/learn/read-rows.js";
import { defaultLimits, enforceLimits } from "../../../src/limits.js";
import { Random } from "../../../src/numeric/random.js";

const nothing = () => {};
const context = { seed: 1, checkCancelled: nothing, progress: nothing, warn: nothing };
const limit = { seconds: 60, secondsLeft: () => 60 };
const rules = ["inverse-variance", "lowest-variance", "mean", "median"];
const estimators = [{ estimator: "direct" }, ...rules.map((aggregation) => ({ estimator: "factored", aggregation }))];

/** `listed` holds [cells, weight] pairs, with null for a gap. */
const rowsOf = (arities, listed) => ({
  arities,
  cells: arities.map((arity, i) => Uint16Array.from(listed, ([cells]) => cells[i] ?? arity)),
  weights: Float64Array.from(listed, ([, weight = 1]) => weight),
});
const columnsOf = (arities) =>
  arities.map((arity, i) => ({ name: "abcdef"[i], type: "categorical", categories: [..."0123"].slice(0, arity) }));

function learn({ arities, parents }, listed, options, clock = limit) {
  const rows = rowsOf(arities, listed);
  const problem = { columns: columnsOf(arities), arities, parents, rates: missingRates(rows) };
  return estimateTables(rows, problem, { pseudocount: 0, ...options }, clock, context);
}

const gapBetween = (a, b) => Math.max(...a.flatMap((table, i) => [...table].map((p, at) => Math.abs(p - b[i][at]))));
const product = (lists) => lists.reduce((all, list) => all.flatMap((start) => list.map((x) => [...start, x])), [[]]);
const statesOf = (arities) => product(arities.map((arity) => [...Array(arity).keys()]));
const placeOf = ({ arities, parents }, i, row) => [...parents[i], i].reduce((at, v) => at * arities[v] + row[v], 0);
const chanceOf = (net, row) => net.tables.reduce((p, table, i) => p * table[placeOf(net, i, row)], 1);

function networkWith(arities, parents, seed) {
  const sizes = parents.map((own, i) => [...own, i].reduce((size, v) => size * arities[v], 1));
  return { arities, parents, tables: sizes.map((size, i) => randomTable(size, arities[i], new Random(seed, i))) };
}
const loopy = networkWith([2, 3, 2, 3, 2], [[], [0], [1], [2, 1], [3, 0, 1]], 1);
const polytree = networkWith([2, 3, 2, 3, 2], [[], [], [0, 1], [2], [2]], 2);

/** The exact distribution of what is observed. `hiding(row)` gives each cell's chance of being hidden. */
function population(net, hiding, total = 1) {
  return statesOf(net.arities).flatMap((row) => {
    const fates = hiding(row).map((hidden, i) =>
      [
        [row[i], 1 - hidden],
        [null, hidden],
      ].filter(([, p]) => p > 0),
    );
    return product(fates).map((fate) => [
      fate.map(([cell]) => cell),
      fate.reduce((p, [, q]) => p * q, total * chanceOf(net, row)),
    ]);
  });
}

function drawn(net, hiding, count) {
  const patterns = population(net, hiding);
  const weights = patterns.map(([, weight]) => weight);
  const random = new Random(7);
  return Array.from({ length: count }, () => [patterns[random.pick(weights)][0]]);
}

const none = () => [0, 0, 0, 0, 0];
const mcar = () => [0, 0.5, 0, 0.7, 0.2];
const everywhere = () => [0.3, 0.5, 0.2, 0.4, 0.2];
const mar = ([a, , c]) => [0, c ? 0.8 : 0.1, 0, a === c ? 0.7 : 0.2, c ? 0.1 : 0.6];
const marByC = ([, , c]) => [0, c ? 0.8 : 0.1, 0, c ? 0.2 : 0.7, c ? 0.1 : 0.6];

describe.each([1, 1e4])("on a whole population of weight %d", (total) => {
  const errorOf = (hiding, options) =>
    gapBetween(learn(loopy, population(loopy, hiding, total), options).tables, loopy.tables);

  test.each(estimators)("%o is right under its own assumption, and only then", (options) => {
    expect(errorOf(mcar, { ...options, assumption: "mcar" })).toBeLessThan(1e-9);
    expect(errorOf(mar, { ...options, assumption: "mar" })).toBeLessThan(1e-9);
    expect(errorOf(marByC, { ...options, separatingSet: ["c"] })).toBeLessThan(1e-9);
    expect(errorOf(mar, { ...options, missingness: { b: ["c"], d: ["a", "c"], e: ["c"] } })).toBeLessThan(1e-9);
    expect(errorOf(mar, { ...options, assumption: "mcar" })).toBeGreaterThan(0.01);
  });

  test("listwise deletion is right only under mcar", () => {
    expect(errorOf(mcar, { estimator: "listwise" })).toBeLessThan(1e-9);
    expect(errorOf(mar, { estimator: "listwise" })).toBeGreaterThan(0.01);
  });

  test("a pair that hide each other are recovered inside a larger network", () => {
    const hiding = ([a, b, c, d]) => [0, [0.1, 0.5, 0.8][d] * (a ? 1 : 0.5), 0, [0.7, 0.2, 0.4][b], c ? 0.1 : 0.6];
    expect(errorOf(hiding, { missingness: { b: ["d", "a"], d: ["b"], e: ["c"] } })).toBeLessThan(1e-9);
    expect(errorOf(hiding, { estimator: "factored" })).toBeGreaterThan(0.01);
  });
});

describe("identities", () => {
  test.each([
    ...["mcar", "mar"].flatMap((assumption) => estimators.map((options) => ({ ...options, assumption }))),
    { estimator: "listwise" },
    { estimator: "em", start: "random" },
    { missingness: { b: ["d"], d: ["b"] } },
  ])("on complete rows, %o is smoothed counting", (options) => {
    const rows = drawn(loopy, none, 40);
    const expected = loopy.tables.map((table, i) => {
      const places = rows.map(([row]) => placeOf(loopy, i, row));
      const [arity, count] = [loopy.arities[i], (fits) => places.filter(fits).length];
      const run = (at) => Math.floor(at / arity);
      return table.map((_, at) => (count((p) => p === at) + 1) / (count((p) => run(p) === run(at)) + arity));
    });
    expect(gapBetween(learn(loopy, rows, { ...options, pseudocount: undefined }).tables, expected)).toBeLessThan(1e-9);
  });

  describe.each(estimators)("%o", (options) => {
    const tablesOf = (rows, more) => learn(loopy, rows, { ...options, pseudocount: 1, ...more }).tables;
    const rows = drawn(loopy, mar, 150);

    test("with one stratum is its mcar twin", () => {
      const gappy = drawn(loopy, everywhere, 60);
      expect(gapBetween(tablesOf(gappy), tablesOf(gappy, { assumption: "mcar" }))).toBeLessThan(1e-9);
    });

    test("informed of every whole column is the same as uninformed", () => {
      expect(gapBetween(tablesOf(rows), tablesOf(rows, { separatingSet: ["c", "a"] }))).toBeLessThan(1e-9);
      expect(gapBetween(tablesOf(rows), tablesOf(rows, { separatingSet: ["a"] }))).toBeGreaterThan(1e-3);
    });

    test.each(["mcar", "mar"])("under %s heeds neither the order of rows nor their merging", (assumption) => {
      const merged = new Map();
      for (const [row] of [...rows].reverse()) merged.set(`${row}`, [row, (merged.get(`${row}`)?.[1] ?? 0) + 1]);
      expect(gapBetween(tablesOf(rows, { assumption }), tablesOf([...merged.values()], { assumption }))).toBeLessThan(
        1e-9,
      );
    });
  });
});

describe("cases worked by hand", () => {
  const apart = { arities: [2, 2], parents: [[], []] };
  const rows = [
    [[0, 0], 30],
    [[0, 1], 10],
    [[1, 0], 5],
    [[1, 1], 15],
    [[1, null], 40],
  ];

  test("strata undo the bias of available cases", () => {
    expect(learn(apart, rows, { estimator: "direct" }).tables[1][1]).toBeCloseTo(0.55, 10);
    expect(learn(apart, rows, { estimator: "direct", assumption: "mcar" }).tables[1][1]).toBeCloseTo(5 / 12, 10);
  });

  test.each(["direct", "factored"])("%s gives a stratum without usable rows the pooled estimate", (estimator) => {
    const { tables, metrics } = learn({ ...apart, arities: [3, 2] }, [...rows, [[2, null], 100]], { estimator });
    expect(tables[1][1]).toBeCloseTo((0.55 + 5 / 12) / 2, 10);
    expect(metrics.families.b).toEqual({ rows: 60, strata: 3, fallbackShare: 0.5 });
    expect(metrics).toMatchObject({ missingRates: { a: 0, b: 0.7 }, fullyObserved: ["a"], completeRows: 60 });
    expect(metrics.warnings.join()).toMatch(/coarser estimate.*"b"/);
  });

  test("two variables that each hide the other", () => {
    const net = {
      arities: [2, 2],
      parents: [[], [0]],
      tables: [
        [0.3, 0.7],
        [1 / 3, 2 / 3, 3 / 7, 4 / 7],
      ],
    };
    const seen = population(net, ([x, y]) => [y ? 0.6 : 0.1, x ? 0.8 : 0.3]);
    const { tables, metrics } = learn(net, seen, { missingness: { a: ["b"], b: ["a"] } });
    expect(metrics.assumption).toBe("mnar");
    expect(gapBetween(tables, net.tables)).toBeLessThan(1e-9);
    const complete = directMcar(rowsOf(net.arities, seen), [0, 1]).joint;
    expect([...complete].map((p) => p.toFixed(4))).toEqual(["0.3073", "0.2732", "0.2634", "0.1561"]);
  });

  test("the four rules combine two factorisations as stated", () => {
    const listed = rowsOf([2, 2], [...rows, [[null, 0], 20]]);
    const frequency = (count, n) => [count / n, ((count / n) * (1 - count / n)) / (n - 1)];
    const times = ([a, va], [b, vb]) => [a * b, va * vb + va * b * b + vb * a * a];
    const both = [
      [30, 10],
      [5, 15],
    ].flatMap((line, x) =>
      line.map((count, y) => [
        times(frequency(count, [40, 20][x]), frequency([40, 60][x], 100)),
        times(frequency(count, [35, 25][y]), frequency([55, 25][y], 80)),
      ]),
    );
    const combined = {
      mean: ([[a], [b]]) => (a + b) / 2,
      median: ([[a], [b]]) => (a + b) / 2,
      "lowest-variance": ([[a, va], [b, vb]]) => (va < vb ? a : b),
      "inverse-variance": ([[a, va], [b, vb]]) => (a / va + b / vb) / (1 / va + 1 / vb),
    };
    for (const rule of rules) {
      const cells = both.map(combined[rule]);
      const total = cells.reduce((a, b) => a + b);
      expect(gapBetween([factoredMcar(listed, [0, 1], rule).joint], [cells.map((p) => p / total)])).toBeLessThan(1e-9);
    }
  });

  test("of the paper's 36 patterns, 4, 6 and 24 support a cell", () => {
    const patterns = product([
      [0, 1, null],
      [0, 1, null],
      [0, 1],
      [0, 1],
    ]);
    const cellWith = (estimate, doubled) => {
      const listed = rowsOf(
        [2, 2, 2, 2],
        patterns.map((row, i) => [row, 2 + i + (i === doubled ? 5 : 0)]),
      );
      return estimate(listed);
    };
    const whole = ({ weights }) => weights.map((weight, i) => (patterns[i].includes(null) ? 0 : weight));
    // Every row of a denominator moves a frequency. Those of the numerator are the ones that raise it.
    const raising = (estimate) =>
      patterns.filter((_, i) => cellWith(estimate, i) > cellWith(estimate, -1) + 1e-12).length;
    expect(raising((listed) => directMcar(listed, [0, 2], whole(listed)).joint[3])).toBe(4);
    expect(raising((listed) => directMcar(listed, [0, 2]).joint[3])).toBe(6);
    // The factorisations rest on the rows that have x = 1 or w = 1, among them those in which x is missing.
    const factored = (listed) => factoredMcar(listed, [0, 2], "mean").joint[3];
    const moving = patterns.filter((_, i) => Math.abs(cellWith(factored, i) - cellWith(factored, -1)) > 1e-12);
    expect(moving.filter(([x, , w]) => x === 1 || w === 1)).toHaveLength(24);
  });
});

describe("EM", () => {
  const stepFor = (net, rows, engine) =>
    eStepOf(
      rows,
      columnsOf(net.arities),
      net.parents,
      engineFor(engine, net.arities, net.parents, 0, nothing).inference,
    );

  test("expects the counts that enumeration does", () => {
    const listed = drawn(loopy, everywhere, 60);
    const counts = loopy.tables.map((table) => table.map(() => 0));
    let logLikelihood = 0;
    for (const [row] of listed) {
      const fitting = statesOf(loopy.arities).filter((full) =>
        row.every((cell, i) => cell === null || cell === full[i]),
      );
      const total = fitting.reduce((p, full) => p + chanceOf(loopy, full), 0);
      logLikelihood += Math.log(total);
      for (const full of fitting)
        for (const i of counts.keys()) counts[i][placeOf(loopy, i, full)] += chanceOf(loopy, full) / total;
    }
    const expected = stepFor(loopy, mergeRepeats(rowsOf(loopy.arities, listed), nothing), "jointree")(loopy.tables);
    expect(gapBetween(expected.counts, counts)).toBeLessThan(1e-9);
    expect(expected.logLikelihood).toBeCloseTo(logLikelihood, 9);
  });

  test("never lowers the log posterior", () => {
    const rows = rowsOf(loopy.arities, drawn(loopy, everywhere, 60));
    const step = stepFor(loopy, rows, "jointree");
    let run = { tables: networkWith(loopy.arities, loopy.parents, 9).tables, logPosterior: -Infinity };
    for (let i = 0; i < 15; i++) {
      const next = runEm(step, rows, run.tables, { pseudocount: 1, iterations: 1, tolerance: 0 });
      expect(next.logPosterior).toBeGreaterThan(run.logPosterior);
      run = next;
    }
  });

  test("is the same with belief propagation on a polytree", () => {
    const rows = drawn(polytree, everywhere, 60);
    const [exact, loose] = ["jointree", "belief-propagation"].map((engine) =>
      learn(polytree, rows, { engine, start: "random", iterations: 8, pseudocount: 1 }),
    );
    expect(loose.metrics.engine).toBe("belief-propagation");
    expect(gapBetween(exact.tables, loose.tables)).toBeLessThan(1e-9);
  });

  test("stays at the truth on a population, and keeps the best of its runs", () => {
    expect(
      gapBetween(
        learn(loopy, population(loopy, mar), { estimator: "em", tolerance: 0, iterations: 80 }).tables,
        loopy.tables,
      ),
    ).toBeLessThan(1e-6);
    const { metrics } = learn(loopy, drawn(loopy, everywhere, 50), { start: "random", restarts: 6, iterations: 2 });
    expect(new Set(metrics.logPosteriors).size).toBe(6);
    expect(metrics.curve.at(-1).train * 50).toBeCloseTo(Math.max(...metrics.logPosteriors), 9);
  });

  test("returns what it has at its deadline", () => {
    const rows = drawn(loopy, mar, 100);
    const ticking = (step) => {
      let left = 60;
      return { seconds: 60, secondsLeft: () => (left -= step) };
    };
    const cut = learn(loopy, rows, { emSeconds: 2, tolerance: 0, pseudocount: 1 }, ticking(0.01));
    expect(cut.metrics.cutShort).toBe(true);
    const { iterations } = cut.metrics;
    expect(cut.tables).toEqual(learn(loopy, rows, { iterations, tolerance: 0, pseudocount: 1 }).tables);
    expect(learn(loopy, rows, { emSeconds: 2 }, ticking(1)).tables).toEqual(
      learn(loopy, rows, { estimator: "factored" }).tables,
    );
    expect(learn(loopy, rows, { emSeconds: 2 }, ticking(1)).metrics.estimator).toBe("factored");
    expect(() => learn(loopy, rows, { emSeconds: 2, start: "random" }, ticking(1))).toThrow(/one iteration/);
  });
});

test("rows that differ in one of 80 columns fall in different strata", () => {
  const arities = Array(80).fill(3);
  const listed = arities.map((_, odd) => [arities.map((_, i) => (i === odd ? 1 : 2))]);
  const { starts } = groupRows(rowsOf(arities, [...listed, ...listed]), [...arities.keys()], nothing);
  expect([...starts]).toEqual(Array.from({ length: 81 }, (_, i) => 2 * i));
});

test("it warns where mar cannot be honoured", () => {
  const warningsOf = (rows, options) => learn(loopy, rows, options).metrics.warnings.join();
  expect(warningsOf(drawn(loopy, everywhere, 60), { estimator: "direct" })).toMatch(/Every column has gaps/);
  expect(warningsOf([...drawn(loopy, mar, 200), [[0, 0, null, 0, 0]]], { estimator: "direct" })).toMatch(/stray.*"c"/);
  expect(warningsOf(drawn(loopy, mar, 200), { estimator: "listwise" })).toMatch(/only under mcar/);
});

test("rows past the limit trainingCells are sampled from all of a sorted stream", async () => {
  enforceLimits({ ...defaultLimits, trainingCells: 250 });
  onTestFinished(() => enforceLimits(defaultLimits));
  const columns = columnsOf([2]);
  const tables = [0, 0, 0, 1].map((state) => ({ columns, rows: 2000, values: new Float64Array(2000).fill(state) }));
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const { cells } = await readGappyRows({ columns, rows: 8000, tables }, [2], { ...context, warn });
  expect([cells[0].length, warnings]).toEqual([1000, [expect.stringContaining("a random 1000 of the 8000 rows")]]);
  expect(cells[0].filter(Boolean).length / 1000).toBeCloseTo(0.25, 1);
});

test("a graph of missingness that says less than was assumed is reported", () => {
  const rows = population(polytree, () => [0, 0.2, 0.3, 0, 0], 1000);
  const { tables, metrics } = learn(polytree, rows, {
    assumption: "mnar",
    missingness: { b: [] },
    estimator: "direct",
  });
  expect(metrics.warnings).toEqual([expect.stringMatching(/pure chance: "c"/), expect.stringMatching(/is mcar/)]);
  expect(gapBetween(tables, polytree.tables)).toBeLessThan(1e-9);
});
