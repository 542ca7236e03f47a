import fc from "fast-check";
import { expect, test } from "vitest";
import { COMMON_FLAGS } from "../../bin/commands/command.js";
import { nameFor } from "../../bin/commands/files.js";
import { describeFlags, documented, fieldsOf, inFlags, readFlags } from "../../bin/commands/flags.js";
import { query, readRow } from "../../bin/commands/query.js";
import { ProgressBar } from "../../bin/terminal/progress-bar.js";
import { outline } from "../../bin/terminal/text.js";
import { operations } from "../../openapi/features/index.js";
import { Name } from "../../openapi/schemas/common.js";

const valuesOf = (id, line) => readFlags(line.split(" "), fieldsOf(id)).values;

test.each([
  ["pass skipFooter=0.", "pass --skip-footer 0."],
  ["pass guessMissing=false, or Add replace=true", "pass --no-guess-missing, or Add --replace"],
  ['in "sheet". For "Notes", pass "sheet".', 'in "sheet". For "Notes", pass --sheet.'],
  ['pass "other", or a=b in "header=true"', 'pass "other", or a=b in "header=true"'],
])("advice to %s is given in flags", (advice, inTerminal) => {
  expect(inFlags(advice, fieldsOf("uploadDataset"))).toBe(inTerminal);
});

test("a flag has its field's type", () => {
  expect(
    valuesOf("uploadDataset", "--no-header --missing -99 --missing= --missing [none] --skip-rows 2 --sheet 2"),
  ).toEqual({
    header: false,
    missing: ["-99", "", "[none]"],
    skipRows: 2,
    sheet: "2",
  });
  expect(valuesOf("conditional", '--quantiles [0.1,0.5] --quantiles 0.9 --bins 4 --event {"a":1}')).toEqual({
    quantiles: [0.1, 0.5, 0.9],
    bins: 4,
    event: { a: 1 },
  });
  expect(valuesOf("expectedPrediction", "--approximation taylor")).toEqual({ approximation: "taylor" });
});

test.each([
  ["--seed x", /--seed takes a number/],
  ["--seed=", /--seed takes a number/],
  ["--target --seed 1", /--target needs a value/],
  ["--options {a:1}", /--options takes JSON/],
  ["--no-seed", /no option --no-seed/],
])("%s is refused", (line, message) => {
  expect(() => valuesOf("train", line)).toThrow(message);
});

test("no field of the API is hidden by a flag of the command line's own", () => {
  const own = [...Object.keys(COMMON_FLAGS), "output", "detach", "body", "name"];
  const fields = documented.flatMap(({ operationId }) => Object.keys(fieldsOf(operationId)));
  expect(fields.filter((field) => own.includes(field))).toEqual([]);
});

test("every operation can be asked, and has help", () => {
  for (const { name, summary, example } of operations) {
    const { about, flags } = query(["model", name]);
    expect(about).toContain(summary);
    expect(Object.keys(flags)).toEqual(expect.arrayContaining(Object.keys(example)));
    expect(describeFlags(flags, 120).filter((line) => line.length > 120)).toEqual([]);
  }
});

test("cells make values, gaps, sets and ranges", () => {
  const row = readRow(["zip=007", "pay=<=50K", "sex=", "isle=a", "isle=b", "age>=30", "age<40"]);
  expect(row).toEqual({ zip: "007", pay: "<=50K", sex: null, isle: { in: ["a", "b"] }, age: { gte: "30", lt: "40" } });
  expect(() => readRow(["age"])).toThrow("not a cell");
});

test("any file gives a name that the server takes", () => {
  const isValid = fc.property(fc.string({ unit: "grapheme", maxLength: 90 }), (path) => {
    expect(`${nameFor(path)}-audited`).toMatch(new RegExp(Name.pattern));
  });
  fc.assert(isValid, { seed: 1 });
  expect(nameFor("data/sales.2024.csv.gz")).toBe("sales.2024");
});

test("users' text cannot steer the terminal", () => {
  const text = "\x1b[2J\r\x9b1m";
  const lines = outline({ [text]: text, list: [text], rows: [{ [text]: text }] });
  const bar = new ProgressBar({ isTTY: true, columns: 50, write: (line) => lines.push(line.slice(4)) });
  bar.show("train", 0.5, text.repeat(20));
  expect(lines.join("")).not.toMatch(/\p{Cc}/u);
  expect(lines.at(-1)).toMatch(/^(?=train █{12}░{12} {2}50%).{49}$/);
});
