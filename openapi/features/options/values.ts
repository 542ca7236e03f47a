// Schemas that many features share.
import { type TSchema, Type } from "typebox";
import type { PredictorModel } from "../../../src/predict/score.js";
import { ModelOption } from "../../model-options.js";

/** An object keyed by users' column names, which may hold any character. */
export function ByName<Value extends TSchema>(value: Value, options: { description?: string } = {}) {
  return Type.Unsafe<Record<string, Type.Static<Value>>>({ type: "object", additionalProperties: value, ...options });
}

export const Row = Type.Unsafe<Record<string, unknown>>({
  type: "object",
  additionalProperties: true,
  description:
    "Cells by column name. A cell is a value, null for a gap, a set such as " +
    '`{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list.',
});

export const Value = Type.Union([Type.Number(), Type.String()], { description: "A number, a category or a date." });

/** The code holds the log of zero as -Infinity, which JSON writes as null. */
export const LogValue = Type.Unsafe<number>({
  type: ["number", "null"],
  description: "A natural log. It is null when, and only when, the event is impossible.",
});

export const Exact = Type.Boolean({ description: "False when the answer is an approximation." });

export const Seed = Type.Integer({
  minimum: 0,
  maximum: Number.MAX_SAFE_INTEGER,
  description: "The same request with the same seed gives the same answer.",
});

export const ColumnNames = Type.Array(Type.String(), { minItems: 1 });

const scalarTypes = ["categorical", "integer", "real", "date", "text"] as const;
const ColumnType = Type.Enum([...scalarTypes]);

const columnDetails = {
  categories: Type.Optional(Type.Array(Type.String())),
  min: Type.Optional(Value),
  max: Type.Optional(Value),
  time: Type.Optional(Type.Boolean({ description: "Whether dates carry a time of day." })),
};

const ShownType = Type.Enum([...scalarTypes, "tensor", "graph"]);

const tensorDetails = {
  shape: Type.Optional(
    Type.Array(Type.Integer({ minimum: 1 }), {
      description: "Of a tensor. An image is [height, width] or [height, width, channels].",
    }),
  ),
  element: Type.Optional(Type.Enum(["integer", "real"], { description: "What a tensor holds." })),
};

export const ColumnSchema = Type.Object(
  { name: Type.String(), type: ShownType, ...columnDetails, ...tensorDetails },
  { additionalProperties: false },
);

export const ModelColumn = Type.Object(
  {
    ...ColumnSchema.properties,
    absent: Type.Optional(Type.Array(Type.String(), { description: "The elements of a tensor that the model lacks." })),
  },
  { additionalProperties: false },
);

export const ColumnOrTensorOverride = Type.Object(
  { ...ColumnSchema.properties, type: Type.Optional(ShownType) },
  { additionalProperties: false },
);

export const ColumnOverride = Type.Object(
  { name: Type.String(), type: Type.Optional(ColumnType), ...columnDetails },
  { additionalProperties: false },
);

/** Spread these into the options of any operation that reads cells. */
export const ReadingOptions = {
  unknownCategories: Type.Optional(
    Type.Enum(["error", "missing"], {
      description: "Whether a category that the model lacks fails its row (the default) or counts as a gap.",
    }),
  ),
  recode: Type.Optional(
    ByName(ByName(Type.Unknown()), { description: "Respells input values first: `{column: {from: to}}`." }),
  ),
};

export const PredictorOption = ModelOption(
  "predictor",
  "A predictor in the registry. For an operation, by default the one that the model's alias pins.",
  { fromAlias: true },
);

export const FeatureBindings = ByName(
  Type.Object({ column: Type.String(), category: Type.Optional(Type.String()) }, { additionalProperties: false }),
  { description: "Binds the predictor's features that are not named as columns, such as one-hot ones." },
);

/** Spread these into the options of any operation that ties a predictor to the model. */
export const PairingOptions = {
  features: Type.Optional(FeatureBindings),
  target: Type.Optional(Type.String({ description: "The column that is predicted. It is never used as evidence." })),
  ...ReadingOptions,
};

/** A row may hold a predictor's target and features, whether or not the circuit models them. */
export function keysOfPredictor({ predictor, target }: { predictor?: PredictorModel; target?: string }): string[] {
  if (!predictor) return [];
  const { head } = predictor;
  return [target, head.target, ...head.features.map(({ name }) => name)].flatMap((name) => name ?? []);
}

const ApproximationMethod = Type.Enum(["sampling", "taylor"]);

export const Approximation = Type.Union(
  [
    ApproximationMethod,
    Type.Object(
      {
        method: ApproximationMethod,
        order: Type.Optional(Type.Integer({ minimum: 0, maximum: 12, default: 2 })),
        samples: Type.Optional(Type.Integer({ minimum: 3, maximum: 100_000, default: 100 })),
      },
      { additionalProperties: false },
    ),
  ],
  { description: "How to estimate a prediction behind a link; `sampling` by default." },
);

export const StableSeed = Type.Integer({
  ...Seed,
  description: "0 by default, so that a row always gets the same answer.",
});

/** An option that is a whole number within bounds. `usual` is its default, where that is fixed. */
export const count = (minimum: number, maximum: number, description: string, usual?: number) =>
  Type.Optional(Type.Integer({ minimum, maximum, ...(usual !== undefined && { default: usual }), description }));
