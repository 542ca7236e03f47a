// Models of choosing k items from n, after chapter 3 of Shen (2020).
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { ONE_FIFTH, rowsToHoldOut } from "../../learn/hold-out.js";
import { balancedVtree, type Vtree } from "../../logic/vtree.js";
import type { Learner } from "../../model/learner.js";
import { Random } from "../../numeric/random.js";
import { meanLogLikelihood } from "./basket-pass.js";
import { type Basket, basketReader, inferK, keepBaskets } from "./baskets.js";
import { describeHierarchy, describeWeights } from "./describe.js";
import { type Effort, effortOf } from "./effort.js";
import { Hierarchy } from "./hierarchy.js";
import type { ItemOptions } from "./items.js";
import { logisticChoices } from "./logistic.js";
import { choosePriorRows, countedChoices, countSplits, fitLogistic } from "./parameters.js";
import { searchVtree } from "./search.js";
import { circuitOf } from "./to-psdd.js";

interface SubsetOptions extends ItemOptions {
  method?: "recursive" | "logistic";
  priorRows?: number;
  moves?: number;
}

/** Until held-out rows have chosen, and for a table too small to spare any. */
const FIRST_PRIOR_ROWS = 8;
const SPARING = { ...ONE_FIFTH, most: 2000 };

/** What both methods learn from. */
interface Task {
  readonly baskets: readonly Basket[];
  readonly validation?: readonly Basket[];
  /** Any hierarchy serves the logistic model, and this one is the cheapest. */
  readonly balanced: Hierarchy;
  readonly effort: Effort;
}

function recursiveOn(vtree: Vtree, logWeights: Float64Array, { baskets, balanced, effort }: Task, priorRows: number) {
  const prior = logisticChoices(new Hierarchy(vtree, balanced.k), logWeights);
  const splits = countSplits(prior, baskets, priorRows, effort);
  return { prior, splits, model: countedChoices(prior, splits, priorRows) };
}

/** Holds rows out if they are needed, finds a hierarchy and `priorRows`, and then counts every row. */
function learnRecursive(task: Task, logWeights: Float64Array, options: SubsetOptions, context: Context) {
  const { validation, balanced, effort } = task;
  const shuffled = new Random(context.seed).shuffled(task.baskets);
  const held = options.priorRows !== undefined || validation ? 0 : rowsToHoldOut(shuffled.length, SPARING);
  const heldOut = validation?.slice(0, SPARING.most) ?? shuffled.slice(0, held);
  const baskets = shuffled.slice(held);
  const ownWeights = held > 0 ? fitLogistic(balanced, baskets, effort) : logWeights;
  const trialOn = (vtree: Vtree) => recursiveOn(vtree, ownWeights, { ...task, baskets }, FIRST_PRIOR_ROWS);

  const logistic = logisticChoices(balanced, ownWeights);
  const search = { baskets, logistic, moves: options.moves, fit: (vtree: Vtree) => trialOn(vtree).model };
  const { vtree, moves, gain } = searchVtree(search, effort, context);

  context.progress(0.8, "Counting the splits");
  let { priorRows = FIRST_PRIOR_ROWS } = options;
  let trials: { method: string; validationLogLikelihood: number }[] | undefined;
  if (options.priorRows === undefined && heldOut.length > 0) {
    const { prior, splits } = trialOn(vtree);
    priorRows = choosePriorRows(prior, splits, heldOut, effort);
    const recursive = countedChoices(prior, splits, priorRows);
    trials = Object.entries({ recursive, logistic }).map(([method, choices]) => ({
      method,
      validationLogLikelihood: meanLogLikelihood(choices, heldOut, effort.checkCancelled),
    }));
  }
  const { model } = recursiveOn(vtree, logWeights, task, priorRows);
  return { model, metrics: { priorRows, moves, annealingGain: gain, trials } };
}

export const nChooseK: Learner<SubsetOptions> = (data, options, limit, context) => {
  const { items, read } = basketReader(data.table, options, context);
  const all = read(data.table);
  const k = options.k ?? inferK(all);
  const { baskets, brokenRows, broken } = keepBaskets(all, data.positions, k, "training", context);
  const validation =
    data.validation && keepBaskets(read(data.validation), data.validation.positions, k, "validation", context).baskets;
  const effort = effortOf(limit, context);
  const balanced = new Hierarchy(balancedVtree(items.keys()), k);

  context.progress(0.05, "Weighing the items");
  const logWeights = fitLogistic(balanced, baskets, effort);
  const isLogistic = options.method === "logistic";
  const { model, metrics } = isLogistic
    ? { model: logisticChoices(balanced, logWeights), metrics: {} }
    : learnRecursive({ baskets, validation, balanced, effort }, logWeights, options, context);

  const rows = baskets.length;
  // With names for cells, an item can share its name with a column that was left out.
  const leftOut = data.leftOut.filter((name) => items.every(({ column }) => column.name !== name));
  const learned = {
    model: storeCircuit(circuitOf(model, items, effort.checkCancelled), leftOut, { rows }),
    metrics: {
      rows,
      items: items.length,
      k,
      brokenRows,
      broken,
      trainLogLikelihood: meanLogLikelihood(model, baskets, effort.checkCancelled),
      validationLogLikelihood: validation && meanLogLikelihood(model, validation, effort.checkCancelled),
      ...metrics,
      ...(isLogistic ? describeWeights(logWeights, items) : describeHierarchy(model, items)),
    },
  };
  if (limit.secondsLeft() < 0) {
    context.warn(
      `Training ran past "timeLimitSeconds": a model of ${k} picks from ${items.length} items needs longer.`,
    );
  }
  return learned;
};
