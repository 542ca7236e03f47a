import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { blankRow, cellOf, type EvidenceRow, rowOf, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import type { RowResult } from "../../errors.js";
import type { RowRun } from "../../model/operation.js";
import { Random } from "../../numeric/random.js";
import { noSuchMoment, overflow } from "../../predict/expectation/expected-prediction.js";
import type { Probe } from "../../predict/score.js";
import { Mixture } from "../../query/distributions/mixture.js";
import { impossibleEvidence } from "../../query/rows.js";
import { type Decision, decider, sameDecisionBound, sameDecisionShare, strengthOf } from "./decision.js";
import { meansAfter, priorMeans, type Subject, type SubjectOptions, subjectOf } from "./subject.js";

interface SufficientOptions extends SubjectOptions {
  k?: number;
  threshold?: number;
  beam?: number;
  cutoff?: number;
  samples?: number;
  seed?: number;
}

export interface SufficientExplanation {
  decision: string;
  selected: string[];
  rawScore: number[];
  sameDecisionProbability: number;
  sameDecisionBound: number;
  logProbability: number;
  exact: boolean;
}

/** Some of the row's cells, in the order in which they were chosen, and what they alone would predict. */
interface Candidate {
  readonly probes: readonly Probe[];
  readonly means: Float64Array;
  readonly strength: number;
  readonly logProbability: number;
}

/** The stronger candidate comes first, and of two equally strong the likelier (Definition 12 of Khosravi, 2023). */
function byMerit(a: Candidate, b: Candidate): number {
  const isTie = Math.abs(a.strength - b.strength) <= 1e-10 * Math.max(Math.abs(a.strength), Math.abs(b.strength));
  return isTie ? a.probes.length - b.probes.length || b.logProbability - a.logProbability : b.strength - a.strength;
}

function rowWith({ circuit }: Subject, { probes }: Candidate): EvidenceRow {
  return withCells(
    blankRow(circuit.columns),
    probes.map(({ column, cell }) => [column, cell]),
  );
}

function extend(
  subject: Subject,
  decision: Decision,
  from: Candidate,
  known: readonly Probe[],
  context: Context,
): Candidate[] {
  const { circuit } = subject;
  const row = rowWith(subject, from);
  const probes = known.filter((probe) => !from.probes.includes(probe));
  const after = meansAfter(subject, row, probes, context);
  const [pass] = circuit.passes(stackRows(circuit.columns, [row]));
  return probes.flatMap((probe, i) => {
    const means = after[i];
    if (!means?.every(Number.isFinite)) return [];
    const mixture = Mixture.of(pass, probe.column);
    const share = typeof probe.cell === "number" ? mixture.point(probe.cell) : mixture.mass(probe.cell);
    const logProbability = pass.logValue + Math.log(share);
    return { probes: [...from.probes, probe], means, strength: strengthOf(decision, means), logProbability };
  });
}

/** The best candidate so far after each level of a beam search, starting with the empty one. */
function* beamSearch(subject: Subject, decision: Decision, known: readonly Probe[], width: number, context: Context) {
  const means = priorMeans(subject, context);
  let best: Candidate = { probes: [], means, strength: strengthOf(decision, means), logProbability: 0 };
  for (let beam = [best]; beam.length > 0; ) {
    if (byMerit(beam[0], best) < 0) best = beam[0];
    yield best;
    const distinct = new Map<string, Candidate>();
    for (const candidate of beam.flatMap((from) => extend(subject, decision, from, known, context)).sort(byMerit)) {
      if (distinct.size === width) break;
      const key = Int32Array.from(candidate.probes, ({ column }) => column)
        .sort()
        .join();
      if (!distinct.has(key)) distinct.set(key, candidate);
    }
    beam = [...distinct.values()];
  }
}

export function sufficientExplanation(
  model: CircuitModel,
  options: SufficientOptions,
  context: Context,
): RowRun<SufficientExplanation> {
  const subject = subjectOf(model, options, context);
  const decide = decider(subject, options.cutoff, context);
  const { circuit } = subject;
  const { threshold, k = threshold === undefined ? 3 : Infinity, beam = 5, samples = 1000, seed = 0 } = options;

  function explain(row: EvidenceRow): RowResult<SufficientExplanation> {
    const [whole] = subject.score.moments([row], 1, context);
    if (!whole) return impossibleEvidence;
    if (whole.heavyTail?.order === 1) return noSuchMoment(whole.heavyTail);
    if (!whole.means.every(Number.isFinite)) return overflow;
    const decision = decide(whole.means);
    const known = circuit.columns.flatMap((_, column) => {
      const cell = cellOf(row, column);
      return cell === undefined ? [] : { column, cell };
    });
    const shares = new Map<Candidate, number>();
    const shareOf = (candidate: Candidate) => {
      if (!shares.has(candidate))
        shares.set(
          candidate,
          sameDecisionShare(subject, decision, rowWith(subject, candidate), samples, new Random(seed)),
        );
      return shares.get(candidate) as number;
    };

    let best!: Candidate;
    let size = 0;
    for (best of beamSearch(subject, decision, known, beam, context)) {
      if (size++ >= k || (threshold !== undefined && shareOf(best) >= threshold)) break;
    }
    const kept = rowWith(subject, best);
    const bound = sameDecisionBound(subject, decision, kept, best.means, context);
    return {
      decision: decision.label,
      selected: best.probes.map(({ column }) => circuit.columns[column].name),
      rawScore: Array.from(best.means),
      // The truth is no lower than the bound, whatever the draws say.
      sameDecisionProbability: Math.max(shareOf(best), bound),
      sameDecisionBound: bound,
      logProbability: circuit.logMarginals(stackRows(circuit.columns, [kept]))[0],
      exact: false,
    };
  }

  return {
    unread: subject.hidden,
    answer(frame) {
      const { evidence, failures } = subject.read(frame);
      return failures.map((failure, row) => failure ?? explain(rowOf(evidence, row)));
    },
  };
}
