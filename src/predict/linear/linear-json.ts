import { checkColumns } from "../../data/check-columns.js";
import type { Column } from "../../data/column.js";
import { isRecord, record } from "../../data/records.js";
import { Fault } from "../../errors.js";
import { declaresFormat, readJsonFile } from "../../model/files/json-file.js";
import type { ImportMetadata, ModelFormat } from "../../model/format.js";
import { counted, quote, quoteAll } from "../../wording.js";
import type { PredictorHead } from "../head.js";
import { applyMetadata, codeLabels } from "../import-metadata.js";
import { isClassifier, LINK_NAMES, type Link } from "../link.js";
import { plainLinear, restoreLinear, storeLinear, termCount } from "./stored-linear.js";

const FORMAT = "linear-json";
const FIELDS = ["format", "link", "intercept", "coefficients", "outputs", "target", "columns", "features"];

function flaw(place: string, complaint: string): Fault {
  return new Fault("invalid-model", `${place} ${complaint}.`);
}

function readLink(written: unknown = "identity"): Link {
  const name = LINK_NAMES.find((name) => name === (written === "logit" ? "logistic" : written));
  if (!name) throw flaw('"link"', `is ${quote(written)}. Use one of ${quoteAll(LINK_NAMES)}`);
  return { name };
}

/** Reads a number for each output. The first that it reads settles how many outputs there are. */
function rowReader(): (written: unknown, place: string) => number[] {
  let first: { place: string; length: number } | undefined;
  return (written, place) => {
    const row = Array.isArray(written) ? written : [written];
    if (row.length === 0 || !row.every(Number.isFinite)) {
      throw flaw(place, "must be a finite number, or a list of them with one for each output");
    }
    first ??= { place, length: row.length };
    if (row.length === first.length) return row;
    throw flaw(place, `has ${counted(row.length, "number")}. ${first.place} has ${first.length}, one for each output`);
  };
}

function readTerms({ intercept, coefficients }: Record<string, unknown>) {
  if (!isRecord(coefficients)) throw flaw('"coefficients"', "must be an object keyed by feature name");
  const readRow = rowReader();
  const intercepts = intercept === undefined ? undefined : readRow(intercept, '"intercept"');
  const terms = Object.entries(coefficients).map(([name, written]) => {
    const place = `The coefficient of ${quote(name)}`;
    if (!isRecord(written)) return { feature: { name, type: "real" }, rows: [readRow(written, place)] };
    return {
      feature: { name, type: "categorical", categories: Object.keys(written) },
      rows: Object.entries(written).map(([category, row]) => readRow(row, `${place} for ${quote(category)}`)),
    };
  });
  const features = checkColumns(terms.map(({ feature }) => feature));
  const rows = terms.map((term) => term.rows);
  return { features, rows, intercepts: intercepts ?? rows[0]?.[0].map(() => 0) ?? [0] };
}

const isText = (value: unknown): value is string => typeof value === "string";

function isBinding(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const { column, category = "", ...others } = value;
  return isText(column) && isText(category) && Object.keys(others).length === 0;
}

/** The file may say for itself all that an import's metadata can. */
function applyOwnMetadata(head: PredictorHead, { outputs, target, columns, features }: Record<string, unknown>) {
  if (outputs !== undefined && !(Array.isArray(outputs) && outputs.every(isText))) {
    throw flaw('"outputs"', "must be a list of strings");
  }
  if (target !== undefined && !isText(target)) throw flaw('"target"', "must name a column");
  if (features !== undefined && !(isRecord(features) && Object.values(features).every(isBinding))) {
    throw flaw('"features"', 'must give each feature a "column", and perhaps a "category", as strings');
  }
  const metadata = { outputs, target, features, columns: checkColumns(columns ?? []) } as ImportMetadata;
  try {
    return applyMetadata(head, metadata);
  } catch (error) {
    throw error instanceof Fault ? new Fault(error.code, error.message.replace('"metadata.', '"')) : error;
  }
}

function writeTerm(feature: Column, rows: readonly (readonly number[])[]): unknown {
  if (feature.type !== "categorical") return writeRow(rows[0]);
  return record(feature.categories.map((category, code) => [category, writeRow(rows[code])]));
}

function writeRow(row: readonly number[]): unknown {
  return row.length === 1 ? row[0] : row;
}

/** The format for writing a linear model by hand, or from another library's coefficients. */
export const linearJsonFormat: ModelFormat = {
  recognises: (files) => declaresFormat(files, FORMAT),

  read({ files, metadata }) {
    const file = readJsonFile(files, FORMAT, FIELDS);
    const link = readLink(file.link);
    const { features, rows, intercepts } = readTerms(file);
    const target = metadata.target ?? file.target;
    const onlyOutput = isClassifier(link) ? "1" : isText(target) ? target : "value";
    const outputs = intercepts.length > 1 ? codeLabels(intercepts.length) : [onlyOutput];
    const head = applyMetadata(applyOwnMetadata({ features, outputs, link }, file), metadata);
    // Labels for coded categories may outnumber the codes that have coefficients.
    const coefficients = head.features.map((feature, i) =>
      Array.from({ length: termCount(feature) }, (_, term) => rows[i][term] ?? intercepts.map(() => 0)),
    );
    return storeLinear({ head, linear: { intercepts, coefficients } });
  },

  write(stored) {
    if (stored.kind !== "linear") {
      throw new Fault("unsupported-operation", `${FORMAT} holds linear models, and this is a ${stored.kind}.`);
    }
    const predictor = restoreLinear(stored);
    const { features, link, outputs, target, bindings } = predictor.head;
    const { intercepts, coefficients } = plainLinear(predictor);
    const dates = features.filter(({ type }) => type === "date");
    const file = {
      format: FORMAT,
      link: link.name,
      target,
      outputs,
      intercept: writeRow(intercepts),
      coefficients: record(features.map((feature, i) => [feature.name, writeTerm(feature, coefficients[i])])),
      columns: dates.length > 0 ? dates : undefined,
      features: bindings,
    };
    return new TextEncoder().encode(`${JSON.stringify(file, undefined, 2)}\n`);
  },
};
