import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { Limits } from "../src/limits.js";
import type { Store } from "../store/store.js";
import type { JobQueue } from "../workers/jobs/queue.js";
import type { Lanes } from "../workers/lanes.js";

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

export const INSTANCE_ROLES = ["api", "worker", "both"] as const;
export type InstanceRole = (typeof INSTANCE_ROLES)[number];

/** What the routes translate HTTP into. */
export interface Service {
  readonly store: Store;
  readonly lanes: Lanes;
  readonly queue: JobQueue;
  readonly limits: Limits;
  readonly role: InstanceRole;
  /** Aborts when the server has been told to stop. */
  readonly stopping: AbortSignal;
}
