import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { imageOf } from "../../../src/data/tensors/image.js";
import { elementColumns } from "../../../src/data/tensors/tensor.js";
import { checkGraph } from "../../../src/families/autoencoder/encoder/check-graph.js";
import { convolutionalRegions } from "../../../src/families/autoencoder/encoder/conv-pc.js";
import { vaeKind } from "../../../src/families/autoencoder/vae/kind.js";
import { learnVae } from "../../../src/families/autoencoder/vae/learner.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { startServer } from "../../support/server.js";
import { csvOf, rowsOf } from "../../support/tables.js";

const pixels = (shape) => elementColumns({ name: "image", type: "tensor", shape, element: "integer", min: 0, max: 9 });

test("the convolutional encoder is a circuit over any image, its code and the columns beside it", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 40; trial++) {
    const shape = [9, 9, 3].map((most) => 1 + random.below(most));
    const columns = [{ name: "a", type: "real" }, ...pixels(shape), { name: "b", type: "real" }];
    const codeLength = random.below(30);
    const graph = convolutionalRegions(imageOf(columns), columns.length, codeLength, 3, random);
    expect(checkGraph(graph, columns.length + codeLength).regions).toEqual(graph.regions);
  }
  const { regions } = convolutionalRegions(imageOf(pixels([3, 4])), 12, 0, 3, random);
  expect(regions.flatMap(({ variables }) => variables?.join(" ") ?? [])).toEqual([
    "0 1 4 5",
    "2 3 6 7",
    "8 9",
    "10 11",
    "",
  ]);
});

test("a VAE's file is refused if its parts do not fit", () => {
  const columns = ["a", "b"].map((name) => ({ name, type: "real" }));
  const data = { table: { columns, rows: 2, values: Float64Array.of(1, 2, 3, 5) }, leftOut: [], bounds: new Map() };
  const context = { seed: 1, checkCancelled() {}, progress() {}, warn() {} };
  const { model } = learnVae(data, { hiddenLayers: [], epochs: 1 }, { seconds: 9, secondsLeft: () => 9 }, context);
  expect(vaeKind.inspect(model).size).toEqual({ embeddingDim: 4, parameters: 3 * 8 + 5 * 2 });
  const { encoder } = model.parts;
  for (const change of [
    { parts: { encoder } },
    { parts: { encoder, decoder: encoder } },
    { meta: {} },
    { arrays: { spreads: Float64Array.of(1, NaN) } },
  ]) {
    expect(() => vaeKind.inspect({ ...model, ...change })).toThrow(expect.objectContaining({ code: "invalid-model" }));
  }
});

