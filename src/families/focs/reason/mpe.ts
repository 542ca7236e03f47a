// `mpe` without compiling. Given the parents the children are independent, so only the parents need a search.
import type { Highs } from "highs";
import type { Context } from "../../../context.js";
import { allows, cellOf, type EvidenceRow, rowOf } from "../../../data/evidence/evidence-rows.js";
import { cellAt } from "../../../data/frame.js";
import { record } from "../../../data/records.js";
import { spell } from "../../../data/values.js";
import type { RowFailure } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { argMax, sum } from "../../../numeric/arrays.js";
import type { MpeOptions } from "../../../query/mpe/mpe.js";
import { columnsNamed, impossibleEvidence, readerFor } from "../../../query/rows.js";
import { bestParents, type Search } from "./best-parents.js";
import { loadSolver } from "./integer-program.js";
import type { StepModel } from "./kind.js";
import { type StepNetwork, valuesOf } from "./step-network.js";

interface SolvingOptions extends MpeOptions {
  readonly timeLimitSeconds?: number;
}

const USUAL_SECONDS = 10;

const SUMS_PARENTS: RowFailure = {
  error: {
    code: "unsupported-operation",
    message: 'Summing a parent out needs a circuit. List every missing parent in "targets", or `compile` the model.',
  },
};

/** The states of each column that the row allows. */
function openStates(row: EvidenceRow, values: readonly (readonly number[])[]): number[][] {
  return values.map((own, column) => [...own.keys()].filter((state) => allows(cellOf(row, column), own[state])));
}

/** The best state of every column. A child that is not `wanted` is summed out of `log`. */
function complete(
  { priors, tables }: StepNetwork,
  open: readonly (readonly number[])[],
  wanted: readonly boolean[],
  search: Search,
) {
  const first = priors.length;
  const chances = tables.map(({ distributions }, i) => distributions.map((p) => open[first + i].map((one) => p[one])));
  const gains = {
    parents: priors.map((prior, i) => open[i].map((state) => ({ state, gain: Math.log(prior[state]) }))),
    contexts: chances.map((own, i) => own.map((p) => Math.log(wanted[first + i] ? Math.max(...p) : sum(p)))),
  };
  const { states, log, exact } = bestParents(tables, gains, search);
  const children = tables.map((table, i) => open[first + i][argMax(chances[i][table.contextOf(states)])]);
  return { states: [...states, ...children], log, exact };
}

function mpe(solver: Highs, model: StepModel, options: SolvingOptions, { checkCancelled }: Context): RowRun<object> {
  const { columns } = model.stored;
  const read = readerFor(model, options);
  const targets = options.targets && new Set(columnsNamed(model, options.targets));
  const wanted = columns.map((_, column) => targets?.has(column) ?? true);
  const values = columns.map(valuesOf);
  const search = {
    solver: options.method === "max-product" ? undefined : solver,
    seconds: options.timeLimitSeconds ?? USUAL_SECONDS,
    checkCancelled,
  };
  return {
    answer(frame) {
      const network = model.network();
      const { evidence, failures } = read(frame);
      return failures.map((failure, index) => {
        if (failure) return failure;
        checkCancelled();
        const row = rowOf(evidence, index);
        const open = openStates(row, values);
        if (open.some((states) => states.length === 0)) return impossibleEvidence;
        if (network.priors.some((_, parent) => !wanted[parent] && open[parent].length > 1)) return SUMS_PARENTS;
        const { states, log, exact } = complete(network, open, wanted, search);
        const cells = columns.flatMap((column, i): [string, unknown][] => {
          if (wanted[i] || !Number.isNaN(row.values[i])) return [[column.name, spell(column, values[i][states[i]])]];
          const written = frame.cells.get(column.name);
          return row.regions?.[i] && written ? [[column.name, cellAt(written, index)]] : [];
        });
        return { row: record(cells), logProbability: log, exact };
      });
    },
  };
}

/** The solver loads asynchronously, and an operation cannot wait. */
export async function loadMpe() {
  const solver = await loadSolver();
  return (model: StepModel, options: SolvingOptions, context: Context) => mpe(solver, model, options, context);
}
