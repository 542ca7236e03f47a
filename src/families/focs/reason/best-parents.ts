import type { Highs } from "highs";
import { Encoding, type Gains } from "./encoding.js";
import type { StepTable } from "./step-network.js";

/** In nats. The solver's own arithmetic is no finer. */
const TOLERANCE = 1e-6;

export interface Search {
  /** Without one, the search only climbs. */
  readonly solver?: Highs;
  readonly seconds: number;
  checkCancelled(): void;
}

interface Explanation {
  readonly states: readonly number[];
  readonly log: number;
}

/** By the model's own arithmetic, never the solver's. */
function explanationAt(tables: readonly StepTable[], gains: Gains, states: readonly number[]): Explanation {
  let log = 0;
  for (const [i, open] of gains.parents.entries()) log += open.find(({ state }) => state === states[i])?.gain ?? NaN;
  for (const [i, table] of tables.entries()) log += gains.contexts[i][table.contextOf(states)];
  return { states, log };
}

/** Starts from the prior's mode and changes one parent at a time, so that a search cut short still has an answer. */
function climb(tables: readonly StepTable[], gains: Gains, goesOn: () => boolean): Explanation {
  const modes = gains.parents.map((open) => open.reduce((a, b) => (b.gain > a.gain ? b : a)).state);
  let best = explanationAt(tables, gains, modes);
  for (let before: Explanation | undefined; before !== best; ) {
    before = best;
    for (const [i, open] of gains.parents.entries()) {
      for (const { state } of open.filter((own) => own.state !== best.states[i])) {
        if (!goesOn()) return best;
        const next = explanationAt(
          tables,
          gains,
          best.states.map((own, j) => (j === i ? state : own)),
        );
        if (next.log > best.log) best = next;
      }
    }
  }
  return best;
}

/** The parents' states with the most gain. `exact` says that no others have more. */
export function bestParents(
  tables: readonly StepTable[],
  gains: Gains,
  { solver, seconds, checkCancelled }: Search,
): Explanation & { exact: boolean } {
  const deadline = performance.now() + 1000 * seconds;
  const secondsLeft = () => (deadline - performance.now()) / 1000;
  let best = climb(tables, gains, () => {
    checkCancelled();
    return secondsLeft() > 0;
  });
  if (gains.parents.every((open) => open.length === 1)) return { ...best, exact: true };
  const encoding = solver && new Encoding(tables, gains);
  while (encoding && secondsLeft() > 0) {
    const { values, bound, isFinished } = encoding.program.maximise(solver, secondsLeft(), checkCancelled);
    const found = values && explanationAt(tables, gains, encoding.statesIn(values));
    if (found && found.log > best.log) best = found;
    if (!isFinished) break;
    if (!values || best.log >= bound - TOLERANCE) return { ...best, exact: true };
    // The solver put these states on the wrong side of a threshold. Their true worth is known now, so it may forget them.
    encoding.exclude(values);
  }
  return { ...best, exact: false };
}
