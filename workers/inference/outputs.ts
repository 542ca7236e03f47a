import type { OperationDefinition } from "../../openapi/define.js";
import { isRecord } from "../../src/data/records.js";
import { Fault, type RowFailure } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { OutputType } from "./binary.js";

export interface OutputTensor {
  readonly name: string;
  readonly datatype: OutputType;
  readonly shape: readonly number[];
  readonly data: readonly unknown[];
}

/** The part of JSON Schema that says what a result holds. */
interface Schema {
  readonly type?: string | readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly required?: readonly string[];
  readonly items?: Schema;
}

export function replyTooLarge({ replyBytes }: Limits): Fault {
  return new Fault("limit-exceeded", `The reply would pass ${replyBytes} bytes (the limit replyBytes). Ask for less.`);
}

/**
 * A tensor for each field of the results, under its dotted name. The first dimension runs over the results, and each
 * list on the way adds another, padded with gaps to the longest.
 */
export function tensorsFromResults(
  results: readonly object[],
  { output, result }: OperationDefinition,
  limits: Limits,
): OutputTensor[] {
  const tensors: OutputTensor[] = [];
  // Gaps can outnumber the values by far, so they are counted before they are made.
  let elements = 0;
  const checkRoom = (more: number) => {
    if (elements + more > limits.replyBytes / 4) throw replyTooLarge(limits);
  };

  function add(path: readonly string[], values: readonly unknown[], shape: readonly number[], schema: Schema): void {
    const present = values.filter((value) => value !== undefined && value !== null);
    const allAre = (type: string, test: (value: unknown) => boolean) =>
      present.length > 0 ? present.every(test) : schema.type === type;

    if (allAre("array", Array.isArray)) {
      const width = (present as unknown[][]).reduce((most, { length }) => Math.max(most, length), 0);
      checkRoom(values.length * width);
      const padded = values.flatMap((list) =>
        Array.from({ length: width }, (_, at) => (list as unknown[] | null)?.[at]),
      );
      add(path, padded, [...shape, width], schema.items ?? {});
    } else if (allAre("object", isRecord)) {
      for (const key of keysOf(present as object[], schema)) {
        if (path.length === 0 && key === "error") continue;
        const fields = values.map((value) => (isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined));
        add([...path, key], fields, shape, schemaOfField(schema, key));
      }
    } else {
      checkRoom(values.length);
      elements += values.length;
      const datatype = typeOf(present, schema, present.length < values.length);
      tensors.push({ name: path.join("."), datatype, shape, data: values.map(spellings[datatype]) });
    }
  }

  add([], results, [results.length], result as Schema);
  if (output !== "per-row") return tensors;
  for (const field of ["code", "message"] as const) {
    const texts = (results as Partial<RowFailure>[]).map(({ error }) => error?.[field]);
    add(["error", field], texts, [results.length], { type: "string" });
  }
  return tensors;
}

/** What the schema promises is there even if every row has failed. */
function keysOf(objects: readonly object[], { required = [] }: Schema): Set<string> {
  const keys = new Set(required);
  for (const object of objects) {
    for (const [key, value] of Object.entries(object)) if (value !== undefined) keys.add(key);
  }
  return keys;
}

function schemaOfField({ properties = {}, additionalProperties }: Schema, key: string): Schema {
  if (Object.hasOwn(properties, key)) return properties[key];
  return typeof additionalProperties === "object" ? additionalProperties : {};
}

function typeOf(present: readonly unknown[], schema: Schema, hasGaps: boolean): OutputType {
  const declared = [schema.type].flat()[0];
  const kinds = new Set(present.map((value) => typeof value));
  const kind = kinds.size === 0 ? declared : kinds.size === 1 ? [...kinds][0] : "string";
  if (kind === "boolean") return "BOOL";
  if (kind !== "number" && kind !== "integer") return "BYTES";
  return declared === "integer" && !hasGaps ? "INT64" : "FP64";
}

const spellings: Record<OutputType, (value: unknown) => unknown> = {
  BOOL: (value) => value ?? false,
  INT64: (value) => value,
  FP64: (value) => value ?? null,
  BYTES: (value) =>
    value === undefined || value === null ? "" : typeof value === "string" ? value : JSON.stringify(value),
};
