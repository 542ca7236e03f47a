import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import type { Region } from "../../data/evidence/region.js";
import { argMax } from "../../numeric/arrays.js";
import { Mixture } from "./mixture.js";

/** The part of a `Mixture` that means something on a categorical column, without the cost of its components. */
class Categories {
  constructor(
    readonly leaves: ColumnLeaves,
    private readonly probabilities: readonly number[],
    readonly logEvidence: number,
  ) {}

  asWritten(): Categories {
    return this;
  }

  point(value: number): number {
    return this.probabilities[value] ?? 0;
  }

  listedPoints(): ArrayLike<number> {
    return this.probabilities;
  }

  mode(): number {
    return argMax(this.probabilities);
  }
}

export type Distribution = Categories | Mixture;

export function isOfNumbers(distribution: Distribution): distribution is Mixture {
  return distribution.leaves.column.type !== "categorical";
}

export interface Deviation {
  std?: number;
  noMoment?: "mean" | "variance";
}

/** A spread's deviation as a reply gives it, or else the first moment that does not exist. */
export function deviationOf({ mean, std }: { mean: number; std: number }): Deviation {
  return Number.isNaN(std) ? { noMoment: Number.isNaN(mean) ? "mean" : "variance" } : { std };
}

/** As `Mixture.of`, which is what a number column always gets. */
export function distributionOf(circuit: CompiledCircuit, pass: RowPass, column: number, region?: Region): Distribution {
  const leaves = circuit.leavesOf(column);
  if (region || !leaves.tabled) return Mixture.of(pass, column, region);
  const probabilities = new Array<number>(leaves.listed.length);
  return new Categories(leaves, probabilities, pass.leaveOutCategory(column, probabilities));
}
