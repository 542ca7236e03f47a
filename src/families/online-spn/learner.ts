// Online structure learning with running averages (oSLRAU), after Hsu, Kalra and Poupart (2017).
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { hasTime } from "../../learn/pace.js";
import type { StreamLearner } from "../../model/learner.js";
import { sum } from "../../numeric/arrays.js";
import { logMarginalsOf } from "../../train/circuit-optimiser.js";
import { HeldRows } from "./held-rows.js";
import { blankState } from "./network.js";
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
