import type { Figure } from "../kit/figures.js";
import { mean } from "../kit/statistics.js";
import { binaryTable } from "./tables.js";
import { LEARNERS, privateBenchmark } from "./trials.js";

const SETS = ["nltcs", "plants", "baudio", "bnetflix", "accidents"];

/** The targets are for `auto`. */
const ACCOUNTINGS: { label: string; delta: number; targets: Record<string, number | undefined> }[] = [
  { label: "pure", delta: 0, targets: { nltcs: -6.53 } },
  { label: "delta 1e-6", delta: 1e-6, targets: { nltcs: -6.35, plants: -17.5, baudio: -43, accidents: -35 } },
];

export const privateLikelihood = privateBenchmark(
  "private-likelihood",
  "Test log-likelihood of private models on binary sets, at epsilon 1 with and without a delta",
  async (bench, trial) => {
    const figures: Figure[] = [];
    for (const set of bench.sets ?? SETS) {
      let slowest = 0;
      for (const { label, delta, targets } of ACCOUNTINGS) {
        for (const learner of LEARNERS) {
          const { scores, slowestSeconds } = await trial(
            binaryTable(set),
            { learner, epsilon: 1, delta },
            async (client, model, dataset) =>
              (await client.evaluate(model, { dataset })).meanLogProbability ?? Number.NaN,
          );
          slowest = Math.max(slowest, slowestSeconds);
          const atLeast = learner === "auto" ? targets[set] : undefined;
          figures.push({
            name: `${set}, ${label}, ${learner}: test log-likelihood`,
            measured: mean(scores),
            digits: 2,
            target: atLeast === undefined ? undefined : { atLeast },
          });
        }
      }
      figures.push({ name: `${set}: slowest training, s`, measured: slowest, digits: 1 });
    }
    return figures;
  },
);
