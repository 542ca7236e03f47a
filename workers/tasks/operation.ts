import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { JobDraft } from "../../store/jobs/job.js";
import type { ResolvedModel } from "../../store/models/references.js";
import {
  openFor,
  type ParsedOperation,
  type PreparedOperation,
  parseOperation,
  prepareOperation,
} from "../dispatcher.js";
import { draftJob, pin } from "../jobs/pinning.js";
import { referencesIn } from "../models/named-models.js";
import type { TaskEnvironment } from "../task.js";

export interface OperationCall {
  readonly operation: string;
  readonly model: ResolvedModel;
  readonly body: Uint8Array;
  readonly preferJob: boolean;
}

/** Short text passes between threads more cheaply than bytes do, and long text less cheaply. */
export interface Reply {
  readonly body: Uint8Array | string;
}

const LONGEST_TEXT = 16_384;
const utf8 = new TextEncoder();

/** Checks a request in full, then gives either the reply's body or a job for the main thread to queue. */
export async function answerOrDraft(
  { operation, model, body, preferJob }: OperationCall,
  environment: TaskEnvironment,
): Promise<Reply | { draft: JobDraft }> {
  const { store, limits } = environment;
  let parsed: ParsedOperation;
  try {
    parsed = parseOperation(operation, body, limits);
  } catch (error) {
    // There is no point in mending the fields of a request that this model cannot answer.
    if (error instanceof Fault && error.code === "invalid-request")
      await openFor(operation, model.id, environment.models);
    throw error;
  }
  const { pinned, prepared } = await prepareQuery(parsed, model, environment);

  const isJob = preferJob || parsed.request.dataset !== undefined || parsed.definition.output === "model";
  checkCount(prepared.count ?? 0, isJob, limits);
  if (isJob) return { draft: await draftJob(store, { operation, model: model.id, pinned }, body) };
  const text = await answer(model.id, prepared, limits);
  return { body: text.length <= LONGEST_TEXT ? text : utf8.encode(text) };
}

/** Pins the versions that a request names, and makes every check that needs no rows. */
export async function prepareQuery(parsed: ParsedOperation, model: ResolvedModel, environment: TaskEnvironment) {
  const { seed, dataset } = parsed.request;
  const models = referencesIn(parsed.modelOptions, parsed.request, model.predictor);
  const pinned = await pin(environment.store, { seed, datasets: { dataset }, models, model: model.id });
  return { pinned, prepared: await prepareOperation(parsed, pinned, environment) };
}

const USE_A_JOB = "Send `Prefer: respond-async` to run it as a job.";

function checkCount(count: number, isJob: boolean, limits: Limits): void {
  if (count > limits.jobSamples) {
    throw new Fault("limit-exceeded", `A job gives at most ${limits.jobSamples} results (the limit jobSamples).`);
  }
  if (!isJob && count > limits.replySamples) {
    const message = `A reply holds at most ${limits.replySamples} results (the limit replySamples). ${USE_A_JOB}`;
    throw new Fault("limit-exceeded", message);
  }
}

/** A whole batch of wide results could take gigabytes before it was counted. */
const RESULTS_AT_ONCE = 32;

/** JSON has no infinities, so `JSON.stringify` writes a log of zero as the null that the contract asks for. */
async function answer(model: string, prepared: PreparedOperation, limits: Limits): Promise<string> {
  const { execute, warnings, named } = prepared;
  const batches: string[] = [];
  let bytes = 0;
  const counted = (json: string) => {
    bytes += Buffer.byteLength(json);
    if (bytes <= limits.replyBytes) return json;
    throw new Fault(
      "limit-exceeded",
      `The reply would pass ${limits.replyBytes} bytes (the limit replyBytes). ${USE_A_JOB}`,
    );
  };
  const { summary } = await execute((results) => {
    for (let at = 0; at < results.length; at += RESULTS_AT_ONCE) {
      batches.push(counted(JSON.stringify(results.slice(at, at + RESULTS_AT_ONCE)).slice(1, -1)));
    }
  });
  if (summary) return counted(JSON.stringify({ model, ...named, summary, warnings: warnings.list() }));
  return replyText(model, prepared, batches.join(","));
}

/** `results` are JSON, with commas between. */
export function replyText(model: string, { named, warnings }: PreparedOperation, results: string): string {
  const warned = warnings.list();
  const tail = warned ? `,"warnings":${JSON.stringify(warned)}` : "";
  return `${JSON.stringify({ model, ...named }).slice(0, -1)},"results":[${results}]${tail}}`;
}
