import type { LearnerDefinition } from "../../openapi/define.js";
import { learners } from "../../openapi/features/index.js";
import { modelOptionsOf } from "../../openapi/model-options.js";
import { readTrainingBody } from "../../openapi/schemas/learners.js";
import { TrainRequest, trainDefaults } from "../../openapi/schemas/models.js";
import { validate } from "../../openapi/validate.js";
import type { Context } from "../../src/context.js";
import type { FrameSource } from "../../src/data/frame.js";
import { columnsOfGraphs } from "../../src/data/graph-cells.js";
import { checkDatasetColumns } from "../../src/data/request-rows.js";
import { tensorsOf } from "../../src/data/tensors/tensor.js";
import {
  type ShownRequest,
  unfoldOptions,
  unfoldSource,
  unfoldTraining,
} from "../../src/data/tensors/tensor-requests.js";
import { checkNotEmpty, draftPlan, type TrainingPlan } from "../../src/data/training-plan.js";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { JsonObject } from "../../src/model/model.js";
import { loadTrainingData, type TrainingRequest } from "../../src/model/training/training-data.js";
import { openTrainingStream } from "../../src/model/training/training-stream.js";
import { quoteAll } from "../../src/wording.js";
import type { Attempt, JobDraft, JobOutcome, Pinned } from "../../store/jobs/job.js";
import type { Store } from "../../store/store.js";
import { frameSource } from "../frames.js";
import { checkpointsOf } from "../jobs/checkpoints.js";
import { draftJob, pin } from "../jobs/pinning.js";
import { openNamedModels, referencesIn } from "../models/named-models.js";
import { stageModel } from "../models/stored-models.js";
import { entryNamed, type TaskEnvironment, Warnings } from "../task.js";

function parseTraining(body: Uint8Array, limits: Limits) {
  const request = { ...trainDefaults, options: {}, ...readTrainingBody("train", TrainRequest, body, limits) };
  const learner = entryNamed(learners, request.learner);
  validate(learner.options, request.options, "body", "options");
  if (learner.needsTarget && request.target === undefined) {
    throw new Fault("invalid-request", `The learner ${learner.name} needs \`target\`, the column to predict.`);
  }
  return { request, learner, modelOptions: modelOptionsOf(learner.options) };
}

async function openSources(store: Store, { datasets }: Pinned, shown: ShownRequest) {
  const open = async (id: string) => frameSource(store, await store.datasets.get(id));
  const { source, request: choices } = await unfoldTraining(await open(datasets.dataset), shown);
  const validation = datasets.validation ? await open(datasets.validation) : undefined;
  return { source, choices, validation: validation && unfoldSource(validation, tensorsOf(source.columns)) };
}

function noGraphs({ name }: LearnerDefinition): string {
  const able = learners.filter(({ takesGraphs }) => takesGraphs).map(({ name }) => name);
  return `The learner ${name} cannot model graphs. Choose ${able.join(" or ")}.`;
}

async function warnOfGraphs(learner: LearnerDefinition, source: FrameSource, plan: TrainingPlan, { warn }: Context) {
  if (learner.takesGraphs) return;
  const undeclared = plan.columns.filter(({ declared }) => !declared).map(({ column }) => column.name);
  const graphs = await columnsOfGraphs(source, [...undeclared, ...plan.textColumns]);
  if (graphs.length > 0) warn(`The graphs in ${quoteAll(graphs)} were taken as mere text. ${noGraphs(learner)}`);
}

async function planFor(
  learner: LearnerDefinition,
  settings: Record<string, unknown>,
  { columns }: FrameSource,
  request: TrainingRequest,
) {
  const plan = draftPlan(columns, request);
  if (!learner.takesGraphs && plan.columns.some(({ column }) => column.type === "graph")) {
    throw new Fault("invalid-request", noGraphs(learner));
  }
  return checkNotEmpty((await learner.replan?.(settings, plan, columns)) ?? plan);
}

/** Checks all that can be checked without reading a row. */
export async function draftTraining(
  { name, body }: { readonly name: string; readonly body: Uint8Array },
  { store, models, limits }: TaskEnvironment,
): Promise<{ draft: JobDraft }> {
  const { request, learner, modelOptions } = parseTraining(body, limits);
  const datasets = { dataset: request.dataset, validation: request.validation };
  const pinned = await pin(store, {
    seed: request.seed,
    datasets,
    models: referencesIn(modelOptions, request.options),
  });
  const { opened } = await openNamedModels(modelOptions, pinned, models);
  const { source, validation, choices } = await openSources(store, pinned, request);
  const settings = { ...unfoldOptions(request.options, source.columns), ...opened };
  const plan = await planFor(learner, settings, source, choices);
  await learner.check?.(settings, plan);
  const columns = plan.columns.map(({ column }) => column);
  // Its warnings will come again when the job runs.
  if (validation) checkDatasetColumns(validation.columns, { columns, leftOut: [] }, [], () => {});
  return { draft: await draftJob(store, { operation: "train", model: name, pinned }, body) };
}

export async function runTraining(
  attempt: Attempt,
  body: Uint8Array,
  { store, models, limits, checkCancelled, progress, crew }: TaskEnvironment,
): Promise<JobOutcome> {
  const { id, job } = attempt;
  const startedAt = performance.now();
  const { request, learner, modelOptions } = parseTraining(body, limits);
  const seconds = request.timeLimitSeconds;
  const timeLimit = { seconds, secondsLeft: () => seconds - (performance.now() - startedAt) / 1000 };
  const warnings = new Warnings();
  const { seed, datasets } = job.pinned;
  const context: Context = { seed, checkCancelled, progress, crew, warn: warnings.add };

  const { source, validation, choices } = await openSources(store, job.pinned, request);
  const { opened } = await openNamedModels(modelOptions, job.pinned, models);
  const settings = { ...unfoldOptions(request.options, source.columns), ...opened };
  const plan = await planFor(learner, settings, source, choices);
  await warnOfGraphs(learner, source, plan, context);
  const [learn, checkpoints] = [await learner.load(), await checkpointsOf(store, attempt)];
  const input = [source, validation, plan, context, limits] as const;
  const run = async () => {
    if ("fromCells" in learn) return learn.fromCells({ source, validation, plan }, settings, timeLimit, context);
    if ("fromStream" in learn)
      return learn.fromStream(await openTrainingStream(...input), settings, timeLimit, context);
    return learn(await loadTrainingData(...input, seconds), settings, timeLimit, context, checkpoints);
  };
  const { model, metrics } = await run();
  checkCancelled();

  const options = { ...request.options, ...job.pinned.models };
  const lineage = { source: "train", job: job.id, ...request, options, ...datasets, seed } as JsonObject;
  const staged = await stageModel(store, id, model, { metrics, lineage });
  return { result: { metrics, warnings: warnings.list() }, model: { name: job.model, staged } };
}
