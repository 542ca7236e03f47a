import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { ingest } from "../../../src/data/upload/ingest.js";
import { asSpans } from "../../../src/data/upload/spans.js";
import { Spelling } from "../../../src/data/upload/spelling/spelling.js";
import { Digests } from "../../../src/data/upload/table/digests.js";
import { HeldRows } from "../../../src/data/upload/table/held-rows.js";
import { defaultLimits } from "../../../src/limits.js";
import { inPieces, upload } from "../fixtures.js";

const held = new HeldRows(["a", "b"]);
const spelling = new Spelling({ options: {}, limits: defaultLimits, warn() {} }, () => true);

function digestOf(...chunks: string[][][]) {
  const digests = new Digests();
  for (const rows of chunks) {
    for (const spans of asSpans(rows, 2)) held.add(spans);
    const columns = held.take();
    spelling.read(columns);
    digests.add(columns, rows.length);
  }
  return digests.digests().rows;
}

test("small tables have one digest just when they have the same rows, however those are ordered and chunked", () => {
  const values = ["", "0", "1"];
  const rows = values.flatMap((a) => values.map((b) => [a, b]));
  const tablesByDigest = new Map<string, string>();
  for (const table of rows.flatMap((a) => rows.flatMap((b) => rows.map((c) => [a, b, c])))) {
    const [digest, sorted] = [digestOf(table.slice(0, 1), table.slice(1)), table.map(String).sort().join("\n")];
    if (!tablesByDigest.has(digest)) tablesByDigest.set(digest, sorted);
    expect(tablesByDigest.get(digest)).toBe(sorted);
  }
  // The multisets of three among 9 rows.
  expect(tablesByDigest.size).toBe((11 * 10 * 9) / 6);
});

test("a cell counts the same whether the kernel reads it or, with a space after it, does not", () => {
  const numbers = ["-0", "17", "-0.1", "0.12345678901234567", "99999999999999", "99999999999999.5"];
  const cells = [...numbers, "2024-02-29", "2024-02-29T23:59:59.999Z", "Zebra", "a Longer @[`{ label", "None"];
  for (const cell of cells) expect(digestOf([[cell, "1"]]), cell).toBe(digestOf([[`${cell} `, "1"]]));
  expect(new Set(cells.map((cell) => digestOf([[cell, "1"]]))).size).toBe(cells.length);
});

test.each([{ decimal: "," }, { missing: ["-999"] }, { missing: ["unknown"] }, { dateFormat: ["dd/MM/yy"] }])(
  "the option %j changes the digest of the values, and not that of the rows",
  async (options) => {
    const rows = ["1.500;unknown;01/02/03;7", "-999;other;04/05/06;8"];
    const plain = await upload(rows.join("\n"), { header: false, isPrivate: true });
    const other = await upload(rows.toReversed().join("\n"), { header: false, ...options });
    expect(other.digests.rows).toBe(plain.digests.rows);
    expect(other.digests.values).not.toBe(plain.digests.values);
  },
);

test("a known hash of the file stands for that of its content only if it is not gzipped", async () => {
  const content = Buffer.from("a,b\n1,2\n");
  const hashOf = (bytes) => createHash("sha256").update(bytes).digest("hex");
  for (const file of [content, gzipSync(content)]) {
    const seekable = { byteLength: file.length, slice: (start, end) => Uint8Array.from(file).slice(start, end).buffer };
    const { digests } = await ingest(
      { stream: () => inPieces(file), seekable, sha256: hashOf(file) },
      {},
      async () => {},
    );
    expect(digests.bytes).toBe(hashOf(content));
  }
});
