import type { Context } from "../../context.js";
import type { FrameSource } from "../../data/frame.js";
import { readRows } from "../../data/read-table.js";
import type { Table } from "../../data/table.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { type Limits, limitsInForce } from "../../limits.js";
import { concatenate, indices } from "../../numeric/arrays.js";
import type { TrainingStream } from "../learner.js";
import { chooseColumns, keepColumns, warnOfConstants } from "./choose-columns.js";
import {
  collectCategories,
  noteUnreadable,
  type Surveyed,
  startSurvey,
  survey,
  warnOfStrays,
} from "./column-survey.js";
import { readValidation, rolesOf } from "./training-data.js";

/** Identifiers are recognised in the first so many cells, since the columns must be settled before the rest are read. */
const HEAD_CELLS = 2 ** 18;
const VALIDATION_CELLS = 2 ** 20;

async function* surveyedTables(
  source: FrameSource,
  surveyed: readonly Surveyed[],
  context: Context,
): AsyncGenerator<Table> {
  const columns = surveyed.map(({ column }) => column);
  for await (const frame of source.frames()) {
    context.checkCancelled();
    const table = { columns, rows: frame.rows, values: new Float64Array(frame.rows * columns.length) };
    readRows(frame, indices(frame.rows), columns, table.values, (position, row, cell) =>
      noteUnreadable(surveyed[position], row, cell),
    );
    for (const entry of surveyed) survey(entry, table);
    yield table;
  }
}

/** As `loadTrainingData`, but it holds only a frame of rows at a time, and takes no sample. */
export async function openTrainingStream(
  source: FrameSource,
  validationSource: FrameSource | undefined,
  plan: TrainingPlan,
  context: Context,
  limits: Limits = limitsInForce,
): Promise<TrainingStream> {
  const onProgress = () => context.checkCancelled();
  const surveyed = startSurvey(await collectCategories(source, plan.columns, limits, onProgress));
  const rest = surveyedTables(source, surveyed, context);
  const first: Float64Array[] = [];
  let rows = 0;
  while (rows * surveyed.length < HEAD_CELLS) {
    const next = await rest.next();
    if (next.done) break;
    first.push(next.value.values);
    rows += next.value.rows;
  }
  const head = { columns: surveyed.map(({ column }) => column), rows, values: concatenate(first.splice(0)) };
  const kept = chooseColumns(surveyed, head, source.rows, plan, context, rows < source.rows);

  async function* tables(): AsyncGenerator<Table> {
    try {
      yield keepColumns(head, kept);
      for await (const table of rest) yield keepColumns(table, kept);
    } finally {
      warnOfStrays(surveyed, context);
      warnOfConstants(kept, context);
    }
  }

  const columns = kept.map(({ column }) => column);
  const roles = rolesOf(kept, source, plan);
  const reading = { mostCells: Math.min(limits.trainingCells, VALIDATION_CELLS), seed: context.seed, onProgress };
  const validation = validationSource && (await readValidation(validationSource, columns, roles, reading, context));
  return { columns, rows: source.rows, tables: tables(), validation, ...roles };
}
