import { type ModelOptionEntry, namedInReply } from "../../openapi/model-options.js";
import { Fault } from "../../src/errors.js";
import type { JsonObject, Model } from "../../src/model/model.js";
import type { Pinned } from "../../store/jobs/job.js";
import type { ModelCache } from "./model-cache.js";

/** The references in a request's model options, by field. */
export function referencesIn(
  entries: readonly ModelOptionEntry[],
  options: object,
  aliasPredictor?: string,
): Record<string, string | undefined> {
  const reference = ({ field, isRequired, fromAlias }: ModelOptionEntry) => {
    const standsIn = fromAlias && (isRequired || fromAlias === "always" || !("target" in options));
    const named: string | undefined = Reflect.get(options, field) ?? (standsIn ? aliasPredictor : undefined);
    if (named !== undefined || !isRequired) return named;
    throw new Fault("invalid-request", `The field \`${field}\` is required, unless the model's alias pins one.`);
  };
  return Object.fromEntries(entries.map((entry) => [entry.field, reference(entry)]));
}

/** Opens the versions that were pinned for those options, and gathers what a reply says of them. */
export async function openNamedModels(
  entries: readonly ModelOptionEntry[],
  pinned: Pinned,
  cache: ModelCache,
): Promise<{ opened: Record<string, Model>; named: JsonObject }> {
  const opened: Record<string, Model> = {};
  const named = {};
  for (const entry of entries) {
    const id = pinned.models[entry.field];
    if (id === undefined) continue;
    const { model, capabilities } = await cache.open(id);
    if (!capabilities.some((capability) => capability === entry.capability || capability === entry.or)) {
      const message = `\`${entry.field}\` must name a ${entry.capability}, but ${id} is a ${model.stored.kind}.`;
      throw new Fault("invalid-request", message);
    }
    opened[entry.field] = model;
    Object.assign(named, namedInReply(entry, id, model));
  }
  return { opened, named };
}
