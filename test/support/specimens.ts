// A tiny model from every learner and of every kind, and a fitting request for every operation.
// test/features/ holds these to the tables in openapi/features, and each release is recorded from them.
import { expect } from "vitest";
import { storeNetwork } from "../../src/families/networks/stored-network.js";
import { encodeModel } from "../../src/model/files/container.js";
import { chains } from "../families/graph-spn/fixtures.js";
import { csvOf, rowsOf } from "./tables.js";

const chance = (random, p) => Number(random.next() < p);
const around = (random, mean) => Number((mean + random.normal()).toFixed(2));
const oneOf = (random, list) => list[random.below(list.length)];

const roads = ["ab", "bc", "ad", "be", "cf", "de", "ef"].map((id) => ({ id, from: id[0], to: id[1] }));
const trips = ["ab bc cf", "ad de ef", "ab be ef", "ab be", "ad de", "bc cf"].map((trip) => trip.split(" "));

function tripFrom(random) {
  const driver = random.below(2);
  return { trip: trips[driver + random.below(5)], driver: ["bus", "taxi"][driver] };
}

/** Each table has a way to make a `row`, and the columns that requests single out: a `target` and a `number`. */
export const tables = {
  plants: {
    target: "kind",
    number: "height",
    row(random) {
      const ivy = random.below(2);
      const soil = oneOf(random, ["clay", "sand", ivy ? "loam" : "clay"]);
      const height = around(random, 20 + 4 * ivy);
      return { kind: ["fern", "ivy"][ivy], soil, leaves: 3 + 2 * ivy + random.below(4), height };
    },
  },
  sizes: {
    target: "width",
    number: "height",
    row(random) {
      const height = around(random, 10);
      return { height, width: around(random, height / 2), depth: around(random, 6) };
    },
  },
  flags: {
    target: "x0",
    number: "x1",
    row(random) {
      const x0 = random.below(2);
      const x1 = x0 ? random.below(2) : 1;
      return { x0, x1, x2: chance(random, 0.2 + 0.6 * x0), x3: chance(random, 0.3 + 0.4 * x1) };
    },
  },
  baskets: {
    target: "tea",
    number: "scone",
    row(random) {
      const [tea, scone] = [random.below(2), chance(random, 0.7)];
      return { tea, beer: 1 - tea, scone, crisps: 1 - scone };
    },
  },
  trips: { target: "driver", row: tripFrom },
  roads: {
    target: "driver",
    number: "edge_ab",
    row(random) {
      const { trip, driver } = tripFrom(random);
      return { ...Object.fromEntries(roads.map(({ id }) => [`edge_${id}`, Number(trip.includes(id))])), driver };
    },
  },
  pictures: {
    upload: { tensor: "image" },
    row: (random) => ({ image: [0, 1].map(() => [random.below(4), 2 + random.below(4)]) }),
  },
  tiles: {
    target: "image",
    upload: { tensor: "image" },
    row: (random) => ({ image: [0, 1, 2, 3].map((line) => [0, 1, 2, 3].map(() => line + random.below(3))) }),
  },
  visits: {
    target: "fee",
    row(random) {
      const day = 10 + random.below(18);
      const arrival = `2024-03-${day}T${10 + random.below(9)}:30:00Z`;
      return { booked: `2024-02-${day}`, arrival, fee: chance(random, 0.5) ? 0 : around(random, day) };
    },
  },
  graphs: { target: "shape", row: (_, row) => ({ shape: chains(1, 4, row)[0] }) },
  molecules: {
    target: "smiles",
    row: (random) => ({ smiles: oneOf(random, ["CCO", "CCN", "CC=O", "COC", "CC#N", "C1CC1", "OCCO", "CC(C)O"]) }),
  },
};

export const secretPlants = JSON.stringify(rowsOf(200, tables.plants.row, 3));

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

const times = (length, make) => Array.from({ length }, (_, i) => make(i));
const numbered = (length, make) => Object.fromEntries(times(length, (i) => [`x${i}`, make(i)]));
const grid = times(81, (i) =>
  [i % 9 < 8 && i + 1, i < 72 && i + 9].filter(Boolean).map((to) => ({ from: `n${i}`, to: `n${to}` })),
).flat();

