// An operation means the same on every kind of model. Where a kind answers it in a way of its own, its family lists a variant.
import { type TObject, type TProperties, type TSchema, Type } from "typebox";
import { Fault } from "../src/errors.js";
import type { OperationDefinition, Variant } from "./define.js";
import { ByName } from "./features/options/values.js";

function choicesOf(schema: TSchema | undefined): readonly string[] | undefined {
  return schema && Reflect.get(schema, "enum");
}

/** Variants may each take their own values of one option, as with `engine`. The operation then takes them all. */
function optionsOf(variants: readonly Variant[]): TProperties {
  const all: TProperties = {};
  for (const [name, schema] of variants.flatMap(({ options = {} }) => Object.entries(options))) {
    const [earlier, own] = [choicesOf(all[name]), choicesOf(schema)];
    if (earlier && own?.some((choice) => !earlier.includes(choice))) {
      const description = [all[name], schema].map((each) => Reflect.get(each, "description")).join(" ");
      all[name] = Type.Optional(Type.Enum([...new Set([...earlier, ...own])], { description }));
    } else all[name] ??= schema;
  }
  return all;
}

/** The schema of the entries of an object that is keyed by name, as `targets` is. */
function entryOf(schema: TSchema | undefined): TObject | undefined {
  const entry = schema && Reflect.get(schema, "additionalProperties");
  return entry?.properties && entry;
}

/** Variants may each add fields of their own to the entries of one result, which then has them all. */
function resultsOf(variants: readonly Variant[]): TProperties {
  const all: TProperties = {};
  for (const [name, schema] of variants.flatMap(({ result = {} }) => Object.entries(result))) {
    const [earlier, own] = [entryOf(all[name]), entryOf(schema)];
    all[name] =
      earlier && own ? Type.Optional(ByName(Type.Object({ ...earlier.properties, ...own.properties }))) : schema;
  }
  return all;
}

/** The operation with its variants, whose options and fields join its schemas. */
export function withVariants(definition: OperationDefinition, all: readonly Variant[]): OperationDefinition {
  const variants = all.filter(({ operation }) => operation === definition.name);
  if (variants.length === 0) return definition;
  const joined = (schema: object, more: TProperties) => Type.Object({ ...Reflect.get(schema, "properties"), ...more });
  return {
    ...definition,
    variants,
    description: [definition, ...variants].map(({ description }) => description).join(" "),
    options: joined(definition.options, optionsOf(variants)),
    result: variants.some(({ result }) => result) ? joined(definition.result, resultsOf(variants)) : definition.result,
  };
}

export function isOffered({ needs, variants = [] }: OperationDefinition, capabilities: readonly string[]): boolean {
  return capabilities.includes(needs) || variants.some((variant) => capabilities.includes(variant.needs));
}

/** What answers this request on a model that offers the operation: the first variant that fits, or else the operation itself. */
export function implementationFor(
  definition: OperationDefinition,
  capabilities: readonly string[],
  options: Record<string, unknown>,
): Pick<Variant, "load" | "rowKeys"> {
  const { name, needs, variants = [] } = definition;
  const possible = variants.filter((variant) => capabilities.includes(variant.needs));
  const chosen =
    possible.find(({ when }) => when?.(options) ?? true) ?? (capabilities.includes(needs) ? undefined : possible[0]);
  // Every run has a seed, which one that draws nothing leaves unused. So no model refuses it.
  const isStray = (option: string) => option !== "seed" && option in options && !chosen?.options?.[option];
  const stray = variants.flatMap((variant) => Object.keys(variant.options ?? {})).find(isStray);
  if (stray) {
    const takers = variants.filter((variant) => variant.options?.[stray]).map(({ description }) => description);
    throw new Fault("invalid-request", `\`${stray}\` does not apply to this ${name} request. ${takers.join(" ")}`);
  }
  for (const [option, value] of Object.entries(options)) {
    const choices = choicesOf(chosen?.options?.[option]);
    if (choices && !choices.includes(String(value))) {
      throw new Fault("invalid-request", `For this model, \`${option}\` must be one of ${choices.join(", ")}.`);
    }
  }
  return chosen ?? definition;
}
