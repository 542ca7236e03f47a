import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { parseArgs } from "node:util";
import { nearestName } from "../../src/nearest-name.js";
import { align } from "../terminal/text.js";

// A flag is a field of the API, and its type and its help come from the OpenAPI document: `timeLimitSeconds` is
// `--time-limit-seconds`. The server checks the values.

export interface Field {
  readonly type?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly unknown[];
  readonly items?: Field;
  readonly anyOf?: readonly Field[];
  readonly short?: string;
}

export type Fields = Readonly<Record<string, Field>>;
export type Values = Record<string, unknown>;

interface Operation {
  readonly operationId: string;
  readonly summary: string;
  readonly description?: string;
  readonly tags: readonly string[];
  readonly parameters?: readonly { name: string; in: string; description?: string; schema: Field }[];
  readonly requestBody?: { content: Record<string, { schema: { properties?: Fields }; example?: object }> };
}

const { paths } = createRequire(import.meta.url)("#openapi.json") as {
  paths: Record<string, Record<string, Operation>>;
};

export const documented = Object.entries(paths).flatMap(([path, methods]) =>
  Object.values(methods).map((operation) => ({ path, ...operation })),
);

/** An operation's query parameters and the fields of its JSON body. */
export function fieldsOf(id: string): Fields {
  const [{ parameters = [], requestBody }] = documented.filter(({ operationId }) => operationId === id);
  const inQuery = parameters.filter((parameter) => parameter.in === "query");
  return {
    ...Object.fromEntries(inQuery.map(({ name, description, schema }) => [name, { description, ...schema }])),
    ...requestBody?.content["application/json"]?.schema.properties,
  };
}

export function pick<Value>(record: Readonly<Record<string, Value>>, names: readonly string[]): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter(([name]) => names.includes(name)));
}

export function omit<Value>(record: Readonly<Record<string, Value>>, names: readonly string[]): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter(([name]) => !names.includes(name)));
}

const flagOf = (field: string) => field.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

const ADVICE = /\b([Pp]ass|Raise|Add|Lower) (?:"(\w+)"|`(\w+)`)|(?<=[ ,])(\w+)=(true\b|false\b)?/g;

/** The server's advice names fields, as in `pass skipFooter=0`. Those that this command has become its flags. */
export function inFlags(message: string, fields: Fields): string {
  return message.replace(ADVICE, (whole, verb, quoted, ticked, assigned, truth) => {
    const field = quoted ?? ticked ?? assigned;
    if (!Object.hasOwn(fields, field)) return whole;
    if (verb) return `${verb} --${flagOf(field)}`;
    return truth ? `--${truth === "false" ? "no-" : ""}${flagOf(field)}` : `--${flagOf(field)} `;
  });
}

/** The words that are not flags, and the flags' values by their fields' names. */
export function readFlags(args: string[], fields: Fields): { words: string[]; values: Values } {
  const byFlag = new Map(Object.entries(fields).map(([name, field]) => [flagOf(name), { name, field }]));
  const options = Object.fromEntries(
    [...byFlag].map(([flag, { field }]) => {
      const type = field.type === "boolean" ? ("boolean" as const) : ("string" as const);
      return [flag, { type, ...(field.short && { short: field.short }) }];
    }),
  );
  const { positionals: words, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const values: Values = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const opposite = byFlag.get(token.name.replace(/^no-/, ""));
    const known = byFlag.get(token.name) ?? (opposite?.field.type === "boolean" ? opposite : undefined);
    if (!known) {
      const meant = nearestName(token.name, byFlag.keys());
      throw new Error(`There is no option ${token.rawName}. ${meant ? `Did you mean --${meant}?` : "See --help."}`);
    }
    const { name, field } = known;
    if (field.type === "boolean") {
      if (token.value !== undefined) throw new Error(`Write --${flagOf(name)} or --no-${flagOf(name)}, with no value.`);
      values[name] = byFlag.has(token.name);
    } else if (token.value === undefined || (!token.inlineValue && token.value.startsWith("--"))) {
      throw new Error(`${token.rawName} needs a value.`);
    } else if (field.type === "array") {
      values[name] = ((values[name] ?? []) as unknown[]).concat(readItems(token.value, field, token.rawName));
    } else values[name] = readValue(token.value, field, token.rawName);
  }
  return { words, values };
}

function readItems(text: string, { items = {} }: Field, flag: string): unknown {
  if (!isText(items) && /^\s*[[@]/.test(text)) return readJson(text, flag);
  return readValue(text, items, flag);
}

function readValue(text: string, field: Field, flag: string): unknown {
  if (isText(field)) return text;
  if (field.type === "number" || field.type === "integer") {
    if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
    throw new Error(`${flag} takes a number, not "${text}".`);
  }
  return field.anyOf?.some(isText) && /^[a-z]/i.test(text) ? text : readJson(text, flag);
}

function isText(field: Field): boolean {
  return field.type === "string" || typeof field.enum?.[0] === "string";
}

function readJson(text: string, flag: string): unknown {
  const json = text.startsWith("@") ? readFileSync(text === "@-" ? 0 : text.slice(1), "utf8") : text;
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new Error(`${flag} takes JSON, or @ and the name of a file of it. ${(error as Error).message}.`);
  }
}

export function describeFlags(fields: Fields, width: number): string[] {
  const flags = Object.entries(fields).map(([name, field]) => {
    return [`  ${field.short ? `-${field.short}, ` : ""}--${flagOf(name)}${placeholder(field)}`, explain(field)];
  });
  const room = Math.max(30, width - Math.max(...flags.map(([flag]) => flag.length)) - 2);
  const wrap = (text: string) => text.match(new RegExp(`\\S.{0,${room - 1}}(?=\\s|$)|\\S+`, "g")) ?? [""];
  return align(flags.flatMap(([flag, text]) => wrap(text).map((line, index) => [index === 0 ? flag : "", line])));
}

function placeholder(field: Field): string {
  if (field.type === "boolean") return "";
  if (field.type === "array") return `${placeholder(field.items ?? {})}...`;
  return isText(field) ? " TEXT" : field.type === "number" || field.type === "integer" ? " N" : " JSON";
}

function explain({ description = "", enum: choices, default: fallback }: Field): string {
  const text = description.trim().replace(/([^.])$/, "$1.");
  const isListed = choices?.every((choice) => text.includes(`\`${choice}\``));
  const options = choices && !isListed ? `One of ${choices.join(" | ")}` : "";
  return [text, options, fallback === undefined ? "" : `(default: ${fallback})`].filter(Boolean).join(" ");
}
