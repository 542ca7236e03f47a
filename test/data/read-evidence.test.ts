import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { evidenceReader, readRow } from "../../src/data/evidence/read-evidence.js";
import { contains } from "../../src/data/evidence/region.js";
import { keptCells, presentRows } from "../../src/data/present-rows.js";
import { checkDatasetColumns, checkRowKeys, frameFromRows } from "../../src/data/request-rows.js";
import { spellRow } from "../../src/data/values.js";
import { fault, thrownBy, times, upload } from "./fixtures.js";

const columns = [
  { name: "A", type: "categorical", categories: ["x", "y"] },
  { name: "n", type: "integer" },
  { name: "X", type: "real" },
  { name: "d", type: "date" },
  { name: "grade", type: "categorical", categories: ["10", "1", "2.5"] },
];
const read = (rows, options = {}) => evidenceReader(columns, options)(frameFromRows(rows, undefined, 0));
const regionOf = (row, options = {}) => readRow(columns, row, options).regions[0].find(Boolean);

describe("values", () => {
  test("null and absent cells are unobserved, and zero is not", () => {
    const { evidence, failures } = read([{ A: "y", n: 0, X: "1.5", d: "1970-01-03" }, { A: null }]);
    expect([...evidence.values]).toEqual([1, 0, 1.5, 2, NaN, NaN, NaN, NaN, NaN, NaN]);
    expect(evidence.regions).toBeUndefined();
    expect(failures).toEqual([undefined, undefined]);
    expect(spellRow(evidence, 0)).toEqual({ A: "y", n: 0, X: 1.5, d: "1970-01-03" });
  });

  test("a bad cell fails its own row, which is then wholly unobserved", () => {
    const { evidence, failures } = read([{ A: "x" }, { A: "z", n: 1, X: { gt: 0 } }, { n: 2 }]);
    const error = { code: "unknown-category", column: "A", message: expect.stringContaining('"x", "y"') };
    expect(failures).toEqual([undefined, { error }, undefined]);
    expect(times(3, (row) => spellRow(evidence, row))).toEqual([{ A: "x" }, {}, { n: 2 }]);
    expect(evidence.regions).toBeUndefined();
  });

  test("a long list of categories is cut short in the message", () => {
    const wide = [{ name: "c", type: "categorical", categories: times(5000, (index) => `c${index}`) }];
    expect(thrownBy(() => readRow(wide, { c: "z" }))).toMatchObject(fault("unknown-category", /^.{0,300}4980 more/));
  });

  test("rows that share a dictionary entry share its reading", () => {
    const cells = new Map([["A", { values: ["y", null, "z"], codes: Uint8Array.of(2, 0, 1, 2, 0) }]]);
    const { evidence, failures } = evidenceReader([columns[0]], {})({ rows: 5, offset: 0, cells });
    expect([...evidence.values]).toEqual([NaN, 1, NaN, NaN, 1]);
    expect(failures.map(Boolean)).toEqual([true, false, false, true, false]);
  });

  test("forgiving unknown categories forgives nothing else", () => {
    const { failures } = read([{ A: "z" }, { n: "z" }, { A: ["x"] }], { unknownCategories: "missing" });
    expect(failures.map((failure) => failure?.error.code)).toEqual([undefined, "invalid-value", "invalid-value"]);
  });

  test("an ignored column is not read", () => {
    const { evidence, failures } = read([{ A: "z", n: 1 }], { ignore: [0] });
    expect([spellRow(evidence, 0), failures[0]]).toEqual([{ n: 1 }, undefined]);
  });

  test("recoding respells values and members of sets, once", () => {
    const recode = { A: { x: "y", y: "x", "x.": "x" }, n: { "-1": null } };
    const { evidence } = read([{ A: "x", n: -1 }, { A: " x. " }], { recode });
    expect(times(2, (row) => spellRow(evidence, row))).toEqual([{ A: "y" }, { A: "x" }]);
    expect(regionOf({ A: { in: ["x"] } }, { recode })).toEqual({ points: [1] });
  });

  test("a recoding that cannot work fails before any row is read", () => {
    expect(thrownBy(() => evidenceReader(columns, { recode: { a: {} } }))).toMatchObject(fault("unknown-column"));
    const error = thrownBy(() => evidenceReader(columns, { recode: { A: { q: "z" } } }));
    expect(error).toMatchObject(fault("invalid-request", '"q" into "z"'));
  });

  test("any JSON value is read or fails its row, and never throws", () => {
    const cell = fc.oneof(fc.jsonValue(), fc.dictionary(fc.constantFrom("in", "gt", "lte"), fc.jsonValue()));
    fc.assert(
      fc.property(fc.constantFrom(...columns), cell, ({ name }, value) => {
        const { evidence, failures } = read([{ [name]: value }]);
        const outcomes = [value === null, failures[0], evidence.regions, evidence.values.some(Number.isFinite)];
        expect(outcomes.filter(Boolean)).toHaveLength(1);
      }),
      { seed: 2, numRuns: 2000 },
    );
  });
});

