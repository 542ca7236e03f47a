// The linear probe: how well a logistic regression reads a row's class off its code.
import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import type { Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import { argMax, concatenate } from "../../numeric/arrays.js";
import { fitLinear } from "../fidelity/fixed-predictors.js";

const MOST_CLASSES = 100;
/** Keeps the probe from leaning on entries that hardly vary, which would swamp the others once cells go missing. */
const L2_A_ROW = 0.02;

/** Learns from these codes, and returns what names the class of others. */
export function fitProbe(
  codes: readonly Float64Array[],
  labels: readonly string[],
  context: Context,
): (codes: readonly Float64Array[]) => string[] {
  const classes = [...new Set(labels)];
  if (classes.length < 2 || classes.length > MOST_CLASSES) {
    const message = `The rows that train the probe have ${classes.length} values of \`target\`. It needs 2 to ${MOST_CLASSES}.`;
    throw new Fault("invalid-request", message);
  }
  const columns = Array.from(codes[0], (_, i): Column => ({ name: `${i}`, type: "real" }));
  const tableOf = (rows: readonly Float64Array[]): Table => ({ columns, rows: rows.length, values: concatenate(rows) });
  const targets = Float64Array.from(labels, (label) => classes.indexOf(label));
  const head = { features: columns, outputs: classes, link: { name: "softmax" } } as const;
  const score = fitLinear(head, { ...tableOf(codes), targets }, context, L2_A_ROW * codes.length);
  return (others) => {
    const scores = score(tableOf(others));
    return others.map((_, row) => classes[argMax(scores.map((ofClass) => ofClass[row]))]);
  };
}
