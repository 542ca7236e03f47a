import { crc32, deflateSync, gzipSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { foldColumns } from "../../../src/data/tensors/tensor.js";
import { fault, idx, refusal, rowsOf, saved, times, upload } from "../fixtures.js";

const counting = times(2, (row) => times(3, (y) => times(4, (x) => 12 * row + 4 * y + x)));
const rowsIn = async (file, options = {}) => rowsOf(await upload(file, options));

describe("IDX", () => {
  const file = idx(8, [2, 3, 4], counting.flat(2));

  test("of three dimensions is an image, unless it is flat, reshaped or private", async () => {
    expect(foldColumns((await upload(file)).columns)).toEqual([
      { name: "image", type: "tensor", shape: [3, 4], element: "integer", min: 0, max: 23 },
    ]);
    expect(await rowsIn(file)).toEqual(counting.map((image) => ({ image })));
    expect(await rowsIn(file, { shape: "12" })).toEqual(counting.map((image) => ({ vector: image.flat() })));
    for (const options of [{ flat: true }, { isPrivate: true }]) {
      expect((await upload(file, options)).names).toEqual(times(12, (at) => `x${at}`));
    }
    expect(await refusal(file, { shape: "5x2" })).toMatchObject(fault("invalid-request", "multiply to 12"));
  });
});

describe("NumPy", () => {
  test.each([1, 2, 3])("version %d is read in Fortran's order and big-endian, gzipped too", async (version) => {
    const file = saved(`counting-${version}.npy`);
    for (const sent of [file, gzipSync(file)]) expect(await rowsIn(sent)).toEqual(counting.map((image) => ({ image })));
    expect(await refusal(file.subarray(0, -1))).toMatchObject(fault("malformed-file", "cut short"));
  });

  test("each array of an npz file is a tensor or a column", async () => {
    const halved = (image) => image.map((line) => line.map((x) => x / 2));
    expect(await rowsIn(saved("layouts.npz"))).toEqual(
      counting.map((c, row) => ({ c, fortran: halved(c), y: ["cat", "Köln"][row] })),
    );
  });

  test("every type keeps its values", async () => {
    const [first, second] = await rowsIn(saved("types.npz"));
    const numbers = Object.keys(first).filter((name) => name.includes("_"));
    expect(numbers).toHaveLength(22);
    const expected = { i: [-100, 7], u: [200, 7], f: [-0.375, null] };
    for (const name of numbers) expect([first[name], second[name]], name).toEqual(expected[name[0]]);
    expect(first).toMatchObject({ flag: 1, bytes: "ab", day: "2024-01-31", time: "2024-01-31T09:30:00Z" });
    expect(second).toMatchObject({ flag: 0, bytes: "c", day: null, time: null });
  });

  test("a structured array has a column for each field", async () => {
    expect((await rowsIn(saved("records.npy")))[1]).toEqual({ id: 2, "it's (a)": [2.5, 3.5], name: "two" });
  });

  test("what cannot be read says why", async () => {
    const refused = (keys) => refusal(saved("refused.npz"), { keys });
    expect(await refused(["objects"])).toMatchObject(fault("invalid-dataset", "Python objects"));
    expect(await refused(["complex"])).toMatchObject(fault("invalid-dataset", "<c16"));
    expect(await refused(["row"])).toMatchObject(fault("invalid-request", 'the arrays are "objects"'));
    const uneven = zipSync({ "a.npy": saved("counting-1.npy"), "b.npy": unzipSync(saved("refused.npz"))["rows.npy"] });
    expect(await refusal(uneven)).toMatchObject(fault("invalid-dataset", '"b" \\[3\\].*"keys"'));
    expect(await refusal(saved("types.npz"), {}, { unpackedBytes: 1000 })).toMatchObject(fault("limit-exceeded"));
  });
});

describe("a zip of PNG files", () => {
  const pictures = unzipSync(saved("pictures.zip"));
  const grey = pictures["L.png"];

  function png(width, height, lines) {
    const chunk = (type, data) => {
      const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
      bytes.writeUInt32BE(data.length);
      bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
      return bytes;
    };
    const header = Buffer.from(grey.subarray(16, 29));
    header.writeUInt32BE(width, 0);
    header.writeUInt32BE(height, 4);
    const end = grey.subarray(-12);
    return Buffer.concat([grey.subarray(0, 8), chunk("IHDR", header), chunk("IDAT", deflateSync(lines)), end]);
  }

  test.each(Object.keys(pictures))("%s has the pixels that Pillow reads", async (file) => {
    const name = file.replace(".png", "");
    const [expected] = await rowsIn(saved("pixels.npz"), { keys: [name] });
    expect(await rowsIn(zipSync({ [file]: pictures[file] }))).toEqual([{ image: expected[name], file }]);
  });

  test("folders are labels, strays are skipped, and grey joins colour", async () => {
    const stray = Buffer.from("stray");
    const zip = zipSync({
      "README.txt": stray,
      "set/": {},
      "set/dog/10.PNG": grey,
      "set/dog/9.png": pictures["RGB.png"],
      "set/.DS_Store": stray,
      "__MACOSX/set/dog/._9.png": stray,
      "set/chèvre/1.png": grey,
    });
    const table = await upload(gzipSync(zip));
    const [{ image }] = await rowsIn(zipSync({ "a.png": grey }));
    const rows = rowsOf(table);
    expect(rows.map(({ label, file }) => `${label} ${file}`)).toEqual([
      "chèvre set/chèvre/1.png",
      "dog set/dog/9.png",
      "dog set/dog/10.PNG",
    ]);
    expect(rows[2].image).toEqual(image.map((line) => line.map((shade) => [shade, shade, shade])));
    expect(table.warnings).toEqual(['Skipped 1 file other than PNG: "README.txt".']);
  });

  test.each([
    [
      "another size",
      { "a.png": grey, "b.png": png(1, 2, Buffer.alloc(4)) },
      "invalid-dataset",
      /b.png.*\[2, 1\].*\[5, 6\]/,
    ],
    ["a cut file", { "a.png": grey.subarray(0, 50) }, "malformed-file", /a.png.*cut short/],
    [
      "more data than pixels",
      { "a.png": png(1, 1, Buffer.alloc(2 ** 22)) },
      "malformed-file",
      /a.png.*larger than 2 bytes/,
    ],
    ["a vast image", { "a.png": png(1e5, 1e5, Buffer.alloc(1)) }, "limit-exceeded", /a.png.*tableColumns/],
    ["a large image", { "a.png": png(128, 96, Buffer.alloc(1)) }, "limit-exceeded", /raise it to at least 12288/],
  ])("with %s is refused", async (_, files, code, message) => {
    expect(await refusal(zipSync(files))).toMatchObject(fault(code, message));
  });

  test("is held to the limits, and cannot be private", async () => {
    const zip = zipSync({ "a.png": Buffer.alloc(10_000) });
    for (const limit of ["rowBytes", "decompressedBytes"]) {
      expect(await refusal(zip, {}, { [limit]: 5000 })).toMatchObject(fault("limit-exceeded", limit));
    }
    expect(await refusal(zip, { isPrivate: true })).toMatchObject(
      fault("invalid-request", "cannot be a zip of images"),
    );
  });
});

describe("lists", () => {
  const lines = (...rows) => rows.map((row) => JSON.stringify(row)).join("\n");
  const file = lines(
    { v: null, k: "1,5" },
    {
      v: [
        [0, 1],
        [1, null],
      ],
      k: "2,5",
    },
    { v: [1, 0, "0.5", true], k: "3,5" },
  );

  test("are tensors only when the upload says so, and other columns are inferred as ever", async () => {
    expect((await upload(file)).names).toEqual(["v", "k"]);
    const table = await upload(file, { tensor: ["v"] });
    expect(foldColumns(table.columns)).toMatchObject([{ shape: [2, 2], element: "real" }, { type: "real" }]);
    expect(rowsOf(table)).toEqual([
      { v: null, k: 1.5 },
      {
        v: [
          [0, 1],
          [1, null],
        ],
        k: 2.5,
      },
      {
        v: [
          [1, 0],
          [0.5, 1],
        ],
        k: 3.5,
      },
    ]);
  });

  test("in Arrow and Parquet are read likewise", async () => {
    const { Field, FixedSizeList, Float32, Table, tableToIPC, vectorFromArray } = await import("apache-arrow");
    const { parquetWriteBuffer } = await import("hyparquet-writer");
    const data = [
      [0.5, 1],
      [2, 3],
    ];
    const element = { name: "element", type: "DOUBLE", repetition_type: "OPTIONAL" };
    const schema = [
      { name: "root", num_children: 1 },
      { name: "v", num_children: 1, converted_type: "LIST", repetition_type: "OPTIONAL" },
      { name: "list", num_children: 1, repetition_type: "REPEATED" },
      element,
    ];
    const arrow = tableToIPC(
      new Table({ v: vectorFromArray(data, new FixedSizeList(2, new Field("x", new Float32()))) }),
    );
    for (const sent of [arrow, parquetWriteBuffer({ columnData: [{ name: "v", data }], schema })]) {
      expect(await rowsIn(sent, { tensor: ["v"] })).toEqual(data.map((v) => ({ v })));
    }
  });

  test.each([
    [lines({ v: [1, 2] }, { v: [1, 2, 3] }), {}, /Row 1.*shape \[2\], not the shape \[3\]/],
    [lines({ v: [1, "b"] }, { v: null }), {}, /takes numbers, not "b"/],
    [lines({ v: 3 }), {}, /is not a list/],
    [lines({ w: [3] }), {}, /no column "v"/],
    [lines({ v: [3] }), { isPrivate: true, header: true }, /private upload takes no "tensor"/],
  ])("%s is refused", async (sent, options, message) => {
    expect((await refusal(sent, { tensor: ["v"], ...options })).message).toMatch(message);
  });
});
