import type { RowPass, Semiring } from "../../../circuit/compiled/row-pass.js";
import type { Context } from "../../../context.js";
import { allows, type EvidenceRow, stackRows, withCells } from "../../../data/evidence/evidence-rows.js";
import type { Region } from "../../../data/evidence/region.js";
import type { RowResult } from "../../../errors.js";
import { indices } from "../../../numeric/arrays.js";
import { logAdd } from "../../../numeric/log-space.js";
import { priorsOf } from "../../../query/distributions/priors.js";
import type { RoutesModel } from "../model.js";
import { type Case, continuationsOf, type Question, questionOf, rowOfTrip, startOf } from "./cases.js";
import { bridged } from "./open-roads.js";
import type { Asked } from "./read-route.js";

/** Cases that are written out at once. */
const BLOCK = 64;

export function logTotal(logs: ArrayLike<number>): number {
  return Array.from(logs).reduce(logAdd, -Infinity);
}

/** Puts questions to the circuit of a model of routes. A model without a target has one class. */
export class Router {
  readonly classes: readonly number[];

  constructor(
    readonly model: RoutesModel,
    readonly context: Context,
    /** Whether a trip so far that has no way on at all is led along the fewest roads until it has. */
    private readonly bridges = false,
  ) {
    this.classes = [...indices(model.target?.categories.length ?? 1)];
  }

  get logPriors(): Float64Array {
    const { circuit, map, target } = this.model;
    return target
      ? Float64Array.from(priorsOf(circuit)[map.edges.length].listedPoints(), Math.log)
      : Float64Array.of(0);
  }

  withClass(own: Case, label: number | Region | undefined): Case {
    const { map, target } = this.model;
    return target && label !== undefined ? () => withCells(own(), [[map.edges.length, label]]) : own;
  }

  *blocks(cases: readonly Case[]): Generator<{ first: number; rows: EvidenceRow[] }> {
    for (let first = 0; first < cases.length; first += BLOCK) {
      this.context.checkCancelled();
      yield { first, rows: cases.slice(first, first + BLOCK).map((own) => own()) };
    }
  }

  logsOf(cases: readonly Case[]): Float64Array {
    const { circuit } = this.model;
    const logs = new Float64Array(cases.length);
    for (const { first, rows } of this.blocks(cases))
      logs.set(circuit.logMarginals(stackRows(circuit.columns, rows)), first);
    return logs;
  }

  /** A pass for each case that is possible. Ask the circuit nothing else until the last. */
  *passes(cases: readonly Case[], semiring: Semiring): Generator<{ at: number; row: EvidenceRow; pass: RowPass }> {
    const { circuit } = this.model;
    for (const { first, rows } of this.blocks(cases)) {
      for (const pass of circuit.passes(stackRows(circuit.columns, rows), semiring)) {
        if (pass.logValue > -Infinity) yield { at: first + pass.row, row: rows[pass.row], pass };
      }
    }
  }

  /**
   * A trip so far may already have broken the regions' rule, or left the region where it has to end. It then goes on from
   * the longest last stretch that has a way on. What has one still has it when shortened, so halving finds that stretch.
   */
  question(asked: Asked): Question {
    const { model } = this;
    const whole = questionOf(asked, model);
    const { begun } = asked;
    const hasWay = ({ cases }: Question) => logTotal(this.logsOf(cases)) > -Infinity;
    if (!begun || hasWay(whole)) return whole;
    const way = (this.bridges && bridged(asked, begun, model.map)) || begun;
    const after = (skipped: number) =>
      continuationsOf(asked, startOf(way, Math.max(skipped, begun.edges.length)), skipped, model);
    let [tooFew, enough] = [0, begun.edges.length];
    if (!hasWay(after(enough))) [tooFew, enough] = [enough, way.edges.length];
    if (tooFew > 0 && !hasWay(after(enough))) return whole;
    while (enough - tooFew > 1) {
      const skipped = (tooFew + enough) >> 1;
      if (hasWay(after(skipped))) enough = skipped;
      else tooFew = skipped;
    }
    return after(enough);
  }

  /** By question and then by class, the log-probability of the two together. The question's own `label` is not heeded. */
  classLogs(questions: readonly Question[]): Float64Array[] {
    const { model, classes } = this;
    const logPriors = questions.some(({ pieces }) => pieces.length > 0) ? this.logPriors : [];
    const logs = this.logsOf(
      questions.flatMap(({ cases, pieces }) => {
        const all = [...cases, ...pieces.map((piece) => () => rowOfTrip(model, piece))];
        return classes.flatMap((label) => all.map((own) => this.withClass(own, label)));
      }),
    );
    let at = 0;
    const next = (count: number) => {
      at += count;
      return logs.subarray(at - count, at);
    };
    return questions.map(({ cases, pieces }) =>
      Float64Array.from(classes, (label) => {
        const log = logTotal(next(cases.length));
        const ofPieces = next(pieces.length);
        return log === -Infinity ? log : ofPieces.reduce((total, own) => total + own - logPriors[label], log);
      }),
    );
  }

  /** The rows of a frame as questions with their `classLogs`, which share the kernel's tiles. */
  scored(rows: readonly RowResult<Asked>[]): RowResult<{ question: Question; logs: Float64Array }>[] {
    const questions = rows.map((asked) => ("error" in asked ? asked : this.question(asked)));
    const logs = this.classLogs(questions.flatMap((question) => ("error" in question ? [] : question)));
    let at = 0;
    return questions.map((question) => ("error" in question ? question : { question, logs: logs[at++] }));
  }
}

/** `classLogs` with the classes that the row rules out at the log of 0. */
export function allowedLogs(logs: Float64Array, { label }: Pick<Asked, "label">): Float64Array {
  return logs.map((log, own) => (allows(label, own) ? log : -Infinity));
}
