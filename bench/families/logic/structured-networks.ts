import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { PlantedClusters, type Shape } from "./planted-clusters.js";

const LEARNER = "structured-bayesian-network";
const TEST_ROWS = 2 ** 12;

/** One planted network, with its datasets on the shared server. */
async function taskOf(bench: Bench, clusters: number, shape?: Shape) {
  const client = await bench.client();
  const random = new Random(SEED, clusters);
  const planted = new PlantedClusters(clusters, random, shape);
  const columns = planted.names.map((name) => ({ name, categories: ["0", "1"] }));
  async function draw(count: number, hidden = 0) {
    const { rows, meanLog } = planted.draw(count, random);
    const lines = rows.map((row) => row.map((bit) => (hidden > 0 && random.next() < hidden ? "" : bit)).join());
    return { dataset: await client.upload([planted.names.join(), ...lines].join("\n"), true), meanLog };
  }
  const train = (dataset: string, options: object, request: object = {}) =>
    client.train({ dataset, columns, learner: LEARNER, seed: SEED, options, ...request });
  const score = async (model: string, dataset: string) =>
    (await client.evaluate(model, { dataset })).meanLogProbability ?? Number.NaN;
  return { client, clusters: planted.clusters, draw, train, score };
}

const large: Benchmark = {
  name: "structured-network-large",
  summary: "Learning 100 clusters of four bits, with parity rules, from 16,384 rows",
  async run(bench) {
    const { clusters, draw, train, score } = await taskOf(bench, 100);
    const [training, test] = [await draw(2 ** 14), await draw(TEST_ROWS)];
    const { value, cpuSeconds } = await bench.timed(() => train(training.dataset, { clusters }));
    return [
      { name: "CPU-seconds to learn 400 variables", measured: cpuSeconds, digits: 1, target: { atMost: 60 } },
      {
        name: "Test log-likelihood",
        measured: await score(value.model, test.dataset),
        digits: 2,
        beside: { planted: test.meanLog },
      },
    ];
  },
};

const againstJoint: Benchmark = {
  name: "structured-network-joint",
  summary: "Test log-likelihood on 20 clusters, beside one joint PSDD for all the rules",
  async run(bench) {
    const { clusters, draw, train, score } = await taskOf(bench, 20, { sharesTests: true });
    const test = await draw(TEST_ROWS);
    const figures: Figure[] = [];
    for (const rows of [2 ** 6, 2 ** 10, 2 ** 14]) {
      const { dataset } = await draw(rows);
      const scoreOf = async (options: object) =>
        score((await train(dataset, { compile: false, ...options })).model, test.dataset);
      // At a capacity of 1 this is the thesis's baseline: the SDD of all the rules, with a parameter on each element.
      const options = {
        rules: clusters.flatMap(({ rules }) => rules),
        vtree: "right-linear",
        capacity: 1,
        pseudocount: 1,
      };
      const joint = await score(
        (await train(dataset, options, { learner: "psdd", timeLimitSeconds: 300 })).model,
        test.dataset,
      );
      figures.push({
        name: `${rows} rows`,
        measured: await scoreOf({ clusters }),
        digits: 2,
        target: { atLeast: +joint.toFixed(2) },
        beside: { tied: await scoreOf({ clusters, contexts: "tied" }), "joint PSDD": joint, planted: test.meanLog },
      });
    }
    return figures;
  },
};

const queries: Benchmark = {
  name: "structured-network-queries",
  summary:
    "The compiled circuit against the sparse jointree, on 20 clusters with two parents each and half the cells hidden",
  async run(bench) {
    const { client, clusters, draw, train } = await taskOf(bench, 20, { parents: 2 });
    const { model } = await train((await draw(2 ** 12)).dataset, { clusters });
    const [warm, { dataset }] = [await draw(64, 0.5), await draw(2048, 0.5)];
    const figures: Figure[] = [];
    for (const operation of ["marginal", "mpe"]) {
      const runs = [];
      for (const engine of [undefined, "jointree"]) {
        await client.operate(model, operation, { dataset: warm.dataset, engine });
        const { value, cpuSeconds } = await bench.timed(() => client.operate(model, operation, { dataset, engine }));
        runs.push({ cpuSeconds, results: await client.resultsOf<{ logProbability: number }>(value) });
      }
      const [circuit, jointree] = runs;
      const agrees = circuit.results.every(
        (own, i) => Math.abs(own.logProbability - jointree.results[i].logProbability) < 1e-9,
      );
      if (!agrees) throw new Error(`The circuit and the jointree disagree on ${operation}.`);
      figures.push({
        name: `${operation}: times as fast as the jointree`,
        measured: jointree.cpuSeconds / circuit.cpuSeconds,
        digits: 1,
      });
    }
    return figures;
  },
};

export const structuredNetworksBenchmarks: Benchmark[] = [large, againstJoint, queries];
