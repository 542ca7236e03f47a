// Bayesian learning of sum-product networks (Trapp, Peharz, Ge, Pernkopf and Ghahramani, 2019).
import { mixtureOf } from "../../circuit/builder.js";
import type { Circuit } from "../../circuit/circuit.js";
import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { selectRows, type Table } from "../../data/table.js";
import { MOST_VALIDATION_ROWS } from "../../learn/hold-out.js";
import { hasTime, warnCutShort } from "../../learn/pace.js";
import type { ResumableLearner, TimeLimit, TrainingData } from "../../model/learner.js";
import type { JsonObject } from "../../model/model.js";
import { indices, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { POSTERIOR } from "../../query/credible.js";
import { thinCurve } from "../../train/training-loop.js";
import type { Sample } from "./chain.js";
import { chooseLikelihoods } from "./choose-likelihoods.js";
import { type BayesianSpnOptions, checkOptions, LEAST_SAMPLES } from "./options.js";
import { planOf } from "./plan.js";
import { Run } from "./run.js";
import { circuitOf } from "./to-circuit.js";

/** With this part of the time limit left, a first chain stops waiting to settle and keeps every state. */
const LEFT_TO_HURRY = 0.25;

function startRun(data: TrainingData, options: BayesianSpnOptions, limit: TimeLimit, context: Context): Run {
  checkOptions(options, data.table.columns);
  const columns = chooseLikelihoods(data, options, context);
  return new Run(planOf(data.table, columns, options, limit.seconds, new Random(context.seed)), context);
}

/** Takes one planned sweep, unless there are none left or the time is running out. */
function advance(run: Run, limit: TimeLimit, context: Context): boolean {
  if (run.isDone) return false;
  const { drawn, entry } = run;
  // Later chains only add to the samples of the first, so they can be dropped at the last moment.
  const hasEnough = run.ledger.scores.length > run.trials && drawn.length >= LEAST_SAMPLES;
  if (hasEnough ? hasTime(limit) : limit.secondsLeft() > LEFT_TO_HURRY * limit.seconds) {
    run.step();
    return true;
  }
  warnCutShort(context);
  while (drawn.length < (hasTime(limit) ? entry.final.samples : LEAST_SAMPLES)) run.hurry();
  return false;
}

function evenMixture({ entry }: Run, samples: readonly Sample[], context: Context): Circuit {
  const members = samples.map((sample) => {
    context.checkCancelled();
    return circuitOf(entry.layout, sample);
  });
  return mixtureOf(members, new Float64Array(members.length).fill(1 / members.length));
}

/** For each column that admits several likelihoods, the share of its cells that chose each. */
function familyShares({ entry, ledger }: Run): JsonObject[] {
  const remaining = [...ledger.familyCounts];
  return entry.layout.columns.flatMap(({ column, likelihoods }) => {
    const counts = remaining.splice(0, likelihoods.length);
    const shares = likelihoods.map(({ name }, i) => [name, counts[i] / (sum(counts) || 1)]);
    return likelihoods.length > 1 ? { column: column.name, ...Object.fromEntries(shares) } : [];
  });
}

function metricsOf(run: Run): JsonObject {
  const { plan, entry, ledger, trials, drawn } = run;
  const scores = ledger.scores.slice(trials);
  const tried = ledger.scores.slice(0, trials).map((waic, i) => ({ ...plan.entries[i].layout.graph.shape, waic }));
  return {
    rows: plan.cells.rows,
    ...entry.layout.graph.shape,
    ...entry.final,
    samples: drawn.length,
    sweeps: ledger.sweeps,
    waic: scores.length > 0 ? sum(scores) / scores.length : undefined,
    ...(trials > 0 && { grid: tried }),
    scopeChanges: ledger.moves / drawn.length,
    clusters: ledger.clusters / drawn.length,
    likelihoods: familyShares(run),
    curve: thinCurve(ledger.trace),
    curveLabels: { x: "Sweeps, chain after chain", y: "Log-likelihood of one draw" },
  };
}

function meanLogLikelihood(circuit: Circuit, table: Table, random: Random): number | undefined {
  const rows = random.shuffle(indices(table.rows)).subarray(0, MOST_VALIDATION_ROWS);
  const mean = sum(new CompiledCircuit(circuit).logMarginals(selectRows(table, rows))) / rows.length;
  return Number.isFinite(mean) ? mean : undefined;
}

export const bayesianSpn: ResumableLearner<BayesianSpnOptions> = async (data, options, limit, context, checkpoints) => {
  const run = startRun(data, options, limit, context);
  const { rows } = run.plan.cells;
  if (rows < data.table.rows) {
    context.warn(`Sampling uses a random ${rows} of the ${data.table.rows} rows, to stay within "timeLimitSeconds".`);
  }
  const isResumed = checkpoints?.last !== undefined && run.restore(checkpoints.last);
  const message = isResumed ? "Sampling the posterior, from a checkpoint" : "Sampling the posterior";
  while (advance(run, limit, context)) {
    context.progress(0.05 + 0.9 * run.fraction, message, run.ledger.trace);
    await checkpoints?.offer(() => run.save());
  }

  const draws = evenMixture(run, run.drawn, context);
  const predictive = options.predictive === "drawn" ? draws : evenMixture(run, run.averaged, context);
  const { leftOut, validation } = data;
  return {
    model: { ...storeCircuit(predictive, leftOut, { rows }), parts: { [POSTERIOR]: storeCircuit(draws) } },
    metrics: {
      ...metricsOf(run),
      validationLogLikelihood: validation && meanLogLikelihood(predictive, validation, new Random(context.seed)),
    },
  };
};

/** The posterior predictive alone, for an ensemble to invite. It plans for `limit.seconds`, and reports no progress. */
export function posteriorPredictive(
  data: TrainingData,
  options: BayesianSpnOptions,
  limit: TimeLimit,
  context: Context,
): Circuit {
  const run = startRun(data, options, limit, context);
  while (advance(run, limit, context));
  return evenMixture(run, run.averaged, context);
}
