import { type Column, isDiscrete } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { concatenate, countBelow, tallyOf } from "../../numeric/arrays.js";
import { quote } from "../../wording.js";
import { CategoricalLeaf, categorical, categoricalLeaf } from "./categorical.js";
import type { KernelForm, Leaf, LeafFamily } from "./leaf.js";

/**
 * The values that were seen in a real column, each with its share of the rows. Its masses, moments and draws are those
 * of a table, but it claims no width for its values, and so has no density. Parameters: a table's, with a width of 1.
 */
class EmpiricalLeaf extends CategoricalLeaf {
  override readonly family = "empirical";
  readonly isFixed = true;
  readonly hasNoDensity = true;

  constructor(
    private readonly name: string,
    column: number,
    width: number,
    parameters: Float64Array,
  ) {
    super(column, width, parameters);
  }

  override logPoint(): number {
    throw new Fault(
      "unsupported-operation",
      `${quote(this.name)} has empirical leaves, so a single value of it has no density. Give it a range or a gap, ` +
        'and keep it out of what "mpe" fills. To score its values, or to look for outliers or drift, ' +
        'train "characteristic-circuit" with normal or stable leaves.',
    );
  }

  /** Hosted, so that an observed cell meets the refusal above. */
  override kernelForm(logScale: number): KernelForm {
    const { op, data } = super.kernelForm(logScale);
    return { op, data: data.slice(-3 * this.width), count: 0, isHosted: true };
  }
}

export const empirical: LeafFamily = {
  name: "empirical",
  flawIn(column, width, parameters) {
    if (isDiscrete(column)) return "an empirical leaf needs a column of real numbers. Use a categorical leaf";
    return parameters[0] === 1 ? categorical.flawIn(column, width, parameters) : "its values have no width";
  },
  create: (columns, column, width, parameters) => new EmpiricalLeaf(columns[column].name, column, width, parameters),
};

/**
 * Each unit is a sample: one or more values, in any order, with no gaps. The units share one list of values, so samples
 * that share few are best given a layer each. On a discrete column the result is a plain table.
 */
export function empiricalLeaf(columns: readonly Column[], column: number, units: readonly ArrayLike<number>[]): Leaf {
  const { values } = tallyOf(concatenate(units).sort());
  const shares = new Float64Array(units.length * values.length);
  units.forEach((sample, unit) => {
    const own = shares.subarray(unit * values.length, (unit + 1) * values.length);
    for (let i = 0; i < sample.length; i++) own[countBelow(values, sample[i])]++;
    for (let i = 0; i < own.length; i++) own[i] /= sample.length;
  });
  const table = categoricalLeaf(column, values, shares);
  return isDiscrete(columns[column]) ? table : empirical.create(columns, column, table.width, table.parameters);
}
