// The options that several learners or operations take. Each has one type and one meaning, stated here.
import { type TSchema, type TSchemaOptions, Type } from "typebox";

/** What a method may say for itself: its default, and other bounds where its memory or its solver needs them. */
interface Own {
  readonly default?: number | boolean;
  readonly minimum?: number;
  readonly exclusiveMinimum?: number;
  readonly maximum?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
}

/** A method's `note` follows the shared meaning, in the same description. */
function option<Schema extends TSchema>(type: (keywords: TSchemaOptions) => Schema, bounds: object, meaning: string) {
  return (note = "", own: Own = {}) =>
    Type.Optional(type({ ...bounds, ...own, description: `${meaning} ${note}`.trim() }));
}

const whole = (keywords: TSchemaOptions) => Type.Integer(keywords);
const real = (keywords: TSchemaOptions) => Type.Number(keywords);
const flag = (keywords: TSchemaOptions) => Type.Boolean(keywords);
const widths = (keywords: TSchemaOptions) => Type.Array(Type.Integer({ minimum: 1, maximum: 4096 }), keywords);

export const shared = {
  epochs: option(whole, { minimum: 1, maximum: 100_000 }, "The most passes over the rows."),
  batchSize: option(whole, { minimum: 1, maximum: 1e9 }, "The most rows in one step."),
  learningRate: option(real, { exclusiveMinimum: 0 }, "The size of a step."),
  iterations: option(whole, { minimum: 1, maximum: 100_000 }, "The most times that an estimate is refined."),
  tolerance: option(real, { minimum: 0, exclusiveMaximum: 1 }, "Iterations end below this."),
  restarts: option(whole, { minimum: 1, maximum: 1000 }, "Fits from different starts, of which the best is kept."),
  pseudocount: option(real, { minimum: 0, maximum: 1e6 }, "Rows' worth of smoothing."),
  priorRows: option(real, { minimum: 0, maximum: 1e9 }, "Rows' worth of belief in an earlier or simpler model."),
  l2: option(real, { minimum: 0, maximum: 1e9 }, "The penalty on squared parameters."),
  minRows: option(whole, { minimum: 2, maximum: 1e9 }, "The fewest rows on which a structure grows."),
  correlationThreshold: option(real, { minimum: 0, maximum: 1 }, "Two columns are dependent above this coefficient."),
  hiddenLayers: option(widths, { maxItems: 8 }, "The widths of a perceptron's hidden layers."),
  embeddingDim: option(whole, { minimum: 1, maximum: 1024 }, "The length of a row's code."),
  minimise: option(flag, {}, "Whether to rearrange a vtree for a smaller diagram."),
  maxNodes: option(whole, { minimum: 1, maximum: 1e9 }, "The most nodes and edges that compiling may hold."),
  timeLimitSeconds: option(real, { exclusiveMinimum: 0 }, "How long the work may take."),
  falseAlarmRate: option(
    real,
    { exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.01 },
    "The share of ordinary cases to flag.",
  ),
};
