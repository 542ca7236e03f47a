import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bananaRows, widestGap } from "../../../bench/families/flows/flow-oracles.js";
import { Random } from "../../../src/numeric/random.js";
import { idx, times } from "../../data/fixtures.js";
import { startServer } from "../../support/server.js";

const random = new Random(1);
const points = (count) => bananaRows(count, random).map(([a, b]) => ({ a, b }));
/** 4 by 4 in colour: one shade, and a little noise. */
const picture = () => {
  const shade = random.below(240);
  return times(48, () => shade + random.below(16));
};

let server;
const ask = async (model, operation, body) => (await server.post(`/v1/models/${model}/${operation}`, body)).body;
const results = async (...request) => (await ask(...request)).results;
const refusal = (words) => expect.objectContaining({ status: 422, detail: expect.stringContaining(words) });
const train = async (name, request) => (await server.train(name, { learner: "real-nvp", seed: 1, ...request })).body;

beforeAll(async () => {
  server = await startServer();
  const lines = points(1600).map(({ a, b }, row) => `${a},${row ? b : ""},${"xy"[row % 2]}`);
  await server.upload("points", `a,b,kind\n${lines.join("\n")}`);
  await server.upload("pictures", idx(8, [300, 4, 4, 3], times(300, picture).flat()));
});
afterAll(() => server.stop());

test("what cannot be trained is refused at once", async () => {
  const table = { dataset: "points", exclude: ["kind"] };
  for (const [request, words] of [
    [{ dataset: "points" }, '"kind" in "exclude"'],
    [{ dataset: "points", exclude: ["kind", "a"] }, "two columns"],
    [{ ...table, options: { blocks: 2 } }, "does not apply to a vector"],
    [{ ...table, options: { lag: 0.5, normalisation: "batch" } }, "moving-average"],
    [{ ...table, options: { hiddenLayers: [4096, 4096] } }, "parameters"],
    [{ dataset: "pictures", options: { scales: 3 } }, 'Lower "scales"'],
    [{ dataset: "pictures", options: { channels: 64, batchSize: 4096 } }, '"batchSize"'],
  ]) {
    expect((await train("refused", request)).detail).toContain(words);
  }
});

describe("a flow of vectors", () => {
  beforeAll(async () => {
    const options = { couplings: 4, hiddenLayers: [12], epochs: 10, learningRate: 0.02 };
    const job = await train("banana", { dataset: "points", exclude: ["kind"], options });
    expect(job.result.warnings).toContainEqual(expect.stringContaining("left out 1 training row with gaps"));
  });

  test("scores are exact densities", async () => {
    const rows = points(5);
    const scores = await results("banana", "marginal", { rows });
    expect(scores[0]).toEqual({ logProbability: expect.any(Number), probability: expect.any(Number), density: true });
    const { summary } = await ask("banana", "evaluate", { rows: [...rows, { a: 1 }] });
    const mean = scores.reduce((total, { logProbability }) => total + logProbability / 5, 0);
    expect(summary).toEqual({ rows: 5, failedRows: 1, impossibleRows: 0, meanLogProbability: expect.closeTo(mean, 9) });
  });

  test("p-values are calibrated, and a point off the curve is an outlier", async () => {
    const rows = [{ a: 2, b: -1 }, ...points(1000)];
    const [odd, ...usual] = await results("banana", "outlier-score", { rows, falseAlarmRate: 0.1 });
    expect(odd.pValue).toBeLessThan(0.01);
    expect(Math.abs(usual.filter(({ outlier }) => outlier).length - 100)).toBeLessThan(50);
  });

  test("samples repeat, and keep to the range", async () => {
    const drawn = await results("banana", "sample", { count: 3000, seed: 2 });
    expect(await results("banana", "sample", { count: 3, seed: 2 })).toEqual(drawn.slice(0, 3));
    for (const { name, min, max } of (await server.get("/v1/models/banana")).body.columns) {
      expect(drawn.every(({ row }) => row[name] > min && row[name] < max)).toBe(true);
    }
  });

  test("a variation has the part of the code that was kept", async () => {
    const rows = points(1);
    const [{ variations }] = await results("banana", "vary", { rows, seed: 1 });
    const [before, after] = await results("banana", "encode", { rows: [...rows, variations[0].row] });
    expect(after.code[1]).toBeCloseTo(before.code[1], 9);
    expect(after.code[0]).not.toBeCloseTo(before.code[0], 3);
  });

  test("whatever needs a column summed out names a learner that can", async () => {
    const rows = [{ a: 1 }, { a: 1, b: { gte: 0 } }, { a: 1, b: { in: [1, 2] } }, { a: 1, b: 1 }];
    for (const operation of ["marginal", "encode", "outlier-score", "vary"]) {
      const errors = (await results("banana", operation, { rows })).map(({ error }) => error);
      const gap = { code: "invalid-value", column: "b", message: expect.stringContaining('"auto"') };
      expect(errors).toEqual([gap, gap, gap, undefined]);
    }
    for (const [operation, body] of [
      ["conditional", { rows, targets: ["b"] }],
      ["mpe", { rows }],
      ["impute", { rows }],
      ["sample", { count: 1, given: { a: 1 } }],
      ["evaluate", { rows, target: "a" }],
      ["blend", { rows }],
    ]) {
      expect(await ask("banana", operation, body)).toEqual(refusal('"auto"'));
    }
  });
});