/** Larger tables, as a number of rows and a way to make one. */
const largeTables = {
  "many-flags": [3000, (random) => flagsLike(random.next(), random)],
  "many-numbers": [5000, (random) => numbersLike(random.below(20), random)],
  "mostly-gaps": [12_000, (random) => numbered(40, (i) => (chance(random, 0.2) ? around(random, i % 7) : null))],
  "many-baskets": [1000, (random) => basketOf(random.shuffle(Int32Array.from(times(60, (i) => i))))],
  graphs: [60, tables.graphs.row],
  "grid-trips": [10, () => ({ trip: ["n0", "n1", "n10"] })],
};
const flagsLike = (p, random) => numbered(100, () => chance(random, p));
const numbersLike = (group, random) => ({
  group: `g${group}`,
  ...numbered(40, (i) => around(random, (group * i) % 7)),
});
const basketOf = (order) => numbered(60, (i) => Number(order[i] < 20));

const endless = { epochs: 100_000 };
const unstopped = { ...endless, earlyStopping: false };
const onFlags = (options, more) => ({ dataset: "many-flags", options, ...more });
const onNumbers = (options, more) => ({ dataset: "many-numbers", options, ...more });
const farApart = rowsOf(200, (random) => times(3, () => `x${random.below(100)}`).join(" or "));
const tangled = { columns: times(100, (i) => `x${i}`), rules: farApart };
const privately = (options) => ({
  dataset: "secret",
  epsilon: 100,
  defaultColumn: { type: "integer", min: 0, max: 1 },
  options,
});

/**
 * By action and learner: a request that would outlast the time that a cancelled worker is given to stop.
 * `dp-tree` bounds its own work, so its request only comes near that.
 */
export const longTrainings = {
  train: {
    auto: onFlags(),
    hclt: onFlags(unstopped),
    "learn-spn": onFlags(unstopped),
    "chow-liu": onFlags(unstopped),
    "rat-spn": onFlags(unstopped),
    independent: onFlags(unstopped),
    "boosted-trees": onNumbers({ trees: 10_000, earlyStopping: false }, { target: "group" }),
    linear: onNumbers({}, { target: "group" }),
    "conformant-naive-bayes": { dataset: "mostly-gaps", options: { predictor: "groups" } },
    "regression-circuit": onNumbers({ splits: 500, thresholds: 64 }, { target: "x1" }),
    "logistic-circuit": onNumbers({ splits: 500 }, { target: "group" }),
    "online-spn": onNumbers(
      { maxLeafColumns: 8, maxComponents: 10_000, wideComponents: 10_000 },
      { exclude: ["group"] },
    ),
    "bayesian-spn": onFlags({ burnIn: 1_000_000 }),
    "characteristic-circuit": onNumbers({ method: "cfd", steps: 100_000 }),
    "bayesian-network": onFlags({
      latent: { h: [..."abcdefgh"] },
      parents: numbered(100, () => ["h"]),
      estimator: "em",
      restarts: 1000,
    }),
    psdd: onFlags({ rules: farApart }),
    "n-choose-k": { dataset: "many-baskets", options: { moves: 1_000_000 } },
    "structured-bayesian-network": onFlags({ clusters: [{ name: "all", ...tangled }], maxNodes: 10_000_000 }),
    "structured-naive-bayes": onFlags({ targetGroup: tangled, maxNodes: 10_000_000 }),
    routes: { dataset: "grid-trips", options: { edges: grid, partition: "none" } },
    focs: onFlags({ restarts: 100, ...endless }, { target: "x0" }),
    "structured-output": onNumbers({ targets: times(20, (i) => `x${i}`), ...endless }),
    "autoencoding-circuit": onFlags(endless),
    "continuous-mixture": onFlags(endless),
    vae: onFlags(endless),
    "real-nvp": onNumbers(endless, { exclude: ["group"] }),
    "multi-label": onFlags({ targets: times(50, (i) => `x${i}`), pipeline: "both" }),
    "graph-spn": { dataset: "graphs", options: unstopped },
  },
  "dp-train": {
    auto: privately(),
    "dp-spn": privately({ depth: 10, iterations: 20, minRows: 0 }),
    "dp-tree": privately(),
  },
};

const predicted = ["plants", "sizes", "flags", "baskets", "roads"];
const drawn = { seed: 1 };

/**
 * The usual request of each operation. `whole` rows are like those of training, and `gappy` ones lack the `target`.
 * `predictor` predicts that, and `self` is the model that is asked.
 */
