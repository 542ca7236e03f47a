import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { csv, fault, refusal, rowsOf, times, upload, warning } from "../fixtures.js";

const clean = "city,amount,count,day\nKöln €,1234.5,1200,2020-12-31\nParis,-20.25,3,2021-01-05\n";
const german = "city;amount;count;day\nKöln €;1.234,5;1.200;31.12.2020\nParis;-20,25;3;05.01.2021\n";
const windows = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");
const utf16 = (text) => Buffer.from(text, "utf16le");
const dated = (first, second) => clean.replace("2020-12-31", first).replace("2021-01-05", second);
const asPrivate = { isPrivate: true, header: true };

test.each([
  ["UTF-16", utf16(`\ufeff${clean.replaceAll("\n", "\r\n")}`)],
  ["UTF-16, big-endian and unmarked", utf16(clean).swap16()],
  ["Windows-1252", windows(clean)],
  ["a stated encoding", windows(clean.replace("€", "\xa4")), { encoding: "iso-8859-15" }],
  ["separate accents", clean.normalize("NFD")],
  ["German", german],
  ["German, stated", german, { decimal: ",", dateFormat: ["DD.MM.YYYY"] }],
  ["French", german.replace(/;1\.2/g, ";1\u202f2").replace("-", "−")],
  ["Swiss", clean.replace(/,12/g, ",1’2")],
  ["thousands commas", clean.replace("1234.5,1200", '"1,234.5","1,200"')],
  ["the day first", dated("31/12/2020", "05/01/2021")],
  ["the month first, with a time", dated("12/31/2020 12:00 AM", "1/5/2021 0:00")],
  ["names of months", dated("31 Dec 2020", "5 January 2021")],
  ["short years", dated("12/31/20", "1/5/21"), { dateFormat: ["M/d/yy"] }],
  ["dates as digits", dated("20201231", "20210105"), { dateFormat: ["yyyyMMdd"] }],
  ["a title", `Sales, by city\n\n${german}`],
  ["a padded title and groups of columns", `Sales,,,\n,,,\nWhere,How much,,\n${clean}`],
  ["notes", `Exported by,Jo\nOn,2024-01-01\n${clean}`],
  ["stated rows above", `"Sales\n1,2,3,4\n${clean}`, { skipRows: 2 }],
  ["Excel's hint", `sep=:\n${clean.replaceAll(",", ":")}`],
  ["empty rows below", `${clean},,,\n,,\n , ,,\n`],
  ["an empty row within", clean.replace("Paris", ",,,\nParis"), { emptyRows: "skip" }],
  ["a delimiter that ends each line", clean.replaceAll("\n", ",\n")],
  ["one that ends some", clean.replace("-31", "-31,"), { ragged: "fill" }],
  ["a footnote", `${clean}Source: us\n`, { ragged: "skip" }],
])("%s gives the clean file's table", async (_, file, options) => {
  const [table, expected] = [await upload(file, options), await upload(clean)];
  expect(table.columns).toEqual(expected.columns);
  expect(table.cells()).toEqual(expected.cells());
  expect(table.digests.values).toBe(expected.digests.values);
});

describe("a message names the option that settles it", () => {
  test.each([
    ["a,b\n01/02/2024,1\n", /dateFormat/, { dateFormat: ["MM/dd/yyyy"] }, ["2024-01-02", "1"]],
    ['a,b\n"1,234",1\n', /decimal=",".*thousands=","/, { thousands: "," }, ["1234", "1"]],
    ["a;b\n1.200;1\n17;2\n", /thousands="\."/, { thousands: "." }, ["1200", "1"]],
    ['a,b\n"1,2",0.5\n', /decimal=","/, { decimal: "," }, ["1.2", "0.5"]],
    ["a,b\nabout 3,1\n4,2\n5,3\n", /"about 3".*"missing"/, { missing: ["about 3"] }, [null, "1"]],
    ["a,b\nÉté,1\nété,2\n", /case=lower/, { case: "lower" }, ["été", "1"]],
    ["a,b\n1\n2,3\n", /Line 2 .*ragged=fill/, { ragged: "fill" }, ["1", null]],
    ["a,b\n,\n2,3\n", /emptyRows=skip/, { emptyRows: "skip" }, ["2", "3"]],
    ["a,b\n1 234,1\n", /"thousands"/, { thousands: "none" }, ["1 234", "1"]],
    ["a,b\n31/12/2020,1\n", /"dateFormat"/, { dateFormat: [""] }, ["31/12/2020", "1"]],
    [Buffer.from("a,b\n\xc4\xe0,1\n", "latin1"), /Äà.*"encoding"/, { encoding: "windows-1251" }, ["Да", "1"]],
    [
      Buffer.from("a,b\n\xc3\xa9,\xff\n", "latin1"),
      /partly UTF-8.*encoding=utf-8/,
      { encoding: "utf-8" },
      ["é", "\ufffd"],
    ],
  ])("%j", async (file, message, options, firstRow) => {
    const outcome = await refusal(file);
    expect(outcome.warnings ?? [outcome.message]).toContainEqual(warning(message));
    expect((await upload(file, options)).cells()[0]).toEqual(firstRow);
  });

  test.each([
    [{ encoding: "klingon" }, "encoding"],
    [{ dateFormat: ["%d/%m/%Y"] }, "dateFormat"],
    [{ dateFormat: ["dd/mm/yyyy"] }, "no month"],
    [{ decimal: ",", thousands: "," }, "different"],
  ])("%j is refused", async (options, message) => {
    expect(await refusal(clean, options)).toMatchObject(fault("invalid-request", message));
  });
});

