import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { type EvidenceRow, gapsOf, rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault, type RowResult } from "../../errors.js";
import type { RowRun } from "../../model/operation.js";
import { sum } from "../../numeric/arrays.js";
import { noSuchMoment, overflow } from "../../predict/expectation/expected-prediction.js";
import type { Probe } from "../../predict/score.js";
import { Mixture } from "../../query/distributions/mixture.js";
import { type Partition, partitionOf, sharesOfParts } from "../../query/distributions/partition.js";
import { priorsOf } from "../../query/distributions/priors.js";
import { informationBetween } from "../../query/mutual-information.js";
import { columnsNamed, impossibleEvidence } from "../../query/rows.js";
import { quote } from "../../wording.js";
import { meansAfter, type Subject, type SubjectOptions, subjectOf } from "./subject.js";

interface ValueOptions extends SubjectOptions {
  candidates?: string[];
}

interface Values {
  candidates: { name: string; value: number }[];
  exact: boolean;
}

/** The outcomes that observing a column could have. */
interface Outcomes extends Partition {
  readonly probes: readonly Probe[];
}

/** By the law of total variance, the expected cut in a score's variance is the variance of its mean after observing. */
function varianceOfMeans(shares: Float64Array, means: readonly (Float64Array | undefined)[]): number {
  const outputs = means.find(Boolean) ?? new Float64Array();
  return sum(
    outputs.map((origin, output) => {
      const offsets = means.map((mean) => (mean ? mean[output] - origin : 0));
      const centre = sum(offsets.map((offset, i) => shares[i] * offset));
      return sum(offsets.map((offset, i) => shares[i] * (offset - centre) ** 2));
    }),
  );
}

function outcomesOf({ score }: Subject, mixture: Mixture, column: number): Outcomes {
  const partition = partitionOf(mixture, column, score.cuts?.(column));
  return { ...partition, probes: partition.parts.map((cell) => ({ column, cell })) };
}

/** An unconfined column's outcomes are the same for every row, and cost more to work out than a row does. */
const unconfined = new WeakMap<object, Map<number, Outcomes>>();

export function valueOfInformation(model: CircuitModel, options: ValueOptions, context: Context): RowRun<Values> {
  const subject = subjectOf(model, options, context);
  const { circuit, hidden } = subject;
  const named = options.candidates && columnsNamed(model, options.candidates);
  const stray = named?.find((column) => hidden.includes(column));
  if (stray !== undefined)
    throw new Fault(
      "invalid-request",
      `${quote(circuit.columns[stray].name)} is the target. Drop it from "candidates".`,
    );
  const priors = priorsOf(circuit);
  const hasHeavyColumn = subject.score.columns.some((column) => circuit.leavesOf(column).isHeavy);
  const owner = options.predictor ? subject.score : circuit;
  const known = unconfined.get(owner) ?? new Map<number, Outcomes>();
  unconfined.set(owner, known);
  const outcomesFor = (column: number) => {
    if (!known.has(column)) known.set(column, outcomesOf(subject, priors[column], column));
    return known.get(column) as Outcomes;
  };

  function assess(row: EvidenceRow): RowResult<Values> {
    const [pass] = circuit.passes(stackRows(circuit.columns, [row]));
    if (pass.logValue === -Infinity) return impossibleEvidence;
    const gaps = gapsOf(row).filter((column) => (named ? named.includes(column) : !hidden.includes(column)));
    const outcomes = gaps.map((column) => {
      context.checkCancelled();
      const region = row.regions?.[column];
      return region ? outcomesOf(subject, Mixture.of(pass, column, region), column) : outcomesFor(column);
    });

    let values: number[];
    if (options.predictor) {
      const heavyTail = hasHeavyColumn ? subject.score.moments([row], 1, context)[0]?.heavyTail : undefined;
      if (heavyTail) return noSuchMoment(heavyTail, "score's variance");
      const shares = outcomes.map((partition) => sharesOfParts(pass, partition));
      const means = meansAfter(
        subject,
        row,
        outcomes.flatMap(({ probes }) => probes),
        context,
      );
      values = shares.map((own) => varianceOfMeans(own, means.splice(0, own.length)));
      if (!values.every(Number.isFinite)) return overflow;
    } else {
      values = informationBetween(circuit, row, outcomesFor(hidden[0]), outcomes, context);
    }
    const valueOfColumn = new Map(gaps.map((column, i) => [column, values[i]]));
    const candidates = (named ?? gaps).map((column) => ({
      name: circuit.columns[column].name,
      value: valueOfColumn.get(column) ?? 0,
    }));
    const exact =
      outcomes.every((partition) => partition.exact) && (!!options.predictor || outcomesFor(hidden[0]).exact);
    return { candidates: candidates.sort((a, b) => b.value - a.value), exact };
  }

  return {
    unread: subject.hidden,
    answer(frame) {
      const { evidence, failures } = subject.read(frame);
      return failures.map((failure, row) => failure ?? assess(rowOf(evidence, row)));
    },
  };
}
