import { indices } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { readIdx } from "../../kit/mnist.js";
import { widestGap } from "./flow-oracles.js";
import { trainFlow } from "./flows.js";

type Drawn = { row: { image: number[][] } };

const patchFile = (split: string) => `images/bsds500/patches8x8-${split}-idx3-ubyte.gz`;

/** As an IDX file of bytes. */
async function uploadImages(bench: Bench, name: string, shape: readonly number[], images: readonly Uint8Array[]) {
  const sizes = Buffer.alloc(4 * (1 + shape.length));
  for (const [axis, size] of [images.length, ...shape].entries()) sizes.writeUInt32BE(size, 4 * axis);
  const body = Buffer.concat([Buffer.of(0, 0, 8, 1 + shape.length), sizes, ...images]);
  await (await bench.client()).request(`/v1/datasets/${name}`, { method: "PUT", body });
  return name;
}

async function bitsOn(bench: Bench, model: string, dataset: string): Promise<number> {
  return Reflect.get(await (await bench.client()).evaluate(model, { dataset }), "bitsPerDimension");
}

async function explorations(bench: Bench, model: string, patches: readonly Uint8Array[]): Promise<Figure[]> {
  const client = await bench.client();
  const rows = patches.slice(0, 4).map((pixels) => ({ image: [...pixels] }));
  const gapFromRows = (drawn: readonly Drawn[]) =>
    widestGap(
      rows.flatMap(({ image }) => image),
      drawn.flatMap(({ row }) => row.image.flat()),
    );
  const blends = await client.ask<Drawn>(model, "blend", { rows });
  const varied = await client.ask<{ variations: Drawn[] }>(model, "vary", { rows, share: 1 });
  const figures: Figure[] = [
    {
      name: "Worst pixel error of a blend at its four rows",
      measured: gapFromRows([0, 2, 16, 18].map((at) => blends[at])),
      target: { atMost: 0 },
    },
    {
      name: "Worst pixel error with the whole code kept",
      measured: gapFromRows(varied.flatMap(({ variations }) => variations)),
      target: { atMost: 0 },
    },
  ];
  for (const side of [16, 80]) {
    const [{ row }] = await client.ask<Drawn>(model, "sample", {
      count: 1,
      seed: SEED,
      canvas: { height: side, width: side },
    });
    const measured = row.image.flat().filter(Number.isFinite).length;
    figures.push({
      name: `Finite pixels on a canvas of ${side} by ${side}`,
      measured,
      target: { atLeast: side * side },
    });
  }
  return figures;
}

const patches: Benchmark = {
  name: "flow-patches",
  summary: "A multi-scale Real NVP on 8 by 8 patches of photographs: bits per dimension, blends and larger canvases",
  async run(bench) {
    const [training, test] = ["train", "test"].map((split) => readIdx(bench.data, patchFile(split)));
    const random = new Random(SEED);
    const noise = Array.from({ length: 1000 }, () => new Uint8Array(64).map(() => random.below(256)));
    const upload = (name: string, images: readonly Uint8Array[]) => uploadImages(bench, name, [8, 8], images);
    const [dataset, tested] = [await upload("patches", training), await upload("patches-test", test)];
    const { model, cost } = await trainFlow(bench, { dataset, options: { epochs: 3, flips: true } });
    const small = await trainFlow(bench, {
      dataset: await upload("few-patches", training.slice(0, 8000)),
      options: { epochs: 1, batchSize: 4, normalisation: "moving-average", learningRate: 0.002 },
    });
    return [
      {
        name: `Bits per dimension, ${cost}`,
        measured: await bitsOn(bench, model, tested),
        digits: 2,
        target: { atMost: 5 },
      },
      {
        name: "The same on uniform bytes",
        measured: await bitsOn(bench, model, await upload("noise", noise)),
        digits: 2,
        target: { atLeast: 8 },
      },
      {
        name: `Batches of 4 with the moving average, ${small.cost}`,
        measured: await bitsOn(bench, small.model, tested),
        digits: 2,
        target: { atMost: 8 },
      },
      ...(await explorations(bench, model, test)),
    ];
  },
};

const [PIXELS, RECORD, TESTED] = [1024, 3073, 200];

const cifar: Benchmark = {
  name: "flow-cifar",
  summary: "A small Real NVP on 2,000 colour images of CIFAR-10, beside the paper's figure",
  async run(bench) {
    // A record is a label, and then a plane for each colour.
    const images = [0, 1].flatMap((part) => {
      const bytes = bench.data.unzipped(`images/cifar10/sample-${part}.bin.gz`);
      return Array.from(indices(bytes.length / RECORD), (record) =>
        new Uint8Array(3 * PIXELS).map((_, at) => bytes[record * RECORD + 1 + (at % 3) * PIXELS + Math.floor(at / 3)]),
      );
    });
    const dataset = await uploadImages(bench, "cifar", [32, 32, 3], images.slice(TESTED));
    const tested = await uploadImages(bench, "cifar-test", [32, 32, 3], images.slice(0, TESTED));
    const options = { scales: 2, epochs: 3, batchSize: 8, normalisation: "batch", flips: true };
    const { model, cost } = await trainFlow(bench, { dataset, options });
    const measured = await bitsOn(bench, model, tested);
    return [{ name: `Bits per dimension, ${cost}`, measured, digits: 2, beside: { Paper: 3.49 } }];
  },
};

export const flowImageBenchmarks = [patches, cifar];