export const requests = {
  marginal: ({ whole }) => ({ rows: whole }),
  conditional: ({ gappy, target }) => ({ rows: gappy, targets: [target] }),
  mpe: ({ gappy }) => ({ rows: gappy }),
  impute: ({ gappy }) => ({ rows: gappy }),
  sample: () => ({ count: 2, ...drawn }),
  "mutual-information": ({ target }) => ({ target }),
  evaluate: ({ whole }) => ({ rows: whole }),
  "expected-prediction": ({ gappy, predictor }) => ({ rows: gappy, predictor, ...drawn }),
  "sufficient-explanation": ({ gappy, predictor }) => ({ rows: gappy, predictor, k: 1, samples: 20, ...drawn }),
  "value-of-information": ({ target }) => ({ rows: [{ [target]: null }], target }),
  refit: ({ many, predictor }) => ({ rows: many, predictor, ...drawn }),
  calibrate: ({ many, predictor, target }) => ({ rows: many, predictor, target, ...drawn }),
  "outlier-score": ({ whole }) => ({ rows: whole }),
  "outlier-explanation": ({ whole }) => ({ rows: whole, k: 1, ...drawn }),
  "suspicious-cells": ({ whole }) => ({ rows: whole, falseAlarmRate: 0.5 }),
  drift: ({ many }) => ({ rows: many, ...drawn }),
  fidelity: ({ many }) => ({ rows: many, count: 100, ...drawn }),
  distance: ({ self }) => ({ other: self, samples: 10, ...drawn }),
  sharpness: ({ whole }) => ({ rows: whole, ...drawn }),
  encode: ({ whole }) => ({ rows: whole, ...drawn }),
  decode: ({ codes }) => ({ rows: codes }),
  reconstruct: ({ whole }) => ({ rows: whole, ...drawn }),
  "reconstruction-report": ({ whole }) => ({ rows: whole }),
  inspect: () => ({ limit: 2 }),
  augment: () => ({}),
  "missing-sweep": ({ whole }) => ({ rows: whole, rates: [0.5], ...drawn }),
  structure: () => ({ limit: 2 }),
  graph: () => ({}),
  "support-features": ({ gappy, target }) => ({ rows: gappy, target }),
  compress: ({ many }) => ({ rows: many, share: 0.8, keepSupport: false, ...drawn }),
  compile: () => ({ ...drawn }),
  update: ({ many }) => ({ rows: many, ...drawn }),
  "characteristic-function": ({ number }) => ({ frequencies: [{ [number]: 0.5 }] }),
  moments: ({ number }) => ({ powers: [{ [number]: 1 }] }),
  "model-count": () => ({}),
  multiply: ({ self }) => ({ other: self }),
  "sum-out": ({ target }) => ({ columns: [target] }),
  cardinality: ({ number }) => ({ rows: [{ [number]: null }], group: { [number]: { gte: 1 } } }),
  map: () => ({}),
  generate: () => ({ count: 2, ...drawn }),
  novelty: ({ whole }) => ({ rows: whole }),
  distil: () => ({ units: 2, epochs: 1, ...drawn }),
  blend: ({ many }) => ({ rows: many.slice(0, 4), points: 2 }),
  vary: ({ whole }) => ({ rows: whole, count: 1, ...drawn }),
  predict: ({ whole }) => ({ rows: whole }),
  analyse: () => ({}),
  "sample-quality": () => ({ count: 5, ...drawn }),
};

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

export async function prepareLongTrainings(server) {
  for (const [name, [count, row]] of Object.entries(largeTables))
    await server.upload(name, JSON.stringify(rowsOf(count, row)));
  await server.upload(
    "secret",
    csvOf(8000, (random) => numbered(500, () => random.below(2))),
    { epsilon: 1000, header: true },
  );
  await succeed(server, "groups/train", onNumbers({ l2: 1000 }, { learner: "linear", target: "group" }));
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

export async function requestFor(server, name, operation, specimen = specimens[name]) {
  const { table, asks = {}, asked = (own) => own } = specimen;
  const { row, target = "none", number = "none" } = tables[table];
  const many = rowsOf(20, row, 2).map(asked);
  const whole = many.slice(0, 2);
  const gappy = whole.map((own) => ({ ...own, [target]: null }));
  // A model that is refused must be so for its own sake, so the request always names a predictor that exists.
  const predictor = `${predicted.includes(table) ? table : "plants"}-forest`;
  const materials = { many, whole, gappy, target, number, predictor, self: `${name}@1` };
  if (operation === "decode") {
    const { body } = await server.post(
      `/v1/models/${name}@1/encode`,
      await requestFor(server, name, "encode", specimen),
    );
    materials.codes = body.results?.map(({ code }) => ({ code })) ?? [{ code: [0] }];
  }
  return { ...requests[operation](materials), ...asks[operation]?.(materials) };
}
