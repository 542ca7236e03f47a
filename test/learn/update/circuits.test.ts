import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { restoreFolds } from "../../../src/circuit/folds.js";
import { bellsOf } from "../../../src/circuit/leaves/gaussian.js";
import { isRough } from "../../../src/circuit/normalisation.js";
import { frameFromRows } from "../../../src/data/request-rows.js";
import { updateCircuit } from "../../../src/learn/update/update.js";
import { marginal } from "../../../src/query/marginal.js";
import { importAs } from "../../support/circuit-files.js";
import {
  ask,
  category,
  circuit,
  DET,
  GAU,
  MIX,
  openCircuit,
  openStored,
  product,
  randomCircuit,
  randomRows,
  sum,
  table,
  testContext,
} from "../../support/circuits.js";
import { logMarginal } from "../../support/oracle.js";
import { rowsOf } from "../../support/tables.js";

function update(model, rows, options = {}, context = testContext()) {
  const run = updateCircuit(model, options, context);
  run.add(frameFromRows(rows, undefined, 0));
  const learned = run.finish();
  return { model: openStored(learned.model), metrics: learned.metrics, warnings: context.warnings.join("\n") };
}

const copies = (count, row) => new Array(count).fill(row);
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const chance = (model, row) => ask(marginal, model, { rows: [row] })[0].probability;
const logsOf = (model, rows) => ask(marginal, model, { rows }).map(({ logProbability }) => logProbability);
const keptRows = (model) => restoreFolds(model.stored).flatMap(({ rows }) => [...rows.values]);
const COIN = circuit([category("A", "x", "y")], [table("A", 0.9, 0.1)]);

describe("the weight of earlier rows", () => {
  it.each([
    [{}, 110 / 200],
    [{ priorRows: 900 }, 190 / 1000],
    [{ forget: 0.5 }, 105 / 150],
    [{ forget: 1 }, 100.03 / 100.3],
  ])("with %j is that of counting", (options, expected) => {
    expect(chance(update(openCircuit(COIN), copies(100, { A: "y" }), options).model, { A: "y" })).toBeCloseTo(
      expected,
      9,
    );
  });

  it("is remembered from one update to the next", () => {
    const { model, metrics } = update(
      update(openCircuit(COIN), copies(100, { A: "y" })).model,
      copies(200, { A: "x" }),
    );
    expect(chance(model, { A: "y" })).toBeCloseTo(110 / 400, 9);
    expect(metrics.rows).toBe(400);
  });

  it("pools a Gaussian's mean and variance", () => {
    const normal = circuit(GAU.columns, [GAU.nodes[0]]);
    const { model } = update(openCircuit(normal), [...copies(50, { X: 3 }), ...copies(50, { X: 5 })]);
    const [mean, std] = model.circuit.source.leaves[0].parameters;
    expect([mean, std ** 2]).toEqual([expect.closeTo(2, 9), expect.closeTo(1 + 4, 9)]);
  });

  it("holds when a sample stands in for the new rows", () => {
    const rows = [...copies(20_000, { A: "y" }), ...copies(20_000, { A: "x" })];
    const { model, metrics, warnings } = update(openCircuit(COIN), rows, {
      priorRows: 40_000,
      timeLimitSeconds: 0.001,
    });
    expect(warnings).toMatch(/A random \d+ of the 40000 rows/);
    expect(metrics.rows).toBe(80_000);
    expect(Math.abs(chance(model, { A: "y" }) - 0.3)).toBeLessThan(0.03);
  });
});

it("never lowers the likelihood of the new rows, gaps and all", () => {
  const holds = (seed, count, forget) => {
    const document = randomCircuit(seed, { categorical: 3, real: 2 });
    const rows = randomRows(document, seed, count, { gaps: 0.3, regions: 0 });
    const { model, metrics } = update(openCircuit(document), rows, { forget });
    const before = total(rows.map((row) => logMarginal(document, row))) / count;
    const after = total(logsOf(model, rows)) / count;
    expect(metrics).toMatchObject({
      logLikelihoodBefore: expect.closeTo(before, 8),
      logLikelihood: expect.closeTo(after, 8),
    });
    expect(after - before).toBeGreaterThan(count > 5 ? 1e-4 : -1e-12);
  };
  fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 60 }), fc.constantFrom(0, 0.7, 1), holds), {
    seed: 1,
    numRuns: 40,
  });
});

