import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { csv, refusal, rowsOf, upload, warning } from "../fixtures.js";

const asPrivate = { isPrivate: true, header: true };
const columnOf = (cells, options) =>
  upload(
    csv("c|k", cells.length, (row) => `${cells[row]}|k`),
    { delimiter: "|", header: true, ...options },
  );
const valuesOf = async (cells, options) => rowsOf(await columnOf(cells, options)).map(({ c }) => c);

describe("amounts", () => {
  test.each([
    ["en", "USD"],
    ["en", "JPY"],
    ["de", "EUR"],
    ["fr", "EUR"],
    ["nl", "EUR"],
    ["pt", "BRL"],
  ])("come back from how %s writes %s, and percentages", async (locale, currency) => {
    const scale = currency === "JPY" ? 1 : 100;
    const styles = [
      [{ style: "currency", currency }, scale],
      [{ style: "currency", currency, currencySign: "accounting" }, scale],
      [{ style: "percent", minimumFractionDigits: 1 }, 1000],
    ];
    const numbers = fc.array(fc.integer({ min: -1e8, max: 1e8 }), { maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(numbers, fc.constantFrom(...styles), async (drawn, [style, unit]) => {
        const values = [1234, ...drawn].map((x) => x / unit);
        expect(await valuesOf(values.map((x) => x.toLocaleString(locale, style)))).toEqual(values);
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  test.each([
    ["$1,200|950|$ -|$ (5)", [1200, 950, 0, -5]],
    ["3.125%|0.07", [0.03125, 0.07]],
    ["(12)|1,234.5|3.50-", [-12, 1234.5, -3.5]],
  ])("%s is %j, with a warning", async (cells, values) => {
    expect(await valuesOf(cells.split("|"))).toEqual(values);
    expect((await columnOf(cells.split("|"))).warnings).toContainEqual(warning(/Read (amounts|percentages) such as/));
  });

  test.each(["$5|€5", "12%|15", "(1)|(2)", "1|2-|3", "5%|low|high|none", "$5|5%", "($5|$5)"])(
    "%s stays as it is",
    async (cells) => {
      expect(await valuesOf(cells.split("|"))).toEqual(cells.split("|"));
    },
  );

  test("a second currency in a later chunk is not mixed in", async () => {
    const table = await columnOf([...new Array(2 ** 15).fill("$5"), "€7"]);
    expect([table.cells()[0][0], table.cells().at(-1)[0]]).toEqual(["5", "€7"]);
  });

  test("a private file's are read cell by cell, once its decimal mark is stated", async () => {
    const cells = ["$1,200", "€5", "12%", "15", "low"];
    expect(await valuesOf(cells, asPrivate)).toEqual(cells);
    expect(await valuesOf(cells, { ...asPrivate, decimal: "." })).toEqual(["1200", "5", "0.12", "15", "low"]);
  });
});

test("a column may mix formats of dates, but not orders of day and month", async () => {
  const mixed = ["2024-03-01", "03/25/2024", "4-2-2024", "7 Apr 2024", "May 9, 2024"];
  expect(await valuesOf(mixed)).toEqual(["2024-03-01", "2024-03-25", "2024-04-02", "2024-04-07", "2024-05-09"]);
  for (const unclear of [
    ["25 Mar 2024", "01/02/2024"],
    ["25/03/2024", "03-25-2024"],
  ])
    expect(await valuesOf(unclear)).toEqual(unclear);
});

describe("guessMissing", () => {
  const file = "n,answer,sign\n1,unknown,+\nunknown,n/a,-\n—,yes,#N/A\n2,-,+\n3,None,-\n4,yes,-\n5,yes,-\n";

  test("takes markers anywhere, and words only among numbers", async () => {
    const table = await upload(file, { guessMissing: true });
    expect(table.columns).toMatchObject([
      { type: "integer" },
      { categories: ["None", "unknown", "yes"] },
      { categories: ["+", "-"] },
    ]);
    expect(table.warnings).toEqual([warning('5 cells of .*"unknown".*guessMissing=false')]);
  });

  test("is off by default, and offered", async () => {
    expect((await upload(file)).warnings).toEqual([
      warning('"n".*guessMissing=true'),
      warning('"answer".*guessMissing=true'),
    ]);
  });
});

describe("the footer", () => {
  const body = "city,sales,share\nBonn,1,0.5\n,,\nParis,2,0.5\n";
  const footer = ",,\nTotal,$3,100%\nAverage,1.5,-\n,,\nSource: the till,,\n,,\n";

  test.each([1, 7, 2 ** 16])("of totals and notes is skipped, in pieces of %i bytes", async (size) => {
    const long = body + "Rome,3,0.25\n".repeat(size > 1 ? 3000 : 0);
    const table = await upload(long + footer, {}, {}, size);
    expect(table.cells()).toEqual((await upload(long)).cells());
    expect(table.warnings).toContainEqual(
      warning('Skipped 3 rows below the table, starting with "Total".*skipFooter=0'),
    );
  });

  test("is as long as skipFooter says, wherever the pieces end", async () => {
    const lines = fc.array(fc.constantFrom("a,1,2", ",,", "Total,3,4", "Note: x,,"), { maxLength: 12 });
    const start = body + "Rome,3,0.25\n".repeat(1500);
    await fc.assert(
      fc.asyncProperty(lines, fc.nat(5), fc.integer({ min: 5, max: 60 }), async (last, skipFooter, size) => {
        const all = [...start.trim().split("\n").slice(1), ...last];
        const filled = all.flatMap((line, at) => (line === ",," ? [] : [at]));
        const table = await upload(start + last.join("\n"), { skipFooter, emptyRows: "keep" }, {}, size);
        expect(table.cells().map((row) => row.join())).toEqual(
          all.slice(0, skipFooter ? filled.at(-skipFooter) : undefined),
        );
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  test.each([
    ["a label of the table", "sex,year,n\nMale,2020,1\nTotal,2020,2\nMale,2021,3\nTotal,2021,4\n", 4],
    ["a company", "firm,country,n\nShell,UK,1\nTotal,France,2\n", 2],
    ["the only row", "what,n\nTotal,2\n", 1],
  ])("is not %s, which draws a warning", async (_, file, rows) => {
    expect(await upload(file)).toMatchObject({ rows, warnings: [warning("last row")] });
  });

  test("of a private file is skipped only when stated", async () => {
    expect((await upload(`${body}Total,3,1\n`, asPrivate)).rows).toBe(4);
    expect((await upload(`${body}Total,3,1\n`, { ...asPrivate, skipFooter: 1 })).rows).toBe(3);
  });

  test("that takes every row is refused", async () => {
    expect(await refusal(body, { skipFooter: 9 })).toMatchObject({ code: "invalid-dataset" });
  });
});

test("a file that lost its line breaks is told why, and one that has them is not", async () => {
  expect((await upload("name,ageAnn,31Bob,45")).warnings[0]).toMatch(/one line.*curl/);
  expect(await refusal("name,ageAnn,31Bob,45", asPrivate)).toMatchObject({ message: expect.stringContaining("curl") });
  expect((await upload("name,age\nAnn,31")).warnings).toEqual([]);
});
