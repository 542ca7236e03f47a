// Models that store something which no specimen does: another family of leaves, type of column, or design of network.
// Only a release's record makes them, so that reading each is held without the cost of asking it everything.
import { roadMap } from "../../../bench/production/fuzz/foreign-files.js";
import { lightgbmFile, lightgbmStump, xgboostFile, xgboostStump } from "../../predict/forest/files.js";

const small = { hiddenLayers: [4], epochs: 2 };
const fewPoints = { embeddingDim: 2, points: 4, trainingPoints: 8 };
const learned = (table, learner, options, more) => ({ table, train: { learner, options, ...more } });
const each = (prefix, optionsByName, make) =>
  Object.fromEntries(Object.entries(optionsByName).map(([name, options]) => [`${prefix}-${name}`, make(options)]));
const named = (option, values) => Object.fromEntries(values.map((value) => [value, { [option]: value }]));

const plantColumns = [
  { name: "kind", type: "categorical", categories: ["fern", "ivy"] },
  { name: "soil", type: "categorical", categories: ["clay", "loam", "sand"] },
  { name: "leaves", type: "integer" },
  { name: "height", type: "real" },
];

/** Its weights and one of its tables do not add up to 1. */
const everyLeaf = {
  format: "circuit-json",
  columns: plantColumns,
  gapsCountAsOne: true,
  nodes: [
    { type: "categorical", column: "kind", probabilities: [0.3, 0.7] },
    { type: "categorical", column: "soil", probabilities: [0.5, 0.3, 0.4] },
    { type: "poisson", column: "leaves", rate: 4 },
    { type: "geometric", column: "leaves", start: 1, p: 0.2 },
    { type: "sum", children: [2, 3], weights: [0.5, 1] },
    { type: "exponential", column: "height", rate: 0.05 },
    { type: "histogram", column: "height", breaks: [10, 20, 40], densities: [0.04, 0.03], floor: 1e-10 },
    { type: "piecewise-linear", column: "height", points: [10, 18, 30], densities: [0, 0.1, 0] },
    { type: "sum", children: [5, 6, 7], weights: [0.2, 0.3, 0.5] },
    { type: "product", children: [0, 1, 4, 8] },
  ],
};

const weighted = {
  format: "constraints-json",
  variables: [
    ...["height", "width", "depth"].map((name) => ({ name, min: 0, max: "50/3" })),
    { name: "tall", type: "boolean" },
  ],
  rules: ["width <= height", "depth < 10 or tall"],
  weights: [
    { when: "tall", weight: "1/3" },
    { when: "height > 1", weight: "height^2 * exp(-width / 4)" },
  ],
  queries: ["width <= 2"],
};

const ofPlants = (operation, options) => ({
  table: "plants",
  madeBy: { path: `hclt@1/${operation}`, request: { dataset: "plants@1", ...options } },
});

/** In the form of `specimens`, and made after them. */
export const variations = {
  "every-leaf": { table: "plants", file: everyLeaf },
  dates: { ...learned("visits", "auto"), updates: true },
  compressed: { ...ofPlants("compress", { share: 0.8, keepSupport: false }), updates: true },
  "markov-network": { table: "flags", file: "MARKOV\n4\n2 2 2 2\n2\n2 0 1\n2 2 3\n4\n1 2 3 4\n4\n5 1 2 2\n" },
  "map-with-regions": { table: "roads", file: roadMap },
  "weighted-constraints": { table: "sizes", file: weighted },

  xgboost: {
    table: "plants",
    file: xgboostFile([xgboostStump(21)], { learner: { feature_names: ["height"] } }),
  },
  lightgbm: { table: "plants", file: lightgbmFile([lightgbmStump(21)], { feature_names: "height" }) },
  "softmax-forest": learned("plants", "boosted-trees", { trees: 2, earlyStopping: false }, { target: "soil" }),
  "softmax-linear": learned("plants", "linear", {}, { target: "soil" }),
  "linear-on-dates": learned("visits", "linear", {}, { target: "fee" }),
  calibrated: ofPlants("calibrate", { predictor: "plants-forest", target: "kind" }),
  bagged: ofPlants("refit", { predictor: "plants-forest", method: "bagging" }),

  ...each("focs", named("method", ["mlp", "tree"]), (options) =>
    learned("plants", "focs", options, { target: "kind" }),
  ),
  ...each(
    "outputs",
    {
      ...named("method", ["gaussian", "kernel-estimate"]),
      tilted: { graph: "joint", bandwidths: "cholesky", kernels: 2, ...small },
      projected: { kernel: "logistic", weights: "projection", inference: ["max-marginals"], kernels: 2, ...small },
    },
    (options) => learned("sizes", "structured-output", { targets: ["width", "depth"], ...options }),
  ),
  ...each("autoencoder", named("method", ["circuit-decoder", "spae", "act", "cat"]), (options) =>
    learned("flags", "autoencoding-circuit", { units: 2, epochs: 1, ...options }),
  ),
  "autoencoder-of-images": learned("tiles", "autoencoding-circuit", {
    embeddingDim: 2,
    units: 2,
    channels: 2,
    epochs: 1,
  }),
  "vae-of-images": learned("tiles", "vae", { embeddingDim: 2, channels: 2, epochs: 1 }),
  "mixture-of-trees": learned("flags", "continuous-mixture", { ...fewPoints, ...small, component: "chow-liu" }),
  "mixture-of-numbers": learned("visits", "continuous-mixture", { ...fewPoints, ...small }),
  "mixture-of-images": learned("tiles", "continuous-mixture", { ...fewPoints, ...small, decoder: "deconvolutional" }),
  "coded-features": learned("flags", "multi-label", { targets: ["x0", "x3"], pipeline: "both", decoder: "neighbours" }),
  ...each("graphs", named("invariance", ["none", "exact", "rand", "kary"]), (options) => ({
    ...learned("graphs", "graph-spn", { leaves: 2, repetitions: 1, epochs: 1, ...options }),
    asks: { mpe: () => ({ rows: [{ shape: { nodes: ["b", null], edges: [[0, 1, "y"]] } }] }) },
  })),
};