it("fits a shared leaf to the rows of both its parents", () => {
  const shared = circuit(MIX.columns, [
    table("B", 0.5, 0.5),
    table("A", 1, 0),
    table("A", 0, 1),
    product(0, 1),
    product(0, 2),
    sum([3, 4], [0.5, 0.5]),
  ]);
  const { model } = update(openCircuit(shared), [...copies(80, { A: "x", B: "u" }), ...copies(20, { A: "y", B: "v" })]);
  expect(model.circuit.leavesOf(1).count).toBe(1);
  for (const A of ["x", "y"]) expect(chance(model, { A, B: "u" }) / chance(model, { A })).toBeCloseTo(130 / 200, 9);
});

describe("a deterministic circuit", () => {
  const possible = { A: "y", B: "u" };
  const impossible = { A: "x", B: "v" };

  it("keeps its zeros, and names the rows that it rules out", () => {
    const { model, metrics, warnings } = update(openCircuit(DET), [
      possible,
      impossible,
      possible,
      impossible,
      { A: [] },
    ]);
    expect(model.deterministic).toBe(true);
    expect(chance(model, impossible)).toBe(0);
    expect(chance(model, possible)).toBeCloseTo(29 / 102, 9);
    expect(metrics).toMatchObject({ newRows: 2, impossibleRows: 2, failedRows: 1 });
    expect(warnings).toMatch(/probability 0 to 2 rows.*: 1, 3\./);
    expect(warnings).toContain("Row 4");
  });

  it("refuses rows that are all ruled out", () => {
    expect(() => update(openCircuit(DET), [impossible])).toThrow(/No row is left/);
  });

  it("gains a category only where that tells no branches apart", () => {
    const { model, metrics } = update(openCircuit(DET), [
      { A: "y", B: "w" },
      { A: "x", B: "w" },
    ]);
    expect(model.deterministic).toBe(true);
    expect(chance(model, { A: "y", B: "w" })).toBeCloseTo(1 / 101, 3);
    expect(metrics.impossibleRows).toBe(1);
  });
});

describe("a new category", () => {
  const rows = [...copies(25, { A: "z" }), ...copies(75, { A: "x" })];

  it("joins the column", () => {
    const { model, warnings } = update(openCircuit(COIN), rows);
    expect(model.stored.columns[0].categories).toEqual(["x", "y", "z"]);
    expect(chance(model, { A: "z" })).toBeCloseTo(25 / 200, 4);
    expect(warnings).toContain('Column "A" gained "z"');
  });

  it.each([
    ["missing", 0],
    ["error", 25],
  ])("stays out under %s", (unknownCategories, failedRows) => {
    const { model, metrics } = update(openCircuit(COIN), rows, { unknownCategories });
    expect(metrics.failedRows).toBe(failedRows);
    expect(chance(model, { A: "y" })).toBeCloseTo(10 / 175, 9);
  });

  it("in every row is refused", () => {
    expect(() =>
      update(
        openCircuit(COIN),
        rowsOf(1001, (_, row) => ({ A: `id${row}` })),
      ),
    ).toThrow(/more than 1000 new categories/);
  });

  it("has its like in a column of listed numbers", () => {
    const die = circuit([{ name: "N", type: "integer", min: 0, max: 1 }], [table("N", 0.5, 0.5)]);
    const { model } = update(openCircuit(die), copies(100, { N: -3 }));
    expect(model.stored.columns[0]).toMatchObject({ min: -3, max: 1 });
    expect(chance(model, { N: -3 })).toBeCloseTo(0.5, 4);
  });
});

describe("forgetting everything", () => {
  it("follows rows that lie far away, on another scale", () => {
    const rows = rowsOf(600, (random) => ({ X: 5000 + (random.next() < 0.5 ? 0 : 0.08) + 0.01 * random.normal() }));
    const truth = circuit(GAU.columns, [
      { ...GAU.nodes[0], mean: 5000, std: 0.01 },
      { ...GAU.nodes[0], mean: 5000.08, std: 0.01 },
      GAU.nodes[2],
    ]);
    const { metrics } = update(openCircuit(GAU), rows, { forget: 1 });
    expect(metrics.logLikelihood).toBeCloseTo(total(rows.map((row) => logMarginal(truth, row))) / 600, 1);
  });

  it("does not collapse on one row, and says what p-values rest on", () => {
    const { model, warnings } = update(openCircuit(GAU), [{ X: 1 }], { forget: 1 });
    expect(logsOf(model, [{ X: 2 }])[0]).toBeGreaterThan(-6);
    expect(warnings).toContain("own draws");
  });

  it("again and again makes nothing impossible", () => {
    let model = openCircuit(COIN);
    for (let round = 0; round < 200; round++) model = update(model, copies(30, { A: "y" }), { forget: 1 }).model;
    expect(chance(model, { A: "x" })).toBeGreaterThan(1e-10);
  });
});

