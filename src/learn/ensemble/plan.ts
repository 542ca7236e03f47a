// Sizes an ensemble from a model of its cost. The rates are those of one 2.4 GHz core.
import { clamp } from "../../numeric/arrays.js";
import type { Emission } from "../emissions/emission.js";
import { MOST_PARAMETERS, parameterCount, secondsPerRow, statesFor, supports } from "../hidden-trees/size.js";
import { FOLDS } from "../hold-out.js";
import { spreadFactor } from "./narrow.js";

/** The part of the time limit that training is planned to take. The rest is room for a slower or busier machine. */
const PLANNED_SHARE = 0.55;
const MOST_EPOCHS = 200;
const WIDE_STATES = [192, 160, 128, 96, 64];
/** A table is small if it has no more rows than this, and the time would pay for twice the trees. */
const MOST_SMALL_ROWS = 2000;

export interface TreePlan {
  readonly states: number;
  /** Rows that it may learn from, repeats included. */
  readonly budget: number;
  /** What its Gaussians' deviations are multiplied by, as it joins a team. */
  readonly spread?: number;
}

export interface Plan {
  readonly trees: number;
  readonly tree: TreePlan;
  /** One more tree, with several times the states, where there are rows and time for it. */
  readonly wide?: TreePlan;
  readonly isSmall: boolean;
}

/** A wide tree stops early sooner than a narrow one, and so needs fewer passes. */
export function planWideTree(emissions: readonly Emission[], rows: number, seconds: number): TreePlan | undefined {
  const rowsInTime = (states: number) => Math.floor(seconds / secondsPerRow(emissions, states));
  const states = WIDE_STATES.find(
    (states) =>
      supports(rows, states) &&
      rowsInTime(states) >= Math.min(15 * rows, 100_000) &&
      parameterCount(emissions, states) <= MOST_PARAMETERS / 2,
  );
  return states ? { states, budget: Math.min(rowsInTime(states), 15 * rows, 400_000) } : undefined;
}

export function planEnsemble(emissions: readonly Emission[], rows: number, limitSeconds: number): Plan {
  const planned = PLANNED_SHARE * limitSeconds;
  const wide = planWideTree(emissions, rows, planned / 2);
  const seconds = planned - (wide ? wide.budget * secondsPerRow(emissions, wide.states) : 0);
  // States are worth more than trees or passes, so one tree with as many as can be trained at all comes first.
  const states = statesFor(emissions, rows, seconds);
  const rowsInTime = seconds / secondsPerRow(emissions, states);
  // About what a tree needs to come close to its best.
  const enough = Math.min(30 * rows, 120_000 + Math.min(rows, 300_000));
  const affordable = Math.floor(Math.min(rowsInTime / enough, MOST_PARAMETERS / parameterCount(emissions, states)));
  const trees = clamp(affordable, 1, FOLDS);
  const isSmall = rows <= MOST_SMALL_ROWS && affordable >= 2 * FOLDS;
  const budget = Math.min(rowsInTime / (isSmall ? 2 * trees : trees), MOST_EPOCHS * rows);
  const tree = { states, budget: Math.max(Math.ceil(budget), 1), spread: spreadFactor(trees, rows) };
  return { trees, tree, wide, isSmall };
}
