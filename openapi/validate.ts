import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import type { Static, TSchema } from "typebox";
import { Fault } from "../src/errors.js";
import { nestsDeeper } from "../src/json-depth.js";
import type { Limits } from "../src/limits.js";
import { nearestName } from "../src/nearest-name.js";
import { PATTERN_RULES } from "./schemas/common.js";

// Bodies are never coerced: `null` is not 0, and "007" is not 7. URLs hold only text, so their parts must be.
const options = { strict: false, strictNumbers: true, validateSchema: false, verbose: true, logger: false } as const;
const compilers = { body: new Ajv(options), url: new Ajv({ ...options, coerceTypes: "array" }) };
const compiled = { body: new WeakMap<TSchema, ValidateFunction>(), url: new WeakMap<TSchema, ValidateFunction>() };

/** Checks a value against a schema, compiled on first use. `path` is where the value sits in the request. */
export function validate<Schema extends TSchema>(
  schema: Schema,
  value: unknown,
  part: "body" | "url" = "body",
  path = "",
): Static<Schema> {
  let check = compiled[part].get(schema);
  if (!check) {
    check = compilers[part].compile(schema);
    compiled[part].set(schema, check);
  }
  // Ajv turns the text "Infinity" into a number and then skips its bounds. A second pass refuses it.
  if (check(value) && (part === "body" || check(value))) return value as Static<Schema>;
  throw new Fault("invalid-request", explain(check.errors ?? [], part === "url" ? "parameter" : "field", path));
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Parses and validates a JSON body. */
export function readBody<Schema extends TSchema>(schema: Schema, body: Uint8Array, limits: Limits): Static<Schema> {
  if (body.length === 0) throw new Fault("malformed-request", "The request needs a JSON body.");
  if (nestsDeeper(body, limits.bodyDepth)) {
    throw new Fault("limit-exceeded", `The JSON is nested more than ${limits.bodyDepth} deep (the limit bodyDepth).`);
  }
  let value: unknown;
  try {
    value = JSON.parse(utf8.decode(body));
  } catch (error) {
    const { message } = error as Error;
    throw new Fault("malformed-request", `The body is not JSON in UTF-8: ${message}.${adviceOnJson(body, message)}`);
  }
  return validate(schema, value);
}

function adviceOnJson(body: Uint8Array, message: string): string {
  if (message.startsWith("Unexpected token 'N'") && message.includes("NaN")) return " Send a gap as null, not NaN.";
  const start = new TextDecoder().decode(body.subarray(0, 64)).trimStart();
  if (start.startsWith("'{")) return " Your shell kept the single quotes. Put the JSON in a file, and send -d @FILE.";
  return /^[[{]/.test(start) ? "" : ' To use a file of rows, PUT it to /v1/datasets/NAME and send {"dataset": "NAME"}.';
}

function explain(errors: readonly ErrorObject[], noun: string, root: string): string {
  // A union reports every branch. The one that got deepest into the value is the one that the client meant.
  const depthOf = ({ instancePath, params }: ErrorObject) =>
    instancePath.split("/").length + (params.additionalProperty === undefined ? 0 : 0.5);
  const deepest = errors.reduce((best, error) => (depthOf(error) > depthOf(best) ? error : best));
  const path = `${root}${deepest.instancePath}`.split("/").filter(Boolean);
  const named = (...inside: string[]) => `\`${[...path, ...inside].join(".").slice(0, 200)}\``;

  if (deepest.keyword === "additionalProperties") {
    const known = Object.keys(deepest.parentSchema?.properties ?? {});
    const all = known.length > 0 ? `The known ones are ${known.join(", ")}.` : "There are none here.";
    const meant = nearestName(deepest.params.additionalProperty, known);
    const hint = meant ? `Did you mean \`${meant}\`?` : all;
    return `Unknown ${noun} ${named(deepest.params.additionalProperty)}. ${hint}`;
  }
  if (deepest.propertyName !== undefined) {
    return `${named(deepest.propertyName)} cannot be a name. It ${deepest.message}.`;
  }
  if (deepest.keyword === "pattern") {
    const rule = PATTERN_RULES.get(deepest.params.pattern);
    if (rule) return `${named()} is ${JSON.stringify(String(deepest.data).slice(0, 80))}, but must be ${rule}.`;
  }
  if (deepest.keyword === "required") return `The ${noun} ${named(deepest.params.missingProperty)} is required.`;

  const here = errors.filter(
    ({ instancePath, keyword }) => instancePath === deepest.instancePath && keyword !== "anyOf",
  );
  const choices = here.flatMap(({ parentSchema }) => parentSchema?.enum ?? parentSchema?.const ?? []);
  const meant = typeof deepest.data === "string" && nearestName(deepest.data, choices.map(String));
  if (meant && meant !== deepest.data) return `${named()} is not one of its choices. Did you mean "${meant}"?`;
  const demands = here.filter(({ parentSchema }) => !parentSchema?.enum && parentSchema?.const === undefined);
  const wanted = new Set(demands.map(({ message }) => message));
  if (choices.length > 0) wanted.add(`must be one of ${[...new Set(choices)].join(", ")}`);
  return `${path.length > 0 ? named() : "The body"} ${[...wanted].join(", or ")}.`;
}
