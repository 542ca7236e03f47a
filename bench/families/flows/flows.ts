import { drawCode } from "../../../src/families/real-nvp/flow.js";
import { dot, sum } from "../../../src/numeric/arrays.js";
import { densityOf } from "../../../src/numeric/normal/multinormal.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import {
  bananaGrid,
  bananaRows,
  determinantError,
  gradientError,
  randomFlow,
  roundTripError,
  widestGap,
} from "./flow-oracles.js";

export async function trainFlow(bench: Bench, request: object) {
  const client = await bench.client();
  const { value, cpuSeconds } = await bench.timed(() =>
    client.runJob("/v1/models/flow/train", { learner: "real-nvp", seed: SEED, timeLimitSeconds: 3600, ...request }),
  );
  const { parameters, curve, ...metrics } = value.result.metrics as Record<string, unknown>;
  console.error(metrics);
  return { model: value.model, cost: `${parameters} parameters, ${cpuSeconds.toFixed(0)} CPU-s` };
}

function errorFigure(name: string, errors: readonly number[], atMost: number): Figure {
  return { name, measured: Math.max(...errors), digits: 1, notation: "scientific", target: { atMost } };
}

async function upload(bench: Bench, rows: readonly number[][]): Promise<string> {
  return (await bench.client()).upload(rows.join("\n"), false);
}

const oracles: Benchmark = {
  name: "flow-oracles",
  summary: "Real NVP's inverse, determinant and gradients against finite differences, and its mass on a grid",
  async run(bench) {
    const random = new Random(SEED);
    const flows = [
      randomFlow([4, 4, 2], { scales: 2, channels: 2 }, random),
      randomFlow([5], { hiddenLayers: [6] }, random),
    ];
    const banana = bananaRows(2000, random);
    // These come first: a connection would time out while they hold the thread.
    const differences = [
      errorFigure(
        "Round trip",
        flows.map((flow) => roundTripError(flow, random)),
        1e-9,
      ),
      errorFigure(
        "Log-determinant",
        flows.map((flow) => determinantError(flow, random)),
        1e-6,
      ),
      errorFigure(
        "Gradients, relative",
        flows.flatMap((flow) => [0, 0.9].map((lag) => gradientError(flow, lag, random))),
        1e-5,
      ),
    ];
    const client = await bench.client();
    const { model } = await trainFlow(bench, {
      dataset: await upload(bench, banana),
      options: { epochs: 20 },
    });
    const logsOf = async (version: string, rows: number[][]) =>
      (await client.ask<{ logProbability: number }>(version, "marginal", { header: ["x0", "x1"], rows })).map(
        ({ logProbability }) => logProbability,
      );
    const { points, area } = bananaGrid(1 / 16);
    const logs = await logsOf(model, points);
    const copy = await client.importModel([await client.exportModel(model)]);
    const gaps = [
      widestGap(await logsOf(model, [points[20_000]]), [logs[20_000]]),
      widestGap(await logsOf(copy, points), logs),
    ];
    return [
      ...differences,
      errorFigure("A score alone, in a batch and after export", gaps, 1e-9),
      {
        name: "Mass in two dimensions",
        measured: area * sum(logs.map(Math.exp)),
        digits: 4,
        target: { atLeast: 0.99, atMost: 1.01 },
      },
    ];
  },
};

/** Rows are a triangular matrix times white noise, so the entropy is known from its diagonal. */
async function gaussianFigure(bench: Bench): Promise<Figure> {
  const random = new Random(SEED);
  const factor = Array.from({ length: 8 }, (_, i) =>
    drawCode(8, random)
      .fill(0, i)
      .with(i, 0.3 + random.next()),
  );
  const entropy = sum(factor.map((line, i) => Math.log(line[i] * Math.sqrt(2 * Math.PI * Math.E))));
  const draw = (length: number) =>
    upload(
      bench,
      Array.from({ length }, () => drawCode(8, random)).map((noise) => factor.map((line) => dot(line, noise))),
    );
  const { model, cost } = await trainFlow(bench, { dataset: await draw(20_000), options: { epochs: 10 } });
  const { meanLogProbability = Number.NaN } = await (await bench.client()).evaluate(model, {
    dataset: await draw(50_000),
  });
  const name = `8-D Gaussian, ${cost}: nats above the entropy`;
  return { name, measured: -meanLogProbability - entropy, digits: 3, target: { atLeast: 0, atMost: 0.15 } };
}

async function abaloneFigure(bench: Bench): Promise<Figure> {
  const file = (split: string) => ({ path: `heterogeneous/abalone/${split}.csv`, header: true });
  const [training, test] = ["train", "test"].map((split) =>
    bench.data.sheet(file(split)).rows.map((row) => row.slice(1, 8).map(Number)),
  );
  const meanOf = (of: (row: number[]) => number, rows = training) => sum(rows.map(of)) / rows.length;
  const mean = training[0].map((_, i) => meanOf((row) => row[i]));
  const covariance = mean.flatMap((a, i) => mean.map((b, j) => meanOf((row) => (row[i] - a) * (row[j] - b))));
  const gaussian = meanOf(densityOf({ mean, covariance }), test);

  const [dataset, validation] = [await bench.upload(file("train")), await bench.upload(file("valid"))];
  const { model, cost } = await trainFlow(bench, { dataset, validation, exclude: ["x0", "x8"] });
  const { meanLogProbability = Number.NaN } = await (await bench.client()).evaluate(model, {
    dataset: await bench.upload(file("test")),
  });
  return {
    name: `Abalone, ${cost}: log-density a row`,
    measured: meanLogProbability,
    digits: 2,
    target: { atLeast: Math.ceil(100 * (gaussian + 1)) / 100 },
    beside: { "Full Gaussian": gaussian },
  };
}

const tables: Benchmark = {
  name: "flow-tables",
  summary: "Real NVP on a correlated Gaussian, and on abalone's seven measurements",
  run: async (bench) => [await gaussianFigure(bench), await abaloneFigure(bench)],
};

export const flowBenchmarks = [oracles, tables];
