// A row says something of each variable, and its `formula` can say something of several.
import type { Context } from "../../../context.js";
import { cellOf, type EvidenceRow, rowOf } from "../../../data/evidence/evidence-rows.js";
import { cellAt } from "../../../data/frame.js";
import { nextUp } from "../../../data/numbers.js";
import { FAULT_CLASSES, Fault, type RowFailure, type RowResult } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { optionRow, type ReadingOptions, type readerFor } from "../../../query/rows.js";
import { parseFormula } from "../files/infix.js";
import type { ConstraintModel } from "../kind.js";
import { rulesBudget } from "../model/budget.js";
import { compared, type Formula, joined, not, TRUE } from "../model/formula.js";
import type { Variable } from "../model/problem.js";
import { checkCaseCount } from "./cases.js";
import type { Pins } from "./pinning.js";

/** The formula holds, and so does one of the `choices`, which all pin the same reals. */
export interface Condition {
  readonly formula: Formula;
  readonly choices: readonly Pins[];
}

interface Statement {
  readonly row: EvidenceRow;
  readonly formula: Formula;
}

export const conditionFrom = (formula: Formula): Condition => ({ formula, choices: [new Map()] });

/** A range keeps an open end as the next double inside it. Far from 0 that step has mass, so the end is recovered. */
function bounded(variable: number, side: "<" | ">", end: number): Formula {
  const beyond = side === "<" ? nextUp(end) : -nextUp(-end);
  const wasOpen = Number.isFinite(beyond) && String(beyond).length < String(end).length;
  return compared(variable, wasOpen ? side : `${side}=`, Q.fromNumber(wasOpen ? beyond : end));
}

export function conditionOf(variables: readonly Variable[], { row, formula }: Statement): Condition {
  const parts = [formula];
  let choices: [number, Rational][][] = [[]];
  for (const [variable, { type }] of variables.entries()) {
    const cell = cellOf(row, variable);
    if (cell === undefined) continue;
    const region = typeof cell === "number" ? { points: [cell] } : cell;
    if (!("points" in region)) {
      if (Number.isFinite(region.low)) parts.push(bounded(variable, ">", region.low));
      if (Number.isFinite(region.high)) parts.push(bounded(variable, "<", region.high));
    } else if (type === "boolean") {
      const atom: Formula = { op: "boolean", variable };
      parts.push(
        joined(
          "or",
          region.points.map((point) => (point ? atom : not(atom))),
        ),
      );
    } else {
      checkCaseCount(choices.length * region.points.length);
      choices = choices.flatMap((pins) =>
        region.points.map((x): typeof pins => [...pins, [variable, Q.fromNumber(x)]]),
      );
    }
  }
  return { formula: joined("and", parts), choices: choices.map((pins) => new Map(pins)) };
}

function readFormula({ problem }: ConstraintModel, text: unknown, label: string, context: Context): Formula {
  if (text === undefined || text === null) return TRUE;
  if (typeof text === "string") return parseFormula(text, label, problem.variables, rulesBudget(context));
  throw new Fault("invalid-value", `Write ${label} as text, such as "x + 2y <= 3 or b".`);
}

/** A row that is an option of the request, such as `given`. */
export function optionCondition(
  model: ConstraintModel,
  option: string,
  written: object,
  options: ReadingOptions,
  context: Context,
): Condition {
  const { [model.formulaKey]: text, ...cells } = written as Record<string, unknown>;
  const formula = readFormula(model, text, `the formula of "${option}"`, context);
  return conditionOf(model.problem.variables, { row: optionRow(model, cells, options), formula });
}

/** Anything that is not the question's own fault is thrown again. */
export function failureOf(error: unknown): RowFailure {
  if (!(error instanceof Fault) || !["invalid", "too-large"].includes(FAULT_CLASSES[error.code])) throw error;
  return { error: { code: error.code, message: error.message } };
}

/** A formula that cannot be read or solved fails its own row alone. */
export function eachStatement<Result>(
  model: ConstraintModel,
  read: ReturnType<typeof readerFor>,
  context: Context,
  answer: (statement: Statement, index: number) => RowResult<Result>,
): RowRun<Result> {
  return {
    answer(frame) {
      const { evidence, failures } = read(frame);
      const texts = frame.cells.get(model.formulaKey);
      return failures.map((failure, index) => {
        context.checkCancelled();
        if (failure) return failure;
        try {
          const formula = readFormula(model, texts && cellAt(texts, index), "the formula", context);
          return answer({ row: rowOf(evidence, index), formula }, frame.offset + index);
        } catch (error) {
          return failureOf(error);
        }
      });
    },
  };
}
