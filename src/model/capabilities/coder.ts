import type { Context } from "../../context.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import type { RowResult } from "../../errors.js";
import type { JsonObject, Model } from "../model.js";

export interface Encoded {
  /** Finite numbers. */
  readonly code: Float64Array;
  /** Further fields of the row's result. */
  readonly more?: JsonObject;
}

export interface Decoded {
  /** A value for each of the model's columns, as a table holds it. */
  readonly values: Float64Array;
  /** The same before rounding, where a network gives that. A column of two values has its probability. */
  readonly means?: Float64Array;
  readonly more?: JsonObject;
}

/** One kind of code of one model. `encode`, `decode` and `reconstruct` are written once, over this. */
export interface Coder {
  readonly length: number;
  /** Whatever else than the model and the kind decides what a position means. It goes into the layout's id. */
  readonly selection?: string;
  /** Whether `decode` takes NaN for an unknown entry. Otherwise a code that has one fails before it gets here. */
  readonly takesGaps?: boolean;
  /** `offset` is the first row's place in the input, for whatever is drawn. A row that could not be read is blank. */
  encode(evidence: Evidence, offset: number): RowResult<Encoded>[];
  /** Each code has the right length. */
  decode(codes: readonly Float64Array[]): RowResult<Decoded>[];
}

/** The capability `coder`: a model with codes of its own. If it is also a circuit, it keeps a circuit's codes too. */
export interface CodingModel extends Model {
  /** The first is the default. */
  readonly codeKinds: readonly string[];
  /** `options` are the request's. This does no heavy work. */
  coder(kind: string, options: never, context: Context): Coder;
}
