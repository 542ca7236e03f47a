// Trains one hidden tree of an ensemble, on all but one fold of the rows.
import type { Circuit } from "../../circuit/circuit.js";
import type { Context } from "../../context.js";
import { selectRows } from "../../data/table.js";
import { Random } from "../../numeric/random.js";
import type { Objective } from "../../train/circuit-optimiser.js";
import { DiscriminativeEm } from "../../train/discriminative-em.js";
import { PSEUDOCOUNT, ratesOf } from "../../train/fit.js";
import { BATCH_SIZE } from "../../train/settings.js";
import { StepwiseEm } from "../../train/stepwise-em.js";
import { type Pace, type Schedule, train } from "../../train/training-loop.js";
import { fitCopula } from "../copula/copula.js";
import { directDependence } from "../copula/direct-dependence.js";
import { dependenceTree } from "../dependence.js";
import { secondsPerRow } from "../hidden-trees/size.js";
import { hiddenTree } from "../hidden-trees/structure.js";
import { isLastStepWorthwhile, lastStep, objectiveFor } from "../objective.js";
import { type Groundwork, splitAt } from "./groundwork.js";
import { narrowed, SPREAD_AFTER_BLUR } from "./narrow.js";
import type { TreePlan } from "./plan.js";
import { type Smoothed, smoothed } from "./smooth.js";

/** Trees after the first shake each dependence score by up to this share, and so find other shapes. */
const JITTER = 0.3;
/** The most that a tree's copula may add to its time. */
const COPULA_SHARE = 0.05;
/** With a target, this part of the budget goes to the discriminative term, whose rows cost twice as much. */
const DISCRIMINATIVE = { share: 0.3, mostEpochs: 10, firstRate: 0.05, firstRows: 8000 };

export interface Recipe extends TreePlan {
  readonly fold: number;
  readonly mu?: number;
}

/** Its `best` has not seen the fold, and so can be weighed on it and can judge its rows. */
export interface Tree extends Smoothed {
  /** What joins the ensemble. */
  readonly final: Circuit;
}

/** The circuit refined for its target, if that does better on the validation rows. */
function refineForTarget(work: Groundwork, circuit: Circuit, objective: Objective, schedule: Schedule) {
  const { table, target } = work.data;
  const { rows, validation, budget } = schedule;
  if (target === undefined || !validation || budget < BATCH_SIZE) return undefined;
  const trainee = new DiscriminativeEm(circuit, table, objective, target, rows.subarray(0, DISCRIMINATIVE.firstRows));
  const before = trainee.score(validation) / validation.rows;
  const { firstRate } = DISCRIMINATIVE;
  const refined = train(trainee, { ...schedule, firstRate, lastRate: firstRate / 4 });
  return { ...refined, isBetter: (refined.validationScore ?? before) > before };
}

/** Each tree has its own, so that its fold stays unseen. A class gains nothing from one, and can lose its sharp edge. */
function copulaFor({ data, emissions }: Groundwork, { states, budget }: Recipe, rows: Int32Array, context: Context) {
  const seconds = COPULA_SHARE * budget * secondsPerRow(emissions, states);
  const copula = fitCopula(data.table, rows, seconds, () => context.checkCancelled());
  return copula?.axes.some(({ column, isGraded }) => column === data.target && !isGraded) ? undefined : copula;
}

export function trainTree(work: Groundwork, recipe: Recipe, pace: Pace, context: Context): Tree {
  const { fold, states, budget, mu, spread } = recipe;
  const { data, emissions, dependence } = work;
  const random = new Random(work.seed, fold);
  const { rows, validation } = splitAt(work, fold);

  const copula = copulaFor(work, recipe, rows, context);
  // Neither kind of shape is better on every table, and a team gains from having both.
  const direct = fold % 2 === 0 ? copula && directDependence(copula, dependence, emissions.length) : undefined;
  const jitter = () => (fold === 0 ? 1 : 1 + JITTER * (2 * random.next() - 1));
  const root = data.target ?? random.below(emissions.length);
  const shape = dependenceTree(direct ?? dependence, emissions.length, root, jitter);
  const prototypes = Array.from({ length: states }, () => rows[random.below(rows.length)]);
  const { circuit, frozen } = hiddenTree(shape, emissions, selectRows(data.table, prototypes), random);

  const choice = { pseudocount: PSEUDOCOUNT, sharpness: mu ? { mu } : undefined };
  const objective = objectiveFor(emissions, frozen, choice, context);
  const reserved = data.target === undefined ? 0 : DISCRIMINATIVE.share;
  const planned = Math.ceil((1 - reserved) * budget);
  const hasLastStep = rows.length < data.table.rows && isLastStepWorthwhile(data.table.rows, planned);
  const schedule = {
    ...pace,
    rows,
    validation,
    batchSize: BATCH_SIZE,
    ...ratesOf({}, BATCH_SIZE, rows.length),
    budget: planned - (hasLastStep ? data.table.rows : 0),
    random,
  };
  const generative: Schedule = {
    ...schedule,
    carryOn: (fraction, curve) => pace.carryOn((1 - reserved) * fraction, curve),
  };
  const plain = train(new StepwiseEm(circuit, data.table, objective), generative);
  const trained = smoothed(plain, copula, data.table, objective, generative);
  if (trained.interrupted) return { ...trained, final: trained.best };

  const refined = refineForTarget(work, trained.best, objective, {
    ...schedule,
    budget: Math.min(Math.floor((reserved * budget) / 2), DISCRIMINATIVE.mostEpochs * rows.length),
    carryOn: (fraction) => pace.carryOn(1 - reserved + reserved * fraction),
  });
  const interrupted = refined?.interrupted ?? false;
  // A plain step would undo part of the refinement.
  const takesLastStep = hasLastStep && !interrupted && !refined?.isBetter;
  const best = refined?.isBetter ? refined.best : trained.best;
  const final = takesLastStep ? lastStep(best, data.table, objective) : best;
  const factor = spread ? spread * (trained.blur > 0 ? SPREAD_AFTER_BLUR : 1) : 1;
  return { ...trained, interrupted, final: narrowed(final, factor, objective) };
}
