import type { Context } from "../context.js";
import type { Frame } from "../data/frame.js";
import { Fault, type RowFailure } from "../errors.js";
import type { Random } from "../numeric/random.js";
import { warnOfFailures } from "../query/rows.js";

/** A uniform sample of the rows that could be read, in bounded memory however many go by. */
export class Reservoir {
  readonly counts = { rows: 0, failedRows: 0 };
  private readonly sample: Float64Array[] = [];

  constructor(
    private readonly most: number,
    private readonly random: Random,
    private readonly context: Context,
  ) {}

  add(frame: Frame, failures: readonly (RowFailure | undefined)[], valuesOf: (row: number) => Float64Array): void {
    warnOfFailures(failures, frame, this.context);
    for (let row = 0; row < frame.rows; row++) {
      const seen = this.counts[failures[row] ? "failedRows" : "rows"]++;
      if (failures[row]) continue;
      const place = this.random.reservoirPlace(seen, this.most);
      if (place >= 0) this.sample[place] = valuesOf(row).slice();
    }
  }

  /** In random order, so that the first so many are a uniform sample too. */
  shuffled(): Float64Array[] {
    if (this.sample.length === 0)
      throw new Fault("invalid-request", "There are no rows that could be read, so there is nothing to test.");
    return this.random.shuffled(this.sample);
  }
}
