import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Field, Int32, List, Struct, Table, tableToIPC, Utf8, vectorFromArray } from "apache-arrow";
import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { readGraph } from "../../src/families/graph-spn/graph.js";
import { fault, refusal, rowsOf, saved, times, upload, warning } from "./fixtures.js";

const asPrivate = { isPrivate: true, header: true };
const shops = readdirSync(new URL("saved", import.meta.url)).filter((name) => /^shops.*(?<!csv)$/.test(name));

describe.each(shops)("%s", (name) => {
  test("is the table that pandas writes as CSV", async () => {
    const [table, expected] = [await upload(saved(name)), await upload(saved("shops.csv"))];
    const inLowerCase = (value) => JSON.stringify(value).replace(/True|False/g, (truth) => truth.toLowerCase());
    expect(JSON.stringify(table.columns)).toBe(inLowerCase(expected.columns));
    expect(JSON.stringify(rowsOf(table))).toBe(inLowerCase(rowsOf(expected)));
  });

  test("leads to the same ledger, gzipped too, and says nothing of its cells when private", async () => {
    const expected = await upload(saved("shops.csv"), asPrivate);
    const keys = name.includes("columns") ? expected.names : undefined;
    const table = await upload(gzipSync(saved(name)), { ...asPrivate, keys });
    expect(table).toMatchObject({ columns: expected.columns, warnings: [] });
    expect(table.digests.values).toBe(expected.digests.values);
  });

  test("is refused when cut short", async () => {
    const file = saved(name);
    expect(await refusal(file.subarray(0, file.length >> 1))).toMatchObject(fault("malformed-file"));
  });
});

test.each(["types.parquet", "types.arrow"])("%s keeps every digit, and spreads structs over columns", async (name) => {
  const table = await upload(saved(name));
  const [first, second] = table.cells();
  expect(table.names.map((column, position) => [column, first[position]])).toEqual([
    ["long", "9007199254740993"],
    ["unsigned", "18446744073709551615"],
    ["money", "-0.05"],
    ["exact", "12345678901234567890.123456"],
    ["half", "1.5"],
    ["nan", null],
    ["nanos", "1969-12-31T23:59:58.123Z"],
    ["zoned", "2024-06-01T10:00:00Z"],
    ["clock", "09:30:15"],
    ["large", "ab"],
    ["bytes", "0xff00"],
    ["nothing", null],
    ["__proto__", "[1,null]"],
    ["map", '{"k":"v"}'],
    ["point.x", "3"],
    ["point.tag.name", "p"],
  ]);
  expect(new Set(second)).toEqual(new Set([null]));
  expect(table.columns[0].type).toBe("text");
});

test("a graph stays one cell in JSON, Arrow and Parquet, and other objects with nodes do not", async () => {
  const row = { g: { nodes: ["a", "b"], edges: [{ from: 0, to: 1, label: "x" }] }, size: { nodes: 2, edges: 1 } };
  const field = (name, more) => ({ name, repetition_type: "REQUIRED", ...more });
  const whole = (name) => field(name, { type: "INT32" });
  const text = (name) => field(name, { type: "BYTE_ARRAY", converted_type: "UTF8" });
  const struct = (name, ...fields) => [field(name, { num_children: fields.length }), ...fields.flat()];
  const list = (name, element) => [
    field(name, { num_children: 1, converted_type: "LIST" }),
    field("list", { num_children: 1, repetition_type: "REPEATED" }),
    ...[element].flat(),
  ];
  const edges = list("edges", struct("element", whole("from"), whole("to"), text("label")));
  const graph = struct("g", list("nodes", text("element")), edges);
  const schema = struct("root", graph, struct("size", whole("nodes"), whole("edges")));
  const columnData = Object.entries(row).map(([name, cell]) => ({ name, data: [cell] }));
  const structOf = (types) => new Struct(Object.entries(types).map(([name, type]) => new Field(name, type)));
  const listOf = (type) => new List(new Field("item", type));
  const edge = structOf({ from: new Int32(), to: new Int32(), label: new Utf8() });
  const arrow = new Table({
    g: vectorFromArray([row.g], structOf({ nodes: listOf(new Utf8()), edges: listOf(edge) })),
    size: vectorFromArray([row.size], structOf({ nodes: new Int32(), edges: new Int32() })),
  });
  const files = [JSON.stringify([row]), tableToIPC(arrow), parquetWriteBuffer({ columnData, schema })];
  for (const file of files) {
    const table = await upload(Buffer.from(file));
    expect(table.names).toEqual(["g", "size.nodes", "size.edges"]);
    expect(readGraph(table.cells()[0][0])).toEqual({ nodes: ["a", "b"], edges: [[0, 1, "x"]] });
  }
});

