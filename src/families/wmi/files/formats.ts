import { Fault } from "../../../errors.js";
import { declaresFormat, isJsonWith, readJsonFile } from "../../../model/files/json-file.js";
import type { ImportRequest, ModelFormat } from "../../../model/format.js";
import type { JsonObject, StoredModel } from "../../../model/model.js";
import { rulesBudget } from "../model/budget.js";
import { probeSigns } from "../model/negative-weights.js";
import type { Problem } from "../model/problem.js";
import { KIND, problemOf, storeProblem } from "../model/stored-problem.js";
import { FORMAT, fromDocument, toDocument } from "./constraints-json.js";
import { fromDensity, toDensity } from "./pywmi.js";

function modelOf(request: ImportRequest, format: string, fromJson: typeof fromDensity): StoredModel {
  const budget = rulesBudget(request);
  const problem = fromJson(readJsonFile(request.files, format), budget);
  probeSigns(problem, budget);
  return storeProblem(problem);
}

function fileOf(stored: StoredModel, toJson: (problem: Problem) => JsonObject): Uint8Array {
  if (stored.kind !== KIND) throw new Fault("unsupported-operation", "It holds only linear rules and their weights.");
  return Buffer.from(`${JSON.stringify(toJson(problemOf(stored)), null, 2)}\n`);
}

export const constraintsFormat: ModelFormat = {
  recognises: (files) =>
    declaresFormat(files, FORMAT) ||
    (isJsonWith(files, '"variables"') && !isJsonWith(files, '"var_types"') && !isJsonWith(files, '"format"')),
  read: (request) => modelOf(request, FORMAT, fromDocument),
  write: (stored) => fileOf(stored, toDocument),
};

export const pywmiFormat: ModelFormat = {
  recognises: (files) => isJsonWith(files, '"var_types"') && isJsonWith(files, '"domain"'),
  read: (request) => modelOf(request, "pywmi", fromDensity),
  write: (stored) => fileOf(stored, toDensity),
};
