// What the learner makes of its options and its columns.
import type { Column } from "../../data/column.js";
import { columnIndex, firstRepeat } from "../../data/column-names.js";
import type { PlannedColumn, TrainingPlan } from "../../data/training-plan.js";
import { Fault } from "../../errors.js";
import { Budget, isOverrun } from "../../logic/budget.js";
import { checkFinite, isOpen, widened } from "../../logic/rules/columns.js";
import { compileRules } from "../../logic/rules/compile-rules.js";
import { vtreeFor } from "../../logic/rules/compile-small.js";
import { domainOf } from "../../logic/rules/domain.js";
import type { Constraint } from "../../logic/rules/formula.js";
import { type Rule, readRules } from "../../logic/rules/read-rules.js";
import { Sdds } from "../../logic/sdd/sdds.js";
import { type Branching, balancedVtree, rightLinearVtree, unfoldVtree, type Vtree } from "../../logic/vtree.js";
import { quote, quoteAll } from "../../wording.js";

const QUICK_LOOK = { seconds: 1, nodes: 500_000 };

export interface PsddOptions {
  readonly rules?: readonly Rule[];
  readonly vtree?: "chosen" | "balanced" | "right-linear" | readonly unknown[];
  readonly minimise?: boolean;
  readonly capacity?: number;
  readonly pseudocount?: number;
  readonly brokenRows?: "warn" | "error";
  readonly maxNodes?: number;
}

/** The vtree that the request settles, if it does. A list of more than two is a chain. */
export function statedVtree({ vtree = "chosen" }: PsddOptions, columns: readonly Column[]): Vtree | undefined {
  if (vtree === "chosen") return undefined;
  if (typeof vtree === "string") return (vtree === "balanced" ? balancedVtree : rightLinearVtree)(columns.keys());
  const misfit = (complaint: string) => new Fault("invalid-request", `"vtree" ${complaint}.`);
  function namesUnder(node: unknown): string[] {
    if (typeof node === "string") return [node];
    if (Array.isArray(node) && node.length > 0) return node.flatMap(namesUnder);
    throw misfit("must hold only names of columns, and lists that are not empty");
  }
  const names = namesUnder(vtree);
  const listed = new Set(names.map((name) => columnIndex(columns, name)));
  const repeat = firstRepeat(names);
  if (repeat !== undefined) throw misfit(`lists ${quote(repeat)} twice`);
  const absent = columns.filter((_, column) => !listed.has(column)).map(({ name }) => name);
  if (absent.length > 0) throw misfit(`must list every column, but lacks ${quoteAll(absent)}`);
  return unfoldVtree<unknown>(vtree, function open(node): Branching<unknown> {
    if (!Array.isArray(node)) return { variable: columnIndex(columns, node as string) };
    return node.length === 1 ? open(node[0]) : { left: node[0], right: node.slice(1) };
  });
}

/** Rules that take longer than a moment to compile are left for the job to judge. */
function checkConsistent(constraints: readonly Constraint[], arities: readonly number[]): void {
  if (constraints.length === 0) return;
  const budget = new Budget("the rules", "", QUICK_LOOK);
  try {
    compileRules(new Sdds(vtreeFor(constraints, arities, budget), arities, budget), constraints);
  } catch (error) {
    if (!isOverrun(error)) throw error;
  }
}

/** Where a column's values are yet to be collected, the rules are checked once they have been. */
export function checkPlan(options: PsddOptions, plan: TrainingPlan): void {
  // Training may yet leave out a wide column of whole numbers as an identifier.
  const isSettled = (entry: PlannedColumn) => !isOpen(entry) && (entry.column.type !== "integer" || entry.declared);
  checkFinite(plan.columns.filter(isSettled).map(({ column }) => column));
  if (plan.columns.some(isOpen)) return;
  const columns = plan.columns.map(({ column }) => column);
  const domains = widened(columns, options.rules).map(domainOf);
  const arities = domains.map(({ labels }) => Math.max(labels.length, 1));
  checkConsistent(readRules(options.rules ?? [], domains), arities);
  if (columns.every(({ type }) => type !== "integer")) statedVtree(options, columns);
}
