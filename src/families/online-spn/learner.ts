// Online structure learning with running averages (oSLRAU), after Hsu, Kalra and Poupart (2017).
import type { Circuit } from "../../circuit/circuit.js";
import type { Context } from "../../context.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import type { Table } from "../../data/table.js";
import { hasTime } from "../../learn/pace.js";
import type { ColumnRoles, StreamLearner } from "../../model/learner.js";
import { indices, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { logMarginalsOf } from "../../train/circuit-optimiser.js";
import { HeldRows } from "./held-rows.js";
import { blankState, Network } from "./network.js";
import { Pass } from "./pass.js";
import { type Settings, settingsOf } from "./settings.js";

export const onlineSpn: StreamLearner<Partial<Settings>> = {
  async fromStream({ columns, rows, tables, bounds, leftOut, validation }, options, limit, context) {
    const state = blankState(columns.length, settingsOf(options), context.seed, (column) => bounds.get(column));
    const pass = new Pass(columns, state, new HeldRows(columns, context.seed), () => hasTime(limit), context);
    for await (const table of tables) {
      for (let row = 0; row < table.rows && pass.isOpen; row++) pass.add(rowOf(table, row).values);
      context.progress((0.95 * pass.rows) / rows, `${pass.rows} of ${rows} rows`, pass.curve.points());
      if (!pass.isOpen) break;
    }
    const { circuit, model, metrics } = pass.finish(leftOut, rows);
    const validationLogLikelihood = validation && sum(logMarginalsOf(circuit, validation, context)) / validation.rows;
    return { model, metrics: { ...metrics, validationLogLikelihood } };
  },
};

/**
 * Just the circuit, from a table that is in memory and so can be shuffled. Its columns must be numbers or dates, at
 * most `MOST_COLUMNS` of them, with values within ±1e60.
 */
export function onlineCircuit(
  table: Table,
  bounds: ColumnRoles["bounds"],
  options: Partial<Settings>,
  context: Context,
): Circuit {
  const { columns, rows } = table;
  const network = new Network(
    columns,
    blankState(columns.length, settingsOf(options), context.seed, (column) => bounds.get(column)),
  );
  for (const row of new Random(context.seed).shuffle(indices(rows))) {
    context.checkCancelled();
    network.learn(rowOf(table, row).values);
    network.advance();
  }
  return network.circuit();
}
