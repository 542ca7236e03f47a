import type { Evidence } from "../../data/evidence/evidence.js";
import { cellOf, type EvidenceRow, rowOf } from "../../data/evidence/evidence-rows.js";
import type { Region } from "../../data/evidence/region.js";
import { Fault } from "../../errors.js";
import { toShares } from "../../numeric/log-space.js";
import { fixAxis, logDensityOf, type Multinormal } from "../../numeric/normal/multinormal.js";
import { drawInBox, logBoxMass, peakInBox, type Side, type Slice, slicesOf } from "../../numeric/normal/normal-box.js";
import type { Random } from "../../numeric/random.js";
import type { Joint } from "../leaves/leaf.js";

const MOST_CASES = 4096;
/** A case this far below the best changes no double. */
const NEGLIGIBLE_NATS = 45;

/** A row as a pass sees it. */
export interface FlooredRow extends EvidenceRow {
  readonly floors?: Float64Array;
}

export function flooredRow(evidence: Evidence, row: number): FlooredRow {
  const { length } = evidence.columns;
  return { ...rowOf(evidence, row), floors: evidence.floors?.subarray(row * length, (row + 1) * length) };
}

/** A joint Gaussian together with evidence on its columns: a case for each way to fix its points, within one box. */
export class JointGiven {
  private cachedLogs?: Float64Array;

  /** With what the row says of every column but `without`. */
  static of(joint: Joint, row: FlooredRow, without?: number): JointGiven {
    let given = new JointGiven([{ normal: joint, logWeight: 0 }], []);
    joint.columns.forEach((column, axis) => {
      const cell = column === without ? undefined : cellOf(row, column);
      if (cell !== undefined) given = given.with(axis, cell, row.floors?.[column]);
    });
    return given;
  }

  private constructor(
    private readonly cases: readonly Slice[],
    private readonly box: readonly Side[],
  ) {}

  /** A `floor` adds the case that the cell is wrong, and so says nothing. */
  with(axis: number, cell: number | Region, floor = 0): JointGiven {
    if (typeof cell !== "number" && !("points" in cell)) {
      const isOpen = cell.low === -Infinity && cell.high === Infinity;
      return isOpen ? this : new JointGiven(this.cases, [...this.box, { axis, low: cell.low, high: cell.high }]);
    }
    const points = typeof cell === "number" ? [cell] : cell.points;
    if (this.cases.length > 1 && this.cases.length * points.length > MOST_CASES) {
      const message = `The sets on the columns of one joint Gaussian make more than ${MOST_CASES} points. Send smaller sets, or ranges.`;
      throw new Fault("limit-exceeded", message);
    }
    const cases: Slice[] = [];
    for (const { normal, logWeight } of this.cases) {
      for (const point of points)
        cases.push({ normal: fixAxis(normal, axis, point), logWeight: logWeight + logDensityOf(normal, axis, point) });
      if (floor > 0) cases.push({ normal, logWeight: logWeight + Math.log(floor) });
    }
    return new JointGiven(cases, this.box);
  }

  private get logs(): Float64Array {
    this.cachedLogs ??= Float64Array.from(this.cases, (own) => own.logWeight + logBoxMass(own.normal, this.box));
    return this.cachedLogs;
  }

  /** The log probability or density of the evidence. At the log of 0 nothing else is defined. */
  get logValue(): number {
    const { cases, box } = this;
    return cases.length === 1 && box.length === 0 ? cases[0].logWeight : toShares(this.logs.slice());
  }

  private get likelyCases(): readonly Slice[] {
    if (this.cases.length === 1) return this.cases;
    const least = this.logValue - NEGLIGIBLE_NATS;
    return this.cases.filter((_, i) => this.logs[i] >= least);
  }

  /** The distribution given the evidence, if that is still a normal one. */
  get normal(): Multinormal | undefined {
    const cases = this.box.length === 0 ? this.likelyCases : [];
    return cases.length === 1 ? cases[0].normal : undefined;
  }

  /** The distribution given the evidence, as a mixture of normal ones. Ranges make it a quadrature. */
  mixture(): { normal: Multinormal; share: number }[] {
    const slices = this.likelyCases.flatMap((own) =>
      slicesOf(own.normal, this.box).map(({ normal, logWeight }) => ({ normal, logWeight: logWeight + own.logWeight })),
    );
    const shares = Float64Array.from(slices, ({ logWeight }) => logWeight);
    toShares(shares);
    return slices.map(({ normal }, i) => ({ normal, share: shares[i] }));
  }

  /** The densest point that the evidence allows, by axis, and its log density. */
  peak(): { point: ArrayLike<number>; log: number } {
    let best = { point: [] as ArrayLike<number>, log: -Infinity };
    for (const own of this.box.every(({ low, high }) => low < high) ? this.cases : []) {
      const { normal, logWeight } = peakInBox(own.normal, this.box);
      if (own.logWeight + logWeight > best.log) best = { point: normal.mean, log: own.logWeight + logWeight };
    }
    return best;
  }

  draw(random: Random): number[] {
    if (this.cases.length === 1) return drawInBox(this.cases[0].normal, this.box, random);
    const shares = this.logs.slice();
    toShares(shares);
    return drawInBox(this.cases[random.pick(shares)].normal, this.box, random);
  }
}
