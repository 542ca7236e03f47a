import type { Circuit } from "../../circuit/circuit.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import { spell, statedRange } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { Learned } from "../../model/learner.js";
import { quote } from "../../wording.js";
import { PrequentialCurve } from "./curve.js";
import type { HeldRows } from "./held-rows.js";
import { LONG_STREAM, Network, type State } from "./network.js";
import { STATE_PART, storeState } from "./stored-state.js";
import { productsOf } from "./tree.js";

/** Sums of the fourth powers of larger values would not fit a double. */
const LARGEST = 1e60;
const ROWS_BETWEEN_CHECKS = 64;
/** Late in a long pass, one row in so many is scored for the curve. A prime, so as not to keep step with a cycle. */
const SCORE_EVERY = 127;

/** One run over some rows, from a state to a stored model. Training and `update` differ only in where they start. */
export class Pass {
  rows = 0;
  readonly curve = new PrequentialCurve();
  private readonly network: Network;
  private readonly ranges: { low: number; high: number }[];
  private isLate = false;

  constructor(
    private readonly columns: readonly Column[],
    private readonly state: State,
    private readonly held: HeldRows,
    private readonly hasTime: () => boolean,
    private readonly context: Context,
  ) {
    this.network = new Network(columns, state);
    this.ranges = columns.map(statedRange).map(({ low = Infinity, high = -Infinity }) => ({ low, high }));
  }

  private get worth(): number {
    return this.state.root.moments.rows + this.held.rows.length;
  }

  /** False once the time is up, when rows are no longer taken. */
  get isOpen(): boolean {
    return !this.isLate;
  }

  add(row: Float64Array): void {
    const { network, state, ranges } = this;
    for (let i = 0; i < row.length; i++) {
      if (Math.abs(row[i]) > LARGEST) {
        const cell = `Column ${quote(this.columns[i].name)} has a value beyond ±${LARGEST}`;
        throw new Fault("invalid-dataset", `${cell}. Correct it, or use the learner auto.`);
      }
      if (row[i] < ranges[i].low) ranges[i].low = row[i];
      if (row[i] > ranges[i].high) ranges[i].high = row[i];
    }
    network.makeRoomFor(row);
    const lesson = this.held.exchange(row, state.position, this.worth);
    if (lesson) this.learn(lesson);
    network.advance();
    if (++this.rows % ROWS_BETWEEN_CHECKS > 0) return;
    this.context.checkCancelled();
    this.isLate = !this.hasTime();
  }

  private learn(row: Float64Array): void {
    const stride = this.rows < LONG_STREAM ? 1 : SCORE_EVERY;
    const isScored = this.rows % stride === 0;
    const log = this.network.learn(row, isScored);
    if (isScored) this.curve.add(this.state.position + 1, log, stride);
  }

  /** The state is stored without the held rows. The circuit that answers queries learns them too. */
  finish(leftOut: readonly string[], offered: number): Learned & { circuit: Circuit } {
    const { network, state, held, worth, context } = this;
    if (this.rows < offered) {
      context.warn(
        `The time limit ended the pass after ${this.rows} of the ${offered} rows. Raise "timeLimitSeconds", or send the rest to "update".`,
      );
    }
    const columns = this.columns.map((column, i) => {
      const { low, high } = this.ranges[i];
      return low <= high ? ({ ...column, min: spell(column, low), max: spell(column, high) } as Column) : column;
    });
    const parts = { [STATE_PART]: storeState(state), ...held.store(network.circuit(columns)) };
    for (const row of held.rows) {
      context.checkCancelled();
      network.learn(row, false);
      // Late, the rows join one last batch, which spares the work between batches.
      if (this.hasTime()) network.advance();
    }
    const circuit = network.circuit(columns);
    const metrics = {
      rows: worth,
      components: productsOf(state.root).length - 1,
      calibrationRows: held.calibrationRows,
      prequentialLogLikelihood: this.curve.mean(),
      curve: this.curve.points(),
      curveLabels: { x: "rows", y: "prequential log-likelihood" },
    };
    return { circuit, model: { ...storeCircuit(circuit, leftOut, { rows: worth }), parts }, metrics };
  }
}
