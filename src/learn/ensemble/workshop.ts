// Trains an ensemble's trees on as many threads and machines as there are. A tree depends on the groundwork and its
// recipe alone.

import type { Context } from "../../context.js";
import {
  type Crew,
  claimTask,
  type Errand,
  endTask,
  type Helper,
  MOST_SILENT_SECONDS,
  type TaskList,
  TaskState,
} from "../../crew.js";
import { Fault } from "../../errors.js";
import type { TimeLimit } from "../../model/learner.js";
import type { StoredModel } from "../../model/model.js";
import { hasTime, paceOf } from "../pace.js";
import { restoreTree, storeTree } from "./checkpoint.js";
import { emissionsOf, type Groundwork } from "./groundwork.js";
import { type Recipe, type Tree, trainTree } from "./tree.js";

interface Setup {
  readonly work: Omit<Groundwork, "emissions">;
  readonly recipes: readonly Recipe[];
  readonly seconds: number;
  /** The end of the time limit, as `now` tells the time. */
  readonly deadline: number;
}

type Reply = { index: number; tree: StoredModel };

/** In seconds, on a clock that all threads share, and that machines nearly do. */
const now = () => (performance.timeOrigin + performance.now()) / 1000;
const limitOf = ({ seconds, deadline }: Setup): TimeLimit => ({ seconds, secondsLeft: () => deadline - now() });

/** Trains trees away from the learner: on a thread of its crew, or on another machine. */
export function treeMaker(setup: Setup): (index: number, checkCancelled: () => void) => Reply {
  const work = { ...setup.work, emissions: emissionsOf(setup.work.data, setup.work.order, setup.seconds) };
  return (index, checkCancelled) => {
    const context = { seed: work.seed, checkCancelled, progress() {}, warn() {} };
    const tree = trainTree(work, setup.recipes[index], paceOf(limitOf(setup), context, context.progress), context);
    return { index, tree: storeTree(tree) };
  };
}

export const helper: Helper<Setup & TaskList> = ({ states, pulses, ...setup }, reply) => {
  const makeTree = treeMaker(setup);
  return () => {
    const index = hasTime(limitOf(setup)) ? setup.recipes.findIndex((_, index) => claimTask(states, index)) : -1;
    if (index < 0) return;
    const checkCancelled = () => {
      Atomics.add(pulses, index, 1);
      if (Atomics.load(states, index) === TaskState.ended)
        throw new Fault("cancelled", "The tree is no longer wanted.");
    };
    try {
      reply(makeTree(index, checkCancelled));
    } catch {
      // If it is still wanted, the learner's own thread will try, and report the fault.
    }
    endTask(states, index);
  };
};

/** Trains a tree on this thread, with this crew for its batches, and calls `onBatch` after each. */
export type TrainHere = (recipe: Recipe, crew?: Crew, onBatch?: () => void) => Tree | undefined;

/** Recipes that the crew starts on at once, while this thread takes them in order. Close it in any case. */
export class Workshop {
  private readonly states: Int32Array;
  private readonly pulses: Int32Array;
  private readonly trees = new Map<number, Tree | undefined>();
  private setup?: Setup;
  private errand?: Errand;
  private offered?: () => unknown[];
  /** Whole trees share out better than batches do, so the crew helps with batches only once no tree is open. */
  private readonly batchCrew?: Crew;

  constructor(
    private readonly recipes: readonly Recipe[],
    private readonly work: Groundwork,
    private readonly limit: TimeLimit,
    private readonly context: Context,
    private readonly trainHere: TrainHere,
  ) {
    const { crew } = context;
    this.states = new Int32Array(new SharedArrayBuffer(4 * recipes.length));
    this.pulses = new Int32Array(new SharedArrayBuffer(4 * recipes.length));
    this.batchCrew = crew && { ...crew, size: () => (this.states.includes(TaskState.open) ? 0 : crew.size()) };
  }

  /** How many trees other threads have finished. */
  get doneElsewhere(): number {
    return this.states.filter((state) => state === TaskState.ended).length;
  }

  /** For a recipe that is not among those shared out. */
  train(recipe: Recipe): Tree | undefined {
    return this.trainHere(recipe, this.batchCrew, () => this.callCrew());
  }

  take(index: number): Tree | undefined {
    const { recipes, states, trees } = this;
    // While another thread has it, this one gets on with those after it.
    for (let next = index; next < recipes.length && !this.isReady(index); next++) {
      if (claimTask(states, next)) trees.set(next, this.train(recipes[next]));
    }
    this.waitFor(index);
    const replies = (this.errand && this.context.crew?.replies(this.errand)) ?? [];
    for (const { index, tree } of [...replies, ...(this.offered?.() ?? [])] as Reply[]) {
      trees.set(index, restoreTree(tree));
    }
    return trees.has(index) ? trees.get(index) : this.train(recipes[index]);
  }

  close(): void {
    this.states.fill(TaskState.ended);
  }

  private isReady(index: number): boolean {
    return this.trees.has(index) || Atomics.load(this.states, index) === TaskState.ended;
  }

  private waitFor(index: number): void {
    const { states, pulses } = this;
    for (let heard = -1, heardAt = 0; !this.isReady(index); Atomics.wait(states, index, TaskState.claimed, 20)) {
      this.context.checkCancelled();
      const pulse = Atomics.load(pulses, index);
      if (pulse !== heard) [heard, heardAt] = [pulse, now()];
      else if (now() - heardAt > MOST_SILENT_SECONDS) Atomics.store(states, index, TaskState.ended);
    }
  }

  private callCrew(): void {
    const { recipes, states, pulses } = this;
    const { crew } = this.context;
    if (!crew || !states.includes(TaskState.open)) return;
    this.offered ??= crew.offer?.({ task: "tree", setup: this.sharedSetup(), states, pulses });
    if (crew.size() === 0) return;
    this.errand ??= { module: import.meta.url, setup: { ...this.sharedSetup(), states, pulses } };
    crew.call(this.errand, recipes.length - 1);
  }

  /** The table goes into shared memory, so that no thread needs a copy of its own. */
  private sharedSetup(): Setup {
    if (this.setup) return this.setup;
    const { recipes, limit } = this;
    const { emissions: _, data, ...rest } = this.work;
    const values = new Float64Array(new SharedArrayBuffer(data.table.values.byteLength));
    values.set(data.table.values);
    const work = { ...rest, data: { ...data, table: { ...data.table, values } } };
    this.setup = { work, recipes, seconds: limit.seconds, deadline: now() + limit.secondsLeft() };
    return this.setup;
  }
}
