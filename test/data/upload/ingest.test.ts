import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { presentRows } from "../../../src/data/present-rows.js";
import { ingest } from "../../../src/data/upload/ingest.js";
import { valueReader } from "../../../src/data/values.js";
import { defaultLimits } from "../../../src/limits.js";
import { csv, fault, inPieces, refusal, times, upload, warning } from "../fixtures.js";

describe("spellings of one table", () => {
  const clean = "name,size\nZoë,1.5\nAl,2\n";

  test.each([
    ["tabs", clean.replaceAll(",", "\t")],
    ["semicolons", clean.replaceAll(",", ";")],
    ["pipes", clean.replaceAll(",", "|")],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["lone CR", clean.replaceAll("\n", "\r")],
    ["a byte order mark before a quote", `\ufeff${clean.replace("name", '"name"')}`],
    ["spaces, also around quotes", ' name , "size"\n"Zoë" , 1.5\nAl,"2" '],
    ["blank lines", `\n${clean.replaceAll("\n", "\n \n")}\n`],
    ["empty rows above the header", `,\n${clean}`],
    ["no last line ending", clean.trim()],
    ["gzip", gzipSync(clean)],
    ["two gzip members", Buffer.concat([gzipSync(clean.slice(0, 12)), gzipSync(clean.slice(12))])],
    ["decimal commas", "name;size\nZoë;1,5\nAl;2\n", { decimal: "," }],
    ["quoted decimal commas", 'name,size\nZoë,"1,5"\nAl,2\n', { decimal: "," }],
    ["tabs that are spelt out", clean.replaceAll(",", "\t"), { delimiter: "tab" }],
    ["a named delimiter", clean.replaceAll(",", ":"), { delimiter: ":" }],
  ])("%s, sent a byte at a time", async (_, file, options) => {
    const table = await upload(file, options, {}, 1);
    expect(presentRows(table.decoded[0], table.columns)).toEqual([
      { name: "Zoë", size: 1.5 },
      { name: "Al", size: 2 },
    ]);
    expect(table.warnings).toEqual([]);
  });

  test("any quoted table comes back cell for cell", async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'ab1 ,;\t|"\né😀'), maxLength: 5 }).map((text) => text.trim());
    const table = fc
      .integer({ min: 1, max: 4 })
      .chain((width) => fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1 }));
    await fc.assert(
      fc.asyncProperty(table, fc.constantFrom(",", "\t", ";"), async (rows, delimiter) => {
        const file = rows
          .map((row) => row.map((text) => `"${text.replaceAll('"', '""')}"`).join(delimiter))
          .join("\r\n");
        const read = await upload(file, {
          header: false,
          delimiter,
          emptyRows: "keep",
          decimal: ".",
          thousands: "none",
        });
        expect(read.cells()).toEqual(rows.map((row) => row.map((text) => text || null)));
      }),
      { seed: 4, numRuns: 300 },
    );
  });

  test("lines far into a file, which the parser may never see, are read as its first lines are", async () => {
    const tokens = [...',,,,\n\n"" a\u00a0é1', "1,2\n", '"x",y\n', "-0.50", "007", "12.0", "NA", "1e3"];
    const lines = fc.array(fc.constantFrom(...tokens), { maxLength: 6 }).map((parts) => `${parts.join("")}\n`);
    const lead = `${"x".repeat(2 ** 8 - 3)},y\n`.repeat(2 ** 8);
    const outcome = async (file, skipped) => {
      const table = await refusal(file, { header: false, delimiter: ",", decimal: ".", emptyRows: "skip" });
      if (!(table instanceof Error)) return table.cells().slice(skipped);
      return Number(/ine (\d+)/.exec(table.message)[1]) - skipped;
    };
    await fc.assert(
      fc.asyncProperty(lines, async (text) => {
        expect(await outcome(lead + text, 2 ** 8)).toEqual(await outcome(`x,y\n${text}`, 1));
      }),
      { seed: 6, numRuns: 500 },
    );
  });

  test("characters, quotes and line endings survive wherever a block of the file ends", async () => {
    const tail = '1\r\n"😀""\r\né" ,€\r\n';
    for (let shift = 0; shift <= Buffer.byteLength(tail); shift++) {
      const filler = "x".repeat(2 ** 16 - 6 - shift);
      const file = `a,b\r\n${filler},${tail}`;
      expect((await upload(file, { header: true })).cells()).toEqual([
        [filler, "1"],
        ['😀"\né', "€"],
      ]);
      expect(await refusal(`${file}3\r\n`)).toMatchObject(fault("malformed-file", "Line 5 "));
    }
  });

  test("a large file is cut into chunks that lose nothing", async () => {
    const row = (index) => [String(index), `k${index % 300}`, index < 40_000 ? "same" : `v${index}`];
    const table = await upload(gzipSync(csv("i,k,v", 70_000, (index) => row(index).join())));
    expect(table.chunks.length).toBeGreaterThan(2);
    expect(table.cells().join("\n") === times(70_000, row).join("\n")).toBe(true);
  });

  test("reading waits for each chunk to be taken, and stops at a failure to store one", async () => {
    let sent = 0;
    let closed = false;
    async function* endless() {
      try {
        for (;;) {
          sent += 60_000;
          yield Buffer.from("1,2,3\n".repeat(10_000));
        }
      } finally {
        closed = true;
      }
    }
    const full = new Error("The disk is full");
    const store = () => new Promise((_, reject) => setTimeout(reject, 50, full));
    await expect(ingest({ stream: endless }, {}, store)).rejects.toBe(full);
    await expect.poll(() => closed).toBe(true);
    expect(sent).toBeLessThan(2 ** 20);
  });

  test("a broken connection is not mistaken for a bad file", async () => {
    const reset = new Error("aborted");
    async function* broken() {
      yield* inPieces(gzipSync(csv("a", 50_000, String), { level: 0 }).subarray(0, 200_000));
      throw reset;
    }
    await expect(ingest({ stream: broken }, {}, async () => {})).rejects.toBe(reset);
  });
});

