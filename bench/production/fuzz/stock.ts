import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { formats } from "../../../openapi/features/index.js";
import { Client } from "../../kit/client.js";
import { foreignSamples, psddSample, type Sample } from "./foreign-files.js";

/** What a server holds before it is fuzzed. */
export interface Stock {
  /** Sound files, by format. */
  readonly samples: ReadonlyMap<string, readonly Sample[]>;
  /** One that has results. */
  readonly job: string;
}

/** Small models of every kind, under the names that the operations' examples use. */
const TRAININGS = {
  penguins: { learner: "hclt", options: { states: 2, epochs: 2 } },
  "penguin-sex": { learner: "boosted-trees", target: "sex", options: { trees: 3, depth: 2 } },
  sparse: { learner: "learn-spn", exclude: ["culmen_length_mm", "culmen_depth_mm", "flipper_length_mm"] },
  clusters: {
    learner: "structured-naive-bayes",
    target: "species",
    exclude: ["culmen_length_mm", "culmen_depth_mm", "flipper_length_mm", "body_mass_g"],
    options: { compile: false },
  },
  linear: { learner: "linear", target: "body_mass_g" },
  contexts: { learner: "focs", target: "sex", options: { hiddenLayers: [2], restarts: 1, epochs: 20 } },
  decoder: {
    learner: "focs",
    exclude: ["culmen_length_mm", "culmen_depth_mm", "flipper_length_mm", "body_mass_g"],
    options: { targets: ["sex"], hiddenLayers: [2], restarts: 1, epochs: 20 },
  },
  gates: { learner: "regression-circuit", target: "body_mass_g", options: { splits: 2, thresholds: 2 } },
};

const leaves = (weight: number) => `Bernoulli(V0|p=${weight}) * Gaussian(V1|mean=${weight};stdev=2.0)`;
const equation = `(0.25*(${leaves(0.1)}) + 0.75*(${leaves(0.6)})) * Categorical(V2|p=[0.2,0.3,0.5])`;
const PIECES = "Histogram(V0|[0.0,1.0,3.0];[0.5,0.25];[0.5,2.0]) * PiecewiseLinear(V1|[0.0,1.0,2.0];[0.0,1.0,0.0])";
const constraints = JSON.stringify({
  variables: [{ name: "x", min: 0, max: "10/3" }, { name: "y" }, { name: "b", type: "boolean" }],
  rules: ["0 <= y <= 2", "x + 2y <= 3 or x > 3", "b -> y < 1"],
  weights: [{ when: "x > 1", weight: "x^2 * exp(-y) + 0.5" }],
  queries: ["not b"],
});

async function routesModel(client: Client): Promise<string> {
  const dataset = await client.upload("trip,driver\na b c,bus\nc a,taxi\n", true);
  const edges = ["ab", "bc", "ca"].map(([from, to]) => ({ from, to }));
  const options = { edges, regions: [["a"], ["b", "c"]] };
  return (await client.train({ dataset, learner: "routes", target: "driver", options })).model;
}

export async function stockServer(url: string): Promise<Stock> {
  const client = new Client(url);
  const table = readFileSync(
    createRequire(import.meta.url).resolve("@observablehq/sample-datasets/penguins.csv"),
    "utf8",
  );
  const everyFourth = table.split("\n").filter((_, line) => line % 4 === 0);
  await client.request("/v1/datasets/penguins", { method: "PUT", body: everyFourth.join("\n") });

  const models: string[] = [];
  for (const [name, request] of Object.entries(TRAININGS)) {
    models.push((await client.runJob(`/v1/models/${name}/train`, { dataset: "penguins", seed: 1, ...request })).model);
  }
  models.push(await routesModel(client));
  for (const text of [equation, PIECES, constraints]) models.push(await client.importModel([Buffer.from(text)]));
  await client.request("/v1/models/bits/import", { method: "POST", body: formOf(psddSample) });

  const samples = [...foreignSamples];
  // The others are the native file again, come in pairs, or cannot be read.
  const written = formats.filter(
    ({ name }) => !["native-without-rows", "psdd", "vtree", "sdd", "sdd-vtree", "dot"].includes(name),
  );
  for (const { name: format, load } of written) {
    if (!(await load()).write) continue;
    for (const model of [...models, "bits"]) {
      const response = await fetch(`${url}/v1/models/${model}/export?format=${format}`);
      const file = Buffer.from(await response.arrayBuffer());
      if (response.ok) samples.push({ format, files: [file] });
    }
  }
  const byFormat = new Map(samples.map(({ format }) => [format, samples.filter((one) => one.format === format)]));
  return { samples: byFormat, job: (await client.operate("penguins", "marginal", { dataset: "penguins" })).id };
}

export function formOf({ files, metadata }: Omit<Sample, "format">): FormData {
  const form = new FormData();
  for (const [i, file] of files.entries()) form.append("file", new Blob([file]), `file-${i}`);
  if (metadata) form.append("metadata", JSON.stringify(metadata));
  return form;
}
