// The Open Inference Protocol v2 over REST, with Triton's extension for binary tensors.

import Type, { type Static } from "typebox";
import type { ShownColumn } from "../../src/data/tensors/tensor.js";
import { closed, ErrorCode, json, openObject } from "./common.js";

/** With binary tensors, this header gives the length of the JSON that comes before them. */
export const JSON_LENGTH_HEADER = "inference-header-content-length";

export const DEFAULT_OPERATION = "marginal";

const Datatype = Type.Enum([
  "BOOL",
  "UINT8",
  "UINT16",
  "UINT32",
  "UINT64",
  "INT8",
  "INT16",
  "INT32",
  "INT64",
  "FP16",
  "FP32",
  "FP64",
  "BYTES",
]);

export type Datatype = Static<typeof Datatype>;

const TensorMetadata = Type.Object({
  name: Type.String(),
  datatype: Datatype,
  shape: Type.Array(Type.Integer(), { description: "-1 is a dimension of any size" }),
});

type TensorMetadata = Static<typeof TensorMetadata>;

// Clients write an absent field as null, and add parameters of their own to tensors.
function OrNull<Schema extends Type.TSchema>(schema: Schema) {
  return Type.Optional(Type.Union([schema, Type.Null()]));
}

const Data = Type.Unsafe<unknown[]>({ type: "array", description: "Row by row, flat or nested. A null is a gap." });

const InputTensor = closed({
  name: Type.String(),
  datatype: Datatype,
  shape: Type.Array(Type.Integer({ minimum: 0 }), { minItems: 1, maxItems: 9 }),
  parameters: OrNull(Type.Object({ binary_data_size: Type.Optional(Type.Integer({ minimum: 0 })) })),
  data: OrNull(Data),
});

export type InputTensor = Static<typeof InputTensor>;

export const InferRequest = closed({
  id: OrNull(Type.String()),
  model_name: OrNull(Type.String({ description: "Some clients send this. The path decides." })),
  parameters: OrNull(openObject("`operation`, by default `marginal`, and that operation's options")),
  inputs: Type.Array(InputTensor, { description: "A tensor for each observed column, or one matrix of rows" }),
  outputs: OrNull(
    Type.Array(
      closed({ name: Type.String(), parameters: OrNull(Type.Object({ binary_data: Type.Optional(Type.Boolean()) })) }),
      { description: "By default, all" },
    ),
  ),
});

export type InferRequest = Static<typeof InferRequest>;

export const InferReply = Type.Object({
  model_name: Type.String(),
  model_version: Type.String(),
  id: Type.String(),
  parameters: openObject("`operation`, `failedRows`, and any `predictor`, `outputs` and `warnings`"),
  outputs: Type.Array(Type.Object({ ...TensorMetadata.properties, data: Type.Optional(Data) })),
});

export const ServerMetadata = Type.Object({
  name: Type.String(),
  version: Type.String(),
  extensions: Type.Array(Type.String()),
});

export const ModelMetadata = Type.Object({
  name: Type.String(),
  versions: Type.Array(Type.String()),
  platform: Type.String(),
  inputs: Type.Array(TensorMetadata),
  outputs: Type.Array(TensorMetadata, { description: "Those of the default operation" }),
});

const inputTypes = {
  categorical: "BYTES",
  date: "BYTES",
  text: "BYTES",
  graph: "BYTES",
  integer: "INT64",
  real: "FP64",
} as const;

export function inputOf(column: ShownColumn): TensorMetadata {
  const { name } = column;
  if (column.type === "tensor") return { name, datatype: inputTypes[column.element], shape: [-1, ...column.shape] };
  return { name, datatype: inputTypes[column.type], shape: [-1] };
}

export const defaultOutputs: readonly TensorMetadata[] = [
  { name: "logProbability", datatype: "FP64", shape: [-1] },
  { name: "probability", datatype: "FP64", shape: [-1] },
  { name: "error.code", datatype: "BYTES", shape: [-1] },
  { name: "error.message", datatype: "BYTES", shape: [-1] },
];

const InferenceError = Type.Object({ error: Type.String(), code: ErrorCode, requestId: Type.String() });

export function inferenceReplies(success: object): Record<string, unknown> {
  return {
    200: success,
    "4xx": json("A mistake in the request", InferenceError),
    "5xx": json("The server cannot answer now", InferenceError),
  };
}