describe("headers", () => {
  test.each([
    ["0,1\n1,1\n0,0\n", ["x0", "x1"]],
    ["1,2,3\n4,5,7\n", ["x0", "x1", "x2"]],
    ["A11,6\nA12,48\n", ["x0", "x1"]],
    ["?,2024-01-01\n3,2024-01-02\n", ["x0", "x1"]],
    ["x,u\ny,u\nx,v\ny,v\n", ["x0", "x1"]],
    ["A,B\ny,u\nx,v\n", ["A", "B"]],
    ["smoker,sex\nsmoker,f\nnever,m\nnever,m\nsmoker,f\n", ["smoker", "sex"]],
    ["0,1,2\n0.5,0.1,0.3\n", ["0", "1", "2"]],
    ["country,2023,2024\nDE,5,6.5\n", ["country", "2023", "2024"]],
    ["__proto__,constructor,a.b\n1,2,3\n", ["__proto__", "constructor", "a.b"]],
    [",a,a,a_2,x0\n1,2,3,4,5\n", ["x0_2", "a", "a_3", "a_2", "x0"]],
  ])("%j has the columns %j", async (file, names) => expect((await upload(file)).names).toEqual(names));

  test("the option overrides the guess", async () => {
    expect((await upload("1,5\n3,4\n", { header: true })).names).toEqual(["1", "5"]);
    expect((await upload("a,b\n3,4\n", { header: false })).rows).toBe(2);
  });

  test("a doubtful guess is reported", async () => {
    expect((await upload("n/a,1,5\n3,4,6\n")).warnings).toEqual([warning("header=false")]);
  });
});

describe("gaps", () => {
  const file = "country,n\nNA,1\nDE,\nFR,?\nNA,4\n";

  test("each marker's cells are counted, so that NA is not silently lost", async () => {
    const table = await upload(file);
    expect(table.columns[1]).toEqual({ name: "n", type: "integer", min: 1, max: 4 });
    expect(table.warnings).toEqual([warning("1 empty cell"), warning(/2 cells of "NA".*"country"/), warning(/"\?"/)]);
  });

  test("listed markers replace the default ones", async () => {
    const table = await upload(file, { missing: ["?"] });
    expect(table.columns[0].categories).toEqual(["DE", "FR", "NA"]);
    expect(table.cells().map(([, n]) => n)).toEqual(["1", null, null, "4"]);
  });

  test("in a lone column a quoted empty cell is a gap and a blank line is reported", async () => {
    const table = await upload('a\n1\n""\n\n3\n\n');
    expect(table.cells()).toEqual([["1"], [null], ["3"]]);
    expect(table.warnings).toContainEqual(warning("1 blank line"));
  });
});