test("LZ4 blocks may refer to those before them", async () => {
  expect((await upload(saved("blocks.arrow"))).cells().join()).toBe(times(30_000, (row) => row % 100).join());
});

test.each([
  ["shops.xlsx", "workbookBytes", 1000],
  ["shops.xlsx", "unpackedBytes", 500],
  ["shops.xlsx", "decompressedBytes", 10_000],
  ["blocks.arrow", "unpackedBytes", 100_000],
  ["blocks.arrow", "decompressedBytes", 100_000],
  ["blocks.arrow", "tableRows", 29_999],
  ["shops-zstd.parquet", "tableCells", 319],
  ["shops-zstd.parquet", "tableColumns", 7],
  ["shops.ndjson", "tableColumns", 7],
  ["shops-columns.json", "rowBytes", 1000],
  ["types.arrow", "cellBytes", 20],
])("%s is held to %s", async (name, limit, size) => {
  expect(await refusal(saved(name), {}, { [limit]: size })).toMatchObject(fault("limit-exceeded", limit));
});

describe("a workbook", () => {
  const report = saved("report.xlsx");
  const sheetPath = "xl/worksheets/sheet1.xml";
  const rewritten = (change) => {
    const parts = unzipSync(saved("shops.xlsx"));
    return Buffer.from(
      zipSync({
        [sheetPath]: Buffer.from(change(Buffer.from(parts[sheetPath]).toString())),
        ...Object.fromEntries(Object.entries(parts).filter(([path]) => path !== sheetPath)),
      }),
    );
  };

  test.each(["Q1 & Q2", "2"])("gives the table of sheet %s, without its title and margin", async (sheet) => {
    const table = await upload(report, { sheet, decimal: "," });
    expect(table.names).toEqual(["day", "opens", "amount", "code"]);
    expect(table.cells()).toEqual([
      ["2024-02-29T09:30:00Z", "08:15:00", "1.234", "007"],
      ["1999-12-31", "17:00:00", null, "x"],
    ]);
  });

  test("names its other sheets", async () => {
    expect((await upload(report)).warnings).toContainEqual(warning('"Q1 & Q2", "Far", pass "sheet"'));
    expect(await refusal(report, { sheet: "Q3" })).toMatchObject(fault("invalid-request", '"Read me"'));
  });

  test("is not padded out to a far cell or row", async () => {
    expect(await refusal(report, { sheet: "Far" })).toMatchObject(fault("limit-exceeded", "tableColumns"));
    const farRow = rewritten((xml) => xml.replace('<row r="41"', '<row r="2000000000"'));
    expect(await refusal(farRow)).toMatchObject(fault("malformed-file", "address"));
  });

  test("that is a zip bomb is refused, whatever size it declares", async () => {
    const bomb = rewritten((xml) => xml + " ".repeat(2 ** 22));
    const limits = { decompressedBytes: 2 ** 20 };
    expect(await refusal(bomb, {}, limits)).toMatchObject(fault("limit-exceeded", "decompressedBytes"));
    expect(await refusal(bomb, {}, { cellBytes: 1000 * 100 })).toMatchObject(fault("limit-exceeded", "cellBytes"));
    bomb.writeUInt32LE(1000, bomb.indexOf("PK\x01\x02") + 24);
    expect(await refusal(bomb, {}, limits)).toMatchObject(fault("malformed-file", "too many bytes"));
  });

  test("is read across many blocks, with rich text, formulas and rows without addresses", async () => {
    const label = '<c t="inlineStr"><is><r><t>é&amp;</t></r><r><t>_x0041_</t></r><rPh><t>no</t></rPh></is></c>';
    const rows = times(3000, (row) => `<row>${label}<c><f>ROW()</f><v>${row}</v></c></row>`).join("");
    const file = rewritten((xml) => xml.replace(/<sheetData>.*<\/sheetData>/s, `<sheetData>${rows}</sheetData>`));
    expect((await upload(file, { header: false })).cells()).toEqual(times(3000, (row) => ["é&A", String(row)]));
  });

  const shared = unzipSync(saved("shared.xlsx"));
  const atTheRoot = Object.entries(shared).map(([path, bytes]) => [
    path.replace("xl/", ""),
    Buffer.from(Buffer.from(bytes).toString().replaceAll("xl/", "")),
  ]);

  test.each([
    ["where Excel puts them", saved("shared.xlsx")],
    ["elsewhere", zipSync(Object.fromEntries(atTheRoot))],
  ])("has its shared strings read, and its dates from 1904, with its parts %s", async (_, file) => {
    const labels = ["a < b & é", "_x0041_", "two\nlines", "a < b & é", "plain and bold"];
    expect(Buffer.from(shared[sheetPath]).toString()).toContain('t="s"');
    expect((await upload(file)).cells()).toEqual(labels.map((label, row) => [label, `2024-02-${25 + row}`]));
  });

  test("keeps its empty rows if asked to", async () => {
    const table = await upload(report, { sheet: "2", skipRows: 2, emptyRows: "keep" });
    expect(table.cells().map((row) => row[3])).toEqual(["007", null, "x"]);
  });

  test("is told from another zip", async () => {
    expect(await refusal(zipSync({ "a.csv": Buffer.from("a\n1\n") }))).toMatchObject(fault("malformed-file", "Unpack"));
    const relations = Buffer.from(shared["_rels/.rels"]).toString().replace("xl/workbook", "word/document");
    const letter = zipSync({ "_rels/.rels": Buffer.from(relations), "word/document.xml": Buffer.from("<document/>") });
    expect(await refusal(letter)).toMatchObject(fault("malformed-file", "not an xlsx"));
  });

  test("that is private takes its columns from the header alone", async () => {
    const noted = rewritten((xml) => xml.replace("</row></sheetData>", '<c r="K41"><v>1</v></c></row></sheetData>'));
    expect((await upload(noted, asPrivate)).names).toHaveLength(8);
    expect(await refusal(noted, { ...asPrivate, header: false })).toMatchObject(fault("invalid-request", "header"));
  });
});

