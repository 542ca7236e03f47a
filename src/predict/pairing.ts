import type { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { CircuitModel } from "../circuit/kind.js";
import type { Context } from "../context.js";
import type { Column } from "../data/column.js";
import { evidenceReader, type FrameReading } from "../data/evidence/read-evidence.js";
import type { Frame } from "../data/frame.js";
import { nearestName } from "../nearest-name.js";
import { dot } from "../numeric/arrays.js";
import type { ReadingOptions } from "../query/rows.js";
import { quote, quoteAll } from "../wording.js";
import { type Binding, bindFeatures } from "./binding.js";
import type { FeatureBindings, PredictorHead } from "./head.js";
import { isClassifier } from "./link.js";
import type { PredictorModel, Score } from "./score.js";

export interface PredictorOptions extends ReadingOptions {
  predictor: PredictorModel;
  features?: FeatureBindings;
  target?: string;
}

/** A predictor tied to a circuit, for one request. */
export interface Pairing {
  readonly circuit: CompiledCircuit;
  readonly head: PredictorHead;
  readonly bindings: readonly (Binding | undefined)[];
  readonly score: Score;
  /** The circuit's columns that hold the predictor's or the request's target. `read` leaves them unobserved. */
  readonly hidden: readonly number[];
  read(frame: Frame): FrameReading;
}

function calibrated(score: Score, { scale, shifts }: NonNullable<PredictorHead["calibration"]>): Score {
  const move = (scores: Float64Array) => scores.map((raw, output) => scale * raw + shifts[output]);
  const { meansAfter } = score;
  return {
    ...score,
    evaluate(values, scores) {
      score.evaluate(values, scores);
      scores.set(move(scores));
    },
    moments: (rows, order, context) =>
      score.moments(rows, order, context).map(
        (raw) =>
          raw && {
            ...raw,
            means: move(raw.means),
            central: raw.central.map((moments) => moments.map((moment, k) => moment * scale ** k)),
          },
      ),
    upperBound: (row, weights) =>
      score.upperBound(
        row,
        weights.map((weight) => weight * scale),
      ) + dot(weights, shifts),
    tailAgainstExp: (row, weights) =>
      score.tailAgainstExp?.(
        row,
        weights.map((weight) => weight * scale),
      ),
    meansAfter:
      meansAfter && ((row, probes, context) => meansAfter(row, probes, context).map((raw) => raw && move(raw))),
  };
}

type Bound = Pick<Pairing, "bindings" | "score"> & { readonly key: string };

/** The latest binding of each pair. It holds the masses of the predictor's regions, which one-row requests reuse. */
const known = new WeakMap<CompiledCircuit, WeakMap<PredictorModel, Bound>>();

function bind(circuit: CompiledCircuit, predictor: PredictorModel, features: FeatureBindings = {}): Bound {
  const ofCircuit = known.get(circuit) ?? new WeakMap<PredictorModel, Bound>();
  known.set(circuit, ofCircuit);
  const key = JSON.stringify(features);
  let bound = ofCircuit.get(predictor);
  if (bound?.key !== key) {
    const { head } = predictor;
    const bindings = bindFeatures(head, (feature) => predictor.reads(feature), circuit.columns, features);
    const raw = predictor.bind(circuit, bindings);
    bound = { key, bindings, score: head.calibration ? calibrated(raw, head.calibration) : raw };
    ofCircuit.set(predictor, bound);
  }
  return bound;
}

export function pair({ circuit, stored }: CircuitModel, options: PredictorOptions, context: Context): Pairing {
  const { predictor, target, unknownCategories, recode } = options;
  const { head } = predictor;
  const { columns } = circuit;
  const { bindings, score } = bind(circuit, predictor, options.features);
  const targets = [target, head.target].flatMap((name) => name ?? []);
  const names = columns.map(({ name }) => name);
  const hidden = [...names.keys()].filter((column) => targets.includes(names[column]));
  const leftOut = [...stored.leftOut, ...targets.filter((name) => !names.includes(name))];
  const readEvidence = evidenceReader(columns, { unknownCategories, recode, ignore: hidden, leftOut });

  const isStray = target !== undefined && ![...names, ...stored.leftOut, head.target].includes(target);
  const meant = isStray && nearestName(target, names);
  if (meant)
    context.warn(`The model has no column ${quote(target)}, so nothing was hidden. Did you mean ${quote(meant)}?`);
  const suspects = targets.length > 0 ? [] : possibleTargets(head, columns, score);
  const read = (frame: Frame) => {
    const sent = suspects.filter((name) => frame.cells.get(name)?.values.some((cell) => cell != null));
    if (sent.length > 0) {
      context.warn(
        `The predictor has no feature ${quoteAll(sent)}, but it counts as evidence. If it is the target, name it in "target".`,
      );
    }
    return readEvidence(frame);
  };
  return { circuit, head, bindings, score, hidden, read };
}

/** A file from another library seldom names its target, and that column would then give the answer away. */
function possibleTargets(
  { features, link, outputs }: PredictorHead,
  columns: readonly Column[],
  score: Score,
): string[] {
  const inputs = new Set([...features, ...score.columns.map((column) => columns[column])].map(({ name }) => name));
  const suits = (column: Column) =>
    column.type === "categorical"
      ? isClassifier(link) && column.categories.length === Math.max(outputs.length, 2)
      : !isClassifier(link) || column.type === "integer";
  return columns.filter((column) => !inputs.has(column.name) && suits(column)).map(({ name }) => name);
}

/** The head for a predictor made from this one. It remembers the request's target and bindings. */
export function headFor({ predictor: { head }, target, features }: PredictorOptions): PredictorHead {
  const bindings = features || head.bindings ? { ...head.bindings, ...features } : undefined;
  return { ...head, target: target ?? head.target, bindings };
}
