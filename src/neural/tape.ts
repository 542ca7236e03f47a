import { Arena, type Matrix } from "./arena.js";

/** A matrix on a tape. By custom its rows are a batch's rows, so an image's channels would be its columns. */
export interface Tensor {
  readonly tape: Tape;
  readonly value: Matrix;
  /** The objective's derivative by each value, after `backward`. Absent where no variable leads here. */
  readonly gradient?: Matrix;
}

/** What an operation has to say. Both run after its memory is made, so they may hold `numbers` throughout. */
interface Operation {
  readonly inputs: readonly Tensor[];
  readonly shape: readonly [rows: number, columns: number];
  /** Fills in the value, which starts at 0. */
  forward(value: Matrix): void;
  /** Adds to the gradient of each input that has one. */
  backward(gradient: Matrix, value: Matrix): void;
}

/** Reverse-mode differentiation in float64. Operations run as they are recorded, and `backward` replays them in reverse. */
export class Tape {
  private readonly arena = new Arena();
  private readonly replays: (() => void)[] = [];

  /** Ends the life of every tensor, and keeps their memory for the next. */
  clear(): void {
    this.arena.clear();
    this.replays.length = 0;
  }

  /** For work that needs no gradients. Its tensors die with it, and the earlier ones live on. */
  briefly<Result>(work: () => Result): Result {
    return this.arena.briefly(work);
  }

  /** `fill` is given zeros to write over. */
  constant(rows: number, columns: number, fill: (numbers: Float64Array) => void): Tensor {
    const value = this.arena.zeros(rows, columns);
    fill(value.numbers);
    return { tape: this, value };
  }

  /** A copy of these numbers as one row, whose gradient is wanted. */
  variable(numbers: Float64Array): Required<Tensor> {
    const copy = this.constant(1, numbers.length, (into) => into.set(numbers));
    return { ...copy, gradient: this.arena.zeros(1, numbers.length) };
  }

  record({ inputs, shape, forward, backward }: Operation): Tensor {
    const value = this.arena.zeros(...shape);
    const gradient = inputs.some((input) => input.gradient) ? this.arena.zeros(...shape) : undefined;
    forward(value);
    if (gradient) this.replays.push(() => backward(gradient, value));
    return { tape: this, value, gradient };
  }

  /** Differentiates the sum of the objective's values. Call it once between clearings. */
  backward(objective: Tensor): void {
    objective.gradient?.numbers.fill(1);
    for (let i = this.replays.length - 1; i >= 0; i--) this.replays[i]();
  }

  bytes(): number {
    return this.arena.kernel.bytes.length;
  }
}
