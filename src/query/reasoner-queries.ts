// The queries of this folder for a model that is not a circuit, and whose columns each have a short list of values.
import type { Context } from "../context.js";
import type { Column } from "../data/column.js";
import type { Evidence } from "../data/evidence/evidence.js";
import { cellOf, type EvidenceRow, gapsOf, meet, rowOf, withCells } from "../data/evidence/evidence-rows.js";
import { cellAt, type Frame } from "../data/frame.js";
import { record } from "../data/records.js";
import { spell, spellRow } from "../data/values.js";
import { Fault, isFault, type RowFailure, type RowResult } from "../errors.js";
import type { ListRun, RowRun, SummaryRun } from "../model/operation.js";
import { dot, indices } from "../numeric/arrays.js";
import { Random } from "../numeric/random.js";
import { ClassificationScore, RegressionScore } from "../numeric/scores.js";
import type { ConditionalOptions } from "./conditional.js";
import { certainty, describe, estimate, lowestOf } from "./distributions/belief.js";
import { type EvaluateOptions, summarise } from "./evaluate.js";
import type { ImputeOptions } from "./impute.js";
import { probabilityFrom } from "./marginal.js";
import type { MpeOptions } from "./mpe/mpe.js";
import type { Reasoner, ReasoningModel } from "./reasoner.js";
import {
  columnsNamed,
  impossibleEvidence,
  impossibleGiven,
  optionRow,
  type ReadingOptions,
  readerFor,
} from "./rows.js";
import type { SampleOptions } from "./sample.js";

const BATCH_ROWS = 256;

const noCompletion: RowFailure = {
  error: {
    code: "impossible-evidence",
    message: "No completion was found, so the evidence is impossible or nearly so. Leave out some of its values.",
  },
};

export function refuseCircuitOptions(options: object): void {
  const stray = ["credible", "predictor"].find((option) => Reflect.get(options, option) !== undefined);
  if (!stray) return;
  throw new Fault("unsupported-operation", `\`${stray}\` needs a circuit, which does not answer this request.`);
}

function reasonerFor(model: ReasoningModel, options: object, context: Context): Reasoner {
  refuseCircuitOptions(options);
  return model.reasoner(context);
}

function eachRow(
  read: ReturnType<typeof readerFor>,
  answer: (row: EvidenceRow, index: number, frame: Frame) => RowResult<object>,
): RowRun<object> {
  return {
    unread: read.unread,
    answer(frame) {
      const { evidence, failures } = read(frame);
      return failures.map((failure, index) => {
        try {
          return failure ?? answer(rowOf(evidence, index), index, frame);
        } catch (error) {
          // How much work a row takes depends on its gaps, so the others may yet be answered.
          if (!isFault(error, "limit-exceeded")) throw error;
          return { error: { code: error.code, message: error.message } };
        }
      });
    },
  };
}

function spelt({ stored: { columns } }: ReasoningModel, values: Float64Array) {
  return spellRow({ columns, rows: 1, values }, 0);
}

/** Fixes the gaps one by one, each given those before it, with the other gaps summed out. */
function fillInTurn(
  reasoner: Reasoner,
  row: EvidenceRow,
  gaps: readonly number[],
  choose: (gap: number, belief: Float64Array) => number,
): EvidenceRow | undefined {
  let filled = row;
  for (const gap of gaps) {
    const beliefs = reasoner.beliefs(filled, [gap]);
    if (!beliefs) return undefined;
    filled = withCells(filled, [[gap, choose(gap, beliefs[gap])]]);
  }
  return filled;
}

const without = (row: EvidenceRow, column: number) => withCells(row, [[column, Number.NaN]]);

export function marginal(model: ReasoningModel, options: ReadingOptions, context: Context): RowRun<object> {
  const reasoner = reasonerFor(model, options, context);
  return eachRow(readerFor(model, options), (row) => {
    const { log, exact } = reasoner.logProbability(row);
    return { ...probabilityFrom(log, false), exact };
  });
}

export function conditional(model: ReasoningModel, options: ConditionalOptions, context: Context): RowRun<object> {
  const { columns } = model.stored;
  const reasoner = reasonerFor(model, options, context);
  const targets = columnsNamed(model, options.targets ?? []);
  const event = options.event && optionRow(model, options.event, { recode: options.recode });
  if (targets.length === 0 && !event) {
    throw new Fault("invalid-request", 'Send "targets" (a list of column names), "event" (a row), or both.');
  }
  const hasNumbers = targets.some((target) => columns[target].type !== "categorical");
  if (typeof options.bins === "object" ? Object.keys(options.bins).length > 0 : options.bins && hasNumbers) {
    throw new Fault("invalid-request", 'A network gives each value its probability, so it takes no "bins".');
  }

  function ofEvent(row: EvidenceRow, event: EvidenceRow) {
    const claims = columns.flatMap((_, column) => {
      const cell = cellOf(event, column);
      return cell === undefined ? [] : [[column, meet(cellOf(row, column), cell)] as const];
    });
    const [given, joint] = [row, withCells(row, claims)].map((one) => reasoner.logProbability(one));
    if (given.log === -Infinity) return undefined;
    return { ...probabilityFrom(Math.min(joint.log - given.log, 0), false), exact: given.exact && joint.exact };
  }

  return eachRow(readerFor(model, options, options.leaveOneOut ? [] : targets), (row) => {
    const probability = event && ofEvent(row, event);
    if (event && !probability) return impossibleEvidence;
    if (probability && targets.length === 0) return probability;
    const described: [string, object][] = [];
    let beliefs: readonly Float64Array[] | undefined;
    for (const target of targets) {
      if (options.leaveOneOut || !beliefs)
        beliefs = reasoner.beliefs(without(row, target), options.leaveOneOut ? [target] : targets);
      if (!beliefs) return impossibleEvidence;
      described.push([columns[target].name, describe(columns[target], beliefs[target], options.quantiles)]);
    }
    return { targets: record(described), ...probability, exact: reasoner.isExact };
  });
}

