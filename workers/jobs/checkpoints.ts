import { documentHead } from "../../openapi/document/head.js";
import { isFault } from "../../src/errors.js";
import { decodeModel, encodeModel } from "../../src/model/files/container.js";
import type { Checkpoints } from "../../src/model/learner.js";
import type { Attempt } from "../../store/jobs/job.js";
import type { Store } from "../../store/store.js";

const LEAST_GAP_MS = 1000;
/** Saving takes at most this share of a job's time. */
const MOST_SHARE = 0.03;

/** Another release may plan or learn in another way, so its checkpoint is passed over and the job starts again. */
export async function checkpointsOf(store: Store, attempt: Attempt): Promise<Checkpoints> {
  const release = documentHead.info.version;
  const bytes = await store.checkpoints.read(attempt.job.id);
  const saved = bytes && decodeModel(bytes);
  let dueAt = performance.now() + LEAST_GAP_MS;
  return {
    last: saved?.meta.release === release ? saved : undefined,
    async offer(state) {
      const start = performance.now();
      if (start < dueAt) return;
      const { meta, ...rest } = state();
      await store.checkpoints.save(attempt, encodeModel({ ...rest, meta: { ...meta, release } })).catch((error) => {
        // The job can still succeed without one.
        if (!isFault(error, "storage-full")) throw error;
      });
      const end = performance.now();
      dueAt = end + Math.max(LEAST_GAP_MS, (end - start) / MOST_SHARE);
    },
  };
}
