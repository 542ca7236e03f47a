import type { Learned } from "../../src/model/learner.js";
import type { JsonObject } from "../../src/model/model.js";
import type { Attempt, JobOutcome } from "../../store/jobs/job.js";
import { splitReference } from "../../store/versions.js";
import { stageModel } from "../models/stored-models.js";
import type { TaskEnvironment } from "../task.js";
import type { OpenJob } from "./job-results.js";

/** Runs an operation whose output is a model, and stages that with its lineage. */
export async function makeModel(
  { id, job }: Attempt,
  { parsed, prepared }: OpenJob,
  environment: TaskEnvironment,
): Promise<JobOutcome> {
  const { execute, warnings, named } = prepared;
  const learned = (await execute(() => {})).learned as Learned;
  const { rows: _rows, header: _header, saveAs, ...options } = parsed.request;
  const { models, datasets, seed } = job.pinned;
  const parent = parsed.definition.isAction ? models.model : undefined;
  const { privacy: guarantee } = await environment.store.models.get(models.model);
  // What is made from a private model and nothing else is as private as that model.
  const readsNothingElse = !parsed.request.rows && Object.keys({ ...models, ...datasets }).length === 1;
  const privacy = readsNothingElse ? guarantee : undefined;
  if (guarantee && !privacy) {
    warnings.add(
      `${models.model} is private, but the new version has no privacy guarantee: it was made without noise.`,
    );
  }
  const lineage = {
    source: job.operation,
    job: job.id,
    parent,
    ...options,
    ...models,
    ...datasets,
    seed,
  } as JsonObject;
  const staged = await stageModel(environment.store, id, learned.model, {
    metrics: learned.metrics,
    lineage,
    privacy,
  });
  const result = { ...named, metrics: learned.metrics, warnings: warnings.list() };
  return { result, model: { name: saveAs ?? splitReference(models.model).name, staged } };
}
