import { type Attempt, type JobOutcome, PRIVATE_TRAINING } from "../../store/jobs/job.js";
import type { Maker } from "../../store/jobs/tickets.js";
import { withPartners } from "../cluster/envoy.js";
import type { Part } from "../jobs/parts.js";
import type { TaskEnvironment } from "../task.js";
import { openJob, outcomeOf, writePart } from "./job-results.js";
import { makeModel } from "./model-operation.js";
import { runPrivateTraining } from "./private-training.js";
import { runTraining } from "./training.js";

/** A job that takes no longer than this is not worth starting other workers for. */
const OPENING_SECONDS = 0.25;

interface JobCall {
  readonly attempt: Attempt;
  /** Whether it can stop after a first part, and leave the rest to be shared out. */
  readonly mayDivide: boolean;
  /** This instance, if there are others that could help a learner. */
  readonly offerAs?: Maker;
}

/** One attempt at a job, from the request as it was sent. It writes to one blob, which has the attempt's id. */
export async function runJob(
  { attempt, mayDivide, offerAs }: JobCall,
  environment: TaskEnvironment,
): Promise<JobOutcome | { first: Part; total: number }> {
  const { operation, request } = attempt.job;
  const { store } = environment;
  if (operation === PRIVATE_TRAINING)
    return runPrivateTraining(attempt, await store.chunks.readBytes(request), environment);
  if (operation === "train") {
    const crew = offerAs ? withPartners(environment.crew, store.location, attempt, offerAs) : environment.crew;
    return runTraining(attempt, await store.chunks.readBytes(request), { ...environment, crew });
  }

  const open = await openJob(attempt, environment);
  if (open.parsed.definition.output === "model") return makeModel(attempt, open, environment);
  const total = mayDivide ? open.prepared.divisible : undefined;
  const span = total ? { from: 0, to: total, seconds: OPENING_SECONDS } : undefined;
  const { part, summary } = await writePart(attempt.id, open, environment, span);
  return total && part.to < total ? { first: part, total } : outcomeOf(attempt.id, open, part, summary);
}
