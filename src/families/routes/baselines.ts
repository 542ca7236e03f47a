// The classifiers that section 6.8 of Shen (2020) compares with. Each sees a trip as a set of edges, and is linear in them.
import type { Context } from "../../context.js";
import { ONE_FIFTH, rowsToHoldOut } from "../../learn/hold-out.js";
import { warnCutShort } from "../../learn/pace.js";
import type { TimeLimit } from "../../model/learner.js";
import { toShares } from "../../numeric/log-space.js";
import { Random } from "../../numeric/random.js";
import { logit } from "../../numeric/special/logistic.js";
import type { Encoding } from "../../predict/linear/design.js";
import { chooseL2 } from "../../predict/linear/learn.js";
import { fitRidge, type Regression, weightsOf } from "../../predict/linear/ridge.js";
import type { Trip } from "./map/trips.js";

/** Each has a weight for every class, edge by edge, and ends in the intercepts. */
export type Baselines = Readonly<Record<"naive-bayes" | "logistic", Float64Array>>;

export interface LabelledTrip {
  readonly trip: Trip;
  readonly label: number;
}

interface Shape {
  readonly edges: number;
  readonly classes: number;
}

/** With no trips to spare, the penalty is not chosen. */
const SPARING = { ...ONE_FIFTH, leastRows: 50 };
const USUAL_L2 = 1;
/** The rest of the time is the compiler's. */
const TIME_SHARE = 0.3;

/** Every edge is a coin of its own, with add-one smoothing. */
function naiveBayes(trips: readonly LabelledTrip[], { edges, classes }: Shape): Float64Array {
  const counts = new Float64Array((edges + 1) * classes);
  const last = edges * classes;
  for (const { trip, label } of trips) {
    for (const edge of new Set(trip.edges)) counts[edge * classes + label]++;
    counts[last + label]++;
  }
  const weights = counts.map((count, at) => (at < last ? 0 : Math.log(count + 1)));
  for (let at = 0; at < last; at++) {
    const used = (counts[at] + 1) / (counts[last + (at % classes)] + 2);
    weights[at] = logit(used);
    weights[last + (at % classes)] += Math.log(1 - used);
  }
  return weights;
}

/** An edge has two slots, as any feature does. The second is for gaps, and stays empty. */
function regressionOn(trips: readonly LabelledTrip[], encodings: readonly Encoding[], classes: number): Regression {
  const used = trips.map(({ trip }) => [...new Set(trip.edges)]);
  const starts = new Int32Array(trips.length + 1);
  for (const [row, own] of used.entries()) starts[row + 1] = starts[row] + own.length;
  const slots = Int32Array.from(used.flat(), (edge) => encodings[edge].first);
  const entries = new Float64Array(slots.length).fill(1);
  return {
    design: { encodings, slotCount: 2 * encodings.length, rows: trips.length, starts, slots, entries },
    targets: Float64Array.from(trips, ({ label }) => label),
    link: "softmax",
    outputs: classes,
  };
}

function logistic(trips: readonly LabelledTrip[], { edges, classes }: Shape, limit: TimeLimit, context: Context) {
  const encodings = Array.from({ length: edges }, (_, edge) => ({ first: 2 * edge, means: new Float64Array(1) }));
  for (const { trip } of trips) for (const edge of new Set(trip.edges)) encodings[edge].means[0] += 1 / trips.length;
  const allow = (share: number) => {
    const reserve = Math.max(0, limit.secondsLeft() * (1 - share * TIME_SHARE));
    return () => {
      context.checkCancelled();
      if (limit.secondsLeft() > reserve) return true;
      warnCutShort(context);
      return false;
    };
  };
  const on = (some: readonly LabelledTrip[]) => regressionOn(some, encodings, classes);
  const shuffled = new Random(context.seed).shuffled(trips);
  const held = rowsToHoldOut(trips.length, SPARING);
  const quietly = { ...context, progress() {} };
  const chosen =
    held === 0 ? undefined : chooseL2(on(shuffled.slice(held)), on(shuffled.slice(0, held)), allow, quietly);
  const parameters = fitRidge(on(trips), chosen?.l2 ?? USUAL_L2, { carryOn: allow(1) }, chosen?.parameters);
  const weights = weightsOf(encodings, parameters, classes);
  return weights.filter((_, at) => Math.floor(at / classes) % 2 === 0);
}

export function fitBaselines(
  trips: readonly LabelledTrip[],
  shape: Shape,
  limit: TimeLimit,
  context: Context,
): Baselines {
  return { "naive-bayes": naiveBayes(trips, shape), logistic: logistic(trips, shape, limit, context) };
}

/** Each class's probability. The trips are independent given the class, so the prior counts only once. */
export function classesByBaseline(
  weights: Float64Array,
  logPriors: Float64Array,
  trips: readonly Trip[],
): Float64Array {
  const classes = logPriors.length;
  const logs = logPriors.map((logPrior, label) => {
    if (logPrior === -Infinity) return logPrior;
    let log = logPrior + trips.length * (weights[weights.length - classes + label] - logPrior);
    for (const { edges } of trips) for (const edge of new Set(edges)) log += weights[edge * classes + label];
    return log;
  });
  toShares(logs);
  return logs;
}