describe("types", () => {
  const infer = (cells, options = {}, limits = {}) =>
    upload(["c", ...cells].join("\n"), { header: true, delimiter: ";", ...options }, limits);
  const categorical = (...categories) => ({ type: "categorical", categories });

  test.each([
    [["3", "-2", "+7"], { type: "integer", min: -2, max: 7 }],
    [["1.0", "2.0"], { type: "real", min: 1, max: 2 }],
    [Array.from({ length: 30 }, (_, i) => `${i}.0`), { type: "integer", min: 0, max: 29 }],
    [Array.from({ length: 31 }, (_, i) => (i < 30 ? `${i}.0` : "0.5")), { type: "real", min: 0, max: 29 }],
    [Array.from({ length: 30 }, (_, i) => `${i}e0`), { type: "real", min: 0, max: 29 }],
    [["0.30000000000000004", "0.3", "1e-7"], { type: "real", min: 1e-7, max: 0.30000000000000004 }],
    [["0", "0"], { type: "integer", min: 0, max: 0 }],
    [["1.0", "0.0", "1"], categorical("0", "1")],
    [["7", "010", "007", "07"], categorical("007", "07", "7", "010")],
    [["true", "FALSE", "True"], categorical("FALSE", "True")],
    [["b", "é", "a", "C"], categorical("C", "a", "b", "é")],
    [["2024-03-01", "2023-12-31 00:00:00"], { type: "date", min: "2023-12-31", max: "2024-03-01" }],
    [
      ["2024-03-01", "2024-03-01T09:30+01:00"],
      { type: "date", time: true, min: "2024-03-01T00:00:00Z", max: "2024-03-01T08:30:00Z" },
    ],
    [["9007199254740993", "1", "1"], { type: "text" }],
    [["The parcel came a day late", "I would not buy this again"], { type: "text" }],
    [["NA", "?"], { type: "text" }],
  ])("%j is %j", async (cells, column) => expect((await infer(cells)).columns).toEqual([{ name: "c", ...column }]));

  test("an identifier in each of 120,000 rows is text, and many labels that repeat are not", async () => {
    expect((await infer(times(120_000, (row) => `u${row}`))).columns[0].type).toBe("text");
    expect((await infer(times(9000, (row) => `u${row % 3000}`))).columns[0].categories).toHaveLength(3000);
  });

  test("more labels than may be stored make a text column", async () => {
    expect((await infer([..."abcabcabc"], {}, { storedCategories: 2 })).columns[0].type).toBe("text");
  });

  test("a word in a later chunk keeps the numbers before it as categories", async () => {
    const { columns } = await infer([...times(40_000, (row) => row % 3), "many"]);
    expect(columns[0].categories).toEqual(["0", "1", "2", "many"]);
  });

  test.each([
    [["1", "2", "n/a"], /"n\/a".*"missing"/],
    [["1", "2", "1e999"], /"1e999"/],
    [["1,500", "2"], /decimal=","/],
    [["01/02/2024"], /dateFormat/],
    [["$5", "€-6"], /look like numbers/],
    [["Male", "male"], /letter case/],
    [["New York", "New\u00a0York"], /no-break space/],
    [["New York", "New  York"], /spacing/],
    [["York", "York\u200b"], /invisible/],
    [["NA"], /no values/],
    [["a", "b", "Total"], /last row/],
  ])("%j draws a warning", async (cells, text) => expect((await infer(cells)).warnings).toContainEqual(warning(text)));

  test("beside decimal commas a point separates thousands, and other text is untouched", async () => {
    const table = await infer(["1.234,5", "1.234", "0.125", "a,b"], { decimal: "," });
    expect(table.cells().flat()).toEqual(["1234.5", "1234", "0.125", "a,b"]);
    expect(table.warnings).toContainEqual(warning('"1.234" as 1234'));
  });
});

