import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkColumns } from "../../src/data/check-columns.js";
import { columnIndex } from "../../src/data/column-names.js";
import { formatDate, parseDate } from "../../src/data/dates.js";
import { nextUp, parseNumber } from "../../src/data/numbers.js";
import { record } from "../../src/data/records.js";
import { spell, valueReader } from "../../src/data/values.js";
import { nearestName } from "../../src/nearest-name.js";
import { fault, thrownBy } from "./fixtures.js";

const seeded = { seed: 1, numRuns: 3000 };
const match = (categories, values) =>
  values.map(valueReader({ name: "c", type: "categorical", categories })).map((index) => categories[index]);

describe("numbers", () => {
  test("decimal text gives the same bits as the language's own parser", () => {
    const decimal = fc.stringMatching(/^[+-]?\d{1,18}(\.\d{0,18})?([eE][+-]?\d{1,2})?$/);
    fc.assert(
      fc.property(decimal, (text) => Object.is(parseNumber(text), Number(text) + 0)),
      seeded,
    );
  });

  test.each(["", "-", ".", "-.", "--1", "1-", "1.2.3", "0x1f", "0b1", "Infinity", "1e999", "1_000", "1,5", "1e", "٣"])(
    "%j is not a number",
    (text) => expect(parseNumber(text)).toBeNaN(),
  );

  test("no double lies between a number and the next one up", () => {
    fc.assert(
      fc.property(fc.double({ min: -1e300, max: 1e300, noNaN: true }), (x) => {
        const next = nextUp(x);
        return next > x && [x + 0, next + 0].includes((x + next) / 2);
      }),
      seeded,
    );
  });

  test("an integer column takes whole numbers however spelled, and nothing else", () => {
    const read = valueReader({ name: "n", type: "integer" });
    expect([3, " 3 ", "3.0", "3e0"].map(read)).toEqual([3, 3, 3, 3]);
    for (const value of [3.5, "3.5", true, "", [3], "9007199254740993"]) expect(read(value)).toBeNaN();
  });
});

describe("dates", () => {
  const anyDate = fc.date({ min: new Date("0000-01-02"), max: new Date("9999-12-30"), noInvalidDate: true });

  test("any instant in any zone agrees with Date, and is spelled back to the millisecond", () => {
    const zone = fc.constantFrom("Z", "+05:30", "-08:00", "+00:00");
    fc.assert(
      fc.property(anyDate, zone, (date, suffix) => {
        const text = date.toISOString().replace("Z", suffix);
        expect(Date.parse(formatDate(parseDate(text), true))).toBe(Date.parse(text));
        expect(parseDate(text.slice(0, 10))).toBe(Math.floor(date.getTime() / 86_400_000));
      }),
      seeded,
    );
  });

  test.each(["2024-02-29 12:00", "2024-02-29T12:00:00.000000", "2024-02-29T14:00+02", "2024-02-29 10:30:00 -0130"])(
    "%s is noon in UTC",
    (text) => expect(parseDate(text)).toBe(19782.5),
  );

  test.each([
    "2023-02-29",
    "1900-02-29",
    "2024-04-31",
    "2024-12-32",
    "2024-13-01",
    "2024-01-00",
    "2024-01-01T24:00",
    "01/02/2024",
  ])("%s is refused", (text) => expect(parseDate(text)).toBeNaN());

  test("a column of whole days rounds what it spells and refuses a time of day", () => {
    const column = { name: "d", type: "date" };
    expect([0.4, 0.6, 1e12].map((x) => spell(column, x))).toEqual(["1970-01-01", "1970-01-02", "9999-12-31"]);
    expect(["1970-01-02T00:00Z", "1970-01-02T06:00Z", 1].map(valueReader(column))).toEqual([1, NaN, NaN]);
  });
});

describe("categories", () => {
  test("exact text wins, so 007, 07 and 7 stay apart", () => {
    expect(match(["007", "07", "7"], ["007", " 07 ", "7", 7, "7.0"])).toEqual(["007", "07", "7", "7", "7"]);
  });

  test("a number that could be either of two codes matches neither", () => {
    expect(match(["007", "07", "08"], [7, 8])).toEqual([undefined, "08"]);
  });

  test("codes beyond 2^53 match by their text alone", () => {
    expect(match(["9007199254740992"], ["9007199254740993"])).toEqual([undefined]);
  });

  test("true and false match in any case, and reach 1 and 0", () => {
    expect(match(["FALSE", "TRUE"], [true, "false", "True", 1])).toEqual(["TRUE", "FALSE", "TRUE", undefined]);
    expect(match(["0", "1.0"], [true, "FALSE", 1])).toEqual(["1.0", "0", "1.0"]);
  });

  test("other text must match in case, and a list is not its member", () => {
    expect(match(["x"], ["X", ["x"], "constructor"])).toEqual([undefined, undefined, undefined]);
  });
});

describe("names", () => {
  test("a near name is suggested and a far one is not", () => {
    const names = ["A", "B", "body_mass_g", "species"];
    const tried = ["a", "speices", "bodyMassG", "body_mass", "z", "weight"];
    expect(tried.map((name) => nearestName(name, names))).toEqual([
      "A",
      "species",
      "body_mass_g",
      "body_mass_g",
      undefined,
      undefined,
    ]);
  });

  test("an unknown column is told from one that training left out", () => {
    const columns = [{ name: "A", type: "real" }];
    expect(thrownBy(() => columnIndex(columns, "a"))).toMatchObject(fault("unknown-column", 'mean "A"'));
    expect(thrownBy(() => columnIndex(columns, "id", ["id"]))).toMatchObject(fault("unknown-column", "left out"));
  });

  test("__proto__ is a key like any other", () => {
    expect(JSON.stringify(record([["__proto__", { a: 1 }]]))).toBe('{"__proto__":{"a":1}}');
  });
});

describe("columns of a model file", () => {
  test("sound columns pass unchanged", () => {
    const columns = [
      { name: "a", type: "categorical", categories: ["x"] },
      { name: "b", type: "date", time: true, min: "2020-01-01T10:00:00Z" },
      { name: "c", type: "integer", min: 1, max: 1 },
    ];
    expect(checkColumns(columns)).toEqual(columns);
  });

  test.each([
    { type: "float" },
    { type: "text" },
    { type: "categorical" },
    { type: "categorical", categories: [] },
    { type: "categorical", categories: ["x", " x"] },
    { type: "categorical", categories: [""] },
    { type: "categorical", categories: [1] },
    { type: "real", min: 2, max: 1 },
    { type: "real", min: "1" },
    { type: "real", categories: ["x"] },
    { type: "integer", max: 1.5 },
    { type: "date", min: "2020-02-30" },
    { type: "date", time: "yes" },
    { type: "real", name: "first" },
  ])("%j is refused by name", (fields) => {
    const column = { name: "second", ...fields };
    const error = thrownBy(() => checkColumns([{ name: "first", type: "real" }, column]));
    expect(error).toMatchObject(fault("invalid-model", `"${column.name}"`));
  });
});
