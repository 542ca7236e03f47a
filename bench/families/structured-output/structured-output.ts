import { gridPosterior } from "../../../src/families/structured-output/engines/grid.js";
import type { Statistic } from "../../../src/families/structured-output/model.js";
import { logDensities, logDensityAt } from "../../../src/families/structured-output/potentials.js";
import { sum } from "../../../src/numeric/arrays.js";
import { toShares } from "../../../src/numeric/log-space.js";
import { Random } from "../../../src/numeric/random.js";
import { type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { numberedColumns } from "../../kit/sheet.js";
import { mean } from "../../kit/statistics.js";
import { LOG_LEVELS, type PixelModel, pixelModel, STRIPE_OPTIONS } from "./noisy-pixels.js";

/** The mean test log-density, for grey levels from 0 to 1. */
function jointScore({ model, test }: PixelModel, rows: number): number {
  const { table, truths } = test(rows);
  const logs = model.predict(table).map((prediction, row) => sum(logDensities(prediction, truths[row])));
  return mean(logs) + model.outputs.length * LOG_LEVELS;
}

function jointFigure(name: string, trained: PixelModel, rows: number, paper?: number): Figure {
  const beside = { ...(paper !== undefined && { Paper: paper }), "CPU-s": Math.round(trained.cpuSeconds) };
  return { name, measured: jointScore(trained, rows), digits: 2, beside };
}

const { epochs } = STRIPE_OPTIONS;
const TEST_STRIPES = 2000;

const pixel = (index: number) => `clean[${index}]`;
const twoBefore = Object.fromEntries(
  Array.from({ length: 9 }, (_, i) => [pixel(i + 1), i > 0 ? [pixel(i - 1), pixel(i)] : [pixel(i)]]),
);

const stripes: Benchmark = {
  name: "stripes",
  summary: "Test log-density of ten pixels given their noisy copies: structured outputs against the paper's baselines",
  async run(bench) {
    const figureOf = async (name: string, paper: number | undefined, options: object) =>
      jointFigure(name, await pixelModel(bench, "stripes1x10", options), TEST_STRIPES, paper);
    const gaussian = await figureOf("Gaussian", -1.13, { method: "gaussian" });
    const mixture = await figureOf("Mixture density network", 11.51, { graph: "joint", epochs });
    const own = await figureOf("Structured outputs", 16.46, STRIPE_OPTIONS);
    const lone = { kernels: 1, epochs, inference: [] };
    const tilted = { parents: twoBefore, bandwidths: "cholesky", epochs, inference: [] };
    const richer = await figureOf("With two parents and Cholesky bandwidths", undefined, tilted);
    const withLead = (figure: Figure): Figure[] => [
      { ...figure, target: { atLeast: 16.5 } },
      {
        name: "Its lead over the Gaussian and the mixture",
        measured: figure.measured - Math.max(gaussian.measured, mixture.measured),
        digits: 2,
        target: { atLeast: 2 },
      },
    ];
    return [
      gaussian,
      await figureOf("Kernel estimate", 6.66, { method: "kernel-estimate", kernels: 500 }),
      await figureOf("Neural Gaussian", 2.9, { ...lone, graph: "joint" }),
      await figureOf("Gaussian graphical model", 1.53, { ...lone, graph: "chain", bandwidths: "cholesky" }),
      mixture,
      ...withLead(own),
      ...withLead(richer),
    ];
  },
};

const SWITCHES: [string, number | undefined, object][] = [
  ["-W -B", 15.26, { weights: "uniform", bandwidths: "plug-in" }],
  ["-W +B", 15.3, { weights: "uniform" }],
  ["+W -B", 16, { bandwidths: "plug-in" }],
  ["+W +B", 16.46, {}],
  ["Simplex projection", undefined, { weights: "projection" }],
  ["Cholesky bandwidths", undefined, { bandwidths: "cholesky" }],
  ["Logistic kernels", undefined, { kernel: "logistic" }],
  ["Cosine kernels", undefined, { kernel: "cosine" }],
];

const switches: Benchmark = {
  name: "stripes-switches",
  summary: "The same score after three epochs, for each rule of weights and bandwidths, and each kernel",
  async run(bench) {
    const figures: Figure[] = [];
    for (const [name, paper, options] of SWITCHES) {
      const trained = await pixelModel(bench, "stripes1x10", { graph: "chain", epochs: 3, inference: [], ...options });
      figures.push(jointFigure(name, trained, TEST_STRIPES, paper));
    }
    return figures;
  },
};

const PROFILED = { rows: 100, points: 256 };

const maxMarginals: Benchmark = {
  name: "stripes-max-marginals",
  summary: "How near the inference network's max-marginals are to those of max-product on a grid",
  async run(bench) {
    const options = { graph: "chain", epochs: 3, inference: ["marginals", "max-marginals"] };
    const { model, test } = await pixelModel(bench, "stripes1x10", options);
    const { table } = test(PROFILED.rows);
    const profiles = model.predict(table).map((prediction) =>
      gridPosterior(prediction, [], PROFILED.points, () => {})
        .maxima()
        .profiles(),
    );
    function distanceOf(statistic: Statistic): number {
      const distances = model.infer(table, statistic).flatMap((beliefs, row) =>
        profiles[row].map(({ values, logHeights }, node) => {
          const logWidths = values.map((value, t) => Math.log((values[t + 1] ?? value) - (values[t - 1] ?? value)));
          const truth = logHeights.map((log, t) => log + logWidths[t]);
          const guess = values.map((value, t) => logDensityAt(beliefs[node], value) + logWidths[t]);
          for (const logs of [truth, guess]) toShares(logs);
          return sum(truth.map((share, t) => Math.abs(share - guess[t]))) / 2;
        }),
      );
      return mean(distances);
    }
    const beside = { "Marginals in their place": distanceOf("marginals") };
    return [{ name: "Mean total variation", measured: distanceOf("max-marginals"), digits: 3, beside }];
  },
};

const PLANTED_NODES = 10;
const SIDE = 10;

const trees: Benchmark = {
  name: "output-trees",
  summary: "Learned graphs of outputs: a planted tree, and patches of 10 by 10 pixels",
  async run(bench) {
    const random = new Random(SEED);
    const names = numberedColumns(PLANTED_NODES);
    const planted = names.map((_, node) => (node > 0 ? [random.below(node)] : []));
    const rows = Array.from({ length: 10_000 }, () => {
      // A child follows its parent up to a random sign, so the two are not correlated.
      const values: number[] = [];
      for (const [parent] of planted)
        values.push((random.below(2) - 0.5) * 1.8 * (values[parent] ?? 0) + random.normal());
      return [...values, random.next()].map((value) => value.toFixed(5));
    });
    const client = await bench.client();
    const dataset = await client.uploadSheet({ header: [...names, "input"], rows });
    const options = { targets: names, kernels: 2, hiddenLayers: [], inference: [], epochs: 1 };
    const { model } = await client.train({ dataset, learner: "structured-output", options, seed: SEED });
    const { properties } = await client.json<{ properties: { parents: Record<string, string[]> } }>(
      `/v1/models/${model}`,
    );
    const found = planted.filter(([parent], node) => node > 0 && properties.parents[names[node]][0] === names[parent]);

    const patchOptions = { kernels: 4, bandwidths: "cholesky", hiddenLayers: [128], inference: [], epochs: 8 };
    const patches = await pixelModel(bench, "patches10x10", patchOptions);
    const steps = patches.model.graph.parents.flatMap((parents, node) =>
      parents.map(
        (up) => Math.abs((up % SIDE) - (node % SIDE)) + Math.abs(Math.floor(up / SIDE) - Math.floor(node / SIDE)),
      ),
    );
    const adjacent = 100 * mean(steps.map((step) => Number(step === 1)));
    return [
      { name: "Planted edges found, of 9", measured: found.length, digits: 0, target: { atLeast: 9 } },
      { name: "Patches: edges between adjacent pixels, %", measured: adjacent, digits: 0, target: { atLeast: 90 } },
      jointFigure("Patches: test log-density", patches, 1000, 153.03),
    ];
  },
};

export const structuredOutputBenchmarks = [stripes, switches, maxMarginals, trees];
