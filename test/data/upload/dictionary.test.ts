import { expect, test } from "vitest";
import { asSpans } from "../../../src/data/upload/spans.js";
import { Dictionary } from "../../../src/data/upload/table/dictionary.js";

/** Every string of up to ten bits, so that cells end and differ at each place in a four-byte word. */
const strings = Array.from({ length: 2047 }, (_, n) => (n + 1).toString(2).slice(1));

function gather(dictionary: Dictionary, cells: string[]) {
  const records = cells.map((cell, row) => [String(row), cell]);
  for (const spans of asSpans(records, 2)) dictionary.add(spans, 1, 0, spans.length);
  const taken = dictionary.take();
  expect(cells.map((_, row) => taken.text(taken.codes?.[row] ?? row))).toEqual(cells);
  return taken;
}

test("repeated cells are kept once and counted, afresh in each chunk", () => {
  const dictionary = new Dictionary(2 ** 13);
  for (const order of [strings, strings.toReversed()]) {
    const thrice = order.flatMap((cell) => [cell, cell, cell]);
    expect([...(gather(dictionary, thrice).counts ?? [])]).toEqual(strings.map(() => 3));
  }
});

test("cells that seldom repeat are kept row by row", () => {
  expect(gather(new Dictionary(2 ** 13), [...strings, "0", "", "é"]).codes).toBeUndefined();
});
