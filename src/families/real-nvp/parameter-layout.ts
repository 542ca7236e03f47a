// A flow keeps all its parameters in one array, and all its running statistics in another. Layers ask here for places.
import { type Averaging, firstStatistics, type Mode } from "../../neural/batch-norm.js";
import { part } from "../../neural/operations.js";
import type { Tensor } from "../../neural/tape.js";
import { concatenate } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";

/** What the layers read as a batch goes through them. */
export interface Pass {
  readonly parameters: Tensor;
  readonly statistics: Float64Array;
  readonly mode: Mode;
  readonly averaging: Averaging;
}

interface Run {
  readonly at: number;
  readonly rows: number;
  readonly columns: number;
  /** Random columns have a length of about 1. */
  readonly start: number | "random";
  readonly isPenalised: boolean;
}

export class ParameterLayout {
  parameterCount = 0;
  /** For one row, forward. */
  multiplications = 0;
  /** The numbers that one row leaves on the tape, about. */
  activations = 0;
  private readonly runs: Run[] = [];
  private readonly normalised: number[] = [];
  private statisticCount = 0;

  parameters(rows: number, columns: number, start: Run["start"], isPenalised = false): (pass: Pass) => Tensor {
    const at = this.parameterCount;
    this.runs.push({ at, rows, columns, start, isPenalised });
    this.parameterCount += rows * columns;
    return ({ parameters }) => part(parameters, at, rows, columns);
  }

  statistics(channels: number): (pass: Pass) => Float64Array {
    const at = this.statisticCount;
    this.normalised.push(channels);
    this.statisticCount += 2 * channels;
    return ({ statistics }) => statistics.subarray(at, at + 2 * channels);
  }

  firstParameters(random: Random): Float64Array {
    return concatenate(
      this.runs.map(({ rows, columns, start }) =>
        new Float64Array(rows * columns).map(() => (start === "random" ? random.normal() / Math.sqrt(rows) : start)),
      ),
    );
  }

  /** 0 for each mean, and 1 for each variance. */
  firstStatistics(): Float64Array {
    return concatenate(this.normalised.map(firstStatistics));
  }

  /** The positions of the gains and the magnitudes. */
  penalised(): number[] {
    return this.runs.flatMap(({ at, rows, columns, isPenalised }) =>
      isPenalised ? Array.from({ length: rows * columns }, (_, i) => at + i) : [],
    );
  }
}
