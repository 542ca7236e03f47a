import { deserialize, serialize } from "node:v8";
import { Fault } from "../../src/errors.js";
import type { Blob } from "../../store/chunks.js";
import type { TakenShare } from "../../store/jobs/shares.js";
import type { Span } from "../dispatcher.js";
import type { TaskEnvironment } from "../task.js";
import { runPart } from "./job-results.js";

/** What one instance can do for another's job. Inputs and outputs are in V8's own form, as between threads. */
const shareTasks = {
  async jobPart(span: Span, { id, job, attempt }: TakenShare, environment: TaskEnvironment) {
    const theirs = { id: attempt, job: await environment.store.jobs.get(job) };
    return runPart({ attempt: theirs, span, share: id }, environment);
  },

  async tree(input: { setup: Blob; index: number }, _: TakenShare, { store, checkCancelled }: TaskEnvironment) {
    const { treeMaker } = await import("../../src/learn/ensemble/workshop.js");
    return treeMaker(deserialize(await store.chunks.readBytes(input.setup)))(input.index, checkCancelled);
  },
};

export type ShareTask = keyof typeof shareTasks;
export type ShareInput<Task extends ShareTask> = Parameters<(typeof shareTasks)[Task]>[0];
export type ShareOutput<Task extends ShareTask> = Awaited<ReturnType<(typeof shareTasks)[Task]>>;

export async function runShare(share: TakenShare, environment: TaskEnvironment): Promise<void> {
  const { shares } = environment.store;
  const input = await shares.input(share.id);
  if (!input) throw new Fault("cancelled", "The share has been withdrawn.");
  const output = await shareTasks[share.task as ShareTask](deserialize(input), share, environment);
  await shares.end(share, serialize(output));
}