describe("a flow of images, from batches of 4", () => {
  const rows = times(4, () => ({ image: picture() }));
  const pixelsOf = ({ row }) => row.image.flat(2);
  beforeAll(async () => {
    const options = { scales: 2, channels: 3, epochs: 2, batchSize: 4, learningRate: 0.01 };
    expect((await train("painter", { dataset: "pictures", options })).status).toBe("succeeded");
  });

  test("it needs fewer bits for its own images, and at least 8 for noise", async () => {
    const summaryOn = async (image) =>
      (await ask("painter", "evaluate", { rows: times(50, () => ({ image: image() })) })).summary;
    const own = await summaryOn(picture);
    expect(own).toMatchObject({
      exact: false,
      bitsPerDimension: expect.closeTo(-own.meanLogProbability / 48 / Math.LN2, 9),
    });
    expect(own.bitsPerDimension).toBeGreaterThan(4);
    expect(own.bitsPerDimension).toBeLessThan(7);
    expect((await summaryOn(() => times(48, () => random.below(255)))).bitsPerDimension).toBeGreaterThan(8);
    const scores = await results("painter", "marginal", { rows });
    expect(await results("painter", "marginal", { rows: [rows[2]] })).toEqual([{ ...scores[2], exact: false }]);
  });

  test("a code lists its scales, and decodes to its image", async () => {
    const [{ code, scales }] = await results("painter", "encode", { rows });
    expect(scales).toEqual([0, 24].map((start) => ({ start, length: 24, shape: [2, 2, 6] })));
    expect((await results("painter", "decode", { rows: [{ code }] })).map(pixelsOf)).toEqual([rows[0].image]);
  });

  test("blends return their four rows at right angles", async () => {
    const blends = await results("painter", "blend", { rows });
    expect([blends.length, blends[17].angles]).toEqual([64, [Math.PI / 2, Math.PI / 4]]);
    expect([0, 2, 16, 18].map((at) => pixelsOf(blends[at]))).toEqual(rows.map(({ image }) => image));
    expect(await ask("painter", "blend", { rows: rows.slice(1) })).toEqual(refusal("four rows"));
  });

  test("variations keep whole scales", async () => {
    const gapAt = async (share) => {
      const [{ variations }] = await results("painter", "vary", { rows, share, count: 2, seed: 1 });
      return widestGap(pixelsOf(variations[1]), rows[0].image);
    };
    expect(await gapAt(1)).toBe(0);
    expect(await gapAt(0.5)).toBeGreaterThan(0);
    expect(await ask("painter", "vary", { rows, share: 0.3 })).toEqual(refusal("1, 0.5"));
  });

  test("it draws on any canvas that its scales can halve", async () => {
    const draw = (canvas) => ask("painter", "sample", { count: 1, seed: 1, canvas });
    expect(await draw({ height: 4, width: 4 })).toEqual(await draw());
    const [wide] = (await draw({ height: 8, width: 40 })).results;
    expect([wide.row.image.length, wide.row.image[0].length]).toEqual([8, 40]);
    expect(pixelsOf(wide).filter((x) => Number.isInteger(x) && x >= 0 && x <= 255)).toHaveLength(960);
    expect(await draw({ height: 5, width: 4 })).toEqual(refusal("multiples of 2"));
    expect((await draw({ height: 4096, width: 4096 })).code).toBe("limit-exceeded");
  });
});