describe("refusals", () => {
  test.each([
    ["an empty file", "", "invalid-dataset", "empty"],
    ["blank lines", " \n\n", "invalid-dataset", "empty"],
    ["a header alone", "a,b\n", "invalid-dataset", "no rows"],
    ["a short row", 'a,b\n"x\ny",1\n\n2\n', "malformed-file", "Line 5 has 1 cell"],
    ["a long row", "a;b\n1;2\n1;2;3\n", "malformed-file", "Line 3 has 3 cells"],
    ["an unclosed quote", 'a,b\n1,2\n3,"x\n5,6\n', "malformed-file", "line 3"],
    ["a stray quote", 'a,b\n1,"x\n5,"y"\n', "malformed-file", "line 2"],
    ["half a gzip file", gzipSync(csv("a", 5000, String)).subarray(0, 4000), "malformed-file", "cut short"],
    ["gzip without its checksum", gzipSync("a\n1\n").subarray(0, -8), "malformed-file", "cut short"],
    ["binary data", Buffer.of(1, 2, 3, 0, 0, 200), "malformed-file", "binary"],
    ["a web page", "<!DOCTYPE html><title>Sign in</title>", "malformed-file", "HTML"],
    ["JSON below a comment", '// saved today\n{"a": 1}\n', "malformed-file", "below a comment"],
    ["JSON in a Markdown fence", '```json\n[\n {"a": 1}]\n```', "malformed-file", "below a comment"],
    ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), "malformed-file", "Save it as xlsx"],
  ])("%s", async (_, file, code, message) => expect(await refusal(file)).toMatchObject(fault(code, message)));

  test.each([{ delimiter: "ab" }, { delimiter: '"' }, { decimal: ";" }])("the option %j", async (options) => {
    expect(await refusal("a\n1\n", options)).toMatchObject(fault("invalid-request", Object.keys(options)[0]));
  });

  const small = gzipSync("a,b\n1,éé\n3,4\n");
  test.each(
    Object.entries({
      uploadBytes: small.length,
      decompressedBytes: 15,
      tableRows: 2,
      tableColumns: 2,
      tableCells: 4,
      cellBytes: 4,
    }),
  )("%s admits %i and no more", async (limit, size) => {
    expect((await upload(small, {}, { [limit]: size })).rows).toBe(2);
    expect(await refusal(small, {}, { [limit]: size - 1 })).toMatchObject(fault("limit-exceeded", limit));
  });

  test.each([
    ["a\n", "x", "cellBytes"],
    ["a\n", ",", "tableColumns"],
    ['a\n"', "x\n", "line 2 is not closed"],
    ["a\n", `${"x".repeat(5000)},`, "rowBytes"],
  ])("a record that never ends is refused early (%#)", async (start, unit, message) => {
    async function* endless() {
      yield Buffer.from(start);
      for (;;) yield Buffer.from(unit.repeat(100));
    }
    const limits = { ...defaultLimits, cellBytes: 10_000, rowBytes: 500_000 };
    await expect(ingest({ stream: endless }, {}, async () => {}, limits)).rejects.toThrow(message);
  });

  test("any file is refused with a fault, or every stored cell fits its inferred column", async () => {
    const tokens = [...',,,\n\n\n;\t"\r .-e01a', "07", "NA", "true", "2024-01-31", " 10:00", "\0", "1e999"];
    const file = fc.array(fc.constantFrom(...tokens), { maxLength: 14 }).map((parts) => parts.join(""));
    await fc.assert(
      fc.asyncProperty(file, fc.constantFrom({}, { decimal: "," }, { header: false }), async (text, options) => {
        const table = await refusal(text, options);
        if (table instanceof Error) return table.name === "Fault";
        const fits = (cell, column) =>
          cell === null || column.type === "text" || !Number.isNaN(valueReader(column)(cell));
        return table.cells().every((row) => row.every((cell, position) => fits(cell, table.columns[position])));
      }),
      { seed: 5, numRuns: 3000 },
    );
  });
});

test("a long column of fractions has its exact range, however late and narrowly it widens", async () => {
  const values = times(80_000, (row) => Math.sin(row) * (1 + 1e-13 * row));
  values.push(...[Math.min, Math.max].map((end) => values.reduce((a, b) => end(a, b)) * (1 + 4 * Number.EPSILON)));
  const { columns, chunks } = await upload(
    csv("x", values.length, (row) => values[row]),
    {},
    { storedCategories: 10 },
  );
  expect(chunks.length).toBeGreaterThan(1);
  expect(columns).toMatchObject([{ type: "real", min: values.at(-2), max: values.at(-1) }]);
});

test("cells far down in a column without a name are not lost in silence", async () => {
  const { names, warnings } = await upload(
    csv("a,b,", 40_000, (row) => `${row},${row % 7},${row === 39_999 ? "note" : ""}`),
  );
  expect(names).toEqual(["a", "b"]);
  expect(warnings).toContainEqual(warning("Ignored 1 cell far down"));
});
