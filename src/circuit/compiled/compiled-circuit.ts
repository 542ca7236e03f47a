import type { Crew } from "../../crew.js";
import type { Column } from "../../data/column.js";
import { distinctRows } from "../../data/evidence/distinct-rows.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import type { Table } from "../../data/table.js";
import { LANES } from "../../kernels/layout.js";
import { LEAST_PRECISE_LOG } from "../../numeric/log-space.js";
import type { Circuit } from "../circuit.js";
import { type ColumnLeaves, leavesByColumn } from "../column-leaves.js";
import { flooredRow } from "../joint/joint-given.js";
import { JointPass } from "../joint/joint-pass.js";
import { ImpossiblePass, impossibleAmong } from "./impossible-rows.js";
import { LanePass } from "./lane-pass.js";
import { LogSpacePass } from "./log-space-pass.js";
import type { Flows, RowPass, Semiring } from "./row-pass.js";
import { Shards } from "./shards.js";
import { TileRunner } from "./tile-runner.js";

/** A smooth, decomposable circuit, ready to answer: on the kernel, and in log space for rows that underflow there. */
export class CompiledCircuit {
  readonly columns: readonly Column[];
  private readonly runner: TileRunner;
  private readonly shards: Shards;
  private byColumn?: ColumnLeaves[];

  /** With a `crew`, other threads may share in `logMarginals` and `flows`. */
  constructor(
    private current: Circuit,
    crew?: Crew,
  ) {
    this.columns = current.columns;
    this.runner = new TileRunner(current);
    this.shards = new Shards(this.runner, crew);
  }

  get source(): Circuit {
    return this.current;
  }

  get hasJoints(): boolean {
    return this.runner.joints.length > 0;
  }

  bytes(): number {
    return this.runner.bytes();
  }

  /** Takes on the weights and leaves of a circuit of the same shape. */
  replaceParameters(circuit: Circuit): void {
    this.current = circuit;
    this.byColumn = undefined;
    this.runner.replaceParameters(circuit);
  }

  readonly leavesOf = (column: number): ColumnLeaves => {
    this.byColumn ??= leavesByColumn(this.current);
    return this.byColumn[column];
  };

  private inLogSpace(evidence: Evidence, row: number, semiring: Semiring): LogSpacePass {
    return new LogSpacePass(this.current, this.leavesOf, evidence, row, semiring);
  }

  /** Of the rows that the kernel left as NaN in `logs`, which start at row `first`: those that are truly 0. */
  private impossibleIn(evidence: Evidence, logs: Float64Array, first = 0): Set<number> {
    const unsound: number[] = [];
    for (let i = 0; i < logs.length; i++) if (Number.isNaN(logs[i])) unsound.push(first + i);
    return impossibleAmong(this.current, evidence, unsound);
  }

  logMarginals(evidence: Evidence): Float64Array {
    const { logs } = this.shards.sweep(evidence, false);
    for (const row of this.impossibleIn(evidence, logs)) logs[row] = -Infinity;
    for (let row = 0; row < logs.length; row++) {
      if (Number.isNaN(logs[row])) logs[row] = this.inLogSpace(evidence, row, "sum").logValue;
    }
    return logs;
  }

  /** The log of one row's marginal over another's, given the `logMarginals` of all. The second must be possible. */
  logRatio(evidence: Evidence, logs: Float64Array, row: number, base: number): number {
    if (logs[base] > LEAST_PRECISE_LOG) return logs[row] - logs[base];
    return this.inLogSpace(evidence, row, "sum").logRatioTo(this.inLogSpace(evidence, base, "sum"));
  }

  /**
   * A pass for each row in turn, except perhaps for those below `logFloor`. Passes share the kernel's
   * memory: ask this circuit nothing else until the last.
   */
  *passes(evidence: Evidence, semiring: Semiring = "sum", logFloor = -Infinity): Generator<RowPass> {
    const { runner } = this;
    for (let first = 0; first < evidence.rows; first += LANES) {
      const lanes = runner.up(evidence, first, semiring, true);
      let impossible: Set<number> | undefined;
      for (let lane = 0; lane < lanes; lane++) {
        const row = first + lane;
        const isSound = !Number.isNaN(runner.logValues[lane]);
        if (!isSound && runner.logCeilings[lane] < logFloor) continue;
        let pass: RowPass;
        if (isSound) {
          pass = new LanePass(runner, this.leavesOf, row, lane);
        } else {
          impossible ??= this.impossibleIn(evidence, runner.logValues.subarray(0, lanes), first);
          const slowly = () => this.inLogSpace(evidence, row, semiring);
          pass = impossible.has(row) ? new ImpossiblePass(this.leavesOf, evidence, row, slowly) : slowly();
        }
        yield this.hasJoints ? new JointPass(this, pass, flooredRow(evidence, row)) : pass;
      }
    }
  }

  /** The E step. Gaps are summed out, and add nothing to their leaves' statistics. */
  flows(rows: Table & Pick<Evidence, "counts">): Flows {
    const table = rows.counts ? rows : distinctRows(rows);
    const { logs, totals } = this.shards.sweep(table, true);
    const flows = this.runner.flowsFrom(totals);
    for (const row of this.impossibleIn(table, logs)) logs[row] = -Infinity;
    for (let row = 0; row < logs.length; row++) {
      const count = table.counts?.[row] ?? 1;
      if (Number.isNaN(logs[row])) this.inLogSpace(table, row, "sum").addFlowsTo(flows, count);
      else flows.logLikelihood += count * logs[row];
    }
    return flows;
  }
}
