// What `characteristic-function` and `moments` share: numbers keyed by column name, and a row to condition on.
import { type Circuit, isSum, weightsOf } from "../../circuit/circuit.js";
import type { CircuitModel } from "../../circuit/kind.js";
import { columnIndex } from "../../data/column-names.js";
import { cellOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import { normalise } from "../../numeric/arrays.js";
import { impossibleGiven, optionRow, type ReadingOptions } from "../../query/rows.js";
import { quote } from "../../wording.js";

export interface GivenOptions extends ReadingOptions {
  given?: object;
}

/** The entries that are not 0, by the position of their column. */
export function byColumn({ stored }: CircuitModel, entries: Record<string, number>): Map<number, number> {
  const pairs = Object.entries(entries).map(
    ([name, x]) => [columnIndex(stored.columns, name, stored.leftOut), x] as const,
  );
  return new Map(pairs.filter(([, x]) => x !== 0));
}

/** The circuit of the `asked` columns given a row about others: each sum weighs its edges by the row's flows. */
export function conditioned(model: CircuitModel, options: GivenOptions, asked: ReadonlySet<number>): Circuit {
  const { source, columns } = model.circuit;
  if (!options.given) return source;
  const given = optionRow(model, options.given, options);
  const isGiven = (column: number) => cellOf(given, column) !== undefined;
  const twice = [...asked].find(isGiven);
  if (twice !== undefined) {
    throw new Fault(
      "invalid-request",
      `Column ${quote(columns[twice].name)} is asked about, so leave it out of "given".`,
    );
  }
  const tied = source.leaves.find(({ column, joint }) => joint && isGiven(column));
  if (tied) {
    throw new Fault(
      "unsupported-operation",
      `Column ${quote(columns[tied.column].name)} is in a joint Gaussian leaf, so it cannot be in "given" here. ` +
        'Ask "conditional", or train with the learner "characteristic-circuit".',
    );
  }
  const { logLikelihood, edges } = model.circuit.flows(stackRows(columns, [given]));
  if (logLikelihood === -Infinity) throw impossibleGiven();
  const circuit = { ...source, weights: edges };
  for (let layer = 0; layer < circuit.layers; layer++) {
    if (!isSum(circuit.kinds[layer])) continue;
    const [weights, arity] = [weightsOf(circuit, layer), circuit.arities[layer]];
    for (let at = 0; at < weights.length; at += arity) normalise(weights.subarray(at, at + arity));
  }
  return circuit;
}
