import type { Context } from "../src/context.js";
import type { Crew } from "../src/crew.js";
import { Fault } from "../src/errors.js";
import type { Limits } from "../src/limits.js";
import type { Store } from "../store/store.js";
import type { ModelCache } from "./models/model-cache.js";

/** What a task finds on the worker that runs it. */
export interface TaskEnvironment extends Pick<Context, "checkCancelled" | "progress"> {
  readonly crew: Crew;
  readonly store: Store;
  readonly models: ModelCache;
  readonly limits: Limits;
}

export type Task<Input = unknown, Output = unknown> = (input: Input, environment: TaskEnvironment) => Promise<Output>;

const MOST_WARNINGS = 100;

export class Warnings {
  private readonly messages = new Set<string>();

  readonly add = (message: string): void => {
    if (this.messages.size < MOST_WARNINGS) this.messages.add(message);
  };

  /** Undefined when there are none, so that JSON leaves the field out. */
  list(): string[] | undefined {
    return this.messages.size > 0 ? [...this.messages] : undefined;
  }
}

/** The entry of a feature table. A stored job or model can name one that this release lacks. */
export function entryNamed<Entry extends { readonly name: string }>(table: readonly Entry[], name: string): Entry {
  const entry = table.find((candidate) => candidate.name === name);
  if (entry) return entry;
  const known = table.map((candidate) => candidate.name).join(", ");
  throw new Fault("unsupported-operation", `This release does not know "${name}". It knows ${known}.`);
}