describe("JSON", () => {
  test.each([
    '[{"b": "x", "7": 1},\n {"7": 2, "b": "y"}]',
    '\ufeff{"b": "x", "7": 1}\r\n\r\n{"b": "y", "7": 2}',
    '{"next": null, "items": [{"b": "x", "7": 1}, {"b": "y", "7": 2}]}',
    '{"columns": ["b", 7], "index": [0, 1], "data": [["x", 1], ["y", 2]]}',
    '{"b": ["x", "y"], "7": [1, 2]}',
    '{"0": {"b": "x", "7": 1}, "1": {"b": "y", "7": 2}}',
    '[["b", "7"], ["x", 1], ["y", 2]]',
    '["b", "7"]\n["x", 1]\n["y", 2]',
  ])("%j", async (file) => {
    const table = await upload(file, { header: true });
    expect([table.names, ...table.cells()].join(" ")).toBe("b,7 x,1 y,2");
  });

  test("keeps long integers, takes Python's NaN, and spreads objects over columns", async () => {
    const table = await upload(
      '{"__proto__": 9007199254740993, "at": null, "x": NaN}\n{"at": {"x": 1, "y": {"z": ["NaN", {"1": 2}]}}, "x": 1e999}',
    );
    expect([table.names, ...table.cells()]).toEqual([
      ["__proto__", "x", "at.x", "at.y.z"],
      ["9007199254740993", null, null, null],
      [null, "Infinity", "1", '["NaN",{"1":2}]'],
    ]);
  });

  test("respells text as a number, and never a number", async () => {
    const table = await upload('[{"a": "1,5", "b": "1.200", "c": 1.234}]');
    expect(table.cells()).toEqual([["1.5", "1200", "1.234"]]);
  });

  test("finds a key that comes late", async () => {
    const table = await upload(`${'{"a": 1}\n'.repeat(40_000)}{"late": 2}`);
    expect([table.names, table.cells().at(-1)]).toEqual([
      ["a", "late"],
      [null, "2"],
    ]);
  });

  test("is cut into rows rightly wherever a block ends", async () => {
    const text = fc.string({ unit: fc.constantFrom(...'a"\\[]{},\né'), maxLength: 6 }).map((cell) => `<${cell}>`);
    await fc.assert(
      fc.asyncProperty(fc.array(text, { minLength: 1, maxLength: 4 }), fc.nat(60), async (cells, shift) => {
        const all = ["x".repeat(2 ** 16 - shift), ...cells];
        expect((await upload(JSON.stringify(all.map((a) => ({ a }))))).cells().flat()).toEqual(all);
      }),
      { seed: 3, numRuns: 100 },
    );
  });

  test.each([
    ['{"a": 1}\n{"a": }', "malformed-file", "line 2 is not valid"],
    ['[{"a": 1}', "malformed-file", "never closed"],
    ['[{"a": 1}, 2]', "malformed-file", "not a row"],
    ['[{"a": 1}, [2]]', "malformed-file", "all objects or all lists"],
    ["[]", "invalid-dataset", "no rows"],
    [`{"a":${"[".repeat(100_000)}`, "limit-exceeded", "bodyDepth"],
  ])("is refused with the cause (%#)", async (file, code, message) => {
    expect(await refusal(file)).toMatchObject(fault(code, message));
  });

  test.each([
    '{"a": 1}\n{"a": 2, "CANARY": 3}',
    '{"a": 1, "CANARY": 3}\n{"a": 2}',
    '{"CANARY": {"a": 1}, "other": {"a": 2}}',
  ])("that is private shows no key that only some rows have (%#)", async (file) => {
    expect(await refusal(file, asPrivate)).toMatchObject(fault("invalid-dataset", /^(?!.*CANARY).*"keys"/));
    expect((await upload(file, { ...asPrivate, keys: ["a"] })).names).toEqual(["a"]);
  });

  test("that is private and broken is not quoted", async () => {
    expect((await refusal('{"a": CANARY}', asPrivate)).message).not.toContain("CANARY");
  });
});

test("the digests that ledgers are found by stay as they are", async () => {
  const { digests } = await upload("a,b,c\n1,0.1,Adelie\n-9,2024-01-31,é\nNA,12345678901234567890,\n", {
    missing: ["-9"],
  });
  expect(digests).toMatchObject({ rows: "dfca7e48aae98b57", values: "12509b0a1c34e46e" });
});

test("tables that differ in one value, or in where it stands, have different digests", async () => {
  const cells = ["", "0", "1", "1.5", "x", "1970-01-02", "9007199254740993", "9007199254740995"];
  const rows = cells.flatMap((a) => cells.map((b) => `${a},${b}`));
  const tables = await Promise.all(rows.map((row) => upload(`a,b\n${row}\n1,x\n`, asPrivate)));
  expect(new Set(tables.map(({ digests }) => digests.values)).size).toBe(rows.length);
});
