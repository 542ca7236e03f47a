import type { Column } from "../data/column.js";
import { isRecord } from "../data/records.js";
import { Fault } from "../errors.js";
import type { ImportMetadata } from "../model/format.js";
import type { JsonObject, NumericArray, StoredModel } from "../model/model.js";
import { LINK_NAMES, type Link } from "./link.js";

export type FeatureBindings = NonNullable<ImportMetadata["features"]>;

/** What predictors of every kind have in common. */
export interface PredictorHead {
  /** The inputs, which are the stored model's columns: categorical, or else read as numbers. */
  readonly features: readonly Column[];
  /** A label for each raw score. A binary classifier has one, its class 1. */
  readonly outputs: readonly string[];
  readonly link: Link;
  /** The column that it predicts, if known. It is never used as evidence. */
  readonly target?: string;
  /** Where features come from when not from the column of the same name. A request can add to these. */
  readonly bindings?: FeatureBindings;
  /** Set by `calibrate`: each raw score is multiplied by `scale`, and its output's `shifts` entry added. */
  readonly calibration?: { readonly scale: number; readonly shifts: readonly number[] };
}

export function storePredictor(
  kind: string,
  { features, ...head }: PredictorHead,
  arrays: Record<string, NumericArray>,
  meta: JsonObject = {},
  leftOut: readonly string[] = [],
): StoredModel {
  return {
    kind,
    columns: features,
    leftOut,
    meta: { ...meta, head },
    arrays,
    parts: {},
  };
}

const isText = (value: unknown): value is string => typeof value === "string";
const isNumber = (value: unknown): value is number => Number.isFinite(value);

function isLink(value: unknown): value is Link {
  if (!isRecord(value)) return false;
  const { name, scale = 1 } = value;
  return LINK_NAMES.some((known) => known === name) && isNumber(scale) && scale > 0;
}

function areBindings(value: unknown): value is FeatureBindings {
  const isOne = (one: unknown) => isRecord(one) && isText(one.column) && isText(one.category ?? "");
  return isRecord(value) && Object.values(value).every(isOne);
}

function isCalibration(value: unknown, outputs: number): value is PredictorHead["calibration"] {
  if (!isRecord(value)) return false;
  const { scale, shifts } = value;
  return isNumber(scale) && Array.isArray(shifts) && shifts.length === outputs && shifts.every(isNumber);
}

/** Checks the head as it reads it, since a native file may come from anywhere. */
export function restoreHead({ columns, meta }: StoredModel): PredictorHead {
  const { outputs, link, target, bindings, calibration }: Record<string, unknown> = isRecord(meta.head)
    ? meta.head
    : {};
  if (
    Array.isArray(outputs) &&
    outputs.length > 0 &&
    outputs.every(isText) &&
    isLink(link) &&
    (target === undefined || isText(target)) &&
    (bindings === undefined || areBindings(bindings)) &&
    (calibration === undefined || isCalibration(calibration, outputs.length))
  ) {
    return { features: columns, outputs, link, target, bindings, calibration };
  }
  throw new Fault("invalid-model", "The predictor's outputs, link, bindings or calibration are malformed.");
}

export function withHead(stored: StoredModel, head: PredictorHead): StoredModel {
  return { ...storePredictor(stored.kind, head, stored.arrays, stored.meta, stored.leftOut), parts: stored.parts };
}