test("what only resembles a number, a date or a title is left alone", async () => {
  const file = 'id,,address,answers,version,size\na,x,192.168.100.200,"1,2",1.2.3,10²\nb,y,10.0.0.1,"1,2,3",1.10.4,5\n';
  expect((await upload(file)).cells()).toEqual([
    ["a", "x", "192.168.100.200", "1,2", "1.2.3", "10²"],
    ["b", "y", "10.0.0.1", "1,2,3", "1.10.4", "5"],
  ]);
});

test("a spreadsheet's numbers for dates draw a warning", async () => {
  expect((await upload("date,price\n44196,44196\n")).warnings).toEqual([warning('"date".*numbers for dates')]);
});

test("one column settles another's dates, unless the columns disagree", async () => {
  expect((await upload("a,b\n01/02/2024,13/02/2024\n")).cells()).toEqual([["2024-02-01", "2024-02-13"]]);
  expect((await upload("a,b,c\n01/02/2024,13/02/2024,02/13/2024\n")).cells()[0][0]).toBe("01/02/2024");
  expect((await upload("a\n13/02/2024\n02/13/2024\n")).cells()).toEqual([["13/02/2024"], ["02/13/2024"]]);
});

test("a spelling or an encoding that first shows in a later chunk is still read", async () => {
  const file = `${csv("n;city", 40_000, (row) => `${row % 900};Bonn`)}1.234,5;Köln\n`;
  const table = await upload(windows(file));
  expect(table.columns[0]).toMatchObject({ type: "real", max: 1234.5 });
  expect(table.columns[1].categories).toEqual(["Bonn", "Köln"]);
});

test("empty rows keep their places across batches", async () => {
  const table = await upload(`a,b\n1,2\n${",\n".repeat(70_000)}3,4\n,\n`);
  expect([table.rows, table.cells().at(-1)]).toEqual([70_002, ["3", "4"]]);
});

test("numbers come back from the spelling of any locale", async () => {
  const numbers = fc.array(fc.integer({ min: -1e11, max: 1e11 }), { maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(numbers, fc.constantFrom("en", "de", "fr", "de-CH", "sv", "pt"), async (drawn, locale) => {
      const values = [1234.5, ...drawn.map((x) => x / 1000)];
      const table = await upload(csv("x;k", values.length, (row) => `${values[row].toLocaleString(locale)};k`));
      expect(rowsOf(table).map(({ x }) => x)).toEqual(values);
    }),
    { seed: 1, numRuns: 200 },
  );
});

describe("in a private file", () => {
  test("no row changes how another is read", async () => {
    const lines = ["1.200;01/02/2024", "1,5;31/12/2020", "2.5;12/31/2020", ";", "Total;", "1 234;x"];
    const read = async (rows, options) =>
      (await upload(["a;b", ...rows].join("\n"), { ...asPrivate, ...options })).cells();
    for (const options of [{}, { decimal: ",", dateFormat: ["dd/MM/yyyy"] }, { thousands: "space" }]) {
      const alone = await Promise.all(lines.map(async (line) => (await read([line], options))[0]));
      await fc.assert(
        fc.asyncProperty(fc.shuffledSubarray(times(6, Number), { minLength: 1 }), async (picks) => {
          const rows = picks.map((pick) => lines[pick]);
          expect(await read(rows, options)).toEqual(picks.map((pick) => alone[pick]));
        }),
        { seed: 2, numRuns: 40 },
      );
    }
  });

  test("stated spellings apply, and an encoding is never guessed", async () => {
    const options = { ...asPrivate, decimal: ",", dateFormat: ["dd.MM.yyyy"], encoding: "windows-1252" };
    const table = await upload(windows(german), options);
    expect([table.cells(), table.warnings]).toEqual([(await upload(clean)).cells(), []]);
    expect(await refusal(windows(german), asPrivate)).toMatchObject(fault("malformed-file", '"encoding"'));
  });
});
