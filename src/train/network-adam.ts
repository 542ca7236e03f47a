import type { Table } from "../data/table.js";
import type { Tape, Tensor } from "../neural/tape.js";
import { dot, indices, sum } from "../numeric/arrays.js";
import { Adam } from "../numeric/optimise/adam.js";
import type { Trainee } from "./training-loop.js";

/** Records the scores of these rows of the table, on the parameters' tape. Training raises their total. */
export type Objective<Rows extends Table> = (parameters: Tensor, table: Rows, rows: Int32Array) => Tensor;

/** Scoring goes this many rows at a time, which bounds the tape's memory. */
const SCORED_TOGETHER = 256;

/** A batch whose mean score is this many times as far below 0 as the first's has blown up, though it is finite. */
const BLOWN_UP = 1e9;

interface AdamSettings {
  readonly weightDecay?: number;
  /** Runs of parameters, in order, each with its multiple of a step's rate. By default all are one group. */
  readonly groups?: readonly { readonly length: number; readonly rate: number }[];
  /** Each row's score loses `strength` times the square of each of these parameters, though none is reported so. */
  readonly penalty?: { readonly positions: readonly number[]; readonly strength: number };
  /** The gradient of a batch's mean score is shortened to this length. */
  readonly longestGradient?: number;
}

/** Adam on whatever a tape can differentiate. It changes the parameters in place. */
export class NetworkAdam<Rows extends Table> implements Trainee<Float64Array> {
  private readonly groups: { adam: Adam; first: number; rate: number }[] = [];
  private leastScore?: number;

  constructor(
    private readonly tape: Tape,
    private readonly parameters: Float64Array,
    private readonly training: Rows,
    private readonly objective: Objective<Rows>,
    private readonly settings: AdamSettings = {},
  ) {
    const { weightDecay = 0, groups = [{ length: parameters.length, rate: 1 }] } = settings;
    let first = 0;
    for (const { length, rate } of groups) {
      this.groups.push({ adam: new Adam(parameters.subarray(first, first + length), weightDecay), first, rate });
      first += length;
    }
  }

  step(rows: Int32Array, rate: number): number {
    const { parameters, scores } = this.record(this.training, rows);
    this.tape.backward(scores);
    this.restrain(parameters.gradient.numbers, rows.length);
    for (const group of this.groups)
      group.adam.climb(parameters.gradient.numbers.subarray(group.first), rate * group.rate);
    const total = sum(scores.value.numbers);
    this.leastScore ??= -BLOWN_UP * (1 + Math.abs(total / rows.length));
    return total / rows.length > this.leastScore && Number.isFinite(total + sum(this.parameters)) ? total : NaN;
  }

  score(table: Rows): number {
    const rows = indices(table.rows);
    let total = 0;
    for (let first = 0; first < table.rows; first += SCORED_TOGETHER) {
      total += sum(this.record(table, rows.subarray(first, first + SCORED_TOGETHER)).scores.value.numbers);
    }
    return total;
  }

  snapshot(): Float64Array {
    return this.parameters.slice();
  }

  private restrain(gradient: Float64Array, rows: number): void {
    const { penalty, longestGradient } = this.settings;
    if (penalty) for (const at of penalty.positions) gradient[at] -= 2 * rows * penalty.strength * this.parameters[at];
    const excess = longestGradient ? Math.sqrt(dot(gradient, gradient)) / (rows * longestGradient) : 0;
    if (excess > 1) for (let i = 0; i < gradient.length; i++) gradient[i] /= excess;
  }

  private record(table: Rows, rows: Int32Array) {
    this.tape.clear();
    const parameters = this.tape.variable(this.parameters);
    return { parameters, scores: this.objective(parameters, table, rows) };
  }
}
