// A training request for every learner that lasts long enough to be cancelled.
import { csvOf, rowsOf } from "../tables.js";
import { succeed } from "./specimens.js";
import { around, chance, tables } from "./tables.js";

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
