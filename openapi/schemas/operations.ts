import Type, { type TObject, type TProperties, type TSchema } from "typebox";
import type { OperationDefinition } from "../define.js";
import { operations } from "../features/index.js";
import { ByName, Row } from "../features/options/values.js";
import { modelOptionsOf, predictorInReply } from "../model-options.js";
import { isOffered } from "../variants.js";
import { closed, DatasetReference, ErrorCode, Name, VersionId, Warnings } from "./common.js";

/** The fields that the service reads itself. The rest of a request is the operation's options. */
export interface OperationRequest {
  readonly rows?: readonly unknown[];
  readonly header?: readonly string[];
  readonly dataset?: string;
  readonly keep?: readonly string[];
  readonly seed?: number;
  readonly saveAs?: string;
}

const rowInput: TProperties = {
  rows: Type.Optional(Type.Array(Type.Union([Row, Type.Array(Type.Unknown())]))),
  header: Type.Optional(Type.Array(Type.String(), { description: "The column names, when rows are arrays" })),
  dataset: Type.Optional(DatasetReference),
};

const keep = Type.Optional(Type.Array(Type.String(), { description: "Input columns to copy to each result's `keep`" }));

const RowFailure = Type.Object(
  {
    error: Type.Object({ code: ErrorCode, column: Type.Optional(Type.String()), message: Type.String() }),
  },
  { title: "RowFailure" },
);

export function requestSchema({ input, output, options, isAction }: OperationDefinition): TObject {
  const fromAlias = modelOptionsOf(options).filter((entry) => entry.fromAlias);
  return closed({
    ...(input !== "none" && rowInput),
    ...(input === "rows" && (output === "per-row" || output === "list") && { keep }),
    ...(output === "model" && !isAction && { saveAs: Name }),
    ...options.properties,
    ...Object.fromEntries(fromAlias.map(({ field }) => [field, Type.Optional(options.properties[field])])),
  });
}

/** What a reply has beside its answer: the versions of the models that options named, and the run's remarks. */
function besideAnswer({ options, remarks }: OperationDefinition): TProperties {
  return {
    ...Object.fromEntries(modelOptionsOf(options).map(({ field }) => [field, Type.Optional(VersionId)])),
    ...("predictor" in options.properties && predictorInReply),
    ...remarks,
  };
}

/** The same for a job, which may be of any operation. */
export const besideAnyAnswer: typeof predictorInReply = Object.assign({}, ...operations.map(besideAnswer));

/** An operation that is always a job has none. */
export function replySchema(definition: OperationDefinition): TSchema | undefined {
  const { output, result } = definition;
  if (output === "model") return undefined;
  const Kept = Type.Object({ keep: Type.Optional(ByName(Type.Unknown())) });
  const answers = {
    "per-row": { results: Type.Array(Type.Intersect([Type.Union([result, RowFailure]), Kept])) },
    list: { results: Type.Array(Type.Intersect([result, Kept])) },
    summary: { summary: result },
  };
  return Type.Object({
    model: VersionId,
    ...besideAnswer(definition),
    ...answers[output],
    warnings: Type.Optional(Warnings),
  });
}

/** The names of the operations that a model with these capabilities offers. */
export function operationsOffered(capabilities: readonly string[]): string[] {
  return operations
    .filter((operation) => !operation.isAction && isOffered(operation, capabilities))
    .map(({ name }) => name);
}
