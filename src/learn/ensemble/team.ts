// Trains an ensemble's hidden trees in the order of their worth, so that the clock can only cost the last ones.
import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { Context } from "../../context.js";
import type { TimeLimit } from "../../model/learner.js";
import { concatenate } from "../../numeric/arrays.js";
import { secondsPerRow } from "../hidden-trees/size.js";
import { hasTime, paceOf, type Report, warnCutShort } from "../pace.js";
import type { Archive } from "./checkpoint.js";
import { type Groundwork, splitAt } from "./groundwork.js";
import { type Plan, planWideTree, type TreePlan } from "./plan.js";
import { type Recipe, type Tree, trainTree } from "./tree.js";
import { isClearlyBetter } from "./weigh.js";
import { type TrainHere, Workshop } from "./workshop.js";

/** The sharpness that a small table tries, and the folds on which it is compared with none. */
const MU = 0.1;
const TRIAL_FOLDS = 4;
/** The wide tree is planned anew if, at the pace of the first tree, it would take more than this of the time left. */
const MOST_WIDE_SHARE = 0.7;

interface Team {
  /** One for each fold, from the first. They differ by fold, start, root and shape. */
  readonly trees: readonly Tree[];
  readonly wide?: Tree & { readonly states: number };
  readonly mu: number;
}

/** The log-likelihood of each validation row under its fold's tree. */
function heldOutLogs(work: Groundwork, trees: readonly Tree[]): Float64Array {
  // The request's own rows are the same for every fold, and would be counted again.
  const distinct = work.data.validation ? trees.slice(0, 1) : trees;
  return concatenate(
    distinct.map(({ best }, fold) => {
      const { validation } = splitAt(work, fold);
      return validation ? new CompiledCircuit(best).logMarginals(validation) : [];
    }),
  );
}

export async function trainTeam(
  work: Groundwork,
  plan: Plan,
  limit: TimeLimit,
  context: Context,
  archive: Archive,
): Promise<Team> {
  const canCompare = splitAt(work, 0).validation !== undefined;
  const trials = !(plan.isSmall && canCompare) ? 0 : work.data.validation ? 1 : TRIAL_FOLDS;
  const runs = plan.trees + trials + (plan.wide ? 1 : 0);
  let begun = 0;
  let shop: Workshop | undefined;

  /** The first tree is begun however late it is. */
  const trainHere: TrainHere = (recipe, crew, onBatch) => {
    const index = begun++;
    const report: Report = (fraction, curve) => {
      onBatch?.();
      const done = Math.min(index + (shop?.doneElsewhere ?? 0), runs - 1);
      const message = `Training tree ${done + 1} of ${runs}${archive.isResumed ? ", from a checkpoint" : ""}`;
      context.progress(0.1 + (0.85 * (done + fraction)) / runs, message, index === 0 ? curve : undefined);
    };
    if (index > 0 && !hasTime(limit)) return undefined;
    return trainTree(work, recipe, paceOf(limit, context, report), { ...context, crew });
  };

  /** Nothing, if the clock left no time to do the recipe justice. */
  function judged(tree: Tree | undefined, { budget }: TreePlan): Tree | undefined {
    if (tree && !tree.interrupted) return tree;
    warnCutShort(context);
    return (tree?.rowsSeen ?? 0) > Math.min(budget, 10 * work.data.table.rows) / 3 ? tree : undefined;
  }

  /** Adds the trees of the next folds, up to `count`. `afterFirst` runs once the first of them is there. */
  async function grow(trees: Tree[], count: number, mu: number, afterFirst?: (shop: Workshop) => Promise<void>) {
    const folds = Array.from({ length: Math.max(count - trees.length, 0) }, (_, i) => trees.length + i);
    const recipes = folds.map((fold): Recipe => ({ ...plan.tree, fold, mu }));
    const wanted = recipes.filter((recipe) => !archive.find(recipe));
    begun += recipes.length - wanted.length;
    shop = new Workshop(wanted, work, limit, context, trainHere);
    try {
      for (const [index, recipe] of recipes.entries()) {
        const tree = archive.find(recipe) ?? shop.take(wanted.indexOf(recipe));
        await archive.keep(recipe, tree);
        const kept = judged(tree, plan.tree) ?? (index === 0 && afterFirst ? tree : undefined);
        if (!kept) break;
        trees.push(kept);
        if (index === 0) await afterFirst?.(shop);
      }
    } finally {
      begun += shop.doneElsewhere;
      shop.close();
    }
    return trees;
  }

  async function growWide(shop: Workshop, first: Tree, secondsTaken: number): Promise<Team["wide"]> {
    const { emissions, data } = work;
    const speed = (first.rowsSeen * secondsPerRow(emissions, plan.tree.states)) / secondsTaken;
    const affordable = MOST_WIDE_SHARE * speed * limit.secondsLeft();
    const isTooSlow = plan.wide && plan.wide.budget * secondsPerRow(emissions, plan.wide.states) > affordable;
    if (isTooSlow) warnCutShort(context);
    const wide = isTooSlow ? planWideTree(emissions, data.table.rows, affordable) : plan.wide;
    if (!wide) return undefined;
    const recipe = { ...wide, fold: 0 };
    const tree = judged(archive.find(recipe) ?? shop.train(recipe), wide);
    await archive.keep(recipe, tree);
    return tree && { ...tree, states: wide.states };
  }

  const secondsAtStart = limit.secondsLeft();
  const plain: Tree[] = [];
  let wide: Team["wide"];
  await grow(plain, trials || plan.trees, 0, async (shop) => {
    wide = await growWide(shop, plain[0], secondsAtStart - limit.secondsLeft());
  });
  if (trials === 0) return { trees: plain, wide, mu: 0 };

  const flat = await grow([], trials, MU);
  const isFlatBetter =
    flat.length === plain.length && isClearlyBetter(heldOutLogs(work, flat), heldOutLogs(work, plain));
  const mu = isFlatBetter ? MU : 0;
  return { trees: await grow(isFlatBetter ? flat : plain, plan.trees, mu), wide, mu };
}
