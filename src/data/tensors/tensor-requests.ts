// Where a request names a tensor, it means all its elements.

import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import { checkTensor } from "../check-columns.js";
import type { Column } from "../column.js";
import { columnIndex } from "../column-names.js";
import type { FrameSource } from "../frame.js";
import { isRecord, record } from "../records.js";
import type { ColumnOverride, TrainingRequest } from "../training-plan.js";
import { elementColumns, type TensorColumn, tensorsOf } from "./tensor.js";
import { asList, shapeOf, shapeText, unfoldFrame } from "./tensor-cells.js";

/** The names, with each tensor's replaced by those of its elements that are among the columns. */
export function withElements(names: readonly string[], columns: readonly Column[]): string[] {
  return names.flatMap((name) => {
    const tensor = tensorsOf(columns).find((one) => one.name === name);
    return tensor ? [...tensor.positions].flatMap((position) => columns[position]?.name ?? []) : [name];
  });
}

const LISTS_OF_COLUMNS = new Set(["columns", "targets", "candidates", "labels"]);

/** The options of an operation or a learner, with the tensors that they name spelled out. */
export function unfoldOptions<Options extends object>(options: Options, columns: readonly Column[]): Options {
  if (tensorsOf(columns).length === 0) return options;
  const unfold = (key: string, value: unknown): unknown => {
    if (Array.isArray(value)) return LISTS_OF_COLUMNS.has(key) ? withElements(value, columns) : value;
    if (!isRecord(value)) return value;
    if (key !== "recode") return unfoldOptions(value, columns);
    const entries = Object.entries(value);
    return record(entries.flatMap(([name, to]) => withElements([name], columns).map((one) => [one, to] as const)));
  };
  return record(Object.entries(options).map(([key, value]) => [key, unfold(key, value)])) as Options;
}

export interface ShownOverride extends Omit<ColumnOverride, "type"> {
  readonly type?: ColumnOverride["type"] | "tensor";
  readonly shape?: readonly number[];
  readonly element?: TensorColumn["element"];
}

export type ShownRequest = Omit<TrainingRequest, "columns"> & { readonly columns?: readonly ShownOverride[] };

/** A training request over scalar columns alone, and its dataset with the lists that it calls tensors unfolded. */
export async function unfoldTraining(
  dataset: FrameSource,
  { columns: overrides = [], exclude = [], target }: ShownRequest,
): Promise<{ source: FrameSource; request: TrainingRequest }> {
  const tensors: TensorColumn[] = [];
  const scalars: ColumnOverride[] = [];
  for (const override of overrides) {
    const stored = tensorsOf(dataset.columns).find(({ name }) => name === override.name);
    if (stored || override.type === "tensor" || override.shape || override.element) {
      tensors.push(await describeTensor(dataset, override, stored));
    } else scalars.push(override as ColumnOverride);
  }
  const source = unfoldSource(dataset, tensors);
  const named = new Set(scalars.map(({ name }) => name));
  const elements = tensors.flatMap(elementColumns).filter(({ name }) => !named.has(name));
  const columns = [...elements, ...scalars];
  return { source, request: { columns, exclude: withElements(exclude, source.columns), target } };
}

async function describeTensor(dataset: FrameSource, override: ShownOverride, stored?: TensorColumn) {
  const { name, type = "tensor" } = override;
  const refuse = (complaint: string) => new Fault("invalid-request", `Column ${quote(name)} ${complaint}.`);
  if (!stored) columnIndex(dataset.columns, name);
  if (type !== "tensor") throw refuse(`is a tensor, so it cannot be ${type}. Give "element" as integer or real`);
  const shape = override.shape ?? stored?.shape ?? (await firstShape(dataset, name));
  if (!shape) throw refuse('does not start with a list. If it holds any, give their "shape"');
  if (stored && shapeText(shape) !== shapeText(stored.shape)) {
    throw refuse(`has the shape ${shapeText(stored.shape)}, not ${shapeText(shape)}`);
  }
  return checkTensor(name, { element: stored?.element ?? "real", ...override, type, shape }, "invalid-request");
}

/** Only the first chunk is read, since the request is still waiting for its reply. */
async function firstShape(dataset: FrameSource, name: string): Promise<number[] | undefined> {
  for await (const { cells } of dataset.frames()) {
    const cell = asList(cells.get(name)?.values.find((value) => value !== null));
    return Array.isArray(cell) ? shapeOf(cell) : undefined;
  }
  return undefined;
}

/** A dataset in which each column of lists that has a tensor's name gives way to that tensor's elements. */
export function unfoldSource(source: FrameSource, tensors: readonly TensorColumn[]): FrameSource {
  const listed = tensors.filter((tensor) => source.columns.some(({ name }) => name === tensor.name));
  if (listed.length === 0) return source;
  const columns = source.columns.flatMap((column): Column[] => {
    const tensor = listed.find(({ name }) => name === column.name);
    return tensor ? elementColumns(tensor) : [column];
  });
  async function* frames() {
    for await (const frame of source.frames()) yield unfoldFrame(frame, listed);
  }
  return { columns, rows: source.rows, frames };
}
