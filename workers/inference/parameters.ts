import Type, { type TSchema } from "typebox";
import type { OperationDefinition } from "../../openapi/define.js";
import { operations } from "../../openapi/features/index.js";
import { DEFAULT_OPERATION } from "../../openapi/schemas/inference.js";
import { requestSchema } from "../../openapi/schemas/operations.js";
import { readBody } from "../../openapi/validate.js";
import { record } from "../../src/data/records.js";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import { quote } from "../../src/wording.js";

/** What clients add by themselves, or say to a scheduler that we do not have. */
const OF_CLIENTS = new Set(["binary_data_output", "content_type", "headers", "priority", "timeout"]);

const AnyJson = Type.Unknown();

const answerable = new Map(
  operations
    .filter(({ output }) => output !== "model")
    .map((definition) => [
      definition.name,
      { definition, fields: new Map(Object.entries(requestSchema(definition).properties)) },
    ]),
);

/** The operation that a request's parameters choose, and the others as the fields of that operation's request. */
export function readParameters(
  { operation = DEFAULT_OPERATION, ...parameters }: Record<string, unknown>,
  limits: Limits,
): { definition: OperationDefinition; options: Record<string, unknown> } {
  const entry = answerable.get(operation as string);
  if (!entry) {
    const known = [...answerable.keys()].join(", ");
    throw new Fault("unsupported-operation", `\`operation\` must be one of ${known}, not ${quote(operation)}.`);
  }
  const given = Object.entries(parameters).filter(([name, value]) => value !== null && !OF_CLIENTS.has(name));
  if (given.some(([name]) => name === "rows" || name === "dataset")) {
    throw new Fault("invalid-request", "Here the rows come from `inputs`. To run a job on a dataset, use /v1.");
  }
  const options = record(given.map(([name, value]) => [name, widen(name, value, entry.fields.get(name), limits)]));
  return { definition: entry.definition, options };
}

/** A parameter is a string, a number or a boolean. So lists and objects come as JSON text, or lists with commas. */
function widen(name: string, value: unknown, schema: TSchema | undefined, limits: Limits): unknown {
  const { type, items } = (schema ?? {}) as { type?: string; items?: { type?: string } };
  if (type === "string" || typeof value === "object") return value;
  if (typeof value === "string" && /^\s*[[{]/.test(value)) {
    try {
      return readBody(AnyJson, Buffer.from(value), limits);
    } catch (error) {
      if (!(error instanceof Fault && error.code === "malformed-request")) throw error;
      throw new Fault("invalid-request", `The parameter ${quote(name)} starts like JSON, but is not JSON.`);
    }
  }
  if (type !== "array") return value;
  if (typeof value !== "string") return [value];
  return value.split(",").map((item) => (items?.type === "string" ? item.trim() : Number(item.trim() || NaN)));
}
