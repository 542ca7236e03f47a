import type { Column } from "../data/column.js";

export type Json = null | boolean | number | string | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json | undefined };

export type NumericArray = Float64Array | Float32Array | Int32Array | Uint8Array;

/** A model of any kind as it is kept and exported: plain data, whole in itself. */
export interface StoredModel {
  readonly kind: string;
  readonly columns: readonly Column[];
  /** Columns of the training data that the model does not use. Rows may still hold them. */
  readonly leftOut: readonly string[];
  readonly meta: JsonObject;
  readonly arrays: Readonly<Record<string, NumericArray>>;
  /** Embedded models, such as a decoder or a learner's running state. */
  readonly parts: Readonly<Record<string, StoredModel>>;
}

/** The model itself if it is of this kind, or else the part that it keeps under the kind's name. */
export function partOf(stored: StoredModel, kind: string): StoredModel | undefined {
  if (stored.kind === kind) return stored;
  return Object.hasOwn(stored.parts, kind) ? stored.parts[kind] : undefined;
}

/** What the registry records of a model, worked out once, when the model enters it. */
export interface ModelFacts {
  readonly capabilities: readonly string[];
  readonly properties: JsonObject;
  readonly size: JsonObject;
}

/** A model made ready to answer. Each capability extends this with what it offers. */
export interface Model {
  readonly stored: StoredModel;
  /** Memory held now, WebAssembly included. It can grow as the model is used. */
  bytes(): number;
  /** Why it lacks a capability that others of its kind have, and how to get one that has it. */
  whyNot?(capability: string): string | undefined;
  /** Sees the names that rows hold, when an operation reads only its columns. It refuses what must not be passed over. */
  checkPlainRows?(names: ReadonlySet<string>): void;
}

export interface ModelKind {
  /** Checks everything that `open` and the kernels trust, and throws an `invalid-model` fault otherwise. */
  inspect(stored: StoredModel): ModelFacts;
  /** `facts` is what `inspect` gave for this model. */
  open(stored: StoredModel, facts: ModelFacts): Model;
}
