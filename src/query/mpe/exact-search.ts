import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import type { Context } from "../../context.js";
import { type EvidenceRow, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import { contains, EVERYTHING, type Region } from "../../data/evidence/region.js";
import { LEAST_PRECISE_LOG } from "../../numeric/log-space.js";
import { distributionOf } from "../distributions/distribution.js";
import { offer, type Problem, TIE } from "./problem.js";

/** Partial rows that one search may expand. That settles any row with this many completions, and most with more. */
export const MOST_EXPANSIONS = 4096;
/** With more completions than this, a search is not begun. */
const MOST_COMPLETIONS = 2 ** 24;

interface Search {
  readonly problem: Problem;
  /** For each free column, the values to try. */
  readonly choices: readonly (readonly number[])[];
  expansions: number;
}

interface Branch {
  readonly search: Search;
  readonly row: EvidenceRow;
}

function choicesFor({ discrete, listed }: ColumnLeaves, region: Region): readonly number[] {
  if (!discrete) return [];
  if ("points" in region) return region.points;
  const count = region.high - region.low + 1;
  if (count <= 256) return Array.from({ length: count }, (_, i) => region.low + i);
  return Array.from(listed).filter((value) => contains(region, value));
}

/** The branch's children that could still beat the best completion known. Clears `exact` if it cannot list them. */
function expand(circuit: CompiledCircuit, pass: RowPass, { search, row }: Branch, depth: number): Branch[] {
  const { problem } = search;
  const column = problem.free[depth];
  const mixture = distributionOf(circuit, pass, column, row.regions?.[column]).asWritten();
  const bar = () => Math.exp(problem.logBest + TIE - mixture.logEvidence);
  const children: Branch[] = [];
  let unlisted = 1;
  for (const value of search.choices[depth]) {
    const probability = mixture.point(value);
    unlisted -= probability;
    if (!(probability > bar())) continue;
    const child = withCells(row, [[column, value]]);
    if (depth + 1 < problem.free.length) children.push({ search, row: child });
    else offer(problem, child, mixture.logEvidence + Math.log(probability));
  }
  search.expansions += children.length;
  if (search.expansions > MOST_EXPANSIONS || unlisted > bar() + 1e-12) problem.exact = false;
  return children;
}

/**
 * Branch and bound over discrete columns, a column a level. No completion is likelier than the marginal of its
 * partial row, so whatever falls below the best completion known is cut off. Sets `exact` where it finishes.
 */
export function searchExactly(circuit: CompiledCircuit, problems: readonly Problem[], context: Context): void {
  let branches = problems.flatMap((problem): Branch[] => {
    const { row, free } = problem;
    const choices = free.map((column) => choicesFor(circuit.leavesOf(column), row.regions?.[column] ?? EVERYTHING));
    const completions = choices.reduce((count, values) => count * values.length, 1);
    problem.exact = completions > 0 && completions <= MOST_COMPLETIONS && problem.logBest > LEAST_PRECISE_LOG;
    return problem.exact ? [{ search: { problem, choices, expansions: 0 }, row }] : [];
  });
  for (let depth = 0; branches.length > 0; depth++) {
    const next: Branch[] = [];
    for (const pass of circuit.passes(
      stackRows(
        circuit.columns,
        branches.map((branch) => branch.row),
      ),
    )) {
      context.checkCancelled();
      const branch = branches[pass.row];
      if (branch.search.problem.exact) for (const child of expand(circuit, pass, branch, depth)) next.push(child);
    }
    branches = next.filter((branch) => branch.search.problem.exact);
  }
}
