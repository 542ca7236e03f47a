import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ingest } from "../../../src/data/upload/ingest.js";
import { fault, inPieces, times, upload } from "../fixtures.js";

/** The first row is on line `attributes.length + 3`. */
function arff(attributes, ...rows) {
  return ["@relation r", ...attributes.map((attribute) => `@attribute ${attribute}`), "@data", ...rows].join("\n");
}

describe("spellings of one table", () => {
  const clean = arff(["size real", "kind {z,unseen,a}"], "1.5,a", "2,z");

  test.each([
    ["nothing odd", clean],
    ["gzip", gzipSync(clean)],
    ["capitals", clean.replace(/@\w+|real/g, (word) => word.toUpperCase())],
    ["comments and blank lines", `% it's a {title}\n\n  ${clean.replaceAll("\n", " % 'note\n%\n\n")}`],
    ["comments that fill the first block", `${"% a long story\n".repeat(9000)}${clean}`],
    ["@relation cut by the end of a block", `${"%".repeat(2 ** 16 - 5)}\n${clean}`],
    ["a byte order mark and CRLF", `\ufeff${clean.replaceAll("\n", "\r\n")}\r\n`],
    ["tabs and spaces", clean.replaceAll(" ", "\t").replaceAll(",", " \t")],
    ["quotes", arff(['"size" real [0,9]', `'kind'{'z', "unseen", a}`], `'1.5', "a"`, "2,' z '")],
    ["sparse rows", arff(["size real", "kind {z,unseen,a}"], "{0 1.5, 1 a}", "{0 2}")],
    ["weights of 1", clean.replace("2,z", "2,z,{1.0}")],
  ])("%s", async (_, file) => {
    const { columns, cells, warnings } = await upload(file);
    expect(columns).toEqual([
      { name: "size", type: "real", min: 1.5, max: 2 },
      { name: "kind", type: "categorical", categories: ["z", "unseen", "a"] },
    ]);
    expect(cells().join(";")).toBe("1.5,a;2,z");
    expect(warnings).toEqual([]);
  });
});

test.each(["% share,b\n1,2", "@relation,b\n1,2", "a\n@relation x", "a\n@home", "%a\n%b"])(
  "%j is still CSV",
  async (file) => {
    expect((await upload(file, { header: true })).rows).toBe(1);
  },
);

test("declared types are kept where inference would choose others", async () => {
  const types = ["a numeric", "b numeric", "c real", "d integer", "e integer", "f string", "g numeric", "a {x}"];
  const { columns, warnings } = await upload(arff(types, "0,1,1,3.0,1,5,?,x", "1,2.5,2,004,1.5,6,?,x"));
  expect(columns).toEqual([
    { name: "a", type: "integer", min: 0, max: 1 },
    { name: "b", type: "real", min: 1, max: 2.5 },
    { name: "c", type: "real", min: 1, max: 2 },
    { name: "d", type: "integer", min: 3, max: 4 },
    { name: "e", type: "real", min: 1, max: 1.5 },
    { name: "f", type: "text" },
    { name: "g", type: "real" },
    { name: "a_2", type: "categorical", categories: ["x"] },
  ]);
  expect(warnings.join("\n")).toMatch(/"a_2".*\n.*2 missing values.*\n.*no values: "g".*\n.*declared integer.*"e"/);
});

test("only an unquoted ? is a gap, unless missing lists more", async () => {
  const file = arff(["k {NA,'?',x}"], "?", "'?'", "NA");
  expect((await upload(file)).cells()).toEqual([[null], ["?"], ["NA"]]);
  const marked = await upload(file, { missing: ["NA"] });
  expect(marked.cells()).toEqual([[null], ["?"], [null]]);
  expect(marked.columns[0].categories).toEqual(["?", "x"]);
  expect((await upload(arff(["n real"], "NA", "1"), { missing: ["NA"] })).cells()).toEqual([[null], ["1"]]);
});

test("escapes are read in names and values", async () => {
  const { names, cells } = await upload(
    arff([String.raw`'it\'s' string`], String.raw`"a\tb\\n\%\"\u00e9\101"`, "O'Neil"),
  );
  expect(names).toEqual(["it's"]);
  expect(cells().flat()).toEqual(['a\tb\\n%"éA', "O'Neil"]);
});

test("any text survives being quoted", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."a0 ,'\"\\%{}?\n\ré😀") });
  const quoted = (value) => `'${value.replace(/['\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\r", "\\r")}'`;
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(text, text), { minLength: 1 }), async (rows) => {
      const { cells } = await upload(arff(["a string", "b string"], ...rows.map((row) => row.map(quoted).join())));
      expect(cells()).toEqual(rows.map((row) => row.map((value) => value.trim() || null)));
    }),
    { seed: 1 },
  );
});

test("a sparse row's omitted values are zero, not gaps, and weights are ignored with a warning", async () => {
  const file = arff(["n numeric", "k {b,a}", "d date", "s string"], "{}", "{0 ?, 3 '}'}, {5}", "1,a,?,x,{0.5}");
  const { cells, warnings } = await upload(file);
  expect(cells()).toEqual([
    ["0", "b", "1970-01-01", null],
    [null, "b", "1970-01-01", "}"],
    ["1", "a", null, "x"],
  ]);
  expect(warnings[0]).toMatch(/instance weights of 2 rows/);
});

