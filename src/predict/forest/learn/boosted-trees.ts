import type { Context } from "../../../context.js";
import { Fault } from "../../../errors.js";
import { warnCutShort } from "../../../learn/pace.js";
import type { Learned, TimeLimit, TrainingData } from "../../../model/learner.js";
import { clamp, sum } from "../../../numeric/arrays.js";
import { isClassifier } from "../../link.js";
import { type Examples, type SupervisedTask, supervisedTask } from "../../supervised/supervised.js";
import { storeForest } from "../stored-forest.js";
import { Booster, RunningScores } from "./booster.js";
import type { TreeSettings } from "./grow-tree.js";

interface BoostingOptions extends Partial<Omit<TreeSettings, "leaves" | "largestStep">> {
  readonly maxLeaves?: number;
  readonly trees?: number;
  readonly earlyStopping?: boolean;
}

/** An exact expectation costs a circuit pass a leaf, so by default a forest stops near this many. */
const LEAF_BUDGET = 2000;
/** Many classes would spend that budget before anything was learnt. */
const FEWEST_ROUNDS = 20;
/** Rounds without a new best on the validation rows, before stopping. */
const PATIENCE = 20;
/** Three numbers are held for each row and output. */
const MOST_SCORES = 2 ** 26;

export function settingsFor(
  { head, all }: Pick<SupervisedTask, "head" | "all">,
  options: BoostingOptions,
): TreeSettings {
  return {
    depth: options.depth ?? 6,
    leaves: options.maxLeaves ?? (options.depth === undefined ? 8 : Infinity),
    learningRate: options.learningRate ?? (head.outputs.length > 1 ? 0.25 : 0.2),
    l2: options.l2 ?? 1,
    minLeafRows: options.minLeafRows ?? clamp(Math.floor(all.rows / 40), 1, 20),
    // A rare class has so little curvature that its first Newton steps overshoot.
    largestStep: isClassifier(head.link) ? 5 : Infinity,
  };
}

interface Stage {
  readonly examples: Examples;
  /** At most this many rounds, or else as many as the budget of leaves allows. */
  readonly rounds?: number;
  /** Rows on which to find the best round. With none, it is the last. */
  readonly watched?: Examples;
  report(fraction: number, round: number): void;
}

/** Not through `train`: a round takes all rows and adds trees, so there is no batch, rate or state to go back to. */
function boost({ head }: SupervisedTask, settings: TreeSettings, stage: Stage, limit: TimeLimit, context: Context) {
  const booster = new Booster(head, stage.examples, settings, context);
  const watched = stage.watched && new RunningScores(head, stage.watched, booster.bases);
  const carryOn = () => {
    context.checkCancelled();
    return limit.secondsLeft() > 0;
  };
  let best = { rounds: 1, loss: Infinity };
  for (let rounds = 1, leaves = 0; ; rounds++) {
    const round = booster.addRound(carryOn);
    leaves += sum(round.map(({ nodes }) => (nodes.length + 1) / 2));
    watched?.add(round);
    const loss = watched?.loss() ?? 0;
    if (!watched || loss < best.loss) best = { rounds, loss };
    const done = stage.rounds ? rounds / stage.rounds : Math.min(leaves / LEAF_BUDGET, rounds / FEWEST_ROUNDS);
    stage.report(Math.min(done, 1), rounds);
    const isInTime = carryOn();
    if (!isInTime || done >= 1 || rounds - best.rounds >= PATIENCE) return { booster, rounds: best.rounds, isInTime };
  }
}

/** Finds the number of rounds on the validation rows. If those were held out, it then fits that many to all rows. */
export function boostedTrees(
  data: TrainingData,
  options: BoostingOptions,
  limit: TimeLimit,
  context: Context,
): Learned {
  const task = supervisedTask(data, context);
  const { head, all, training, validation } = task;
  if (all.rows * head.outputs.length > MOST_SCORES) {
    const advice = "Group the classes, or train on fewer rows.";
    throw new Fault("limit-exceeded", `Rows times classes may be at most ${MOST_SCORES} for boosted trees. ${advice}`);
  }
  const settings = settingsFor(task, options);
  const run = (stage: Omit<Stage, "report">, from: number, to: number, doing: string) => {
    const report = (fraction: number, round: number) =>
      context.progress(from + fraction * (to - from), `${doing}: round ${round}`);
    return boost(task, settings, { ...stage, report }, limit, context);
  };
  const stopsEarly = options.earlyStopping !== false && validation.rows > 0;
  const examples = stopsEarly ? training : all;
  const holdsOut = examples.rows < all.rows;
  const first = run(
    { examples, rounds: options.trees, watched: stopsEarly ? validation : undefined },
    0.05,
    holdsOut ? 0.55 : 1,
    "Boosting",
  );
  const second =
    holdsOut && first.isInTime
      ? run({ examples: all, rounds: first.rounds }, 0.55, 1, "Boosting on all rows")
      : undefined;
  const { isInTime } = second ?? first;
  if (!isInTime) warnCutShort(context);

  const metricsOf = (fit: typeof first, on: Examples) => {
    const scores = new RunningScores(head, on, fit.booster.bases);
    for (const round of fit.booster.rounds.slice(0, fit.rounds)) scores.add(round);
    return scores.metrics();
  };
  // Held-out rows are no test of a forest that was fitted to them.
  const isUnseen = validation.rows > 0 && examples === training;
  const [kept, fitted] = second?.isInTime ? [second, all] : [first, examples];
  return {
    model: storeForest(head, kept.booster.forest(kept.rounds), data.leftOut),
    metrics: {
      rows: fitted.rows,
      trees: kept.rounds,
      train: isInTime ? metricsOf(kept, fitted) : undefined,
      validation: isUnseen ? metricsOf(first, validation) : undefined,
    },
  };
}
