import type { OperationDefinition, Variant } from "../openapi/define.js";
import { operations } from "../openapi/features/index.js";
import { type ModelOptionEntry, modelOptionsOf } from "../openapi/model-options.js";
import { type OperationRequest, operationsOffered, requestSchema } from "../openapi/schemas/operations.js";
import { readBody, validate } from "../openapi/validate.js";
import { implementationFor, isOffered } from "../openapi/variants.js";
import type { Context } from "../src/context.js";
import type { Frame } from "../src/data/frame.js";
import { keptCells } from "../src/data/present-rows.js";
import { checkDatasetColumns, checkRowKeys, frameFromRows } from "../src/data/request-rows.js";
import { tensorsOf } from "../src/data/tensors/tensor.js";
import { resultFolder, unfoldFrame } from "../src/data/tensors/tensor-cells.js";
import { unfoldOptions } from "../src/data/tensors/tensor-requests.js";
import { Fault } from "../src/errors.js";
import type { Limits } from "../src/limits.js";
import type { Learned } from "../src/model/learner.js";
import type { JsonObject, StoredModel } from "../src/model/model.js";
import type { ListRun, ModelRun, RowRun, SummaryRun } from "../src/model/operation.js";
import type { Dataset } from "../store/datasets.js";
import type { Pinned } from "../store/jobs/job.js";
import { readFrames, sliceFrame } from "./frames.js";
import { openNamedModels } from "./models/named-models.js";
import { entryNamed, type TaskEnvironment, Warnings } from "./task.js";

// Runs any operation from its entry in the table, the same way for a reply as for a job.

export interface ParsedOperation {
  readonly definition: OperationDefinition;
  readonly modelOptions: readonly ModelOptionEntry[];
  readonly request: OperationRequest;
}

/** The results from `from` up to `to`, or as many of them as `seconds` allow. */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly seconds?: number;
}

type Take = (results: readonly object[]) => void | Promise<void>;

/** An operation that has passed every check but has done no work yet. */
export interface PreparedOperation {
  readonly model: StoredModel;
  /** How many results there will be, when that does not follow from the input. */
  readonly count?: number;
  /** The number of results, if any span of them can be had without the others. */
  readonly divisible?: number;
  readonly warnings: Warnings;
  /** What the reply says of the other models that the request names, and the run's own remarks. */
  readonly named: JsonObject;
  /** Hands over the results in batches, or returns the summary or the model if the operation makes one. */
  execute(take: Take, span?: Span): Promise<{ summary?: JsonObject; learned?: Learned }>;
}

const table = operations.map((definition) => ({
  name: definition.name,
  definition,
  schema: requestSchema(definition),
  modelOptions: modelOptionsOf(definition.options),
}));
const LEAST_STEP = 16;
const loaded = new Map<object, Awaited<ReturnType<Variant["load"]>>>();

export function parseOperation(name: string, body: Uint8Array, limits: Limits): ParsedOperation {
  const entry = entryNamed(table, name);
  return checkInput(entry, readBody(entry.schema, body, limits) as OperationRequest, limits);
}

/** For a request that did not arrive as an operation's JSON. */
export function checkOperation(name: string, request: unknown, limits: Limits): ParsedOperation {
  const entry = entryNamed(table, name);
  return checkInput(entry, validate(entry.schema, request) as OperationRequest, limits);
}

function checkInput({ definition, modelOptions }: (typeof table)[number], request: OperationRequest, limits: Limits) {
  const { rows, header, dataset } = request;
  if (rows ? dataset !== undefined : dataset === undefined && definition.input === "rows") {
    throw new Fault("invalid-request", `Send either \`rows\` or \`dataset\`${rows ? ", not both" : ""}.`);
  }
  if (header && !rows) throw new Fault("invalid-request", "`header` goes with `rows`. A dataset has its own.");
  if (rows) checkRowCount(rows.length, limits);
  return { definition, modelOptions, request };
}

export function checkRowCount(rows: number, { bodyRows }: Limits): void {
  if (rows <= bodyRows) return;
  const message = `A request takes at most ${bodyRows} rows (the limit bodyRows). Upload them as a dataset.`;
  throw new Fault("limit-exceeded", message);
}

/** Opens a version, which must offer the operation. */
export async function openFor(operation: string, id: string, models: TaskEnvironment["models"]) {
  const { definition } = entryNamed(table, operation);
  const opened = await models.open(id);
  const { model, capabilities } = opened;
  if (isOffered(definition, capabilities)) return opened;
  const offered = operationsOffered(capabilities);
  const usual =
    offered.length > 0
      ? `${definition.otherwise ?? ""} Its operations are: ${offered.join(", ")}.`.trim()
      : `It has no operations of its own. Send the request to a circuit, and name this as its \`${capabilities[0]}\`.`;
  const advice = model.whyNot?.(definition.needs) ?? usual;
  throw new Fault("unsupported-operation", `${id} does not offer ${operation}. ${advice}`);
}

