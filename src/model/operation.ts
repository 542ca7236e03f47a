import type { Frame } from "../data/frame.js";
import type { RowResult } from "../errors.js";
import type { Learned } from "./learner.js";
import type { JsonObject } from "./model.js";

// An operation is a function (model, options, context) that checks its options, throwing a fault, and returns one
// of these runs. That call does no heavy work, so it also serves to vet a job before the job is accepted.

/** One result for each row, in order. A row's result never depends on its neighbours or on where frames end. */
export interface RowRun<Result> {
  /** How many numbers a row takes, where that may be far more than the model has columns. Frames shrink to suit. */
  readonly width?: number;
  /** Fields for the reply or the job's outcome, beside the results. */
  readonly remarks?: JsonObject;
  /** Positions of the columns that it never reads, such as those that it predicts. A dataset need not have them. */
  readonly unread?: readonly number[];
  answer(frame: Frame): RowResult<Result>[];
}

/** Results that do not follow the input's rows. They come in batches, so that any number fits in memory. */
export interface ListRun<Result> {
  readonly width?: number;
  /** Present when the operation reads rows. It sees every frame, and each row's `keep`, before `results` is called. */
  add?(frame: Frame, kept?: readonly object[]): void;
  /** How many results there will be, where that is known beforehand. */
  readonly count?: number;
  /** Whether `results` heeds its bounds, so that workers can share the list out. It then needs a `count`. */
  readonly isDivisible?: boolean;
  /** Fields for the reply or the job's outcome, beside the results. */
  readonly remarks?: JsonObject;
  results(from?: number, to?: number): Iterable<Result[]>;
}

/** One answer for all the rows. */
export interface SummaryRun<Summary> {
  readonly width?: number;
  add(frame: Frame): void;
  summary(): Summary;
}

/** A new model, made from all the rows. */
export interface ModelRun {
  /** Absent if the model has no use for rows, which are then refused. */
  add?(frame: Frame): void;
  finish(): Learned;
}
