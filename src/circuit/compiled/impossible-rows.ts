// To the kernel, a true zero looks like underflow. Logic tells them apart, with one bit for each row.
import type { Evidence } from "../../data/evidence/evidence.js";
import type { Region } from "../../data/evidence/region.js";
import type { Random } from "../../numeric/random.js";
import { type Circuit, childOf, isProduct, Layer, leafIndexOf, unitCount } from "../circuit.js";
import type { ColumnLeaves } from "../column-leaves.js";
import type { Leaf } from "../leaves/leaf.js";
import { logMassIn } from "../leaves/on-region.js";
import type { RowPass } from "./row-pass.js";

const WORD = 32;
const ALL = -1;

/** What some rows say of a column, each with the bits of those that say it. The `open` ones can zero no leaf. */
interface Cells {
  readonly open: number;
  readonly stated: readonly (readonly [cell: number | Region, bits: number])[];
}

/** Nothing for a gap. */
function cellOf({ columns, values, regions }: Evidence, row: number, column: number): number | Region | undefined {
  const value = values[row * columns.length + column];
  return Number.isNaN(value) ? regions?.[row]?.[column] : value;
}

function cellsOf(evidence: Evidence, rows: readonly number[], column: number): Cells {
  const stated = new Map<number | Region, number>();
  let open = 0;
  for (let bit = 0; bit < rows.length; bit++) {
    const cell = cellOf(evidence, rows[bit], column);
    if (cell === undefined || evidence.floors?.[rows[bit] * evidence.columns.length + column]) open |= 1 << bit;
    else stated.set(cell, (stated.get(cell) ?? 0) | (1 << bit));
  }
  return { open, stated: [...stated] };
}

/** Only a leaf that lists its values is asked. Any other is taken to allow every row. */
function allowedBy(leaf: Leaf, unit: number, { open, stated }: Cells): number {
  if (!leaf.atoms || leaf.hasNoDensity) return ALL;
  let allowed = open;
  for (const [cell, bits] of stated) {
    const log = typeof cell === "number" ? leaf.logPoint(unit, cell) : logMassIn(leaf, unit, cell);
    if (log !== -Infinity) allowed |= bits;
  }
  return allowed;
}

/** The bits of the rows for which the root may be above 0. */
function allowedByRoot(circuit: Circuit, cells: readonly Cells[], allowed: Int32Array): number {
  const { layers, kinds, widths, arities, firstUnit, weights, leaves } = circuit;
  for (let layer = 0, weight = 0; layer < layers; layer++) {
    const leaf = kinds[layer] === Layer.leaf ? leaves[leafIndexOf(circuit, layer)] : undefined;
    const arity = arities[layer];
    for (let unit = 0; unit < widths[layer]; unit++) {
      let bits = 0;
      if (leaf) {
        bits = allowedBy(leaf, unit, cells[leaf.column]);
      } else if (isProduct(kinds[layer])) {
        bits = ALL;
        for (let edge = 0; edge < arity; edge++) bits &= allowed[childOf(circuit, layer, unit, edge)];
      } else {
        for (let edge = 0; edge < arity; edge++, weight++)
          if (weights[weight] > 0) bits |= allowed[childOf(circuit, layer, unit, edge)];
      }
      allowed[firstUnit[layer] + unit] = bits;
    }
  }
  return allowed[allowed.length - 1];
}

/** Those of the rows whose value is surely 0, whether it is summed or maximised. */
export function impossibleAmong(circuit: Circuit, evidence: Evidence, rows: readonly number[]): Set<number> {
  const impossible = new Set<number>();
  let allowed: Int32Array | undefined;
  for (let first = 0; first < rows.length; first += WORD) {
    const word = rows.slice(first, first + WORD);
    allowed ??= new Int32Array(unitCount(circuit));
    const cells = circuit.columns.map((_, column) => cellsOf(evidence, word, column));
    const bits = allowedByRoot(circuit, cells, allowed);
    for (const [bit, row] of word.entries()) if ((bits & (1 << bit)) === 0) impossible.add(row);
  }
  return impossible;
}

/** Only leaving out a stated cell can revive an impossible row, so the slow pass is made for that alone. */
export class ImpossiblePass implements RowPass {
  readonly logValue = -Infinity;
  private slow?: RowPass;

  constructor(
    readonly leavesOf: (column: number) => ColumnLeaves,
    private readonly evidence: Evidence,
    readonly row: number,
    private readonly makeSlow: () => RowPass,
  ) {}

  private without(column: number): RowPass | undefined {
    if (cellOf(this.evidence, this.row, column) === undefined) return undefined;
    this.slow ??= this.makeSlow();
    return this.slow;
  }

  leaveOut(column: number, weights: Float64Array, logFactors?: Float64Array): number {
    weights.fill(0);
    return this.without(column)?.leaveOut(column, weights, logFactors) ?? -Infinity;
  }

  logWithout(column: number): number {
    return this.without(column)?.logWithout(column) ?? -Infinity;
  }

  leaveOutCategory(column: number, probabilities: number[]): number {
    probabilities.fill(0);
    return this.without(column)?.leaveOutCategory(column, probabilities) ?? -Infinity;
  }

  addWeights(): void {}

  descend(random?: Random): Int32Array {
    return this.makeSlow().descend(random);
  }
}
