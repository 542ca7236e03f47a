import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { blankRow, type EvidenceRow, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import type { FrameReading } from "../../data/evidence/read-evidence.js";
import type { Frame } from "../../data/frame.js";
import { Fault } from "../../errors.js";
import { direct } from "../../predict/binding.js";
import { boxScore } from "../../predict/boxes/box-score.js";
import { type Box, BoxSpace } from "../../predict/boxes/box-space.js";
import { addTerm, type BoxSum } from "../../predict/boxes/box-sum.js";
import { scoresAt } from "../../predict/expectation/completions.js";
import { linearScore } from "../../predict/linear/score.js";
import { isClassifier, type Link } from "../../predict/link.js";
import { type PredictorOptions, pair } from "../../predict/pairing.js";
import type { Probe, Score, ScoreMoments } from "../../predict/score.js";
import { Mixture } from "../../query/distributions/mixture.js";
import { columnsNamed, readerFor } from "../../query/rows.js";
import { quote } from "../../wording.js";

export type SubjectOptions = Partial<PredictorOptions>;

type Expectations = Omit<Score, "evaluate">;

/** What is being explained: a predictor's scores, or the circuit's own prediction of one of its columns. */
export interface Subject {
  readonly circuit: CompiledCircuit;
  readonly score: Expectations;
  readonly link: Link;
  readonly outputs: number;
  /** Labels of the classes, if it classifies. A binary predictor knows only its class 1. */
  readonly classes?: readonly string[];
  /** Columns that are never evidence. */
  readonly hidden: readonly number[];
  /** The columns that settle the scores, and the scores of rows that have them all. */
  readonly inputs: readonly number[];
  scoresAt(rows: readonly EvidenceRow[]): Float64Array[];
  read(frame: Frame): FrameReading;
}

/** An indicator for each category, whose means are the categories' probabilities. */
function indicators(circuit: CompiledCircuit, column: number, outputs: number): Expectations {
  const space = new BoxSpace();
  const boxOf = (code: number) => space.narrow(space.whole, space.condition(column, { points: [code] })) as Box;
  const given = () => {
    const sum: BoxSum = new Map();
    for (let code = 0; code < outputs; code++) addTerm(sum, boxOf(code), outputs, code, 1);
    return sum;
  };
  return {
    ...boxScore(circuit, { space, outputs, given }),
    columns: [column],
    upperBound: (_row, weights) => weights.reduce((a, b) => Math.max(a, b)),
  };
}

const MOST_CLASSES = 1000;

function ofTarget(model: CircuitModel, target: number, options: SubjectOptions, context: Context): Subject {
  const { circuit } = model;
  const column = circuit.columns[target];
  const classes = column.type === "categorical" ? column.categories : undefined;
  if (classes && classes.length > MOST_CLASSES) {
    throw new Fault("limit-exceeded", `A target has at most ${MOST_CLASSES} categories here, not ${classes.length}.`);
  }
  const score = classes
    ? indicators(circuit, target, classes.length)
    : linearScore({ intercepts: [0], coefficients: [[[1]]] }, circuit, [
        direct(target, circuit.leavesOf(target).discrete),
      ]);
  return {
    circuit,
    score,
    link: { name: "identity" },
    outputs: classes?.length ?? 1,
    classes,
    hidden: [target],
    inputs: [...circuit.columns.keys()].filter((other) => other !== target),
    scoresAt: (rows) =>
      Array.from(circuit.passes(stackRows(circuit.columns, rows)), (pass) => {
        context.checkCancelled();
        const mixture = Mixture.of(pass, target);
        return classes ? mixture.listedPoints() : Float64Array.of(mixture.spread().mean);
      }),
    read: readerFor(model, options, [target]),
  };
}

export function subjectOf(model: CircuitModel, options: SubjectOptions, context: Context): Subject {
  const { predictor, target } = options;
  if (predictor) {
    const { circuit, head, score, hidden, read } = pair(model, { ...options, predictor }, context);
    const { link, outputs } = head;
    return {
      circuit,
      score,
      link,
      outputs: outputs.length,
      classes: isClassifier(link) ? outputs : undefined,
      hidden,
      inputs: score.columns,
      scoresAt: (rows) => scoresAt(score, outputs.length, rows),
      read,
    };
  }
  if (target === undefined)
    throw new Fault("invalid-request", 'Send "predictor", or "target" to use the model\'s own prediction of a column.');
  return ofTarget(model, columnsNamed(model, [target])[0], options, context);
}

/** The scores' means where nothing is known, which every explanation starts from. */
export function priorMeans({ score, circuit }: Subject, context: Context): Float64Array {
  const [{ means, heavyTail }] = score.moments([blankRow(circuit.columns)], 1, context) as [ScoreMoments];
  if (heavyTail?.order !== 1) return means;
  throw new Fault(
    "unsupported-operation",
    `The score has no mean to explain, because ${quote(heavyTail.column)} has heavy tails. Use a forest as "predictor".`,
  );
}

/** The scores' means given the row and each probe in turn; nothing where that is impossible. */
export function meansAfter(
  { score }: Subject,
  row: EvidenceRow,
  probes: readonly Probe[],
  context: Context,
): (Float64Array | undefined)[] {
  if (score.meansAfter) return score.meansAfter(row, probes, context);
  const rows = probes.map(({ column, cell }) => withCells(row, [[column, cell]]));
  return score.moments(rows, 1, context).map((moments) => moments?.means);
}
