import { choose, type Estimator } from "../../../src/families/autoencoder/encoder/choose.js";
import { mix, softmaxDown } from "../../../src/families/autoencoder/encoder/layers.js";
import { squaredError } from "../../../src/neural/losses.js";
import { part } from "../../../src/neural/operations.js";
import { Tape } from "../../../src/neural/tape.js";
import { sum } from "../../../src/numeric/arrays.js";
import { toShares } from "../../../src/numeric/log-space.js";
import { Adam } from "../../../src/numeric/optimise/adam.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import { twenty } from "../../kit/data-folder.js";
import type { Figure } from "../../kit/figures.js";
import { mean } from "../../kit/statistics.js";

/** Table 3 of Braun et al. (2025), and 5% above its APC. */
const PUBLISHED: Record<string, { apc: number; vae: number; atMost: number }> = {
  nltcs: { apc: 1.12, vae: 1.6, atMost: 1.18 },
  plants: { apc: 2.52, vae: 3.93, atMost: 2.65 },
  baudio: { apc: 6.5, vae: 7.44, atMost: 6.83 },
  bnetflix: { apc: 10.08, vae: 13.49, atMost: 10.58 },
  pumsb_star: { apc: 5.82, vae: 12.47, atMost: 6.11 },
};
/** Rows to learn from, repeats included: about 1,000 batches. */
const ROWS_SEEN = 128_000;

/** Trains on a set, and gives a function that scores the model on the test rows. */
async function trialOn(bench: Bench, set: string, options: object) {
  const client = await bench.client();
  const file = twenty(set, "train");
  const [dataset, validation, tested] = [
    await bench.upload(file),
    await bench.upload(twenty(set, "valid")),
    await bench.upload(twenty(set, "test")),
  ];
  const epochs = Math.round(ROWS_SEEN / bench.data.sheet(file).rows.length);
  const request = { dataset, validation, learner: "autoencoding-circuit", seed: SEED, timeLimitSeconds: 600 };
  const { value, cpuSeconds } = await bench.timed(() => client.train({ ...request, options: { epochs, ...options } }));
  const errorOf = async (sweep: object = {}) =>
    (await client.summaryOf<{ mse: number }>(value.model, "missing-sweep", { dataset: tested, ...sweep })).mse;
  return { errorOf, cpuSeconds };
}

const tables: Benchmark = {
  name: "apc-tables",
  summary: "An autoencoding circuit's squared error on binary sets, as 0 to 95% of the cells go missing",
  async run(bench) {
    const figures: Figure[] = [];
    for (const set of bench.sets ?? Object.keys(PUBLISHED)) {
      const { errorOf, cpuSeconds } = await trialOn(bench, set, { hideRate: 1 });
      const unhidden = await trialOn(bench, set, { hideRate: 0 });
      const { apc, vae, atMost } = PUBLISHED[set] ?? {};
      figures.push({
        name: `${set}, ${cpuSeconds.toFixed(0)} CPU-s: error a row`,
        measured: await errorOf(),
        digits: 2,
        target: { atMost },
        beside: { "Nothing hidden": await unhidden.errorOf(), ...(apc && { "Paper's APC": apc, "Paper's VAE": vae }) },
      });
    }
    return figures;
  },
};

const ablation: Benchmark = {
  name: "apc-ablation",
  summary: "What an autoencoding circuit loses on whole rows of plants, without gradients through its sampling",
  async run(bench) {
    const errorWith = async (estimator: Estimator) =>
      (await trialOn(bench, "plants", { gradientEstimator: estimator })).errorOf({ rates: [0], keepObserved: false });
    const [simple, none] = [await errorWith("simple"), await errorWith("none")];
    const beside = { "Error with": simple, "Error without": none };
    return [
      { name: "Error without, over error with", measured: none / simple, digits: 2, target: { atLeast: 1.2 }, beside },
    ];
  },
};

const MATCHING = { categories: 64, batch: 64, rate: 0.01, steps: 1000, runs: 10 };

/** Appendix G: one sum learns a distribution from the squared error between its draws and the true ones. Gives the KL. */
function matchDistribution(estimator: Estimator, random: Random): number {
  const { categories, batch, rate, steps } = MATCHING;
  const truth = new Float64Array(categories).map(() => random.normal());
  toShares(truth);
  const [adam, tape] = [new Adam(new Float64Array(categories)), new Tape()];
  for (let step = 0; step < steps; step++) {
    tape.clear();
    const logits = tape.variable(adam.parameters);
    const mixed = mix(
      tape.constant(batch, categories, () => {}),
      softmaxDown(part(logits, 0, categories, 1)),
      "sum",
    );
    const drawn = choose(
      mixed,
      tape.constant(batch, 1, (ones) => ones.fill(1)),
      { estimator, randomOf: () => random },
    );
    const wanted = new Float64Array(batch * categories);
    for (let row = 0; row < batch; row++) wanted[row * categories + random.pick(truth)] = 1;
    tape.backward(squaredError(drawn, wanted));
    adam.climb(
      logits.gradient.numbers.map((slope) => -slope),
      rate,
    );
  }
  const learned = adam.parameters.slice();
  toShares(learned);
  return sum(truth.map((p, i) => p * Math.log(p / learned[i])));
}

const estimators: Benchmark = {
  name: "apc-estimators",
  summary: "How near SIMPLE and Gumbel-softmax bring one sum to a distribution over 64 categories",
  async run() {
    const meanOf = (estimator: Estimator) =>
      mean(Array.from({ length: MATCHING.runs }, (_, run) => matchDistribution(estimator, new Random(SEED, run))));
    const beside = {
      "Gumbel-softmax": meanOf("gumbel-softmax"),
      "Paper's SIMPLE": 0.0033,
      "Paper's Gumbel-softmax": 0.0817,
    };
    return [{ name: "KL with SIMPLE", measured: meanOf("simple"), digits: 4, target: { atMost: 0.01 }, beside }];
  },
};

export const autoencoderBenchmarks: Benchmark[] = [tables, ablation, estimators];
