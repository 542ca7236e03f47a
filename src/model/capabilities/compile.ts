import type { Context } from "../../context.js";
import type { Learned } from "../learner.js";
import type { Model } from "../model.js";
import type { ModelRun } from "../operation.js";

export interface CompileOptions {
  readonly maxNodes?: number;
  readonly timeLimitSeconds?: number;
}

/** The capability `compile`: a model that keeps a recipe, from which another form of it can be made. */
export interface CompilableModel extends Model {
  compile(options: CompileOptions, context: Context): Learned;
}

export function compile(model: CompilableModel, options: CompileOptions, context: Context): ModelRun {
  return { finish: () => model.compile(options, context) };
}
