import { isDeepStrictEqual } from "node:util";
import type { Column } from "../../../data/column.js";
import type { StoredModel } from "../../../model/model.js";
import * as Q from "../../../numeric/rational.js";
import { refuse } from "../files/assemble.js";
import { fromDocument, toDocument } from "../files/constraints-json.js";
import { rulesBudget } from "./budget.js";
import type { Problem, Variable } from "./problem.js";

export const KIND = "wmi";

function columnOf({ name, type, low, high }: Variable): Column {
  if (type === "boolean") return { name, type: "categorical", categories: ["false", "true"] };
  return { name, type, min: Q.toNumber(low), max: Q.toNumber(high) };
}

/** It is kept in the form for writing by hand, so that reading it back makes all the checks of an import. */
export function storeProblem(problem: Problem): StoredModel {
  const columns = problem.variables.map(columnOf);
  return { kind: KIND, columns, leftOut: [], meta: { problem: toDocument(problem) }, arrays: {}, parts: {} };
}

/** Trusts nothing in the model. Its columns are the problem's variables, in order. */
export function problemOf({ meta, columns }: StoredModel, budget = rulesBudget()): Problem {
  const problem = fromDocument(meta.problem, budget);
  // JSON has no -0, and drops fields that are undefined.
  const [kept, due] = JSON.parse(JSON.stringify([columns, problem.variables.map(columnOf)]));
  if (!isDeepStrictEqual(kept, due)) refuse("The model's columns are not the variables of its problem.");
  return problem;
}
