import { randomInt, randomUUID } from "node:crypto";
import type { JobDraft, Pinned } from "../../store/jobs/job.js";
import type { Store } from "../../store/store.js";

interface Unpinned {
  readonly seed?: number;
  /** References by the request field that holds them. */
  readonly datasets: Readonly<Record<string, string | undefined>>;
  readonly models: Readonly<Record<string, string | undefined>>;
  /** The version that answers, which the main thread has resolved. */
  readonly model?: string;
}

/** Settles what a request leaves open, so that moving an alias or running it again cannot change its answer. */
export async function pin(store: Store, { seed, datasets, models, model }: Unpinned): Promise<Pinned> {
  return {
    seed: seed ?? randomInt(2 ** 31),
    models: { ...(model && { model }), ...(await versionsOf(models, (name) => store.models.lookUp(name))) },
    datasets: await versionsOf(datasets, async (name) => (await store.datasets.get(name)).id),
  };
}

async function versionsOf(references: Unpinned["models"], find: (reference: string) => Promise<string>) {
  const versions: Record<string, string> = {};
  for (const [field, reference] of Object.entries(references)) {
    if (reference !== undefined) versions[field] = await find(reference);
  }
  return versions;
}

/** Keeps the body as it was sent: parsing and writing it again would turn `1e999` into a gap. */
export async function draftJob(store: Store, job: Omit<JobDraft, "request">, body: Uint8Array): Promise<JobDraft> {
  return { ...job, request: await store.chunks.writeBytes(randomUUID(), body) };
}
