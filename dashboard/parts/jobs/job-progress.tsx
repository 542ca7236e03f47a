import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { type Job, JobError, type Progress } from "../../../client/index.js";
import { api } from "../../shell/api.js";
import { LearningCurve } from "../charts/learning-curve.js";
import { useAction, useLoad } from "../load.js";
import { Failure } from "../states.js";

interface Props {
  readonly id: string;
  /** What to show once it has succeeded. */
  children?(job: Job): ComponentChildren;
}

/** Follows a job to its end: a bar and a way to cancel, then its failure or the children. */
export function JobProgress({ id, children }: Props) {
  const [progress, setProgress] = useState<Progress & { id: string }>();
  const ended = useLoad(
    (signal) => api().wait(id, { signal, onProgress: (latest) => setProgress({ ...latest, id }) }),
    [id],
  );
  if (ended.value) return <>{children?.(ended.value)}</>;
  if (ended.error instanceof JobError) return <Failure error={ended.error} />;
  if (ended.error) return <Failure error={ended.error} retry={ended.reload} />;
  return <Running key={id} id={id} progress={progress?.id === id ? progress : undefined} />;
}

/** What a curve measures is known only once its job has ended. */
const RUNNING_LABELS = { x: "Training so far", y: "The learner's score" };

function Running({ id, progress }: { id: string; progress?: Progress }) {
  const cancel = useAction(() => api().call("cancelJob", { id }));
  const message = progress?.status === "queued" ? "Waiting for its turn" : progress?.message || "Starting";
  return (
    <div class="job-progress">
      <div class="row spread">
        <span role="status">{message}</span>
        <button type="button" class="quiet" disabled={cancel.isBusy} onClick={() => cancel.run()}>
          Cancel
        </button>
      </div>
      <progress aria-label="Progress" value={progress?.fraction ?? 0} />
      <LearningCurve metrics={{ curve: progress?.curve, curveLabels: RUNNING_LABELS }} />
      <Failure error={cancel.error} />
    </div>
  );
}
