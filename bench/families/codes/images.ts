import { auroc } from "../../../src/numeric/scores.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import { twenty } from "../../kit/data-folder.js";
import type { Figure } from "../../kit/figures.js";
import { mnist, readIdx } from "../../kit/mnist.js";

interface Sweep {
  readonly mse: number;
  readonly points: readonly { mse: number; ssim: number; accuracy: number }[];
}

/** Section 5.5 of Braun et al. (2025). */
const PUBLISHED: Record<string, { teacher: number; student: number; atMost: number }> = {
  nltcs: { teacher: 1.6, student: 1.12, atMost: 1.25 },
  plants: { teacher: 3.93, student: 2.55, atMost: 2.85 },
};

const distillation: Benchmark = {
  name: "distillation",
  summary: "A VAE, and the circuit that it teaches with no data, as 0 to 95% of the cells go missing",
  async run(bench) {
    const client = await bench.client();
    const figures: Figure[] = [];
    for (const set of bench.sets ?? Object.keys(PUBLISHED)) {
      const [validation, dataset] = [await bench.upload(twenty(set, "valid")), await bench.upload(twenty(set, "test"))];
      const timeLimitSeconds = 600;
      const request = { learner: "vae", validation, timeLimitSeconds, options: { epochs: 10 } };
      const teacher = await bench.model(twenty(set, "train"), request);
      const lessons = { saveAs: "student", epochs: 10, seed: SEED, timeLimitSeconds };
      const { value, cpuSeconds } = await bench.timed(() =>
        client.runJob(`/v1/models/${teacher.model}/distil`, lessons),
      );
      const errorOf = async (model: string) => (await client.summaryOf<Sweep>(model, "missing-sweep", { dataset })).mse;
      const [before, after] = [await errorOf(teacher.model), await errorOf(String(value.result.model))];
      const paper = PUBLISHED[set];
      figures.push({
        name: `${set}, ${cpuSeconds.toFixed(0)} CPU-s: the student's error a row`,
        measured: after,
        digits: 2,
        target: { atMost: Math.min(paper?.atMost ?? before, before) },
        beside: {
          Teacher: before,
          ...(paper && { "Paper's student": paper.student, "Paper's teacher": paper.teacher }),
        },
      });
    }
    return figures;
  },
};

const [LARGE, SMALL] = [28, 16];
const TRAINING_ROWS = 8000;

/** Each pixel of the small image is the mean of the area that it covers in the large one. */
function shrink(pixels: Uint8Array): number[][] {
  const step = LARGE / SMALL;
  const overlap = (small: number, large: number) =>
    Math.max(0, Math.min((small + 1) * step, large + 1) - Math.max(small * step, large)) / step;
  const shade = (y: number, x: number) => {
    let total = 0;
    for (let i = Math.floor(y * step); i < (y + 1) * step; i++) {
      for (let j = Math.floor(x * step); j < (x + 1) * step; j++)
        total += overlap(y, i) * overlap(x, j) * pixels[i * LARGE + j];
    }
    return Math.round(total);
  };
  return Array.from({ length: SMALL }, (_, y) => Array.from({ length: SMALL }, (_, x) => shade(y, x)));
}

async function uploadImages(bench: Bench, name: string, images: readonly { pixels: Uint8Array; digit?: number }[]) {
  const body = images.map(({ pixels, digit }) => JSON.stringify({ image: shrink(pixels), digit })).join("\n");
  await (await bench.client()).request(`/v1/datasets/${name}?tensor=image`, { method: "PUT", body });
  return name;
}

const digits: Benchmark = {
  name: "conv-pc",
  summary: "A convolutional autoencoding circuit and a VAE on digits of 16 by 16: probes, in-painting and novelty",
  async run(bench) {
    const client = await bench.client();
    const all = mnist(bench.data, "test");
    const clothes = readIdx(bench.data, "images/fashion-mnist/t10k-images-idx3-ubyte.gz").slice(
      0,
      all.length - TRAINING_ROWS,
    );
    const training = await uploadImages(bench, "digits-training", all.slice(0, TRAINING_ROWS));
    const tested = await uploadImages(bench, "digits-test", all.slice(TRAINING_ROWS));
    const both = await uploadImages(bench, "digits", all);
    const strange = await uploadImages(
      bench,
      "clothes",
      clothes.map((pixels) => ({ pixels })),
    );

    async function trial(learner: string, options: object) {
      const request = { dataset: training, exclude: ["digit"], learner, options, seed: SEED, timeLimitSeconds: 3600 };
      const { value, cpuSeconds } = await bench.timed(() => client.train(request));
      const sweep = async (more: object) => (await client.summaryOf<Sweep>(value.model, "missing-sweep", more)).points;
      const [whole, half] = await sweep({ dataset: both, target: "digit", probeRows: TRAINING_ROWS, rates: [0, 0.5] });
      return { model: value.model, cpuSeconds, whole, half };
    }
    const circuit = await trial("autoencoding-circuit", { epochs: 8, channels: 4 });
    const vae = await trial("vae", { epochs: 3, channels: 4 });
    const compared = (name: string, digits: number, of: (model: typeof vae) => number, target?: Figure["target"]) => ({
      name,
      digits,
      measured: of(circuit),
      target,
      beside: { VAE: of(vae) },
    });

    const logsOf = async (dataset: string) =>
      (await client.ask<{ logDensity: number }>(circuit.model, "novelty", { dataset })).map(
        ({ logDensity }) => logDensity,
      );
    const [usual, novel] = [await logsOf(tested), await logsOf(strange)];
    const separation = auroc([...usual, ...novel], (row) => row < usual.length) ?? Number.NaN;
    return [
      compared("Probe accuracy, %", 1, ({ whole }) => 100 * whole.accuracy, { atLeast: 75 }),
      compared(
        "Points lost with half the pixels missing",
        1,
        ({ whole, half }) => 100 * (whole.accuracy - half.accuracy),
        { atMost: 5 },
      ),
      compared("Squared error an image, half missing", 2, ({ half }) => half.mse),
      compared("SSIM, half missing", 3, ({ half }) => half.ssim),
      { name: "AUROC of log p(z), digits against clothes", measured: separation, digits: 3, target: { atLeast: 0.8 } },
      compared("CPU-seconds to train", 0, ({ cpuSeconds }) => cpuSeconds),
    ];
  },
};

export const imagesBenchmarks = [distillation, digits];
