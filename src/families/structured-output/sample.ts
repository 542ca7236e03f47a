import type { Context } from "../../context.js";
import { stackRows } from "../../data/evidence/evidence-rows.js";
import { spellRow, statedRange } from "../../data/values.js";
import type { ListRun } from "../../model/operation.js";
import { clamp } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { optionRow } from "../../query/rows.js";
import { keepsToRange, type SampleOptions } from "../../query/sample.js";
import { drawerFor } from "./engines/ancestral.js";
import { type EngineOptions, Engines } from "./engines/choose.js";
import { inColumn, questionsIn } from "./engines/questions.js";
import type { OutputModel } from "./model.js";

const BATCH_CELLS = 10_000;
/** A row that is still out of range after so many draws is clamped, and is then not exact. */
const MOST_DRAWS = 50;

/** Draws of the outputs, given the inputs and any of the outputs. */
export function sample(model: OutputModel, options: SampleOptions & EngineOptions, context: Context): ListRun<object> {
  const { columns } = model.stored;
  const { count } = options;
  const given = stackRows(columns, [optionRow(model, options.given ?? {}, options)]);
  const question = questionsIn(model, given, context)(0);
  const engines = new Engines(model, options, "marginals", context.seed, context);
  const drawer = drawerFor(engines, question, context);
  const isBounded = keepsToRange(model, options.withinRange);
  const open = model.outputs.flatMap(({ column }, node) => {
    const finding = question.findings[node];
    const { low = -Infinity, high = Infinity } = isBounded && finding === undefined ? statedRange(columns[column]) : {};
    return typeof finding === "number" ? [] : [{ node, column, low, high, finding }];
  });

  function draw(random: Random) {
    context.checkCancelled();
    const values = given.values.slice();
    let isWithin = false;
    for (let tries = 0; tries < MOST_DRAWS && !isWithin; tries++) {
      const drawn = drawer.draw(random);
      isWithin = true;
      for (const { node, column, low, high, finding } of open) {
        const value = inColumn(columns[column], drawn[node], finding);
        values[column] = clamp(value, low, high);
        isWithin &&= values[column] === value;
      }
    }
    return { row: spellRow({ columns, rows: 1, values }, 0), engine: drawer.engine, exact: drawer.exact && isWithin };
  }

  const batchRows = Math.ceil(BATCH_CELLS / columns.length);
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (let first = from, end = Math.min(to, count); first < end; first += batchRows) {
        context.progress(first / count, `Drew ${first} of ${count} rows`);
        const length = Math.min(batchRows, end - first);
        yield Array.from({ length }, (_, i) => draw(new Random(context.seed, first + i)));
      }
    },
  };
}
