import { privateLearners } from "../../openapi/features/private-learners.js";
import { readTrainingBody } from "../../openapi/schemas/learners.js";
import { PrivateTrainRequest } from "../../openapi/schemas/private-training.js";
import { validate } from "../../openapi/validate.js";
import { Fault } from "../../src/errors.js";
import type { JsonObject } from "../../src/model/model.js";
import { planPrivateTraining } from "../../src/privacy/plan.js";
import { quoteAll } from "../../src/wording.js";
import { type Attempt, type JobDraft, type JobOutcome, type Pinned, PRIVATE_TRAINING } from "../../store/jobs/job.js";
import { frameSource } from "../frames.js";
import { draftJob } from "../jobs/pinning.js";
import { privateFault } from "../jobs/private-faults.js";
import { stageModel } from "../models/stored-models.js";
import { entryNamed, type TaskEnvironment } from "../task.js";

/** All that follows from the request and the columns' names. `pinned` stands in for the names that it gives. */
async function prepare(body: Uint8Array, { store, limits }: TaskEnvironment, pinned?: Pinned) {
  const sent = readTrainingBody(PRIVATE_TRAINING, PrivateTrainRequest, body, limits);
  const { dryRun, ...request } = { learner: "auto", options: {}, ...sent, ...pinned?.datasets };
  const learner = entryNamed(privateLearners, request.learner);
  validate(learner.options, request.options, "body", "options");

  const dataset = await store.datasets.get(request.dataset, PRIVATE_TRAINING);
  const reference = request.columnsFrom === undefined ? undefined : await store.datasets.get(request.columnsFrom);
  if (reference?.contentKeys.some((key) => dataset.contentKeys.includes(key))) {
    throw new Fault(
      "invalid-request",
      `\`columnsFrom\` names ${reference.id}, which holds the very rows to protect, so its domains would give them ` +
        "away. Name another public table, declare `columns`, or give `domainEpsilon`.",
    );
  }
  const names = dataset.columns.map(({ name }) => name);
  const plan = planPrivateTraining(names, request, reference?.columns, limits);
  const datasets = { dataset: dataset.id, ...(reference && { columnsFrom: reference.id }) };
  return { request, dryRun, learner, dataset, datasets, names, plan };
}

/** Gives a job with its charge for the main thread to queue, or the reply to a dry run. It reads no row. */
export async function draftPrivateTraining(
  { name, body }: { readonly name: string; readonly body: Uint8Array },
  environment: TaskEnvironment,
): Promise<{ draft: JobDraft } | { body: Uint8Array }> {
  const { store } = environment;
  const { request, dryRun, datasets, names, plan } = await prepare(body, environment);
  const { epsilon, delta, protectedUnit, person, target, columns } = plan;
  const charge = { dataset: datasets.dataset, epsilon, delta, protectedUnit };
  if (!dryRun) {
    // Nothing reads this seed: the noise comes from the operating system.
    const pinned = { seed: 0, models: {}, datasets };
    return { draft: await draftJob(store, { operation: PRIVATE_TRAINING, model: name, pinned, charge }, body) };
  }

  const modelled = new Set(columns.map((column) => column.name));
  const reply = {
    dryRun,
    ...charge,
    learner: request.learner,
    domainEpsilon: plan.domainShare > 0 ? request.domainEpsilon : 0,
    identifier: person?.identifier,
    maxRowsPerPerson: person?.maxRows,
    target,
    columns,
    leftOut: names.filter((column) => !modelled.has(column)),
    budget: await store.charges.preview(charge),
  };
  return { body: new TextEncoder().encode(JSON.stringify(reply)) };
}

/** This follows from the request and the released model alone. */
function warnOfDomains(planned: readonly { name: string }[], leftOut: readonly string[]): string[] | undefined {
  const absent = new Set(leftOut);
  const lost = planned.map(({ name }) => name).filter((name) => absent.has(name));
  if (lost.length === 0) return undefined;
  return [`Left out ${quoteAll(lost)}, as no domain stood out from the noise. To model one, declare it in "columns".`];
}

/** The run is given no way to report progress or to warn, and its errors stop here, before the log can see them. */
export async function runPrivateTraining(
  { id, job }: Attempt,
  body: Uint8Array,
  environment: TaskEnvironment,
): Promise<JobOutcome> {
  const { store, limits, checkCancelled } = environment;
  try {
    const { request, learner, dataset, plan } = await prepare(body, environment, job.pinned);
    const { trainPrivately } = await import("../../src/privacy/train.js");
    const source = frameSource(store, dataset);
    const trained = await trainPrivately(source, plan, await learner.load(), request.options, {
      checkCancelled,
      limits,
    });
    checkCancelled();

    const privacy = { ...trained.privacy, dataset: dataset.id, job: job.id };
    const lineage = { source: PRIVATE_TRAINING, job: job.id, ...request } as JsonObject;
    const staged = await stageModel(store, id, trained.model, { metrics: {}, lineage, privacy });
    const warnings = warnOfDomains(plan.columns, trained.model.leftOut);
    return { result: { metrics: {}, privacy, warnings }, model: { name: job.model, staged } };
  } catch (error) {
    throw privateFault(error);
  }
}
