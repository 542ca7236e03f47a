import type { Column } from "../data/column.js";
import { firstRepeat } from "../data/column-names.js";
import { Fault } from "../errors.js";
import type { ImportMetadata } from "../model/format.js";
import { counted, quote, quoteAll } from "../wording.js";
import type { PredictorHead } from "./head.js";

/** The labels of categories or classes that a file only numbers. */
export function codeLabels(count: number): string[] {
  return Array.from({ length: count }, (_, code) => String(code));
}

function misfit(field: keyof ImportMetadata, complaint: string): Fault {
  return new Fault("invalid-model", `"metadata.${field}" ${complaint}.`);
}

/** What the client says of each feature: by name, or in order if the file's features are just x0, x1, and so on. */
function matchColumns(features: readonly Column[], columns: readonly Column[]): (Column | undefined)[] {
  const positions = new Map(features.map(({ name }, position) => [name, position]));
  // LightGBM writes the spaces in a name as underscores.
  const found = columns.map(({ name }) => positions.get(name) ?? positions.get(name.replaceAll(" ", "_")));
  const stray = found.indexOf(undefined);
  if (stray < 0) {
    const stated = new Map(found.map((position, i) => [position, columns[i]]));
    return features.map((_, position) => stated.get(position));
  }
  if (features.some(({ name }, position) => name !== `x${position}`)) {
    const known = quoteAll([...positions.keys()]);
    throw misfit("columns", `names ${quote(columns[stray].name)}, but the file's features are ${known}`);
  }
  if (columns.length !== features.length) {
    const needed = counted(features.length, "unnamed feature");
    throw misfit("columns", `lists ${columns.length}, but the file has ${needed}. List them all, in order`);
  }
  return [...columns];
}

function describeFeature(feature: Column, stated: Column, takesOrdinals: boolean): Column {
  const name = quote(stated.name);
  if (feature.type !== "categorical") {
    if (stated.type !== "categorical" || takesOrdinals) return stated;
    throw misfit("columns", `makes ${name} categorical, but the file reads it as a number`);
  }
  if (stated.type !== "categorical") return { ...feature, name: stated.name };
  const { categories } = feature;
  if (categories.every((category, code) => category === String(code))) {
    if (stated.categories.length >= categories.length) return stated;
    const given = counted(stated.categories.length, "label");
    throw misfit("columns", `gives ${name} ${given}, but the file uses the codes 0 to ${categories.length - 1}`);
  }
  // The file's own labels fix the codes, whatever order the client lists them in.
  const listed = new Set(stated.categories);
  if (categories.every((category) => listed.has(category))) return { ...feature, name: stated.name };
  throw misfit("columns", `gives ${name} other labels than the file's own, which are ${quoteAll(categories)}`);
}

function labelOutputs({ outputs, link }: PredictorHead, stated: readonly string[]): readonly string[] {
  const repeat = firstRepeat(stated);
  if (repeat !== undefined) throw misfit("outputs", `lists ${quote(repeat)} twice`);
  if (stated.length === outputs.length) return stated;
  // Both classes of a binary classifier, whose one output is the second.
  if (link.name === "logistic" && outputs.length === 1 && stated.length === 2) return stated.slice(1);
  throw misfit("outputs", `lists ${stated.length}, but the predictor has ${counted(outputs.length, "output")}`);
}

/**
 * The head of an imported predictor, completed by what the client says of it. Features and codes keep their positions.
 * With `takesOrdinals`, a number may become a categorical feature, whose codes are that number.
 */
export function applyMetadata(
  head: PredictorHead,
  metadata: ImportMetadata,
  { takesOrdinals = false } = {},
): PredictorHead {
  const features = matchColumns(head.features, metadata.columns ?? []).map((stated, i) =>
    stated ? describeFeature(head.features[i], stated, takesOrdinals) : head.features[i],
  );
  const names = new Set(features.map(({ name }) => name));
  const stray = Object.keys(metadata.features ?? {}).find((name) => !names.has(name));
  if (stray !== undefined) {
    throw misfit("features", `names ${quote(stray)}, but the predictor's features are ${quoteAll([...names])}`);
  }
  if (metadata.target !== undefined && names.has(metadata.target)) {
    throw misfit("target", `is ${quote(metadata.target)}, which is one of the predictor's features`);
  }
  return {
    ...head,
    features,
    outputs: metadata.outputs ? labelOutputs(head, metadata.outputs) : head.outputs,
    target: metadata.target ?? head.target,
    bindings: metadata.features ? { ...head.bindings, ...metadata.features } : head.bindings,
  };
}
