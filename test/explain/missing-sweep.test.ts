import { describe, expect, test } from "vitest";
import { frameFromRows } from "../../src/data/request-rows.js";
import { elementColumns } from "../../src/data/tensors/tensor.js";
import { pixelMasker } from "../../src/explain/sweep/masks.js";
import { missingSweep } from "../../src/explain/sweep/missing-sweep.js";
import { similarityOn } from "../../src/explain/sweep/similarity.js";
import { Random } from "../../src/numeric/random.js";

test.each([
  [9, 12, 1, 0.7895972946179931],
  [8, 7, 3, 0.7889484609284788],
  [4, 5, 1, 0.701337234552946],
])("SSIM on %i x %i x %i is that of scikit-image", (height, width, channels, expected) => {
  const xs = new Float64Array(height * width * channels).map((_, i) => Math.sin(0.7 * i) ** 2);
  const ys = xs.map((x, i) => 0.6 * x + 0.4 * Math.cos(1.9 * i) ** 2);
  expect(similarityOn({ height, width, channels })(xs, ys)).toBeCloseTo(expected, 12);
});

test.each([
  ["left-to-right", 0.25, "#... #... #... #..."],
  ["right-to-left", 0.5, "..## ..## ..## ..##"],
  ["top-to-bottom", 0.375, "#### ##.. .... ...."],
  ["bottom-to-top", 0.25, ".... .... .... ####"],
  ["border-to-centre", 0.75, "#### #..# #..# ####"],
  ["centre-to-border", 0.25, ".... .##. .##. ...."],
  ["horizontal-band", 0.5, ".... #### #### ...."],
  ["vertical-band", 0.5, ".##. .##. .##. .##."],
])("%s at %f hides %s", (mask, rate, picture) => {
  const hidden = pixelMasker(mask, { height: 4, width: 4, channels: 2 }, 3)(new Random(1))(rate);
  const expected = [...picture.replaceAll(" ", "")].flatMap((mark, i) => (mark === "#" ? [3 + 2 * i, 4 + 2 * i] : []));
  expect([...hidden.slice().sort()]).toEqual(expected);
});

describe("a sweep of a model whose code is its row, with 0 at each gap", () => {
  const columns = elementColumns({ name: "x", type: "tensor", shape: [4, 5], element: "integer", min: 0, max: 4 });
  const seen = [];
  const coder = {
    length: 20,
    encode: ({ rows, values }) =>
      Array.from({ length: rows }, (_, row) => {
        seen.push(values.slice(20 * row, 20 * row + 20));
        return { code: seen.at(-1).map((x) => x || 0) };
      }),
    decode: (codes) => codes.map((code) => ({ values: code, means: code.map((x) => x / 2) })),
  };
  const model = { stored: { columns, leftOut: [], arrays: {}, parts: {} }, codeKinds: ["own"], coder: () => coder };
  const rowOf = (shade, label) => ({ label, ...Object.fromEntries(columns.map(({ name }) => [name, shade])) });
  function sweep(rows, options = {}) {
    seen.length = 0;
    const run = missingSweep(model, options, { seed: 1, checkCancelled() {}, progress() {}, warn() {} });
    run.add(frameFromRows(rows, undefined));
    return run.summary();
  }

  test.each(["random", "salt-and-pepper"])("hides exact, nested counts by %s, and takes the trapezoid mean", (mask) => {
    const { mse, points } = sweep([rowOf(2)], { mask });
    const gaps = seen.map((row) => [...row.keys()].filter((i) => Number.isNaN(row[i])));
    expect(gaps.map(({ length }) => length)).toEqual([...Array(20).keys()]);
    for (let i = 1; i < 20; i++) expect(gaps[i]).toEqual(expect.arrayContaining(gaps[i - 1]));
    expect(points[0]).toMatchObject({ mse: 0, ssim: expect.closeTo(1, 12) });
    // Each hidden cell is off by half its range.
    expect(mse).toBeCloseTo(9.5 / 4, 12);
    expect(sweep([rowOf(2)], { rates: [1, 0, 0.1] }).mse).toBeCloseTo(2.5, 12);
  });

  test("scores unrounded means, and observed cells too if asked", () => {
    expect(sweep([rowOf(2)], { rates: [0], keepObserved: false }).mse).toBeCloseTo(20 / 16, 12);
  });

  test("refuses more rows than it may hold", () => {
    const frame = { ...frameFromRows([rowOf(2)], undefined), offset: 2 ** 25 / 20 };
    expect(() => missingSweep(model, {}, {}).add(frame)).toThrow("trainingCells");
  });

  test("probes rows that the probe did not learn from, and is at chance once all is hidden", () => {
    const rows = [0, 0, 3, 3, 0, 0, 3, 3].map((shade) => rowOf(shade, shade > 0));
    const { rows: scored, points } = sweep(rows, { target: "label", rates: [0, 1] });
    expect([scored, ...points.map(({ accuracy }) => accuracy)]).toEqual([4, 1, 0.5]);
    const flipped = [...rows, rowOf(0, true)];
    expect(sweep(flipped, { target: "label", rates: [0], probeRows: 8 }).accuracy).toBe(0);
    expect(() => sweep(rows, { target: "label", probeRows: 2 })).toThrow("It needs 2 to 100");
    expect(() => sweep(rows, { target: "label", probeRows: 8 })).toThrow("No row is left");
    expect(() => sweep(rows, { target: "lable" })).toThrow("has a value for the target");
  });
});
