import { expect, test } from "vitest";
import { asSpans } from "../../../src/data/upload/spans.js";
import { Dictionary } from "../../../src/data/upload/table/dictionary.js";
import { RowsDigest } from "../../../src/data/upload/table/digests.js";

function digestOf(...chunks: string[][][]) {
  const digest = new RowsDigest();
  for (const rows of chunks) {
    const [spans] = asSpans(rows, rows[0].length);
    const columns = rows[0].map((_, position) => {
      const dictionary = new Dictionary(rows.length);
      dictionary.add(spans, position, 0, rows.length);
      return dictionary.take();
    });
    digest.add(columns, rows.length);
  }
  return digest.digest();
}

test("small tables have one digest just when they have the same rows, however those are ordered and chunked", () => {
  const values = ["", "0", "1", "10", "01"];
  const rows = values.flatMap((a) => values.map((b) => [a, b]));
  const tablesByDigest = new Map<string, string>();
  for (const table of rows.flatMap((a) => rows.flatMap((b) => rows.map((c) => [a, b, c])))) {
    const [digest, sorted] = [digestOf(table.slice(0, 1), table.slice(1)), table.map(String).sort().join("\n")];
    if (!tablesByDigest.has(digest)) tablesByDigest.set(digest, sorted);
    expect(tablesByDigest.get(digest)).toBe(sorted);
  }
  // The multisets of three among 25 rows.
  expect(tablesByDigest.size).toBe((27 * 26 * 25) / 6);
});
