// Options that name another model. The service pins each to a version at submission, and hands the function the
// opened model in place of its name.
import Type, { type TObject, type TUnsafe } from "typebox";
import type { JsonObject } from "../src/model/model.js";
import type { Capabilities } from "./define.js";
import { ModelReference, VersionId } from "./schemas/common.js";

/** Whether the predictor that an alias pins stands in for an absent one: with `true`, only if there is no `target` either. */
type FromAlias = boolean | "always";

interface Marks {
  readonly "x-capability": keyof Capabilities;
  /** Another that will do, for a variant. The function must then check which it was given. */
  readonly "x-or-capability"?: keyof Capabilities;
  readonly "x-from-alias"?: FromAlias;
}

export function ModelOption<Need extends keyof Capabilities>(
  capability: Need,
  description: string,
  { fromAlias = false, or }: { fromAlias?: FromAlias; or?: keyof Capabilities } = {},
): TUnsafe<Capabilities[Need]> {
  const marks: Marks = { "x-capability": capability, "x-from-alias": fromAlias, ...(or && { "x-or-capability": or }) };
  return Type.Unsafe({ type: "string", pattern: Reflect.get(ModelReference, "pattern"), description, ...marks });
}

export interface ModelOptionEntry {
  readonly field: string;
  readonly capability: keyof Capabilities;
  readonly or?: keyof Capabilities;
  readonly isRequired: boolean;
  readonly fromAlias: FromAlias;
}

export function modelOptionsOf({ properties, required }: TObject): ModelOptionEntry[] {
  return Object.entries(properties).flatMap(([field, schema]) => {
    const {
      "x-capability": capability,
      "x-or-capability": or,
      "x-from-alias": fromAlias = false,
    } = schema as Partial<Marks>;
    return capability ? { field, capability, or, fromAlias, isRequired: !!required?.includes(field) } : [];
  });
}

/** What a reply says of a model that an option named: its version, and a predictor's outputs. */
export function namedInReply({ field, capability }: ModelOptionEntry, id: string, model: unknown): JsonObject {
  return {
    [field]: id,
    ...(capability === "predictor" && { outputs: (model as Capabilities["predictor"]).head.outputs }),
  };
}

export const predictorInReply = {
  predictor: Type.Optional(VersionId),
  outputs: Type.Optional(Type.Array(Type.String(), { description: "A label for each of the predictor's outputs" })),
};
