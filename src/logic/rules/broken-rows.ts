import type { Context } from "../../context.js";
import { Fault } from "../../errors.js";
import { counted } from "../../wording.js";
import type { Sdds } from "../sdd/sdds.js";
import { compileFormula } from "./compile-rules.js";
import type { Constraint } from "./formula.js";

const MOST_LISTED = { inMetrics: 100, inMessage: 5 };

type BrokenRow = { readonly index: number; readonly rule: string };

/** Names the first rule that no way of filling a row's gaps can keep. */
export function culpritAmong(sdds: Sdds, constraints: readonly Constraint[]): (row: Float64Array) => string {
  const nodes: number[] = [];
  return (row) => {
    const broken = constraints.find(({ formula }, i) => {
      nodes[i] ??= compileFormula(sdds, formula);
      return row.includes(NaN) ? sdds.count(nodes[i], row) === 0n : !sdds.evaluate(nodes[i], row);
    });
    return broken?.name ?? "the rules together, however its gaps are filled";
  };
}

/** Names the first of the `impossible` rows, by their places in the dataset, and tells the user of them all. */
export function reportBroken(
  impossible: readonly number[],
  rows: number,
  positions: ArrayLike<number> | undefined,
  culpritOf: (row: number) => string,
  isError: boolean,
  context: Context,
): BrokenRow[] {
  if (impossible.length === 0) return [];
  const listed = impossible.slice(0, MOST_LISTED.inMetrics).map((row) => ({
    index: positions?.[row] ?? row,
    rule: culpritOf(row),
  }));
  const named = listed.slice(0, MOST_LISTED.inMessage).map(({ index, rule }) => `row ${index} breaks ${rule}`);
  const message =
    `The rules exclude ${counted(impossible.length, "training row")} of ${rows}. ` +
    `Counting from 0, ${named.join("; ")}${impossible.length > named.length ? "; and so on" : ""}.`;
  if (isError || impossible.length === rows) {
    throw new Fault("invalid-dataset", `${message} Correct the rows or the rules.`);
  }
  context.warn(`${message} Such rows have probability 0, and were not learned from.`);
  return listed;
}
