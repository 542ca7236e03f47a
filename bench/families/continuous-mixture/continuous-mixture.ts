import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import { twenty } from "../../kit/data-folder.js";
import type { Figure } from "../../kit/figures.js";
import { mean } from "../../kit/statistics.js";

const SMALL = { trainingPoints: 256, hiddenLayers: [32, 32, 32] };
const LARGE = { trainingPoints: 1024, hiddenLayers: [48, 48, 48], batchSize: 256 };

/** Published figures are from Table 3 of Batista's thesis. Epochs end each run, so the time limit plays no part. */
const RUNS = [
  { set: "nltcs", options: { ...SMALL, epochs: 10 }, atMost: 6.02, seconds: 120, published: 5.99 },
  { set: "bnetflix", options: { ...SMALL, epochs: 20 }, atMost: 55.9, seconds: 120, published: 55.49 },
  { set: "plants", options: { ...LARGE, epochs: 30 }, atMost: 12.57, seconds: 120, published: 12.45 },
  {
    set: "accidents",
    options: { ...LARGE, trainingPoints: 512, component: "chow-liu", epochs: 50 },
    atMost: 28.98,
    seconds: 1200,
    published: 28.69,
  },
];

async function train(bench: Bench, set: string, options: object, seed = SEED) {
  const validation = await bench.upload(twenty(set, "valid"));
  const request = { learner: "continuous-mixture", validation, options, seed, timeLimitSeconds: 3600 };
  const { value, cpuSeconds } = await bench.timed(() => bench.model(twenty(set, "train"), request));
  return { model: value.model, cpuSeconds };
}

async function compiled(bench: Bench, model: string, request: object): Promise<string> {
  const job = await (await bench.client()).operate(model, "compile", { saveAs: "compiled", seed: SEED, ...request });
  return job.result.model as string;
}

async function testLoss(bench: Bench, set: string, model: string): Promise<number> {
  const dataset = await bench.upload(twenty(set, "test"));
  return -((await (await bench.client()).evaluate(model, { dataset })).meanLogProbability ?? Number.NaN);
}

const lossAt = async (bench: Bench, set: string, model: string, request: object) =>
  testLoss(bench, set, await compiled(bench, model, request));

const likelihood: Benchmark = {
  name: "continuous-mixture",
  summary: "Test loss of continuous mixtures on four binary sets",
  async run(bench) {
    const figures: Figure[] = [];
    for (const { set, options, atMost, seconds, published } of RUNS) {
      if (bench.sets && !bench.sets.includes(set)) continue;
      const { model, cpuSeconds } = await train(bench, set, options);
      const measured = await lossAt(bench, set, model, { points: "component" in options ? 4096 : 8192 });
      figures.push(
        { name: `${set}: nats a row`, measured, digits: 3, target: { atMost }, beside: { Published: published } },
        { name: `${set}: training, CPU-s`, measured: cpuSeconds, target: { atMost: seconds } },
      );
    }
    return figures;
  },
};

const points: Benchmark = {
  name: "continuous-mixture-points",
  summary: "One decoder of plants with more, fewer and optimised points, against plain mixtures",
  async run(bench) {
    const { set, options } = RUNS[2];
    const { model } = await train(bench, set, options);
    const losses = new Map<number, number>();
    for (const points of [128, 512, 8192]) losses.set(points, await lossAt(bench, set, model, { points }));
    const asGoodAs = (points: number) => ({ atMost: +(losses.get(points) ?? 0).toFixed(3) });
    const dataset = await bench.upload(twenty(set, "train"));
    const figures: Figure[] = [
      ...[...losses].map(([points, measured]) => ({
        name: `${points} drawn points`,
        measured,
        target: points === 8192 ? asGoodAs(128) : undefined,
      })),
      {
        name: "128 optimised points",
        measured: await lossAt(bench, set, model, { points: 128, dataset }),
        target: asGoodAs(512),
      },
    ];
    for (const baseline of ["equal-weights", "learned-weights", "em"]) {
      const rival = await train(bench, set, { baseline, points: 128, epochs: 20 });
      figures.push({ name: `128 free components, ${baseline}`, measured: await testLoss(bench, set, rival.model) });
    }
    return figures.map((figure) => ({ ...figure, digits: 3 }));
  },
};

function spreadOf(name: string, losses: readonly number[]): Figure {
  const centre = mean(losses);
  const deviation = Math.sqrt((mean(losses.map((loss) => (loss - centre) ** 2)) * losses.length) / (losses.length - 1));
  return { name, measured: centre, digits: 4, beside: { Deviation: deviation } };
}

const stability: Benchmark = {
  name: "continuous-mixture-stability",
  summary: "How the test loss on nltcs varies over --runs draws of the points, and as many initialisations",
  async run(bench) {
    const { set, options } = RUNS[0];
    const { model } = await train(bench, set, options);
    const trials: Record<string, (seed: number) => Promise<number>> = {
      "Draws of 128 points": (seed) => lossAt(bench, set, model, { points: 128, seed }),
      "Draws of 2,048 points": (seed) => lossAt(bench, set, model, { points: 2048, seed }),
      Initialisations: async (seed) => testLoss(bench, set, (await train(bench, set, options, seed)).model),
    };
    const figures: Figure[] = [];
    for (const [name, trial] of Object.entries(trials)) {
      const losses: number[] = [];
      for (let run = 0; run < bench.runs; run++) losses.push(await trial(SEED + run));
      figures.push(spreadOf(name, losses));
    }
    return figures;
  },
};

export const continuousMixtureBenchmarks = [likelihood, points, stability];