test("the options of CSV are ignored with a warning", async () => {
  const { cells, warnings } = await upload(arff(["n real"], "1.125"), { decimal: ",", delimiter: ";" });
  expect(cells()).toEqual([["1.125"]]);
  expect(warnings).toEqual([expect.stringMatching(/Ignored "decimal", "delimiter".*ARFF/)]);
});

test.each([
  ["", "2001-04-03T12:12:12", "2001-04-03T12:12:12Z"],
  ["yyyy-MM-dd'T'HH:mm:ss", "2001-04-03T00:00:00", "2001-04-03"],
  ["yyyy-MM-dd HH:mm:ss.SSS", "2001-04-03 12:12:12.050", "2001-04-03T12:12:12.050Z"],
  ["dd/MM/yyyy", "3/4/2001", "2001-04-03"],
  ["yyyyMMddHHmm", "200104031112", "2001-04-03T11:12:00Z"],
  ["yyyy-MM", "2001-04", "2001-04-01"],
  ["MMMM d, yyyy h:mm a", "June 3, 2001 12:05 AM", "2001-06-03T00:05:00Z"],
  ["dd-MMM-yyyy hh 'o''clock' a", "03-SEP-2001 01 o'clock pm", "2001-09-03T13:00:00Z"],
  ["EEE, d MMM yyyy HH:mm:ss Z", "Wed, 4 Jul 2001 12:08:56 -0700", "2001-07-04T19:08:56Z"],
  ["yyyy-MM-dd'T'HH:mmXXX", "2001-07-04T12:08+05:30", "2001-07-04T06:38:00Z"],
])("the date format %j reads %j", async (pattern, text, iso) => {
  const { columns } = await upload(arff([`d date ${pattern && `"${pattern}"`}`], `"${text}"`));
  expect(columns).toEqual([{ name: "d", type: "date", time: iso.includes("T") || undefined, min: iso, max: iso }]);
});

test.each([
  ["an undeclared value", arff(["k {a,b}"], "a", "% note", "A"), 'Line 6 .*"A" for "k".*"a", "b"'],
  ["a word for a number", arff(["n numeric"], "NA"), 'Line 4 .*"NA" for "n".*"missing"'],
  ["an infinite number", arff(["n integer"], "1e999"), "takes a number"],
  ["a short row", arff(["a real", "b real"], "1,"), "Line 5 .*1 value for 2 attributes"],
  ["an unclosed quote", arff(["s string"], "'a\\'", "b'"), "Line 4 .*never closed"],
  ["an escaped NUL", arff(["s string"], "'a\\0'"), "NUL"],
  ["a repeated index", arff(["a real", "b real"], "{1 1, 1 2}"), 'index "1"'],
  ["an index past the end", arff(["a real"], "{1 1}"), "at most 0"],
  ["half a sparse row", arff(["a real"], "{0 1"), "whole sparse row"],
  ["a relational attribute", arff(["bag relational"]), '"bag" as relational'],
  ["an unknown type", arff(["two words real"]), 'type "words"'],
  ["an unclosed list", arff(["k {a,"]), "Line 2 .*whole list"],
  ["a repeated value", arff(["k {a,' a'}"]), '"a" twice'],
  ["a two-digit year", arff(["d date dd/MM/yy"]), '"yy", which is not supported'],
  ["a week number", arff(["d date yyyy-ww"]), '"ww", which is not supported'],
  ["a time alone", arff(["d date HH:mm"]), "no year"],
  ["a day that does not exist", arff(["d date dd.MM.yyyy"], "29.02.2001"), 'format "dd.MM.yyyy"'],
  ["rows without @data", "@relation r\n@attribute a real\n1", 'Line 3 .*starts with "1"'],
  ["no @data", "@relation r\n@attribute a real", "ends before its @data"],
  ["no attributes", arff([], "1"), "before any @attribute"],
])("a file with %s is refused", async (_, file, message) => {
  await expect(upload(file)).rejects.toMatchObject(fault("malformed-file", message));
});

test("a file without rows is refused", async () => {
  await expect(upload(arff(["a real"]))).rejects.toMatchObject(fault("invalid-dataset", "no rows after"));
});

test.each([
  ["tableColumns", 1, arff(["a real", "b real"])],
  ["rowBytes", 30, arff(["a string"], "x".repeat(31))],
  ["rowBytes", 30, arff(["a real", "b real"], "1,2")],
  ["decompressedBytes", 1000, arff([`k {${"x".repeat(100)}}`], ...times(11, () => "{}"))],
])("the limit %s holds", async (limit, most, file) => {
  await expect(upload(file, {}, { [limit]: most })).rejects.toMatchObject(fault("limit-exceeded", limit));
});

test("a long file loses no row between blocks, and is stored while it is still being read", async () => {
  const rows = times(70_000, (row) => `${row},é${row % 7}`);
  const file = arff(["n integer", "s string"], rows.join("\n"));
  expect((await upload(file)).cells().join(";")).toBe(rows.join(";"));

  const events = [];
  async function* source() {
    yield* inPieces(file);
    events.push("end");
  }
  await ingest({ stream: source }, {}, async () => void events.push("chunk"));
  expect(events[0]).toBe("chunk");
});
