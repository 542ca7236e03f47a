import type { Random } from "../../../numeric/random.js";
import type { Examples } from "../../../predict/supervised/supervised.js";
import type { Pace } from "../../../train/training-loop.js";
import { type FocsTable, scoresOf } from "../table.js";
import { learnScorer, type NetworkSettings, type Task } from "./network.js";
import { addOne, chooseThresholds, Ranking, type Tally } from "./thresholds.js";

export interface TableSettings extends NetworkSettings {
  readonly maxContexts: number;
}

export const USUAL_SETTINGS: TableSettings = {
  hiddenLayers: [16],
  activation: "relu",
  restarts: 3,
  epochs: 200,
  maxContexts: 16,
};

export interface LearnedTable {
  readonly table: FocsTable;
  /** By context, over all the rows. */
  readonly tallies: readonly Tally[];
  /** The table before held-out rows were counted, which is the one that they can judge. */
  readonly judged: FocsTable;
}

export function learnTable(task: Task, settings: TableSettings, random: Random, pace: Pace): LearnedTable {
  const scorer = learnScorer(task, settings, random, pace);
  const rank = (examples: Examples) => new Ranking(scoresOf(scorer, examples), examples.targets);
  const training = rank(task.training);
  const thresholds = chooseThresholds(training, rank(task.validation), settings.maxContexts);
  const talliesIn = (ranking: Ranking) =>
    [-Infinity, ...thresholds].map((low, i) => ranking.tally(low, thresholds[i] ?? Infinity));
  const tableOf = (tallies: Tally[]) => ({ ...scorer, thresholds, probabilities: Float64Array.from(tallies, addOne) });
  const tallies = talliesIn(task.all === task.training ? training : rank(task.all));
  return { table: tableOf(tallies), tallies, judged: tableOf(talliesIn(training)) };
}
