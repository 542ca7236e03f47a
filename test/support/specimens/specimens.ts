// A tiny model from every learner and of every kind.
// test/features/ holds these to the tables in openapi/features, and each release is recorded from them.
import { expect } from "vitest";
import { storeNetwork } from "../../../src/families/networks/stored-network.js";
import { encodeModel } from "../../../src/model/files/container.js";
import { rowsOf } from "../tables.js";
import { roads, secretPlants, tables, trips } from "./tables.js";

const flagColumns = ["x0", "x1", "x2", "x3"].map((name) => ({ name, type: "integer", min: 0, max: 1 }));
const plantDomains = [
  { name: "kind", type: "categorical", categories: ["fern", "ivy"] },
  { name: "soil", type: "categorical", categories: ["clay", "loam", "sand"] },
  { name: "leaves", type: "integer", min: 3, max: 8 },
  { name: "height", type: "real", min: 15, max: 30 },
];
const clusters = [
  { name: "first", columns: ["x0", "x1"], rules: ["x0 or x1"] },
  { name: "second", columns: ["x2", "x3"], parents: ["first"] },
];
const constraints = (rules) => ({
  format: "constraints-json",
  variables: ["height", "width", "depth"].map((name) => ({ name, min: 0, max: 16 })),
  rules,
});

/** A network that is too wide to compile would be too slow here, so this small one is stored as if it were. */
const uncompiledNetwork = () =>
  encodeModel(
    storeNetwork({
      type: "bayesian",
      columns: flagColumns.map(({ name }) => ({ name, type: "categorical", categories: ["0", "1"] })),
      arities: [2, 2, 2, 2],
      factors: [
        { variables: [0], values: Float64Array.of(0.4, 0.6) },
        ...[1, 2, 3].map((child) => ({ variables: [child - 1, child], values: Float64Array.of(0.3, 0.7, 0.8, 0.2) })),
      ],
    }),
  );

const steps = { method: "contexts", activation: "step", hiddenLayers: [2], restarts: 1, epochs: 5 };
const neural = { hiddenLayers: [4], epochs: 2 };
const ofGraphs = { learner: "graph-spn", options: { states: 2, epochs: 2 } };

function filling(column, nodes, edge) {
  const ask = () => ({ rows: [{ [column]: { nodes, edges: [[0, 1, edge]] } }] });
  return { mpe: ask, impute: ask };
}

/**
 * A specimen is learned from its `table` by the request `train` or `dpTrain`, is imported from its `file`,
 * or is `madeBy` an operation on an earlier one.
 * One that `updates` takes that action, which no version lists.
 * `asks` has what a request needs beyond the usual one, by operation, and `asked` makes a row fit to ask about.
 */
