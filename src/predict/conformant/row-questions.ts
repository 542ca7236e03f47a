import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import { logMassIn } from "../../circuit/leaves/on-region.js";
import { cellOf, type EvidenceRow, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import { EVERYTHING } from "../../data/evidence/region.js";
import { toShares } from "../../numeric/log-space.js";

/** Asks a circuit about one row's classes, with parts of the row hidden. Every answer is log P(class, what is shown). */
export class RowQuestions {
  private readonly additions = new Map<number, Float64Array>();

  constructor(
    private readonly circuit: CompiledCircuit,
    private readonly target: number,
    private readonly classes: Float64Array,
    private readonly row: EvidenceRow,
    /** Under naive Bayes a value adds the same to each class's log, whatever else is shown. */
    private readonly isAdditive: boolean,
  ) {}

  private evidence(hiddenSets: readonly (readonly number[])[]) {
    const rows = hiddenSets.flatMap((hidden) => {
      const gaps = hidden.map((column) => [column, Number.NaN] as const);
      return Array.from(this.classes, (value) => withCells(this.row, [...gaps, [this.target, value]]));
    });
    return stackRows(this.circuit.columns, rows);
  }

  hiding(hiddenSets: readonly (readonly number[])[]): Float64Array[] {
    const logs = this.circuit.logMarginals(this.evidence(hiddenSets));
    const count = this.classes.length;
    return hiddenSets.map((_, i) => logs.subarray(i * count, (i + 1) * count));
  }

  /** With each of these columns hidden in turn. One pass a class serves them all. */
  hidingEach(columns: readonly number[]): Float64Array[] {
    return this.byColumn([], columns, () => 0);
  }

  /** With all of these columns hidden but one, for each in turn. `logs` is the answer with all of them hidden. */
  showingEach(hidden: readonly number[], logs: Float64Array): Float64Array[] {
    const known = hidden.flatMap((column) => this.additions.get(column) ?? []);
    if (known.length === hidden.length) return known.map((added) => added.map((log, k) => log + logs[k]));
    const answers = this.byColumn(hidden, hidden, (pass, column, weights) => this.logOfCell(pass, column, weights));
    if (this.isAdditive) {
      const addition = (answer: Float64Array) => answer.map((log, k) => (log === -Infinity ? log : log - logs[k]));
      for (const [i, column] of hidden.entries()) this.additions.set(column, addition(answers[i]));
    }
    return answers;
  }

  /** The log probability of what the row says of a column, under a mixture of the column's leaves. */
  private logOfCell(pass: RowPass, column: number, weights: Float64Array): number {
    const cell = cellOf(this.row, column) ?? EVERYTHING;
    const { leafOf, unitOf } = pass.leavesOf(column);
    const logAt = (i: number) =>
      typeof cell === "number" ? leafOf[i].logPoint(unitOf[i], cell) : logMassIn(leafOf[i], unitOf[i], cell);
    return toShares(weights.map((weight, i) => (weight > 0 ? Math.log(weight) + logAt(i) : -Infinity)));
  }

  private byColumn(
    hidden: readonly number[],
    columns: readonly number[],
    logOfCell: (pass: RowPass, column: number, weights: Float64Array) => number,
  ): Float64Array[] {
    const logs = columns.map(() => new Float64Array(this.classes.length));
    for (const pass of this.circuit.passes(this.evidence([hidden]))) {
      columns.forEach((column, i) => {
        const weights = new Float64Array(this.circuit.leavesOf(column).count);
        logs[i][pass.row] = pass.leaveOut(column, weights) + logOfCell(pass, column, weights);
      });
    }
    return logs;
  }
}