describe("over HTTP", () => {
  let server;
  const ask = async (path, body) => (await server.post(`/v1/models/${path}`, body)).body;
  const run = async (path, body) => {
    const { body: job } = await server.runJob(`/v1/models/${path}`, { seed: 1, ...body });
    expect(job.error ?? job.detail).toBeUndefined();
    return job.result;
  };

  // Nine flags that are nearly always all on or all off, with a category and a number that follow them.
  function flags(random) {
    const isOn = random.next() < 0.7;
    const cells = Array.from({ length: 9 }, (_, i) => [`f${i}`, Number(isOn === random.next() < 0.97)]);
    return {
      ...Object.fromEntries(cells),
      hue: isOn ? "red" : ["green", "blue"][random.below(2)],
      size: 50 * isOn + random.normal(),
    };
  }
  // The left or the right half is bright.
  function picture(random) {
    const side = random.below(2);
    const line = () => Array.from({ length: 6 }, (_, x) => (Number(x >= 3) === side ? 8 : 0) + random.below(2));
    return { side: ["left", "right"][side], image: Array.from({ length: 5 }, line) };
  }

  beforeAll(async () => {
    server = await startServer();
    await server.upload("flags", csvOf(400, flags));
    await server.upload(
      "pictures",
      rowsOf(200, picture)
        .map((row) => JSON.stringify(row))
        .join("\n"),
      { tensor: "image" },
    );
    await run("teacher/train", {
      dataset: "flags",
      learner: "vae",
      options: { hiddenLayers: [16], embeddingDim: 2, epochs: 40, batchSize: 32, learningRate: 0.02 },
    });
  });
  afterAll(() => server.stop());

  test("a VAE reads a gap as 0, says that it is not exact, and decodes its own codes", async () => {
    const [row] = rowsOf(1, flags);
    const { results } = await ask("teacher/encode", {
      rows: [
        { ...row, f0: null },
        { ...row, f0: 0 },
        { ...row, f0: 1 },
      ],
    });
    expect(results[0]).toEqual({ ...results[1], exact: false });
    expect(results[0].code).not.toEqual(results[2].code);
    const decoded = await ask("teacher/decode", { rows: [{ code: results[2].code }] });
    const whole = await ask("teacher/reconstruct", { rows: [{ ...row, f0: 1 }], keepObserved: false });
    expect(whole.results).toEqual([{ ...decoded.results[0], exact: false }]);
  });

  test("a VAE's samples are like its rows, and other queries name a learner that answers them", async () => {
    const rows = (await ask("teacher/sample", { count: 500, seed: 1 })).results.map(({ row }) => row);
    expect(Math.abs(rows.filter(({ hue }) => hue === "red").length / 500 - 0.7)).toBeLessThan(0.12);
    expect(rows.filter(({ f0, size }) => Number(f0) === Number(size > 25)).length / 500).toBeGreaterThan(0.8);
    for (const [operation, body] of [
      ["marginal", { rows: [{}] }],
      ["sample", { count: 1, given: { f0: 1 } }],
    ]) {
      expect(await ask(`teacher/${operation}`, body)).toMatchObject({
        status: 422,
        detail: expect.stringContaining("autoencoding-circuit"),
      });
    }
  });

  test("a student that saw no rows fills gaps better than its teacher, and is a circuit", async () => {
    await run("teacher/distil", {
      saveAs: "student",
      units: 4,
      depth: 1,
      hiddenLayers: [16],
      epochs: 1,
      batchSize: 50,
      decoderLearningRate: 0.02,
    });
    const request = { rows: rowsOf(60, flags, 2), rates: [0.7] };
    const [teacher, student] = [
      await ask("teacher/missing-sweep", request),
      await ask("student/missing-sweep", request),
    ];
    expect(student.summary.mse).toBeLessThan(0.7 * teacher.summary.mse);
    const [{ probability }] = (await ask("student/marginal", { rows: [{ hue: "red" }] })).results;
    expect(Math.abs(probability - 0.7)).toBeLessThan(0.25);
  });

  const small = { channels: 2, embeddingDim: 4, epochs: 15, batchSize: 20 };

  test.each([
    ["autoencoding-circuit", 12, { units: 4, decoderLearningRate: 0.02 }],
    ["vae", 2, { channels: 4, epochs: 30, learningRate: 0.01 }],
  ])("%s paints in %i pixels, and names the class", async (learner, hidden, options) => {
    const mask = (image) => image.flat().fill(null, 0, hidden);
    await run("painter/train", { dataset: "pictures", learner, options: { ...small, ...options } });
    const rows = rowsOf(20, picture, 2);
    const { results } = await ask("painter/reconstruct", { rows: rows.map(({ image }) => ({ image: mask(image) })) });
    for (const [i, { row }] of results.entries()) {
      expect(row.side).toBe(rows[i].side);
      expect(mask(row.image)).toEqual(mask(rows[i].image));
    }
    // A guess that ignored the rest of the image would be off by 4.
    const misses = results.map(({ row }, i) => Math.abs(row.image[0][0] - rows[i].image[0][0]));
    expect(sum(misses) / misses.length).toBeLessThan(3);
    const { summary } = await ask("painter/missing-sweep", {
      rows,
      mask: "top-to-bottom",
      rates: [hidden / 30],
      target: "side",
    });
    expect(summary).toMatchObject({ rows: 10, accuracy: 1 });
    expect(summary.ssim).toBeGreaterThan(0.9);
  });

  test.each([
    ["flags", "autoencoding-circuit", { encoder: "convolutional" }, "needs a whole tensor"],
    ["flags", "vae", { channels: 4 }, "needs an image column"],
    ["flags", "vae", { lossWeights: { reconstruction: 0 } }, "Nothing would be learned"],
    ["pictures", "autoencoding-circuit", { depth: 2 }, "random-trees"],
  ])("on %s, %s refuses %j at once", async (dataset, learner, options, words) => {
    expect(await ask("bad/train", { dataset, learner, options })).toMatchObject({
      status: 422,
      detail: expect.stringContaining(words),
    });
  });

  test("a network too large is refused, and a wild rate stores no NaN", async () => {
    const { body } = await server.train("bad", {
      dataset: "flags",
      learner: "vae",
      options: { hiddenLayers: [4096, 4096] },
    });
    expect(body.error.code).toBe("limit-exceeded");
    const options = { channels: 64, batchSize: 4096 };
    const wide = await server.train("bad", { dataset: "pictures", learner: "vae", options });
    expect(wide.body.error).toMatchObject({ code: "limit-exceeded" });
    const { warnings } = await run("wild/train", {
      dataset: "flags",
      learner: "vae",
      options: { learningRate: 1e9, epochs: 3 },
    });
    expect(warnings.join()).toContain("diverged");
    expect((await ask("wild/encode", { rows: [{}] })).results[0].code.every(Number.isFinite)).toBe(true);
  });
});
