import { describe, expect, test } from "vitest";
import { checkNotEmpty, draftPlan } from "../../src/data/training-plan.js";
import { spellRow } from "../../src/data/values.js";
import { Fault } from "../../src/errors.js";
import { defaultLimits } from "../../src/limits.js";
import { loadTrainingData } from "../../src/model/training/training-data.js";
import { csv, fault, thrownBy, times, upload } from "../data/fixtures.js";

async function load(file, request = {}, { validation, limits, seconds, ...overrides } = {}) {
  const dataset = await upload(file);
  const warnings = [];
  const context = { seed: 1, checkCancelled() {}, progress() {}, warn: (text) => warnings.push(text), ...overrides };
  const plan = draftPlan(dataset.columns, request);
  const held = validation && (await upload(validation));
  const data = await loadTrainingData(dataset, held, plan, context, { ...defaultLimits, ...limits }, seconds);
  return { ...data, warnings, names: data.table.columns.map(({ name }) => name) };
}

const rowsOf = (table) => times(table.rows, (row) => spellRow(table, row));
const warning = (pattern) => expect.stringMatching(pattern);

describe("planning", () => {
  const columns = [
    { name: "age", type: "integer", min: 1, max: 9 },
    { name: "note", type: "text" },
  ];

  test.each([
    [{ target: "Age" }, "unknown-column", 'mean "age"'],
    [{ exclude: ["nope"] }, "unknown-column", '"nope"'],
    [{ columns: [{ name: "nope" }] }, "unknown-column", '"nope"'],
    [{ target: "note" }, "invalid-request", "text column"],
    [{ target: "age", exclude: ["age"] }, "invalid-request", "exclude"],
    [{ exclude: ["age"] }, "invalid-request", "nothing is left"],
    [{ columns: [{ name: "age" }, { name: "age" }] }, "invalid-request", "twice"],
    [{ columns: [{ name: "age", min: 5, max: 4 }] }, "invalid-request", "above"],
    [{ columns: [{ name: "age", type: "real", categories: ["1"] }] }, "invalid-request", "categories"],
    [{ columns: [{ name: "age", categories: [] }] }, "invalid-request", "at least one"],
  ])("%j is refused", (request, code, message) => {
    expect(thrownBy(() => checkNotEmpty(draftPlan(columns, request)))).toMatchObject(fault(code, message));
  });
});

describe("which columns and rows are used", () => {
  test("100 rows that each lack one of three cells are all used", async () => {
    const { table } = await load(csv("a,b,c", 100, (row) => times(3, (at) => (at === row % 3 ? "" : row % 7)).join()));
    expect([table.rows, table.values.filter(Number.isNaN).length]).toEqual([100, 100]);
  });

  test("an empty column is left out and a constant one kept, each with a warning", async () => {
    const data = await load(
      csv("empty,x,constant,label", 10, (row) => `,${row % 2},5,${"ab"[row % 2]}`),
      { target: "label" },
    );
    expect([data.names, data.leftOut, data.target]).toEqual([["x", "constant", "label"], ["empty"], 2]);
    expect(data.warnings).toEqual([warning('"empty"'), warning('"constant"')]);
  });

  const withIds = csv("n,code,customerId,price,paid,store_id", 50, (row) =>
    [100 + ((row * 7) % 50), `u${row}`, row * row, row * 13, row * 17, row % 5].join(),
  );

  test("identifiers are left out and reported, but distinct measurements stay", async () => {
    const data = await load(withIds);
    expect(data.leftOut).toEqual(["n", "code", "customerId"]);
    expect(data.warnings).toEqual([warning('"code"'), warning('"n", "customerId"')]);
    expect(rowsOf(data.table)).toEqual(times(50, (row) => ({ price: row * 13, paid: row * 17, store_id: row % 5 })));
  });

  test("a column that the request names is never taken for an identifier", async () => {
    const data = await load(withIds, { target: "n", columns: [{ name: "customerId" }], exclude: ["code"] });
    expect([data.leftOut, data.warnings]).toEqual([["code"], []]);
  });

  test("a table of nothing but an identifier is refused", async () => {
    await expect(load(csv("id", 30, String))).rejects.toMatchObject(fault("invalid-dataset", '"id"'));
  });

  test("a large table is sampled evenly, and alike for the same seed", async () => {
    const file = csv("x,id", 40_000, (row) => `${row}.5,${row}`);
    const sample = (seed) => load(file, {}, { seed, limits: { trainingCells: 8000 } });
    const [first, again, other] = [await sample(1), await sample(1), await sample(2)];
    expect(first.table.values.join()).toBe(again.table.values.join());
    expect(first.table.values.join()).not.toBe(other.table.values.join());
    for (const quarter of [0, 1, 2, 3]) {
      const count = first.table.values.filter((x) => Math.floor(x / 10_000) === quarter).length;
      expect(Math.abs(count - 1000)).toBeLessThan(120);
    }
    expect(first.warnings).toEqual([warning("of the 40000 rows"), warning('"id"')]);
  });

  test("a short time limit takes a sample of the rows, and says so", async () => {
    const names = times(20, (column) => `c${column}`);
    const file = csv(names.join(), 100_000, (row) => names.map(() => row % 7).join());
    const { table, warnings } = await load(file, {}, { seconds: 1 });
    expect(Math.abs(table.rows - 50_000)).toBeLessThan(1000);
    expect(warnings).toEqual([warning("timeLimitSeconds")]);
  });
});