describe("folds", () => {
  it("keep earlier and new rows in proportion, over many small updates", () => {
    let model = update(openCircuit(GAU), [{ X: 100 }], { priorRows: 300 }).model;
    for (let seed = 1; seed < 100; seed++) model = update(model, [{ X: 100 + seed }], {}, testContext(seed)).model;
    const kept = keptRows(model);
    expect(kept.length).toBeGreaterThan(300);
    expect(Math.abs(kept.filter((x) => x >= 100).length / kept.length - 0.25)).toBeLessThan(0.03);
  });

  it("hold each new row out of one judge, the same one if it comes again", () => {
    const rows = rowsOf(80, (random) => ({ X: random.normal() }));
    const once = update(openCircuit(GAU), rows).model;
    const twice = update(once, rows, {}, testContext(2)).model;
    const [first, second] = [once, twice].map(({ stored }) =>
      restoreFolds(stored).map(({ fingerprints }) => [...new Set(fingerprints)]),
    );
    expect(new Set(first.flat()).size).toBe(80);
    expect(first.flat()).toHaveLength(80);
    expect(second).toEqual(first);
  });

  it("have one judge that has not learned from a stray row", () => {
    const { model } = update(openCircuit(GAU), [{ X: 1000 }]);
    const widest = restoreFolds(model.stored).map(({ judge }) =>
      Math.max(...judge.leaves.flatMap(bellsOf).map(({ std }) => std)),
    );
    const holders = restoreFolds(model.stored).map(({ fingerprints }) => fingerprints.length === 1);
    expect(widest.map((std) => std < 2)).toEqual(holders);
    expect(holders.filter(Boolean)).toHaveLength(1);
  });
});

it("reports rising progress, and stops when cancelled", () => {
  const rows = randomRows(MIX, 1, 200, { regions: 0 });
  const fractions = [];
  update(openCircuit(MIX), rows, {}, { ...testContext(), progress: (fraction) => fractions.push(fraction) });
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBeGreaterThan(0.9);
  const checkCancelled = () => {
    throw new Error("cancelled");
  };
  expect(() => update(openCircuit(MIX), rows, {}, { ...testContext(), checkCancelled })).toThrow("cancelled");
});

it("warns when it normalises a circuit, and when smoothing costs the new rows likelihood", () => {
  const warningsOf = (probabilities, options) => {
    const context = testContext();
    const coin = openCircuit(circuit([category("A", "x", "y")], [table("A", ...probabilities)]));
    update(coin, new Array(9).fill({ A: "x" }), options, context);
    return context.warnings.join(" ");
  };
  expect(warningsOf([0.9, 0.1], {})).not.toMatch(/normalised|less likely/);
  expect(warningsOf([9, 1], {})).toContain("is normalised and the old one is not");
  expect(warningsOf([0.9, 0.1], { pseudocount: 500 })).toContain("less likely");
});

describe.each([
  {},
  { batchSize: 100 },
  { batchSize: 100, learningRate: 0.2 },
  { optimiser: "adam", learningRate: 0.1 },
])("with %j, a histogram and a table pool their earlier rows with the new ones", (settings) => {
  const options = { ...settings, epochs: 40, earlyStopping: false, priorRows: 200 };
  const rows = Array.from({ length: 200 }, (_, i) => (i % 10 ? { X: 0.5, A: "x" } : { X: 2, A: "y" }));
  const columns = [...GAU.columns, ...COIN.columns];

  it.each([
    ["add up to 1", "[0.5,0.25]", "[0.5,0.5]"],
    ["add up to other totals", "[2.,1.]", "[1.,1.]"],
  ])("where in the file they %s", (_, heights, chances) => {
    const text = `(Histogram(V0|[0.,1.,3.];${heights};[0.5,2.]) * Categorical(V1|p=${chances}))`;
    const { model } = update(importAs("spflow-text", text, { columns }), rows, options);
    expect([{ X: 0.2 }, { X: 1.5 }, { A: "x" }].map((row) => chance(model, row))).toEqual(
      [0.7, 0.15, 0.7].map((value) => expect.closeTo(value, 1.5)),
    );
    expect(model.normalised).toBe(true);
    expect(restoreFolds(model.stored).flatMap(({ judge }) => judge.leaves.filter(isRough))).toEqual([]);
  });
});

it("a pseudocount is shared among a histogram's bins, but for the empty ones", () => {
  const bins = { type: "histogram", column: "X", breaks: [0, 1, 2, 3], densities: [0.9, 0, 0.1] };
  const { model } = update(openCircuit(circuit(GAU.columns, [bins])), copies(100, { X: 0.5 }), { pseudocount: 40 });
  expect([0.5, 1.5, 2.5].map((X) => chance(model, { X }))).toEqual(
    [90 + 100 + 20, 0, 10 + 20].map((count) => expect.closeTo(count / 240, 9)),
  );
});
