import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { ingest } from "../../../src/data/upload/ingest.js";
import { fault, idx, times, upload } from "../fixtures.js";

test("a label file is one integer column", async () => {
  const { columns, warnings, cells } = await upload(Buffer.from("0000080100000003070201", "hex"));
  expect(columns).toEqual([{ name: "x0", type: "integer", min: 1, max: 7 }]);
  expect(cells()).toEqual([["7"], ["2"], ["1"]]);
  expect(warnings).toEqual([]);
});

test.each([
  [0x08, "integer", [0, 255]],
  [0x09, "integer", [-128, 127]],
  [0x0b, "integer", [-32768, 258]],
  [0x0c, "integer", [-(2 ** 31), 2 ** 31 - 1]],
  [0x0d, "real", [Math.fround(-0.1), Math.fround(3e38)]],
  [0x0e, "real", [5e-324, Math.PI * 1e300]],
  [0x0e, "real", [0, 1]],
])("element type %d gives %s columns and keeps %j exactly", async (code, type, [min, max]) => {
  const { columns, cells } = await upload(idx(code, [2], [min, max]));
  expect(columns).toEqual([{ name: "x0", type, min, max }]);
  expect(cells().flat().map(Number)).toEqual([min, max]);
});

test("a pixel that is only ever 0 or 1, or constant, is still an integer", async () => {
  expect((await upload(idx(8, [2, 1, 2], [0, 0, 1, 0]), { flat: true })).columns).toEqual([
    { name: "x0", type: "integer", min: 0, max: 1 },
    { name: "x1", type: "integer", min: 0, max: 0 },
  ]);
});

test.each([[[9000, 3, 1, 5]], [[3, 100, 99]]])("the shape %j flattens in order across blocks", async (shape) => {
  const count = shape.reduce((a, b) => a * b);
  const values = times(count, (at) => at / 4);
  const table = await upload(gzipSync(idx(0x0e, shape, values)), { flat: true }, {}, 999);
  expect([table.rows, table.names.at(-1)]).toEqual([shape[0], `x${count / shape[0] - 1}`]);
  expect(table.cells().join()).toBe(values.join());
});

test("NaN and a listed marker are gaps, and the options of CSV are ignored with a warning", async () => {
  const options = { missing: ["-1"], decimal: ",", header: true };
  const { cells, warnings } = await upload(idx(0x0d, [3], [NaN, -1, 1.125]), options);
  expect(cells()).toEqual([[null], [null], ["1.125"]]);
  expect(warnings.join("\n")).toMatch(/Ignored "decimal", "header".*IDX.*\n.*1 missing value.*\n.*1 cell of "-1"/);
});

test.each([
  ["half a header", idx(8, [2, 2]).subarray(0, 9), "malformed-file", "within its header"],
  ["a missing byte", idx(8, [2, 2], [1, 2, 3]), "malformed-file", "promises 2 rows.*after 1"],
  ["a byte too many", idx(8, [1, 2], [1, 2, 3]), "malformed-file", "only the first 14 bytes"],
  ["no dimensions", idx(8, [], [1]), "invalid-dataset", "holds no table"],
  ["an empty dimension", idx(8, [5, 0]), "invalid-dataset", "holds no table"],
  ["infinity", idx(0x0d, [1, 2], [1, Infinity]), "invalid-dataset", 'Row 0 has Infinity in "x1"'],
])("a file with %s is refused", async (_, file, code, message) => {
  await expect(upload(file)).rejects.toMatchObject(fault(code, message));
});

test.each([
  ["tableRows", [2 ** 32 - 1]],
  ["tableColumns", times(255, () => 2 ** 32 - 1)],
  ["tableCells", [40_000_000, 28, 28]],
])("a header past %s is refused without reading on", async (limit, shape) => {
  let closed = false;
  async function* endless() {
    try {
      yield idx(8, shape);
      for (;;) yield Buffer.alloc(2 ** 16);
    } finally {
      closed = true;
    }
  }
  await expect(ingest({ stream: endless }, {}, async () => {})).rejects.toMatchObject(
    fault("limit-exceeded", `IDX header.*${limit}`),
  );
  await expect.poll(() => closed).toBe(true);
});
