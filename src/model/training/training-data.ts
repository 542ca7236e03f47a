import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import { columnIndex } from "../../data/column-names.js";
import type { FrameSource } from "../../data/frame.js";
import { readTable, type TableReading } from "../../data/read-table.js";
import { checkDatasetColumns } from "../../data/request-rows.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { spell } from "../../data/values.js";
import { type Limits, limitsInForce } from "../../limits.js";
import { quoteAll } from "../../wording.js";
import type { ColumnRoles, TrainingData } from "../learner.js";
import { chooseColumns, keepColumns, warnOfConstants } from "./choose-columns.js";
import {
  blankOutside,
  collectCategories,
  noteUnreadable,
  type Surveyed,
  startSurvey,
  survey,
  warnOfStrays,
} from "./column-survey.js";

export type { TrainingPlan, TrainingRequest } from "../../data/training-plan.js";

/** Cells that can be read in a small part of a second, which is about as many as can be learned from in the rest. */
const CELLS_A_SECOND = 600_000;
const LEAST_CELLS = 1_000_000;

/** Reads the rows to learn from, and leaves out the columns that hold nothing to learn. */
export async function loadTrainingData(
  source: FrameSource,
  validationSource: FrameSource | undefined,
  plan: TrainingPlan,
  context: Context,
  limits: Limits = limitsInForce,
  seconds = Infinity,
): Promise<TrainingData> {
  const stage = (from: number, to: number, message: string) => (fraction: number) => {
    context.checkCancelled();
    context.progress(from + fraction * (to - from), message);
  };
  const cellsInTime = Math.max(seconds * CELLS_A_SECOND, LEAST_CELLS);
  const sampling = { mostCells: Math.min(limits.trainingCells, cellsInTime), seed: context.seed };

  const planned = await collectCategories(source, plan.columns, limits, stage(0, 0.01, "Collecting categories"));
  const surveyed = startSurvey(planned);
  const plannedColumns = planned.map(({ column }) => column);
  const whole = await readTable(source, plannedColumns, {
    ...sampling,
    onProgress: stage(0.01, 0.04, "Reading the training rows"),
    onUnreadable: (position, row, cell) => noteUnreadable(surveyed[position], row, cell),
  });
  if (whole.rows < source.rows) {
    const limit = cellsInTime < limits.trainingCells ? '"timeLimitSeconds"' : "the limit trainingCells";
    context.warn(`Training uses a random ${whole.rows} of the ${source.rows} rows, to stay within ${limit}.`);
  }

  for (const entry of surveyed) {
    context.checkCancelled();
    survey(entry, whole);
  }
  warnOfStrays(surveyed, context);
  const kept = chooseColumns(surveyed, whole, source.rows, plan, context);
  warnOfConstants(kept, context);
  const table = { ...keepColumns(whole, kept), columns: kept.map(withRange) };
  const roles = { ...rolesOf(kept, source, plan), ...(whole.positions && { positions: whole.positions }) };
  if (!validationSource) return { table, ...roles };
  const reading = { ...sampling, onProgress: stage(0.04, 0.05, "Reading the validation rows") };
  return {
    table,
    validation: await readValidation(validationSource, table.columns, roles, reading, context),
    ...roles,
  };
}

export function rolesOf(kept: readonly Surveyed[], source: FrameSource, plan: TrainingPlan): ColumnRoles {
  const columns = kept.map(({ column }) => column);
  const modelled = new Set(columns.map(({ name }) => name));
  return {
    leftOut: source.columns.map(({ name }) => name).filter((name) => !modelled.has(name)),
    target: plan.target === undefined ? undefined : columnIndex(columns, plan.target),
    bounds: new Map(kept.flatMap(({ bounds }, position) => (bounds ? [[position, bounds] as const] : []))),
  };
}

export async function readValidation(
  source: FrameSource,
  columns: readonly Column[],
  { leftOut, bounds }: ColumnRoles,
  reading: TableReading,
  context: Context,
): ReturnType<typeof readTable> {
  const warn = (message: string) => context.warn(`Validation: ${message}`);
  checkDatasetColumns(source.columns, { columns, leftOut }, [], warn);
  const misread = new Set<string>();
  const validation = await readTable(source, columns, {
    ...reading,
    onUnreadable: (position) => misread.add(columns[position].name),
  });
  for (const [position, range] of bounds) {
    if (blankOutside(validation, position, range) > 0) misread.add(columns[position].name);
  }
  if (misread.size > 0)
    warn(`Cells that the model's columns cannot hold were read as gaps, in ${quoteAll([...misread])}.`);
  return validation;
}

/** A declared column takes the range seen wherever the request gave no bound. */
function withRange({ column, declared, bounds, least, greatest }: Surveyed): Column {
  if (!declared || column.type === "categorical") return column;
  return {
    ...column,
    min: spell(column, bounds?.low ?? least),
    max: spell(column, bounds?.high ?? greatest),
  } as Column;
}
