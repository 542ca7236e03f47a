import type { TrainingPlan } from "../../data/training-plan.js";
import { Fault } from "../../errors.js";
import { quoteAll } from "../../wording.js";

/** The root keeps a covariance of all the columns, and pays for it on every row. */
export const MOST_COLUMNS = 500;
export const MOST_COMPONENTS = 10_000;
/** Growth stops when the products' covariances have this many entries between them. */
export const MOST_ENTRIES = 2 ** 21;

/** What a stored state may say. A test holds the learner's schema to the same ranges. */
export const SETTING_RANGES = {
  correlationThreshold: { minimum: 0, maximum: 1, default: 0.1 },
  maxLeafColumns: { minimum: 1, maximum: 8, default: 3 },
  maxComponents: { minimum: 0, maximum: MOST_COMPONENTS, default: 512 },
  wideComponents: { minimum: 2, maximum: MOST_COMPONENTS, default: 32 },
  minZScore: { minimum: 0, maximum: 10, default: 1 },
  minRows: { minimum: 2, maximum: 1e9, default: 4 },
  varianceFloor: { minimum: 1e-12, maximum: 1, default: 1e-8 },
  structureRows: { minimum: 0, maximum: 1e15, default: 1e15 },
  /** 0 lets batches grow with the stream. */
  batchSize: { minimum: 0, maximum: 1e6, default: 0 },
};

export type Settings = { readonly [Name in keyof typeof SETTING_RANGES]: number };

export function settingsOf(options: Partial<Settings>): Settings {
  const defaults = Object.entries(SETTING_RANGES).map(([name, range]) => [name, range.default]);
  return { ...Object.fromEntries(defaults), ...options };
}

export function checkPlan({ columns }: TrainingPlan): void {
  const categorical = columns.filter(({ column }) => column.type === "categorical").map(({ column }) => column.name);
  if (categorical.length > 0) {
    throw new Fault(
      "invalid-request",
      `The learner online-spn models only numbers and dates, and not the categories of ${quoteAll(categorical)}. ` +
        'Use the learner auto, or leave them out with "exclude".',
    );
  }
  if (columns.length > MOST_COLUMNS) {
    throw new Fault(
      "invalid-request",
      `The learner online-spn takes at most ${MOST_COLUMNS} columns. Use the learner auto, or leave some out with "exclude".`,
    );
  }
}
