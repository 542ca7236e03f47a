import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeModel, encodeModel } from "../../src/model/files/container.js";
import { nativeFormat } from "../../src/model/files/native-format.js";
import { fault, thrownBy } from "../data/fixtures.js";

const plain = (fields) => ({ kind: "test", columns: [], leftOut: [], meta: {}, arrays: {}, parts: {}, ...fields });
const model = plain({
  columns: [{ name: "é", type: "categorical", categories: ["x", "y"] }],
  leftOut: ["id"],
  meta: { rate: 0.1, nested: [null, { on: true }] },
  arrays: {
    flags: Uint8Array.of(1, 2, 3),
    weights: Float64Array.of(9, 1 / 3, 2 / 3, 1e-300, -0, NaN, -Infinity).subarray(1),
    none: new Int32Array(0),
    "decoder/w": Int32Array.of(-7),
    __metadata__: Uint8Array.of(4),
  },
  parts: { decoder: plain({ arrays: { w: Float32Array.of(0.1) }, parts: { state: plain({}) } }) },
});

function split(bytes) {
  const file = Buffer.from(bytes);
  const length = Number(file.readBigUInt64LE(0));
  return { length, header: JSON.parse(file.toString("utf8", 8, 8 + length)), data: file.subarray(8 + length) };
}

function edited(edit) {
  const { header, data } = split(encodeModel(model));
  edit(header);
  const json = Buffer.from(JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(json.length)).buffer), json, data]);
}

describe("writing", () => {
  test("a model comes back with identical bits, from any address", () => {
    const bytes = encodeModel(model);
    for (let shift = 0; shift < 8; shift++) {
      const moved = Buffer.concat([Buffer.alloc(shift), bytes]).subarray(shift);
      const decoded = decodeModel(moved);
      moved.fill(0);
      expect(decoded).toEqual(model);
      expect(encodeModel(decoded)).toEqual(bytes);
    }
  });

  test("the file is safetensors: string metadata, and aligned arrays with no holes", () => {
    const { length, header, data } = split(encodeModel(model));
    const { __metadata__, ...tensors } = header;
    expect(length % 8).toBe(0);
    expect(__metadata__).toEqual({ format: "sumprod", version: "1", model: expect.any(String) });
    let end = 0;
    for (const { dtype, shape, data_offsets } of Object.values(tensors)) {
      const width = Number(dtype.slice(1)) / 8;
      expect([end % width, data_offsets]).toEqual([0, [end, end + width * shape[0]]]);
      end = data_offsets[1];
    }
    expect(end).toBe(data.length);
    expect(data.readDoubleLE(tensors.weights.data_offsets[0])).toBe(1 / 3);
    expect(data.readFloatLE(tensors["decoder/w"].data_offsets[0])).toBe(Math.fround(0.1));
  });

  test("the order in which arrays were added does not change the bytes", () => {
    const arrays = Object.fromEntries(Object.entries(model.arrays).reverse());
    expect(encodeModel({ ...model, arrays })).toEqual(encodeModel(model));
  });

  test("a number that JSON would lose is not written", () => {
    expect(() => encodeModel(plain({ meta: { best: -Infinity } }))).toThrow('"best"');
  });
});

describe("reading", () => {
  const described = (from, to) => (header) => {
    header.__metadata__.model = header.__metadata__.model.replace(from, to);
  };

  test.each([
    ["a newer version", (header) => Object.assign(header.__metadata__, { version: "2" }), "version 2.*Upgrade"],
    ["another program's file", (header) => Object.assign(header, { __metadata__: { format: "pt" } }), "not a sumprod"],
    [
      "a vast array",
      (header) => Object.assign(header.weights, { shape: [2 ** 40], data_offsets: [0, 2 ** 43] }),
      "damaged",
    ],
    ["overlapping arrays", (header) => Object.assign(header, { copy: header.weights }), "does not start"],
    ["an unknown number type", (header) => Object.assign(header.weights, { dtype: "I64" }), '"weights"'],
    ["an array that is not there", described('"flags"', '"flogs"'), '"flogs" is missing'],
    ["an array that no model claims", described('"flags",', ""), '"flags" belongs'],
    ["a bad column", described('"y"', '"x"'), '"é"'],
    ["very deep JSON", described("0.1", "[".repeat(50_000) + "]".repeat(50_000)), "nested"],
    ["a number out of range", described("0.1", "1e999"), "out of range"],
  ])("%s is refused", (_, edit, message) => {
    expect(thrownBy(() => decodeModel(edited(edit)))).toMatchObject(fault("invalid-model", message));
  });

  test("a file cut short anywhere is refused", () => {
    const bytes = encodeModel(model);
    for (let end = 0; end < bytes.length; end++) {
      expect(thrownBy(() => decodeModel(bytes.subarray(0, end)))?.code).toBe("invalid-model");
    }
  });

  test("a damaged file is refused, or read as a model that can be written again", () => {
    const bytes = encodeModel(model);
    const change = fc.tuple(fc.nat(bytes.length - 1), fc.oneof(fc.nat(255), fc.integer({ min: 0x30, max: 0x39 })));
    fc.assert(
      fc.property(fc.array(change, { minLength: 1, maxLength: 3 }), (changes) => {
        const damaged = bytes.slice();
        for (const [at, byte] of changes) damaged[at] = byte;
        const error = thrownBy(() => encodeModel(decodeModel(damaged)));
        return error === undefined || error.code === "invalid-model";
      }),
      { seed: 6, numRuns: 3000 },
    );
  });

  test("the format knows its own files from JSON, and says when it ignores metadata", () => {
    const files = [{ bytes: nativeFormat.write(model) }];
    const others = ['{"nodes":{}}', '{"abcd":{}}', ""].map((text) => [{ bytes: Buffer.from(text) }]);
    expect([files, ...others].map(nativeFormat.recognises)).toEqual([true, false, false, false]);
    const warnings = [];
    expect(nativeFormat.read({ files, metadata: { target: "é" }, warn: (text) => warnings.push(text) })).toEqual(model);
    expect(warnings).toEqual([expect.stringContaining("metadata")]);
  });
});
