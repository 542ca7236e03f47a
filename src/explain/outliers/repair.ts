import type { Context } from "../../context.js";
import { withCells } from "../../data/evidence/evidence-rows.js";
import type { Random } from "../../numeric/random.js";
import { completeByDescent } from "../../query/completion.js";
import { isOfNumbers } from "../../query/distributions/distribution.js";
import { Mixture } from "../../query/distributions/mixture.js";
import { makePossible } from "../../query/possible-completion.js";
import { answerQuestions, type Suspect } from "./suspect.js";

/** Many cells are filled in this many groups, each given the groups before it. */
const MOST_STAGES = 6;

interface Repair {
  readonly suspect: Suspect;
  /** Most to blame first. */
  readonly causes: readonly number[];
}

/** A median is a value that the column can hold, and a long tail does not drag it about. */
function expectedValue(mixture: Mixture): number {
  return mixture.leaves.column.type === "categorical" ? mixture.mode() : mixture.quantile(0.5);
}

/** The rows with their causes replaced by expected values. Later ones heed earlier ones, so that they fit together. */
export function repairByExpectation(repairs: readonly Repair[], context: Context): Float64Array[] {
  const states = repairs.map(({ suspect, causes }) => ({
    suspect: { ...suspect, values: suspect.values.slice(), floors: suspect.floors.slice() },
    hidden: [...causes],
    step: Math.ceil(causes.length / MOST_STAGES),
  }));
  for (let open = states; open.length > 0; ) {
    open = open.filter(({ hidden }) => hidden.length > 0);
    answerQuestions(open, context, (pass, { suspect, hidden, step }) => {
      for (const column of hidden.splice(-step)) {
        suspect.values[column] = expectedValue(Mixture.of(pass, column));
      }
    });
  }
  const drafts = repairs.map(({ suspect: { circuit, values }, causes }, i) => ({
    circuit,
    row: withCells(
      { values },
      causes.map((column) => [column, NaN]),
    ),
    gaps: [...causes].reverse(),
    completed: { values: states[i].suspect.values },
  }));
  for (const circuit of new Set(drafts.map((draft) => draft.circuit))) {
    // Cells of one group were filled side by side, and may clash.
    const grouped = drafts.filter((draft) => draft.circuit === circuit && draft.gaps.length > MOST_STAGES);
    makePossible(circuit, grouped, (own) => (isOfNumbers(own) ? own.quantile(0.5) : own.mode()), context);
  }
  return drafts.map(({ completed }) => completed.values);
}

/** The rows with their causes replaced by one joint draw. */
export function repairByDrawing(
  repairs: readonly (Repair & { readonly random: Random })[],
  context: Context,
): Float64Array[] {
  return answerQuestions(
    repairs.map((repair) => ({ ...repair, hidden: repair.causes })),
    context,
    (pass, { suspect, causes, random }) => completeByDescent(suspect.circuit, pass, suspect, causes, random).values,
  );
}
