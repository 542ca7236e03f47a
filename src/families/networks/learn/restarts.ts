// EM as the learner runs it: whether it is quick enough to be the default, its starts, and the best of its runs.
import type { Context, CurvePoint } from "../../../context.js";
import { Fault } from "../../../errors.js";
import { warnCutShort } from "../../../learn/pace.js";
import type { TimeLimit } from "../../../model/learner.js";
import type { JsonObject } from "../../../model/model.js";
import { argMax } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { tableSize } from "../network.js";
import { conditionalTable } from "./deletion.js";
import { type EmRun, eStepOf, randomTable, runEm } from "./em.js";
import { engineFor, entriesWithin, hasJointree } from "./engines.js";
import { type GappyRows, weightsIfObserved } from "./gappy-rows.js";
import type { Problem } from "./method.js";
import type { NetworkOptions } from "./options.js";

const ITERATIONS = 80;
/** A jointree that cannot do this many in the time gives way to belief propagation. */
const FEWEST_ITERATIONS = 5;
/** Shares of the time limit: the most that EM may be expected to take unasked, and what it leaves for compiling. */
const SHARE = { unasked: 0.5, toCompile: 0.2 };
const RESTARTS_WITH_LATENTS = 5;
const MOST_CURVE_POINTS = 200;
/** EM never leaves a zero, so a start has none. */
const LEAST_AT_START = 1e-6;

function incompleteRows(rows: GappyRows): number {
  return weightsIfObserved(rows, rows.arities.keys()).filter((weight) => weight === 0).length;
}

export function isEmQuick(rows: GappyRows, { arities, parents }: Problem, limit: TimeLimit, context: Context): boolean {
  const entries = entriesWithin(SHARE.unasked * limit.seconds, ITERATIONS * incompleteRows(rows), arities.length);
  return hasJointree(arities, parents, entries, () => context.checkCancelled());
}

function thinned(curve: readonly CurvePoint[]): CurvePoint[] {
  const step = Math.ceil(curve.length / MOST_CURVE_POINTS);
  return curve.filter((_, i) => i % step === 0 || i === curve.length - 1);
}

/** `rows` are distinct. The first run starts from `seeded` if that is given. */
export function learnByEm(
  rows: GappyRows,
  { columns, arities, parents, rates }: Problem,
  seeded: readonly Float64Array[] | undefined,
  options: NetworkOptions,
  limit: TimeLimit,
  context: Context,
): { tables: readonly Float64Array[]; metrics: JsonObject } {
  const { pseudocount = 1, iterations = ITERATIONS, tolerance = 1e-4, emSeconds = Infinity } = options;
  const { restarts = rates.includes(1) ? RESTARTS_WITH_LATENTS : 1 } = options;
  const checkCancelled = () => context.checkCancelled();
  const seconds = Math.min(emSeconds, (1 - SHARE.toCompile) * limit.seconds);
  const wished = entriesWithin(seconds, FEWEST_ITERATIONS * incompleteRows(rows), arities.length);
  const { engine, inference } = engineFor(options.engine, arities, parents, wished, checkCancelled);
  const eStep = eStepOf(rows, columns, parents, inference);
  const stopAt = Math.max(limit.secondsLeft() - emSeconds, SHARE.toCompile * limit.seconds);
  const carryOn = () => {
    checkCancelled();
    return limit.secondsLeft() > stopAt;
  };

  const startOf = (run: number) =>
    parents.map((own, variable) => {
      const family = [...own, variable];
      // Deletion treats the states of an unobserved variable alike, and EM would never tell them apart.
      return seeded && run === 0 && family.every((member) => rates[member] < 1)
        ? conditionalTable(seeded[variable], arities[variable], LEAST_AT_START)
        : randomTable(tableSize(arities, family), arities[variable], new Random(context.seed, run, variable));
    });

  const logPosteriors: number[] = [];
  let best: EmRun | undefined;
  let cutShort = false;
  for (let run = 0; run < restarts && !cutShort; run++) {
    const ended = runEm(eStep, rows, startOf(run), { pseudocount, iterations, tolerance }, carryOn, (curve) =>
      context.progress(
        (run + curve.length / iterations) / restarts,
        `EM run ${run + 1}, iteration ${curve.length}`,
        thinned(curve),
      ),
    );
    cutShort = ended.cutShort;
    if (ended.curve.length === 0) break;
    logPosteriors.push(ended.logPosterior);
    if (argMax(logPosteriors) === run) best = ended;
  }

  const metrics = {
    engine,
    start: seeded ? "factored" : "random",
    restarts: logPosteriors.length,
    logPosteriors,
    cutShort,
  };
  if (!best) {
    const advice = 'Raise "timeLimitSeconds" or `emSeconds`, or use the estimator factored.';
    if (!seeded || rates.includes(1))
      throw new Fault("limit-exceeded", `EM did not finish one iteration in time. ${advice}`);
    context.warn(`EM did not finish one iteration in time, so the tables are those of deletion. ${advice}`);
    return { tables: seeded, metrics: { ...metrics, iterations: 0, converged: false, curve: [] } };
  }
  if (cutShort) warnCutShort(context);
  const { tables, curve, converged } = best;
  return { tables, metrics: { ...metrics, iterations: curve.length, converged, curve: thinned(curve) } };
}