export function mpe(model: ReasoningModel, options: MpeOptions, context: Context): RowRun<object> {
  const reasoner = reasonerFor(model, options, context);
  const targets = options.targets && new Set(columnsNamed(model, options.targets));
  return eachRow(readerFor(model, options), (row, index, frame) => {
    const gaps = gapsOf(row);
    const free = gaps.filter((column) => !targets || targets.has(column));
    const best =
      free.length > 0 && free.length === gaps.length
        ? reasoner.bestCompletion(row, options.method !== "max-product")
        : fillInTurn(reasoner, row, free, (gap, belief) => estimate(model.stored.columns[gap], belief, "mode"));
    if (!best) return reasoner.isExact ? impossibleEvidence : noCompletion;
    const { log, exact } = reasoner.logProbability(best);
    if (log === -Infinity) return free.length > 0 ? noCompletion : impossibleEvidence;
    const cells = model.stored.columns.flatMap((own, column): [string, unknown][] => {
      const { name } = own;
      if (!Number.isNaN(best.values[column])) return [[name, spell(own, best.values[column])]];
      const written = frame.cells.get(name);
      return best.regions?.[column] && written ? [[name, cellAt(written, index)]] : [];
    });
    const isBest = free.length === 0 || (reasoner.isExact && (free.length === 1 || free.length === gaps.length));
    return { row: record(cells), logProbability: log, exact: exact && isBest };
  });
}

export function impute(model: ReasoningModel, options: ImputeOptions, context: Context): RowRun<object> {
  const { columns } = model.stored;
  const { strategy = "mean" } = options;
  const reasoner = reasonerFor(model, options, context);

  function estimates(row: EvidenceRow, gaps: readonly number[], beliefs: readonly Float64Array[]) {
    const choose = (gap: number, belief: Float64Array) => estimate(columns[gap], belief, strategy);
    const isPossible = (filled?: EvidenceRow) => filled && reasoner.logProbability(filled).log > -Infinity;
    const apart = withCells(
      row,
      gaps.map((gap) => [gap, choose(gap, beliefs[gap])]),
    );
    if (isPossible(apart)) return apart;
    const inTurn = fillInTurn(reasoner, row, gaps, choose);
    // Approximate beliefs can lead to a dead end.
    return isPossible(inTurn) ? inTurn : reasoner.bestCompletion(row, true);
  }

  return eachRow(readerFor(model, options), (row, index, { offset }) => {
    const gaps = gapsOf(row);
    const beliefs = reasoner.beliefs(row, gaps)?.map((belief) => belief.slice());
    if (!beliefs) return impossibleEvidence;
    const values =
      strategy === "sample"
        ? reasoner.drawer(row)?.(new Random(context.seed, offset + index))
        : estimates(row, gaps, beliefs)?.values;
    if (!values) return noCompletion;
    const filled = gaps.map((gap) => [columns[gap].name, certainty(columns[gap], beliefs[gap], values[gap])] as const);
    return { row: spelt(model, values), filled: record(filled), exact: reasoner.isExact || gaps.length === 0 };
  });
}

export function sample(model: ReasoningModel, options: SampleOptions, context: Context): ListRun<object> {
  const reasoner = reasonerFor(model, options, context);
  const { count } = options;
  const given = optionRow(model, options.given ?? {}, options);
  const draw = reasoner.drawer(given);
  if (!draw) throw impossibleGiven();
  const exact = reasoner.drawsExactly(given);
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (let first = from, end = Math.min(to, count); first < end; first += BATCH_ROWS) {
        yield Array.from({ length: Math.min(BATCH_ROWS, end - first) }, (_, i) => {
          const values = draw(new Random(context.seed, first + i));
          if (!values) throw new Fault(noCompletion.error.code, noCompletion.error.message);
          return { row: spelt(model, values), exact };
        });
      }
    },
  };
}

export function evaluate(model: ReasoningModel, options: EvaluateOptions, context: Context): SummaryRun<object> {
  const reasoner = reasonerFor(model, options, context);
  const read = readerFor(model, options);
  const [target] = options.target === undefined ? [] : columnsNamed(model, [options.target]);
  const column = model.stored.columns[target] as Column | undefined;
  const states =
    column?.type === "categorical"
      ? column.categories.length
      : column?.type === "integer"
        ? (column.max ?? 0) - lowestOf(column) + 1
        : 0;
  const classes = column?.type === "categorical" || states === 2 ? new ClassificationScore(states) : undefined;
  const numbers = column?.type === "integer" ? new RegressionScore() : undefined;
  let [exact, targetRows] = [!column || reasoner.isExact, 0];

  const logMarginals = (evidence: Evidence) =>
    new Float64Array(evidence.rows).map((_, index) => {
      const row = rowOf(evidence, index);
      const belief =
        column && !Number.isNaN(row.values[target]) && reasoner.beliefs(without(row, target), [target])?.[target];
      if (belief) {
        const truth = row.values[target] - lowestOf(column);
        classes?.add(belief, truth);
        numbers?.add(dot(belief, indices(states)), truth);
        targetRows++;
      }
      const estimate = reasoner.logProbability(row);
      exact &&= estimate.exact;
      return estimate.log;
    });
  const summary = () => ({ ...(column && { targetRows, ...classes?.summary(), ...numbers?.summary() }), exact });
  return summarise({ circuit: { logMarginals }, logTotal: 0 }, context, { score: read, summary });
}