export const specimens = {
  auto: { table: "plants", updates: true, train: { learner: "auto" } },
  hclt: { table: "plants", updates: true, train: { learner: "hclt", options: { states: 2 } } },
  "learn-spn": { table: "plants", updates: true, train: { learner: "learn-spn" } },
  "chow-liu": { table: "flags", updates: true, train: { learner: "chow-liu" } },
  "rat-spn": {
    table: "plants",
    updates: true,
    train: { learner: "rat-spn", options: { depth: 1, repetitions: 2, sums: 2, leaves: 2, epochs: 3 } },
  },
  independent: { table: "plants", updates: true, train: { learner: "independent" } },
  "boosted-trees": { table: "plants", train: { learner: "boosted-trees", target: "kind", options: { trees: 3 } } },
  linear: { table: "plants", train: { learner: "linear", target: "kind" } },
  "conformant-naive-bayes": {
    table: "flags",
    updates: true,
    train: { learner: "conformant-naive-bayes", options: { predictor: "flags-logistic" } },
  },
  "regression-circuit": {
    table: "plants",
    train: { learner: "regression-circuit", target: "height", options: { splits: 2, thresholds: 2 } },
  },
  "logistic-circuit": {
    table: "plants",
    train: { learner: "logistic-circuit", target: "kind", options: { splits: 2, thresholds: 2 } },
  },
  "online-spn": { table: "sizes", updates: true, train: { learner: "online-spn", options: { maxComponents: 4 } } },
  "bayesian-spn": {
    table: "plants",
    asks: { conditional: () => ({ credible: 0.9 }) },
    train: {
      learner: "bayesian-spn",
      options: { depth: 1, partitions: 2, sums: 2, leaves: 2, chains: 1, burnIn: 5, samples: 3, thinning: 1 },
    },
  },
  "characteristic-circuit": {
    table: "sizes",
    train: { learner: "characteristic-circuit", options: { columnLeaves: { depth: "stable" } } },
  },
  "empirical-leaves": {
    table: "plants",
    train: { learner: "characteristic-circuit", options: { columnLeaves: { height: "empirical" } } },
    asked: ({ height, ...row }) => ({ ...row, height: null }),
    asks: { mpe: ({ target }) => ({ targets: [target] }) },
  },
  "bayesian-network": {
    table: "flags",
    train: { learner: "bayesian-network", options: { parents: { x1: ["x0"], x2: ["x0"], x3: ["x1"] } } },
  },
  psdd: { table: "flags", updates: true, train: { learner: "psdd", options: { rules: ["x0 or x1"] } } },
  "n-choose-k": { table: "baskets", updates: true, train: { learner: "n-choose-k" } },
  "structured-bayesian-network": {
    table: "flags",
    train: { learner: "structured-bayesian-network", options: { clusters } },
  },
  "uncompiled-clusters": {
    table: "flags",
    train: { learner: "structured-bayesian-network", options: { clusters, compile: false } },
  },
  "structured-naive-bayes": {
    table: "flags",
    train: {
      learner: "structured-naive-bayes",
      options: { targetGroup: { columns: ["x0", "x1"], rules: ["x0 or x1"] } },
    },
  },
  routes: {
    table: "roads",
    train: { learner: "routes", dataset: "trips", target: "driver", options: { edges: roads } },
    asks: {
      marginal: () => ({ rows: [{ trip: trips[0] }, { from: "a", to: "f" }] }),
      mpe: () => ({ rows: [{ from: "a", to: "f", closed: ["bc"] }] }),
    },
  },
  focs: { table: "plants", train: { learner: "focs", target: "kind", options: { restarts: 1, epochs: 5 } } },
  "focs-steps": { table: "flags", train: { learner: "focs", target: "x0", options: steps } },
  "focs-network": { table: "flags", train: { learner: "focs", options: { ...steps, targets: ["x0", "x3"] } } },
  "structured-output": {
    table: "sizes",
    train: { learner: "structured-output", options: { targets: ["width", "depth"], kernels: 2, ...neural } },
  },
  "autoencoding-circuit": {
    table: "plants",
    train: { learner: "autoencoding-circuit", options: { embeddingDim: 2, units: 2, repetitions: 1, ...neural } },
  },
  "continuous-mixture": {
    table: "flags",
    train: { learner: "continuous-mixture", options: { embeddingDim: 2, points: 8, trainingPoints: 8, ...neural } },
  },
  vae: { table: "plants", train: { learner: "vae", options: { embeddingDim: 2, ...neural } } },
  "real-nvp": { table: "sizes", train: { learner: "real-nvp", options: { couplings: 2, ...neural } } },
  "image-flow": {
    table: "pictures",
    train: { learner: "real-nvp", options: { scales: 1, blocks: 1, channels: 2, epochs: 1 } },
  },
  "multi-label": { table: "flags", train: { learner: "multi-label", options: { targets: ["x0", "x3"] } } },
  "graph-spn": { table: "graphs", train: ofGraphs, asks: filling("shape", ["b", null], "y") },
  molecules: { table: "molecules", train: ofGraphs, asks: filling("smiles", ["C", null], "1") },

  "dp-auto": { table: "plants", updates: true, dpTrain: { learner: "auto", columns: plantDomains } },
  "dp-spn": { table: "plants", updates: true, dpTrain: { learner: "dp-spn", columns: plantDomains } },
  "dp-tree": { table: "plants", updates: true, dpTrain: { learner: "dp-tree", columns: plantDomains } },

  "uncompiled-network": { table: "flags", file: uncompiledNetwork() },
  contradiction: { table: "flags", file: "p cnf 4 2\n1 0\n-1 0\n" },
  "road-map": { table: "roads", file: `from,to\n${roads.map(({ from, to }) => `${from},${to}\n`).join("")}` },
  constraints: { table: "sizes", file: constraints(["width <= height", "depth <= height + 4"]) },
  "constraints-with-loop": {
    table: "sizes",
    file: constraints(["width <= height", "depth <= height + 4", "width + depth <= 20"]),
  },
  "compiled-loop": { table: "sizes", madeBy: { path: "constraints-with-loop/compile", request: { thresholds: 1 } } },
};

/** The tables that have a forest named after them, which predicts their `target`. */
export const predicted = ["plants", "sizes", "flags", "baskets", "roads"];

export async function succeed(server, path, request) {
  const { body } = await server.runJob(`/v1/models/${path}`, request);
  expect(body.status, `${path}: ${body.detail ?? body.error?.message}`).toBe("succeeded");
  return body;
}

/** Uploads the tables, and trains what the specimens and their requests name. */
export async function prepareSpecimens(server) {
  for (const [name, { row, upload }] of Object.entries(tables))
    await server.upload(name, JSON.stringify(rowsOf(60, row)), upload);
  await server.upload("secret-plants", secretPlants, { epsilon: 100, header: true });
  for (const dataset of predicted) {
    const request = { dataset, target: tables[dataset].target, learner: "boosted-trees", options: { trees: 2 } };
    await succeed(server, `${dataset}-forest/train`, { ...request, seed: 1 });
  }
  await succeed(server, "flags-logistic/train", { dataset: "flags", target: "x0", learner: "linear", seed: 1 });
}

/** Adds the model under the specimen's name, and gives its version. */
export async function makeSpecimen(server, name, specimen = specimens[name]) {
  const { table, train, dpTrain, file, madeBy } = specimen;
  if (train) await succeed(server, `${name}/train`, { dataset: `${table}@1`, seed: 1, ...train });
  if (dpTrain) await succeed(server, `${name}/dp-train`, { dataset: `secret-${table}`, epsilon: 5, ...dpTrain });
  if (madeBy) await succeed(server, madeBy.path, { saveAs: name, seed: 1, ...madeBy.request });
  if (file) expect((await server.importModel(name, file)).body.detail).toBeUndefined();
  return (await server.get(`/v1/models/${name}@1`)).body;
}