describe("sets and ranges", () => {
  test("a range holds exactly the values that satisfy its comparisons", () => {
    const end = fc.integer({ min: -12, max: 12 }).map((quarters) => quarters / 4);
    const ends = fc.dictionary(fc.constantFrom("gt", "gte", "lt", "lte"), end, { minKeys: 1 });
    fc.assert(
      fc.property(ends, (range) => {
        const satisfies = (x) => !(x <= range.gt || x < range.gte || x >= range.lt || x > range.lte);
        const [whole, real, graded] = ["n", "X", "grade"].map((name) => regionOf({ [name]: range }));
        for (let x = -4; x <= 4; x += 0.125) expect(contains(real, x)).toBe(satisfies(x));
        for (let x = -4; x <= 4; x++) expect(contains(whole, x)).toBe(satisfies(x));
        expect([whole.low, whole.high].filter(Number.isFinite).every(Number.isInteger)).toBe(true);
        expect(graded.points).toEqual([0, 1, 2].filter((index) => satisfies([10, 1, 2.5][index])));
      }),
      { seed: 3, numRuns: 200 },
    );
  });

  test("an open end is the nearest value inside it", () => {
    expect(regionOf({ X: { gt: 1, lt: 2 } })).toEqual({ low: 1 + 2 ** -52, high: 2 - 2 ** -52 });
    expect(regionOf({ d: { gt: "1970-01-02", lt: "1970-01-05T12:00" } })).toEqual({ low: 2, high: 4 });
  });

  test("a set is sorted and distinct, and may be empty", () => {
    expect(regionOf({ n: { in: [10, "9", 10] } })).toEqual({ points: [9, 10] });
    expect(regionOf({ A: { in: [] } })).toEqual({ points: [] });
  });

  test("an unknown member fails the row, unless unknown categories are missing", () => {
    const row = { A: { in: ["z", "y"] } };
    expect(thrownBy(() => readRow(columns, row))).toMatchObject(fault("unknown-category", '"z"'));
    expect(regionOf(row, { unknownCategories: "missing" })).toEqual({ points: [1] });
  });

  test.each([
    { X: {} },
    { X: [1] },
    { X: { above: 1 } },
    { X: { gt: null } },
    { X: { in: 1 } },
    { X: { in: [null] } },
    { X: { in: [1], gt: 0 } },
    { X: "1e999" },
    { n: { in: [1.5] } },
    { A: { gte: 1 } },
    { d: { gte: 5 } },
  ])("%j is an invalid value", (row) => {
    expect(read([row]).failures[0].error).toMatchObject({ code: "invalid-value", column: Object.keys(row)[0] });
  });
});

describe("request rows", () => {
  const model = { columns, leftOut: ["id"] };

  test("arrays beside a header read as objects do", () => {
    const frame = frameFromRows(
      [
        [1, "y"],
        [null, "x"],
      ],
      ["n", "A"],
      0,
    );
    expect(evidenceReader(columns, {})(frame)).toEqual(read([{ n: 1, A: "y" }, { A: "x" }]));
  });

  test("names of the prototype are ordinary columns", () => {
    const odd = ["__proto__", "constructor"].map((name) => ({ name, type: "real" }));
    const evidence = readRow(odd, JSON.parse('{"__proto__": 2}'));
    expect(JSON.stringify(spellRow(evidence, 0))).toBe('{"__proto__":2}');
  });

  test.each([
    [[{}, [1]], ["a", "b"], "Row 11 has 1 values"],
    [[[1]], undefined, 'Row 10 .*"header"'],
    [[null], undefined, "Row 10 must be an object"],
    [[], ["a", "a"], '"a" twice'],
  ])("rows %j beside the header %j are refused", (rows, header, message) => {
    expect(thrownBy(() => frameFromRows(rows, header, 10))).toMatchObject(fault("invalid-request", message));
  });

  test("a key must be modelled, left out or kept", () => {
    const rows = [{ A: "x", id: 1 }, { note: "n" }];
    expect(thrownBy(() => checkRowKeys(rows, undefined, model, ["note"]))).toBeUndefined();
    expect(thrownBy(() => checkRowKeys(rows, undefined, model, []))).toMatchObject(fault("unknown-column", '"note"'));
    expect(thrownBy(() => checkRowKeys([], ["a"], model, []))).toMatchObject(fault("unknown-column", 'mean "A"'));
    expect(thrownBy(() => readRow(columns, { id: 1 }))).toMatchObject(fault("unknown-column"));
  });

  test("a dataset may lack some of the model's columns, but not all, nor a kept one", () => {
    const warnings = [];
    const extra = { name: "extra", type: "text" };
    const check = (own, keep) => thrownBy(() => checkDatasetColumns(own, model, keep, (text) => warnings.push(text)));
    expect(check([...columns.slice(1), extra], ["extra"])).toBeUndefined();
    expect(warnings).toEqual([expect.stringContaining('"A"')]);
    expect(check([extra], [])).toMatchObject(fault("invalid-dataset"));
    expect(check(columns, ["extra"])).toMatchObject(fault("unknown-column"));
  });

  test("kept cells come back as sent, or typed by their dataset", async () => {
    expect(keptCells(frameFromRows([{ id: "007" }, {}], undefined, 0), ["id"])).toEqual([{ id: "007" }, { id: null }]);
    const dataset = await upload("id,code,at\n1,007,2024-01-01 09:00\n2,,\n");
    expect(presentRows(dataset.decoded[0], dataset.columns)).toEqual([
      { id: 1, code: "007", at: "2024-01-01T09:00:00Z" },
      { id: 2, code: null, at: null },
    ]);
  });
});