export async function prepareOperation(
  { definition, modelOptions, request }: ParsedOperation,
  pinned: Pinned,
  { store, models, checkCancelled, progress, crew }: TaskEnvironment,
): Promise<PreparedOperation> {
  const { model, capabilities } = await openFor(definition.name, pinned.models.model, models);
  const { rows = [], header, dataset: reference, keep, ...options } = request;
  const warnings = new Warnings();
  const dataset = reference === undefined ? undefined : await store.datasets.get(pinned.datasets.dataset);
  const { opened, named } = await openNamedModels(modelOptions, pinned, models);
  const { columns, leftOut } = model.stored;
  const implementation = implementationFor(definition, capabilities, options);
  const rowKeys = implementation.rowKeys?.(model as never) ?? definition.rowKeys?.() ?? [];
  if (definition.rowKeys && dataset?.columns.every(({ name }) => name !== rowKeys[0])) {
    throw new Fault("invalid-dataset", `To ${definition.name} a dataset, it needs a column named "${rowKeys[0]}".`);
  }
  if (model.checkPlainRows && rowKeys.length === 0) {
    const names = dataset?.columns.map(({ name }) => name) ?? header ?? rows.flatMap((row) => Object.keys(row ?? {}));
    model.checkPlainRows(new Set(names));
  }
  const others = [...leftOut, ...rowKeys, ...(definition.alsoReads?.({ ...options, ...opened }) ?? [])];
  if (!dataset) checkRowKeys(rows, header, { columns, leftOut: others }, keep, rowKeys);

  const operation = loaded.get(implementation) ?? (await implementation.load());
  loaded.set(implementation, operation);
  const context: Context = { seed: pinned.seed, checkCancelled, progress, crew, warn: warnings.add };
  const settings = { ...unfoldOptions(options, columns), ...opened };
  const bare = operation(model as never, settings as never, context);
  const run = definition.loadWrapper ? (await definition.loadWrapper())(bare as never, model, settings, context) : bare;
  if (dataset) {
    const needed = {
      columns: dataset.columns.some(({ name }) => rowKeys.includes(name)) ? [] : columns,
      leftOut: others,
    };
    checkDatasetColumns(dataset.columns, needed, keep ?? [], warnings.add, (bare as RowRun<object>).unread);
  }

  if (definition.output === "model" && !(run as ModelRun).add && (dataset || rows.length > 0)) {
    throw new Fault(
      "invalid-request",
      `To ${definition.name} this model takes no rows. Leave out \`rows\` and \`dataset\`.`,
    );
  }

  // Small enough that a frame's results die young, however wide the rows are.
  const width = Math.max(model.stored.columns.length, (run as RowRun<object>).width ?? 0);
  const step = Math.max(LEAST_STEP, Math.min(2048, Math.floor(2 ** 16 / width)));
  const fold = resultFolder(columns);
  const total = dataset?.rows.count ?? rows.length;
  // A model is learned after its rows are read, and reports the rest of the progress itself.
  const readingShare = definition.output === "model" ? 0.1 : 1;

  async function* frames({ from, to, seconds }: Span): AsyncGenerator<Frame> {
    for (let at = 0; at < rows.length; at += step) yield frameFromRows(rows.slice(at, at + step), header, at);
    if (!dataset) return;
    // Against the clock, frames start small, since a row may take long.
    let size = seconds ? LEAST_STEP : step;
    for await (const chunk of readFrames(store, dataset, from, to)) {
      for (let at = 0; at < chunk.rows; at += size, size = Math.min(2 * size, step))
        yield sliceFrame(chunk, at, at + size);
    }
  }

  async function execute(take: Take, span: Span = { from: 0, to: Infinity }) {
    const stopAt = performance.now() + 1000 * (span.seconds ?? Infinity);

    async function eachFrame(use: (frame: Frame) => void | Promise<void>): Promise<void> {
      for await (const frame of frames(span)) {
        checkCancelled();
        await use(unfoldFrame(frame, tensorsOf(columns)));
        const done = frame.offset + frame.rows;
        if (done < total) progress((readingShare * done) / total, `${done} of ${total} rows`);
        if (performance.now() > stopAt) return;
      }
    }

    switch (definition.output) {
      case "per-row":
        await eachFrame((frame) =>
          take(withKept((run as RowRun<object>).answer(frame).map(fold), frame, keep, dataset)),
        );
        return {};
      case "summary":
        await eachFrame((frame) => (run as SummaryRun<object>).add(frame));
        return { summary: fold((run as SummaryRun<JsonObject>).summary()) };
      case "model":
        await eachFrame((frame) => (run as ModelRun).add?.(frame));
        return { learned: (run as ModelRun).finish() };
      case "list": {
        const list = run as ListRun<object>;
        await eachFrame((frame) => list.add?.(frame, keep && keptCells(frame, keep, dataset?.columns)));
        let done = span.from;
        for (const results of list.results(span.from, span.to)) {
          checkCancelled();
          await take(results.map(fold));
          done += results.length;
          if (list.count && done < list.count) progress(done / list.count, `${done} of ${list.count} results`);
          if (performance.now() > stopAt) break;
        }
        return {};
      }
    }
  }

  const { count, isDivisible, remarks } = run as ListRun<object>;
  const divisible = definition.output === "per-row" ? dataset?.rows.count : isDivisible ? count : undefined;
  return { model: model.stored, count, divisible, warnings, named: { ...named, ...remarks }, execute };
}

function withKept(results: object[], frame: Frame, keep?: readonly string[], dataset?: Dataset): object[] {
  if (!keep) return results;
  const kept = keptCells(frame, keep, dataset?.columns);
  return results.map((result, row) => ({ keep: kept[row], ...result }));
}
