// From a JSON Schema to the controls of a form, and from what is typed in them back to a request.

import { readPastedRows } from "./pasted-rows.js";

export interface Schema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Schema[];
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly "x-capability"?: string;
}

/** The text of each control, by its dotted path. An empty one is left out of the request. */
export type Texts = ReadonlyMap<string, string>;

type Control = "choice" | "number" | "text" | "lines" | "group" | "either" | "rows" | "json";

const isNumber = (schema?: Schema) => schema?.type === "number" || schema?.type === "integer";

export function choicesOf(schema: Schema): readonly unknown[] {
  return schema.enum ?? (schema.type === "boolean" ? [true, false] : (schema.anyOf?.flatMap(choicesOf) ?? []));
}

export function controlOf(name: string, schema: Schema): Control {
  const { type, items, anyOf, properties } = schema;
  if (schema.enum || type === "boolean") return "choice";
  if (isNumber(schema)) return "number";
  if (type === "string") return "text";
  if (type === "array" && (items?.type === "string" || isNumber(items))) return "lines";
  if (type === "array" && name === "rows") return "rows";
  return properties ? "group" : anyOf ? "either" : "json";
}

function parseJson(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`"${path}" is not valid JSON: ${(error as Error).message}`);
  }
}

/** What is no number is sent as it is, so that the server says what is wrong with it. */
const numberOrText = (text: string) => (Number.isFinite(Number(text)) ? Number(text) : text);

function readControl(name: string, path: string, schema: Schema, texts: Texts): unknown {
  const control = controlOf(name, schema);
  if (control === "group") {
    const group = readForm(schema, texts, `${path}.`);
    return Object.keys(group).length > 0 ? group : undefined;
  }
  const raw = texts.get(path) ?? "";
  const text = raw.trim();
  if (!text) return undefined;
  const isJson = /^[[{]/.test(text);
  switch (control) {
    case "choice":
      return choicesOf(schema).find((choice) => String(choice) === raw);
    case "number":
      return numberOrText(text);
    case "text":
      return text;
    case "lines":
      return isNumber(schema.items) ? text.split(/[\s,]+/).map(numberOrText) : text.split(/\s*\n\s*/);
    case "either":
      return isJson ? parseJson(path, text) : numberOrText(text);
    case "rows":
      return isJson ? parseJson(path, text) : readPastedRows(raw);
    case "json":
      return parseJson(path, text);
  }
}

/** Throws if a control cannot be read. */
export function readForm({ properties = {} }: Schema, texts: Texts, prefix = ""): Record<string, unknown> {
  const entries = Object.entries(properties).map(([name, schema]) => [
    name,
    readControl(name, prefix + name, schema, texts),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The texts that `readForm` reads back as this value. */
export function textsOf({ properties = {} }: Schema, value: object, prefix = ""): [string, string][] {
  return Object.entries(value).flatMap(([name, inner]): [string, string][] => {
    const control = controlOf(name, properties[name] ?? {});
    if (control === "group") return textsOf(properties[name], inner, `${prefix}${name}.`);
    if (control === "lines") return [[prefix + name, inner.join("\n")]];
    return [[prefix + name, typeof inner === "object" ? JSON.stringify(inner) : String(inner)]];
  });
}
