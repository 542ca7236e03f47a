import { type EngineOptions, Engines, type Subject } from "../../../src/families/structured-output/engines/choose.js";
import { Marginal } from "../../../src/families/structured-output/engines/marginal.js";
import type { Findings, Posterior } from "../../../src/families/structured-output/engines/posterior.js";
import { variationalPosterior } from "../../../src/families/structured-output/engines/variational.js";
import { drawOutputs } from "../../../src/families/structured-output/potentials.js";
import { indices, sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { mean } from "../../kit/statistics.js";
import { cpuSeconds, race } from "../../kit/timing.js";
import { chainMarginals, gaussianChain } from "./gaussian-chain.js";
import { LOG_LEVELS, type PixelModel, pixelModel, STRIPE_OPTIONS } from "./noisy-pixels.js";

const context = { seed: SEED, checkCancelled() {}, progress() {}, warn() {} };
const ROWS = { scored: 500, variational: 20, sampled: 5, raced: 64 };
const SAMPLES = 100_000;
const BINS = 50;

const marginalOf = (posterior: Posterior, node: number) => new Marginal(posterior.belief(node), undefined, () => {});

/** A function that runs an engine on some test rows, from the inputs on. */
function runnerOf({ model, test }: PixelModel, rows: number, options: EngineOptions, knowsLast = false) {
  const { table, truths } = test(rows);
  const engines = new Engines(model, options, "marginals", SEED, context);
  const last = model.outputs.length - 1;
  return () => {
    const predictions = options.engine === "rin" ? [] : model.predict(table);
    const inferred = options.engine === "rin" ? model.infer(table, "marginals") : [];
    return truths.map((truth, row) => {
      const subject: Subject = { prediction: predictions[row], inferred: () => inferred[row] };
      const findings: Findings = Array.from(truth, (value, node) => (knowsLast && node === last ? value : undefined));
      const posterior = engines.run(engines.choose(findings), subject, findings);
      if (!posterior) throw new Error(`Row ${row} was found impossible.`);
      return { posterior, truth: knowsLast ? truth.subarray(0, last) : truth };
    });
  };
}

/** The mean over rows of the summed log marginals, for grey levels from 0 to 1. */
function scoreOf(...given: Parameters<typeof runnerOf>) {
  const run = runnerOf(...given);
  const start = cpuSeconds();
  const answers = run();
  const milliseconds = (1000 * (cpuSeconds() - start)) / answers.length;
  const scores = answers.map(({ posterior, truth }) =>
    sum(truth.map((value, node) => marginalOf(posterior, node).logDensity(value) + LOG_LEVELS)),
  );
  return { score: mean(scores), milliseconds };
}

/** The largest total variation between an output's grid marginal and its ancestral draws. */
function distanceFromSamples(trained: PixelModel): number {
  const answers = runnerOf(trained, ROWS.sampled, { gridPoints: 512 })();
  const distances = trained.model.predict(trained.test(ROWS.sampled).table).flatMap((prediction, row) => {
    const random = new Random(SEED, row);
    const draws = Array.from({ length: SAMPLES }, () => drawOutputs(prediction, random));
    return prediction.potentials.map((_, node) => {
      const marginal = marginalOf(answers[row].posterior, node);
      const low = marginal.quantile(0.001);
      const width = (marginal.quantile(0.999) - low) / (BINS - 2);
      const shares = new Float64Array(BINS);
      for (const draw of draws)
        shares[Math.max(0, Math.min(BINS - 1, Math.floor((draw[node] - low) / width) + 1))] += 1 / SAMPLES;
      const below = (bin: number) => (bin === 0 ? 0 : bin === BINS ? 1 : marginal.below(low + (bin - 1) * width));
      return sum(shares.map((share, bin) => Math.abs(share - (below(bin + 1) - below(bin))))) / 2;
    });
  });
  return Math.max(...distances);
}

/** The largest error in a mean, in deviations, over five seeds. */
function variationalError(last?: number): number {
  const { means, stds } = chainMarginals(10, last);
  const known = new Float64Array(10).fill(NaN).fill(last ?? NaN, 9);
  const errors = Array.from(indices(5), (run) => {
    const posterior = variationalPosterior(
      gaussianChain(10),
      known,
      { samples: 64, steps: 300 },
      new Random(SEED, run),
      () => {},
    );
    return means.map((truth, node) =>
      stds[node] > 0 ? Math.abs(marginalOf(posterior, node).spread().mean - truth) / stds[node] : 0,
    );
  });
  return Math.max(...errors.flat());
}

export const outputEngines: Benchmark = {
  name: "stripes-engines",
  summary: "Accuracy and speed of the four engines for marginals, on the model of `stripes`",
  async run(bench) {
    const trained = await pixelModel(bench, "stripes1x10", STRIPE_OPTIONS);
    const figureOf = (
      name: string,
      options: EngineOptions,
      Paper?: number,
      rows = ROWS.scored,
      knowsLast = false,
    ): Figure => {
      const { score, milliseconds } = scoreOf(trained, rows, options, knowsLast);
      return { name, measured: score, digits: 2, beside: { ...(Paper && { Paper }), "CPU-ms a row": milliseconds } };
    };
    const near = (figure: Figure, to: Figure, nats: number, least = -Infinity): Figure => ({
      ...figure,
      target: { atLeast: Math.max(least, +(to.measured - nats).toFixed(2)) },
    });
    const speedOver = async (options: EngineOptions) =>
      (await race(runnerOf(trained, ROWS.raced, { engine: "rin" }), runnerOf(trained, ROWS.raced, options))).ratio;
    const grid = figureOf("Summed marginals: grid", { engine: "grid" });
    const informed = figureOf("Given the last pixel: grid", { engine: "grid" }, undefined, ROWS.scored, true);
    return [
      grid,
      figureOf("Grid of 1,024", { gridPoints: 1024 }),
      near(figureOf("Inference network", { engine: "rin" }, 16.62), grid, 1.5, 12),
      figureOf("100 particles", { particles: 100 }, 6.13),
      near(figureOf("400 particles", { particles: 400 }, 8.85), grid, 1),
      figureOf(`Variational, ${ROWS.variational} rows`, { engine: "variational" }, 3.03, ROWS.variational),
      informed,
      near(
        figureOf("Given the last pixel: 400 particles", { particles: 400 }, undefined, ROWS.scored, true),
        informed,
        1,
      ),
      {
        name: "Grid against samples: total variation",
        measured: distanceFromSamples(trained),
        digits: 3,
        target: { atMost: 0.02 },
      },
      {
        name: "Variational, Gaussian chain: error in deviations",
        measured: variationalError(),
        digits: 3,
        target: { atMost: 0.05 },
      },
      { name: "The same, given its last output", measured: variationalError(12), digits: 3, target: { atMost: 0.05 } },
      {
        name: "Inference network's speed over 100 particles, refreshed twice",
        measured: await speedOver({ particles: 100, iterations: 2 }),
        digits: 1,
        target: { atLeast: 10 },
        beside: { Paper: 2.11 / 0.04 },
      },
      {
        name: "Over 100 particles, not refreshed",
        measured: await speedOver({ particles: 100 }),
        digits: 1,
        target: { atLeast: 10 },
      },
    ];
  },
};
