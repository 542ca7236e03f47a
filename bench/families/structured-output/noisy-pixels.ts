// The task of Lehrmann and Sigal (2017, Sec. 5.1): recover grey levels that were each inverted with chance 1/2, and blurred by noise.
import type { Table } from "../../../src/data/table.js";
import { structuredOutputKind } from "../../../src/families/structured-output/kind.js";
import type { OutputModel } from "../../../src/families/structured-output/model.js";
import { decodeModel } from "../../../src/model/files/container.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, SEED } from "../../kit/bench.js";
import { readIdx } from "../../kit/mnist.js";

type PixelSet = "stripes1x10" | "patches10x10";

const NOISE = 10;

/** The paper's figures are for grey levels from 0 to 1. This is what that adds to each pixel's log-density. */
export const LOG_LEVELS = Math.log(255);

/** The model's options in the figures for stripes. */
export const STRIPE_OPTIONS = { graph: "chain", epochs: 12 };

function noisyPixels(bench: Bench, set: PixelSet, split: "train" | "test") {
  return readIdx(bench.data, `images/bsds500/${set}-${split}-idx3-ubyte.gz`).map((pixels, row) => {
    const random = new Random(SEED, Number(split === "test"), row);
    const corrupt = (level: number) => (random.next() < 0.5 ? level : 255 - level) + NOISE * random.normal();
    const clean = [...pixels];
    return {
      noisy: clean.map((level) => Math.round(100 * corrupt(level)) / 100),
      clean,
      // A density could pile up on whole numbers, so it is scored where it bounds their probability from below.
      jittered: Float64Array.from(clean, (level) => level + random.next() - 0.5),
    };
  });
}

export interface PixelModel {
  /** Its version on the benchmark's server. */
  readonly name: string;
  readonly model: OutputModel;
  readonly cpuSeconds: number;
  /** That many test rows, spread over the file: a table to predict from, and each row's outputs. */
  test(rows: number): { table: Table; truths: Float64Array[] };
}

const trained = new WeakMap<Bench, Map<string, PixelModel>>();

/** Trains over HTTP, once for each distinct request of a command, and opens the export. */
export async function pixelModel(bench: Bench, set: PixelSet, options: object): Promise<PixelModel> {
  const known = trained.get(bench) ?? new Map<string, PixelModel>();
  trained.set(bench, known);
  const key = JSON.stringify([set, options]);
  const found = known.get(key) ?? (await trainOn(bench, set, options));
  known.set(key, found);
  return found;
}

async function trainOn(bench: Bench, set: PixelSet, options: object): Promise<PixelModel> {
  const client = await bench.client();
  const body = noisyPixels(bench, set, "train")
    .map(({ noisy, clean }) => JSON.stringify({ noisy, clean }))
    .join("\n");
  await client.request(`/v1/datasets/${set}?tensor=noisy&tensor=clean`, { method: "PUT", body });
  const request = { dataset: set, learner: "structured-output", seed: SEED, timeLimitSeconds: 3600 };
  console.error(`Training on ${set} with ${JSON.stringify(options)}`);
  const { value, cpuSeconds } = await bench.timed(() =>
    client.train({ ...request, options: { targets: ["clean"], ...options } }),
  );
  const stored = decodeModel(await client.exportModel(value.model));
  const model = structuredOutputKind.open(stored, structuredOutputKind.inspect(stored)) as OutputModel;
  const all = noisyPixels(bench, set, "test");
  function test(rows: number) {
    const chosen = Array.from({ length: rows }, (_, i) => all[Math.floor((i * all.length) / rows)]);
    const values = Float64Array.from(chosen.flatMap(({ noisy, clean }) => [...noisy, ...clean]));
    return { table: { columns: stored.columns, rows, values }, truths: chosen.map(({ jittered }) => jittered) };
  }
  return { name: value.model, model, cpuSeconds, test };
}
