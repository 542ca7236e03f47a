import { fingerprint } from "../../circuit/folds.js";
import type { Column } from "../../data/column.js";
import type { Table } from "../../data/table.js";
import { BY_BATCH } from "../../neural/batch-norm.js";
import { Tape, type Tensor } from "../../neural/tape.js";
import { clamp } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { type Axis, fromFlow, jitter, toFlow } from "./axes.js";
import { gridOf, isImage } from "./design.js";
import type { Pass } from "./parameter-layout.js";
import { type Design, Stack } from "./stack.js";

export interface FlowState {
  readonly columns: readonly Column[];
  readonly design: Design;
  readonly axes: readonly Axis[];
  readonly parameters: Float64Array;
  readonly statistics: Float64Array;
}

/** Rows go through together until they have about this many numbers on the tape. */
const ACTIVATIONS_TOGETHER = 2 ** 21;

export function rowsOf({ columns, rows, values }: Table): Float64Array[] {
  return Array.from({ length: rows }, (_, row) => values.subarray(row * columns.length, (row + 1) * columns.length));
}

/** The rows as the first layer takes them, and the log-determinant of making them so. */
export function firstLayerInput(tape: Tape, rows: readonly Float64Array[], axes: readonly Axis[]) {
  const width = rows[0].length;
  const logs = new Float64Array(rows.length);
  const x = tape.constant(rows.length, width, (numbers) => {
    for (const [i, row] of rows.entries()) {
      numbers.set(row, i * width);
      logs[i] = toFlow(numbers.subarray(i * width, (i + 1) * width), axes);
    }
  });
  return { x, logDeterminants: tape.constant(rows.length, 1, (numbers) => numbers.set(logs)) };
}

const copyRows = ({ value: { rows, columns, numbers } }: Tensor) =>
  Array.from({ length: rows }, (_, row) => numbers.slice(row * columns, (row + 1) * columns));

/** A flow's answers for complete rows. Its statistics are frozen, so none depends on the rows beside it. */
export class Flow {
  readonly tape = new Tape();
  readonly stack: Stack;
  readonly isImage: boolean;
  /** Whether some column is of whole numbers, so that scores rest on a jitter. */
  readonly isJittered: boolean;

  constructor(readonly state: FlowState) {
    this.stack = new Stack(state.design, gridOf(state.columns));
    this.isImage = isImage(this.stack.grid);
    this.isJittered = state.columns.some(({ type }) => type === "integer");
  }

  /** A whole number is scored at one point of its unit interval. The row itself seeds that point, so scores repeat. */
  logDensities(rows: readonly Float64Array[], checkCancelled: () => void): Float64Array {
    const { columns, axes } = this.state;
    const jittered = (row: Float64Array) => {
      const random = new Random(fingerprint(row));
      return row.map((x, i) => (columns[i].type === "integer" ? jitter(x, axes[i % axes.length], random) : x));
    };
    const logs = this.inChunks(rows, this.stack, checkCancelled, (chunk, pass) => {
      const { x, logDeterminants } = firstLayerInput(this.tape, this.isJittered ? chunk.map(jittered) : chunk, axes);
      const { numbers } = this.stack.forward(x, pass).logDensities.value;
      return Array.from(logDeterminants.value.numbers, (log, row) => log + numbers[row]);
    });
    return Float64Array.from(logs, (log) => (Number.isFinite(log) ? log : -Infinity));
  }

  encode(rows: readonly Float64Array[], checkCancelled: () => void): Float64Array[] {
    return this.inChunks(rows, this.stack, checkCancelled, (chunk, pass) =>
      copyRows(this.stack.forward(firstLayerInput(this.tape, chunk, this.state.axes).x, pass).codes),
    );
  }

  /** Whole numbers are rounded, and by default pixels are clipped. `stack` may be laid out on another grid. */
  decode(
    codes: readonly Float64Array[],
    checkCancelled: () => void,
    { stack = this.stack, clips = this.isImage } = {},
  ) {
    const { columns, axes } = this.state;
    const toValue = (y: number, i: number) => {
      const axis = axes[i % axes.length];
      const exact = fromFlow(y, axis);
      const x = clips ? clamp(exact, axis.low + axis.step / 2, axis.high - axis.step / 2) : exact;
      return columns[i % columns.length].type === "integer" ? Math.round(x) + 0 : x;
    };
    return this.inChunks(codes, stack, checkCancelled, (chunk, pass) => {
      const z = this.tape.constant(chunk.length, stack.size, (numbers) => {
        for (const [i, code] of chunk.entries()) numbers.set(code, i * stack.size);
      });
      return copyRows(stack.invert(z, pass, checkCancelled)).map((row) => row.map(toValue));
    });
  }

  private inChunks<Result>(
    rows: readonly Float64Array[],
    { layout }: Stack,
    checkCancelled: () => void,
    answer: (chunk: readonly Float64Array[], pass: Pass) => Result[],
  ): Result[] {
    const { parameters: numbers, statistics } = this.state;
    const together = Math.ceil(ACTIVATIONS_TOGETHER / layout.activations);
    const results: Result[][] = [];
    for (let first = 0; first < rows.length; first += together) {
      checkCancelled();
      this.tape.clear();
      const parameters = this.tape.constant(1, numbers.length, (into) => into.set(numbers));
      const pass: Pass = { parameters, statistics, mode: "evaluation", averaging: BY_BATCH };
      results.push(answer(rows.slice(first, first + together), pass));
    }
    return results.flat();
  }
}

/** A draw from the prior. */
export function drawCode(length: number, random: Random): Float64Array {
  return new Float64Array(length).map(() => random.normal());
}
