// Each column's own best guess can be possible while the row of them all is not: two modes may break a rule together.
import type { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { Context } from "../context.js";
import { type EvidenceRow, stackRows, withCells } from "../data/evidence/evidence-rows.js";
import { type Distribution, distributionOf } from "./distributions/distribution.js";

export interface Draft {
  readonly row: EvidenceRow;
  /** In the order in which to fill them. */
  readonly gaps: readonly number[];
  completed: EvidenceRow;
}

/**
 * Where a completion has probability 0, fills its gaps again one at a time, each given those before it. An estimate that is
 * itself impossible, as a mean can be, gives way to the mode. A row that no completion can save is left as it is.
 */
export function makePossible(
  circuit: CompiledCircuit,
  drafts: readonly Draft[],
  estimate: (distribution: Distribution) => number,
  context: Context,
): void {
  const logsOf = (rows: EvidenceRow[]) =>
    rows.length > 0 ? circuit.logMarginals(stackRows(circuit.columns, rows)) : [];
  // A value with no density cannot be put to the circuit, so such a column stays as it was asked, and keeps its estimate.
  const bare = new Set(circuit.source.leaves.flatMap(({ hasNoDensity, column }) => (hasNoDensity ? column : [])));
  const weighed = drafts.map((draft) => ({ draft, row: draft.row, gaps: draft.gaps.filter((gap) => !bare.has(gap)) }));
  const withValues = (row: EvidenceRow, columns: readonly number[], { values }: EvidenceRow) =>
    withCells(
      row,
      columns.map((column) => [column, values[column]]),
    );
  const logs = logsOf(
    weighed.map(({ draft: { row, completed }, gaps }) =>
      bare.size > 0 ? withValues(row, gaps, completed) : completed,
    ),
  );
  let open = weighed.filter((_, i) => logs[i] === -Infinity);
  for (let turn = 0; open.length > 0; turn++) {
    const evidence = stackRows(
      circuit.columns,
      open.map(({ row }) => row),
    );
    const steps = Array.from(circuit.passes(evidence), (pass) => {
      context.checkCancelled();
      if (pass.logValue === -Infinity) return [];
      const { draft, row, gaps } = open[pass.row];
      const column = gaps[turn];
      const distribution = distributionOf(circuit, pass, column, row.regions?.[column]);
      const [preferred, safe] = [estimate(distribution), distribution.mode()].map((value) =>
        withCells(row, [[column, value]]),
      );
      return { draft, gaps, preferred, safe };
    }).flat();
    const ofPreferred = logsOf(steps.map(({ preferred }) => preferred));
    open = steps.flatMap(({ draft, gaps, preferred, safe }, i) => {
      const row = ofPreferred[i] > -Infinity ? preferred : safe;
      if (turn + 1 < gaps.length) return { draft, row, gaps };
      draft.completed = withValues(draft.completed, gaps, row);
      return [];
    });
  }
}
