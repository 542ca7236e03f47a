// A network's tables in closed form, one family at a time and with no inference.
import type { Context } from "../../../context.js";
import { normalise, sum } from "../../../numeric/arrays.js";
import { type GappyRows, groupRows, missingRates, weightsIfObserved } from "./gappy-rows.js";
import type { Aggregation } from "./lattice.js";
import { directMar, factoredMar } from "./mar.js";
import { directMcar, type FamilyEstimate, factoredMcar } from "./mcar.js";
import { type Assumption, type Missingness, mnarEstimator } from "./missingness.js";

export interface Deletion {
  readonly assumption: Assumption;
  readonly estimator: "listwise" | "direct" | "factored";
  readonly aggregation: Aggregation;
  readonly pseudocount: number;
  /** Under MAR, the variables to form strata by. By default, all that are fully observed. */
  readonly separatingSet?: readonly number[];
  /** Under MNAR. It lists every variable that has gaps. */
  readonly missingness?: Missingness;
}

export interface Deleted {
  readonly tables: Float64Array[];
  readonly families: FamilyEstimate[];
  /** The variables whose factored estimate gave way to the direct one, for want of time. */
  readonly hurried: number[];
}

const CELLS_BETWEEN_CHECKS = 2 ** 16;

/** The posterior mode of each row of a conditional table. A row that nothing speaks for is uniform. */
export function conditionalTable(counts: Float64Array, arity: number, pseudocount: number): Float64Array {
  const table = counts.map((count) => count + pseudocount);
  for (let start = 0; start < table.length; start += arity) {
    const row = table.subarray(start, start + arity);
    if (normalise(row) === 0) row.fill(1 / arity);
  }
  return table;
}

export function learnByDeletion(
  rows: GappyRows,
  parents: readonly (readonly number[])[],
  { assumption, estimator, aggregation, pseudocount, separatingSet, missingness = new Map() }: Deletion,
  context: Context,
  hasTime: () => boolean,
): Deleted {
  const checkCancelled = () => context.checkCancelled();
  const rates = missingRates(rows);
  const variables = [...parents.keys()];
  const hurried: number[] = [];

  let cellsSinceCheck = 0;
  const carryOn = (cells: number) => {
    cellsSinceCheck += cells;
    if (cellsSinceCheck < CELLS_BETWEEN_CHECKS) return true;
    cellsSinceCheck = 0;
    checkCancelled();
    return hasTime();
  };

  function stratified(): (family: readonly number[]) => FamilyEstimate {
    const separators = separatingSet ?? variables.filter((variable) => rates[variable] === 0);
    const shared = groupRows(rows, separators, checkCancelled);
    return (family) => {
      const whole = family.filter((member) => rates[member] === 0);
      const partial = family.filter((member) => rates[member] > 0);
      if (partial.length === 0) return directMcar(rows, family);
      const more = whole.filter((member) => !separators.includes(member));
      const strata = more.length === 0 ? shared : groupRows(rows, [...separators, ...more], checkCancelled);
      const split = { family, whole, partial, strata };
      if (estimator === "direct") return directMar(rows, split);
      const estimate = factoredMar(rows, split, aggregation, carryOn);
      if (!estimate) hurried.push(family[family.length - 1]);
      return estimate ?? directMar(rows, split);
    };
  }

  function chosen(): (family: readonly number[]) => FamilyEstimate {
    if (estimator === "listwise") {
      const complete = weightsIfObserved(rows, variables);
      return (family) => directMcar(rows, family, complete);
    }
    if (assumption === "mnar") return mnarEstimator(rows, missingness, checkCancelled);
    if (assumption === "mar") return stratified();
    return (family) => (estimator === "direct" ? directMcar(rows, family) : factoredMcar(rows, family, aggregation));
  }

  const estimate = chosen();
  const families = variables.map((variable) => {
    checkCancelled();
    context.progress(variable / variables.length, `${variable} of ${variables.length} tables`);
    return estimate([...parents[variable], variable]);
  });
  const total = sum(rows.weights);
  const tables = families.map(({ joint }, variable) =>
    conditionalTable(
      joint.map((p) => p * total),
      rows.arities[variable],
      pseudocount,
    ),
  );
  return { tables, families, hurried };
}
