import { foldColumns } from "../../src/data/tensors/tensor.js";
import type { Attempt, JobOutcome } from "../../store/jobs/job.js";
import {
  type ParsedOperation,
  type PreparedOperation,
  parseOperation,
  prepareOperation,
  type Span,
} from "../dispatcher.js";
import type { Part } from "../jobs/parts.js";
import { ResultFields } from "../results/result-fields.js";
import { ResultWriter } from "../results/result-writer.js";
import type { TaskEnvironment } from "../task.js";

// A job's results are written in one or more parts, to one blob. A result depends on its index and not on its part.

export interface OpenJob {
  readonly parsed: ParsedOperation;
  readonly prepared: PreparedOperation;
}

export async function openJob({ job }: Attempt, environment: TaskEnvironment): Promise<OpenJob> {
  const body = await environment.store.chunks.readBytes(job.request);
  const parsed = parseOperation(job.operation, body, environment.limits);
  return { parsed, prepared: await prepareOperation(parsed, job.pinned, environment) };
}

const fieldsOf = ({ parsed, prepared }: OpenJob) =>
  new ResultFields(parsed.definition, foldColumns(prepared.model.columns), parsed.request.keep);

/** Runs the operation, or only a span of one that is divisible, and stores its results. */
export async function writePart(blob: string, open: OpenJob, { store }: TaskEnvironment, span?: Span, share?: string) {
  const startedAt = performance.now();
  const from = span?.from ?? 0;
  const fields = fieldsOf(open);
  const writer = new ResultWriter(store.chunks, blob, from, share);
  let failedRows = 0;
  const take = (results: readonly object[]) => {
    for (const result of results) {
      if ("error" in result) failedRows++;
      fields.see(result);
    }
    return writer.add(results);
  };
  const { summary } = await open.prepared.execute(take, span);
  // A summary is kept as a line too, so that it can be had as CSV like any other result.
  if (summary) await take([summary]);
  const { count: to } = await writer.finish();
  const seconds = (performance.now() - startedAt) / 1000;
  const part: Part = { from, to, seconds, failedRows, shape: fields.shape, warnings: open.prepared.warnings.list() };
  return { part, summary };
}

/** `whole` covers all the results. */
export function outcomeOf(blob: string, open: OpenJob, whole: Part, summary?: object): JobOutcome {
  const { named, warnings } = open.prepared;
  const fields = fieldsOf(open);
  fields.include(whole.shape);
  whole.warnings?.forEach(warnings.add);
  const { to: rows, failedRows } = whole;
  return {
    result: {
      ...named,
      ...(summary ? { summary } : { rows, failedRows }),
      warnings: warnings.list(),
    } as JobOutcome["result"],
    results: { lines: { id: blob, count: rows }, fields: fields.list() },
  };
}

export async function runPart(
  { attempt, span, share }: { readonly attempt: Attempt; readonly span: Span; readonly share?: string },
  environment: TaskEnvironment,
): Promise<Part> {
  return (await writePart(attempt.id, await openJob(attempt, environment), environment, span, share)).part;
}

export async function finishJob(
  { attempt, whole }: { readonly attempt: Attempt; readonly whole: Part },
  environment: TaskEnvironment,
): Promise<JobOutcome> {
  return outcomeOf(attempt.id, await openJob(attempt, environment), whole);
}
