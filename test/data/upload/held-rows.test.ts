import { expect, test } from "vitest";
import { asSpans } from "../../../src/data/upload/spans.js";
import { DATE, GAP, NUMBER } from "../../../src/data/upload/table/chunk-cells.js";
import { HeldRows } from "../../../src/data/upload/table/held-rows.js";
import { Random } from "../../../src/numeric/random.js";
import { times } from "../fixtures.js";

/** Cells that end and differ at each place in the first three runs of 16 bytes. */
const strings = times(40, (length) =>
  times(length + 1, (at) => "b".padStart(at + 1, "a").padEnd(length + 1, "a")),
).flat();

function gather(cells: string[], held = new HeldRows(["row", "cell"])) {
  const records = cells.map((cell, row) => [String(row), cell]);
  for (const spans of asSpans(records, 2)) {
    // The second half starts far into its text.
    const half = spans.length >> 1;
    for (const part of [spans.slice(0, half), spans.slice(half, spans.length)]) held.add(part);
  }
  const [, column] = held.take();
  expect(cells.map((_, row) => column.text(column.written.codes?.[row] ?? row))).toEqual(cells);
  return column;
}

test("repeated cells are kept once and counted, afresh in each chunk", () => {
  const held = new HeldRows(["row", "cell"]);
  for (const order of [strings, strings.toReversed()]) {
    const thrice = order.flatMap((cell) => [cell, cell, cell]);
    expect([...(gather(thrice, held).written.counts ?? [])]).toEqual(strings.map(() => 3));
  }
});

test("cells that seldom repeat are kept row by row", () => {
  expect(gather([...times(2000, String), "0", "", "é"]).written.codes).toBeUndefined();
});

test("a chunk's first rows may come from the end of a long batch", () => {
  const held = new HeldRows(["cell"]);
  const [spans] = asSpans([["x".repeat(60_000)], ["last"]], 1);
  held.add(spans.slice(1, 2));
  expect(held.take()[0].text(0)).toBe("last");
});

/** The kind and value of each cell, as the kernel reads them. */
function read(cells: string[]) {
  const { kinds, values, written } = gather(cells);
  return cells
    .map((_, row) => written.codes?.[row] ?? row)
    .map((code) => (kinds[code] === GAP ? undefined : [kinds[code], values[code]]));
}

test("a plain number of up to 15 digits is read exactly, and any other spelling is left alone", () => {
  const random = new Random(1);
  const digits = (count) => times(count, () => 1 + random.below(9)).join("");
  const plain = times(2000, (at) => {
    const [whole, decimals] = [1 + (at % 14), random.below(15 - (at % 14))];
    return `${random.below(2) ? "-" : ""}${digits(whole)}${decimals ? "." : ""}${digits(decimals)}`;
  }).concat("0", "0.50", `0.${"0".repeat(21)}7`);
  expect(read(plain)).toEqual(plain.map((text) => [NUMBER, Number(text)]));

  const others = [
    "",
    "-",
    "+1",
    "007",
    ".5",
    "5.",
    "1.0",
    "1e3",
    "1.2.3",
    "1,5",
    "1 ",
    "--1",
    "1:",
    "1/",
    "1".repeat(15),
  ];
  expect(read(others)).toEqual(others.map(() => undefined));
});

test("a plain date is the one that Date knows, and one that does not exist is left alone", () => {
  const random = new Random(2);
  const moments = times(500, () => new Date(Date.parse("0001-01-01") + Math.floor(3.15e14 * random.next())));
  const forms = moments.flatMap((moment) => {
    const text = moment.toISOString();
    return [
      [text, text],
      [text.replace("Z", "999"), text],
      [text.slice(0, 21), `${text.slice(0, 21)}Z`],
      [text.slice(0, 19).replace("T", " "), `${text.slice(0, 19)}Z`],
      [text.slice(0, 10), text.slice(0, 10)],
    ];
  });
  forms.push(["2000-02-29", "2000-02-29"], ["2023-12-31", "2023-12-31"]);
  expect(read(forms.map(([text]) => text))).toEqual(forms.map(([, iso]) => [DATE, Date.parse(iso) / 86_400_000]));

  const days = [
    "1900-02-29",
    "2023-04-31",
    "2023-12-32",
    "2023-13-01",
    "2023-00-10",
    "2023-01-00",
    "20x3-01-01",
    "2023-01-1",
  ];
  const clocks = ["T", "T24:00:00", "T10:60:00", "T10:00:60", "T10:00:0", "T10:00:00.", "T10:00:00+01:00", "_10:00:00"];
  const others = [...days, ...clocks.map((clock) => `2023-01-01${clock}`)];
  expect(read(others)).toEqual(others.map(() => undefined));
});
