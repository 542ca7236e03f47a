import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { gapsOf, rowOf, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import { cellAt, type Frame } from "../../data/frame.js";
import { record } from "../../data/records.js";
import { spell } from "../../data/values.js";
import type { RowResult } from "../../errors.js";
import { LANES } from "../../kernels/layout.js";
import type { RowRun } from "../../model/operation.js";
import { withWholeTimes } from "../completion.js";
import { distributionOf } from "../distributions/distribution.js";
import { columnsNamed, impossibleEvidence, type ReadingOptions, readerFor } from "../rows.js";
import { MOST_EXPANSIONS, searchExactly } from "./exact-search.js";
import { improveLocally } from "./local-search.js";
import { maxProduct } from "./max-product.js";
import type { Problem } from "./problem.js";

export interface MpeOptions extends ReadingOptions {
  targets?: string[];
  method?: "search" | "max-product";
}

interface Explanation {
  row: Record<string, unknown>;
  logProbability: number;
  exact: boolean;
}

/** Cells that the exact searches of one block of rows may hold at once. */
const SEARCH_CELLS = 2 ** 22;

const rowsOf = ({ columns }: CompiledCircuit, problems: readonly Problem[], which: "row" | "best") =>
  stackRows(
    columns,
    problems.map((problem) => problem[which]),
  );

/** Gives each problem its first completion, and returns those for which that may not be the best. */
function start({ circuit, deterministic }: CircuitModel, problems: readonly Problem[]): Problem[] {
  const { values, logs } = maxProduct(circuit, rowsOf(circuit, problems, "row"));
  return problems.filter((problem, i) => {
    if (logs[i] === -Infinity) return false;
    const first = i * circuit.columns.length;
    problem.best = withCells(
      problem.row,
      problem.free.map((column) => [column, values[first + column]]),
    );
    problem.exact = deterministic && problem.free.length === gapsOf(problem.row).length;
    return !problem.exact;
  });
}

/** Climbs from that completion and from each column's own mode, and then tries to prove the best of them. */
function search(circuit: CompiledCircuit, problems: readonly Problem[], context: Context): void {
  const starts = problems.map((problem) => ({ problem, start: problem.best }));
  for (const pass of circuit.passes(rowsOf(circuit, problems, "row"))) {
    const problem = problems[pass.row];
    const modeOf = (column: number) => distributionOf(circuit, pass, column, problem.row.regions?.[column]).mode();
    const start = withCells(
      problem.row,
      problem.free.map((column) => [column, modeOf(column)]),
    );
    if (problem.free.some((column) => start.values[column] !== problem.best.values[column]))
      starts.push({ problem, start });
  }
  improveLocally(circuit, starts, context);
  searchExactly(circuit, problems, context);
}

/** Solves the rows together. An impossible row is left with `logBest` at the log of 0. */
function solve(model: CircuitModel, problems: readonly Problem[], searches: boolean, context: Context): void {
  const { circuit } = model;
  context.checkCancelled();
  const toFill = problems.filter((problem) => problem.free.length > 0);
  const open = start(model, toFill);
  if (searches) search(circuit, open, context);
  for (const problem of toFill) problem.best = withWholeTimes(circuit.columns, problem.row, problem.best);

  const logs = circuit.logMarginals(rowsOf(circuit, problems, "best"));
  for (const [i, problem] of problems.entries()) problem.logBest = logs[i];
}

/** A set or range that was summed over stays as the client wrote it, so that the row's marginal is the one given. */
function explain(
  { circuit, logTotal }: CircuitModel,
  problem: Problem,
  frame: Frame,
  row: number,
): RowResult<Explanation> {
  if (problem.logBest === -Infinity) return impossibleEvidence;
  const { values, regions } = problem.best;
  const cells = circuit.columns.flatMap((column, i): [string, unknown][] => {
    if (!Number.isNaN(values[i])) return [[column.name, spell(column, values[i])]];
    const written = frame.cells.get(column.name);
    return regions?.[i] && written ? [[column.name, cellAt(written, row)]] : [];
  });
  return { row: record(cells), logProbability: problem.logBest + logTotal, exact: problem.exact };
}

export function mpe(model: CircuitModel, options: MpeOptions, context: Context): RowRun<Explanation> {
  const read = readerFor(model, options);
  const targets = options.targets && new Set(columnsNamed(model, options.targets));
  const searches = options.method !== "max-product";
  const blockRows = LANES * Math.ceil(SEARCH_CELLS / MOST_EXPANSIONS / model.circuit.columns.length / LANES);
  return {
    answer(frame) {
      const { evidence, failures } = read(frame);
      const problems = failures.map((failure, index): Problem => {
        const row = rowOf(evidence, index);
        const free = failure ? [] : gapsOf(row).filter((column) => !targets || targets.has(column));
        return { row, free, best: row, logBest: -Infinity, exact: true };
      });
      for (let first = 0; first < problems.length; first += blockRows)
        solve(model, problems.slice(first, first + blockRows), searches, context);
      return problems.map((problem, row) => failures[row] ?? explain(model, problem, frame, row));
    },
  };
}
