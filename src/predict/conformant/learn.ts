import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { type EvidenceRow, gapsOf, rowOf, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import { columnValues, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import type { Learned, TimeLimit, TrainingData } from "../../model/learner.js";
import { toShares } from "../../numeric/log-space.js";
import { Random } from "../../numeric/random.js";
import { quote } from "../../wording.js";
import type { FeatureBindings } from "../head.js";
import { isLinear, type LinearModel } from "../linear/kind.js";
import type { PredictorModel } from "../score.js";
import { type Classes, classesOf } from "./classes.js";
import { fitConformant, type PartialRow } from "./fit.js";
import { naiveBayesCircuit } from "./naive-bayes-circuit.js";
import { partition } from "./pieces.js";
import { type Tilt, tiltsOf } from "./tilt.js";

export interface ConformantOptions {
  readonly predictor: PredictorModel;
  readonly features?: FeatureBindings;
}

/** The circuit is held to the predictor on as many rows as take this many passes. */
const CHECKED_PASSES = 4000;
const MOST_DISAGREEMENT = 1e-6;

export function asLogisticRegression(predictor: PredictorModel): LinearModel {
  const { link, outputs } = predictor.head;
  const refuse = (what: string) =>
    new Fault(
      "invalid-request",
      `A naive Bayes model can conform only to a logistic regression, and the predictor ${what}. ` +
        'Ask any circuit for its "expected-prediction" instead.',
    );
  if (!isLinear(predictor)) throw refuse(`is a ${predictor.stored.kind}`);
  if (link.name === "softmax" || (link.name === "logistic" && outputs.length === 1)) return predictor;
  throw refuse(link.name === "logistic" ? "has several separate labels" : `has the link ${quote(link.name)}`);
}

/** The columns that the predictor reads, and then the class. */
function modelledTable(table: Table, tilts: readonly Tilt[], { column, labels }: Classes): Table {
  const features = tilts.map((tilt) => table.columns[tilt.column]);
  const values = new Float64Array(table.rows * (tilts.length + 1));
  for (let row = 0, at = 0; row < table.rows; row++) {
    for (const tilt of tilts) values[at++] = table.values[row * table.columns.length + tilt.column];
    values[at++] = labels[row];
  }
  return { columns: [...features, column], rows: table.rows, values };
}

/** Each class's score from the features that the row has. */
function scoresOf({ values }: EvidenceRow, intercepts: Float64Array, tilts: readonly Tilt[]): Float64Array {
  const scores = intercepts.slice();
  for (let i = 0; i < tilts.length; i++) if (!Number.isNaN(values[i])) tilts[i].addTo(scores, values[i]);
  return scores;
}

/** On a complete row the predictor fixes the label's probability, so labels matter only in these. */
function partialRowsOf(table: Table, intercepts: Float64Array, tilts: readonly Tilt[]): PartialRow[] {
  const partial: PartialRow[] = [];
  for (let index = 0; index < table.rows; index++) {
    const row = rowOf(table, index);
    const gaps = gapsOf(row).filter((gap) => gap < tilts.length);
    if (gaps.length === 0) continue;
    const label = row.values[tilts.length];
    const scores = Number.isNaN(label)
      ? scoresOf(row, intercepts, tilts)
      : intercepts.map((_, k) => (k === label ? 0 : -Infinity));
    partial.push({ gaps, scores });
  }
  return partial;
}

/** The largest gap between a class's probability in the circuit and in the predictor, on some of the complete rows. */
function disagreement(
  circuit: CompiledCircuit,
  table: Table,
  intercepts: Float64Array,
  tilts: readonly Tilt[],
  context: Context,
) {
  const stride = Math.ceil((table.rows * intercepts.length) / CHECKED_PASSES);
  let largest: number | undefined;
  for (let index = 0; index < table.rows; index += stride) {
    const row = rowOf(table, index);
    if (gapsOf(row).some((gap) => gap < tilts.length)) continue;
    context.checkCancelled();
    const labelled = Array.from(intercepts, (_, k) => withCells(row, [[tilts.length, k]]));
    const posterior = circuit.logMarginals(stackRows(table.columns, labelled));
    const predicted = scoresOf(row, intercepts, tilts);
    toShares(posterior);
    toShares(predicted);
    largest = posterior.reduce((most, p, k) => Math.max(most, Math.abs(p - predicted[k])), largest ?? 0);
  }
  return largest;
}

/** Naive conformant learning (Khosravi 2023, chapter 2), on columns of any type. */
export function learnConformant(
  data: TrainingData,
  options: ConformantOptions,
  limit: TimeLimit,
  context: Context,
): Learned {
  const predictor = asLogisticRegression(options.predictor);
  const { intercepts, tilts } = tiltsOf(predictor, data.table.columns, options.features);
  const features = tilts.map(({ column }) => data.table.columns[column].name);
  const classes = classesOf(data, predictor.head, features, context);
  const table = modelledTable(data.table, tilts, classes);
  const partitions = tilts.map((tilt, column) => {
    context.checkCancelled();
    context.progress(0.05 + (0.25 * column) / tilts.length, "Cutting the columns into pieces");
    return partition(table.columns[column], columnValues(table, column), tilt, data.bounds.get(tilt.column));
  });

  let reached = 0;
  const carryOn = (fraction: number) => {
    context.checkCancelled();
    reached = Math.max(reached, fraction);
    context.progress(0.3 + 0.65 * reached, "Fitting");
    return limit.secondsLeft() > 0;
  };
  const pieces = partitions.map((column) => column.pieces);
  const partialRows = partialRowsOf(table, intercepts, tilts);
  const fitted = fitConformant(intercepts, pieces, partialRows, new Random(context.seed), carryOn);
  if (!fitted.converged && limit.secondsLeft() <= 0) {
    context.warn('The model conforms, but is not yet the most likely that does. Raise "timeLimitSeconds".');
  }
  const circuit = naiveBayesCircuit(table.columns, partitions, fitted);

  const largestDisagreement = disagreement(new CompiledCircuit(circuit), table, intercepts, tilts, context);
  if ((largestDisagreement ?? 0) > MOST_DISAGREEMENT) {
    context.warn(
      `The predictor's scores are too extreme for a double, so the circuit is up to ${largestDisagreement} from its ` +
        "probabilities. Train the predictor with a stronger penalty.",
    );
  }
  const modelled = new Set(table.columns.map(({ name }) => name));
  const leftOut = [...data.leftOut, ...data.table.columns.map(({ name }) => name)].filter(
    (name) => !modelled.has(name),
  );
  return {
    model: storeCircuit(circuit, leftOut, { target: classes.column.name }),
    metrics: { rows: table.rows, iterations: fitted.iterations, converged: fitted.converged, largestDisagreement },
  };
}