describe("declared columns", () => {
  const file = "n,k,d\n10,a,2024-01-02\n9,b,2024-01-03\n10,c,\n";

  test("a number column made categorical collects its categories in order", async () => {
    const { table } = await load(file, { columns: [{ name: "n", type: "categorical" }] });
    expect(table.columns[0]).toEqual({ name: "n", type: "categorical", categories: ["9", "10"] });
    expect(rowsOf(table).map(({ n }) => n)).toEqual(["10", "9", "10"]);
  });

  test("only declared ends become bounds, by position among the modelled columns", async () => {
    const columns = [
      { name: "n", type: "real", min: 0 },
      { name: "k", type: "text" },
      { name: "d", max: "2024-01-31" },
    ];
    const { table, bounds } = await load(file, { columns });
    expect([...bounds]).toEqual([
      [0, { low: 0 }],
      [1, { high: 19753 }],
    ]);
    expect(table.columns).toEqual([
      { name: "n", type: "real", min: 0, max: 10 },
      { name: "d", type: "date", min: "2024-01-02", max: "2024-01-31" },
    ]);
  });

  test("cells outside the declared categories or bounds are gaps, and counted", async () => {
    const columns = [
      { name: "n", max: 9 },
      { name: "k", categories: ["b", "a", "z"] },
    ];
    const { table, warnings } = await load(file, { columns, exclude: ["d"] });
    expect(rowsOf(table)).toEqual([{ k: "a" }, { n: 9, k: "b" }, {}]);
    expect(warnings.slice(0, 2)).toEqual([warning(/"n" has 2 cells/), warning(/"k" has 1 cell /)]);
  });

  test("a cell that the declared type cannot read fails with its row, its column and the fix", async () => {
    const training = load("n\n1\n2\nmany\n", { columns: [{ name: "n", type: "integer" }] });
    await expect(training).rejects.toMatchObject(fault("invalid-value", /Row 2.*"n".*"many".*"missing"/));
  });
});

describe("validation rows, progress and cancelling", () => {
  const file = "k,n\n01,1\n02,5\n";

  test("validation rows are read by name under the training columns, with unreadable cells as gaps", async () => {
    const { validation, warnings } = await load(file, {}, { validation: "n,extra,k\n2.5,q,2\n7,q,3\n" });
    expect(rowsOf(validation)).toEqual([{ k: "02" }, { n: 7 }]);
    expect(warnings).toEqual([warning('"k", "n"')]);
  });

  test("progress rises to a twentieth", async () => {
    const seen = [];
    await load(file, {}, { validation: file, progress: (fraction) => seen.push(fraction) });
    expect(seen).toEqual(seen.toSorted());
    expect(seen.at(-1)).toBeCloseTo(0.05, 12);
  });

  test("cancelling stops the reading", async () => {
    const checkCancelled = () => {
      throw new Fault("cancelled", "Cancelled.");
    };
    await expect(load(file, {}, { checkCancelled })).rejects.toMatchObject(fault("cancelled"));
  });
});
