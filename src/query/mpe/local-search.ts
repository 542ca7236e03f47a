import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import type { Context } from "../../context.js";
import { type EvidenceRow, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import { distributionOf } from "../distributions/distribution.js";
import { offer, type Problem } from "./problem.js";

const MOST_ROUNDS = 100;
/** Real values approach their optimum without reaching it, so a smaller gain than this ends a climb. */
const LEAST_GAIN = 1e-7;

interface Move {
  readonly column: number;
  readonly value: number;
  /** The row's log marginal after this move alone. */
  readonly log: number;
}

/** A climb tries its best `stride` moves at once, and fewer if together they do worse than the first would alone. */
interface Climb {
  readonly problem: Problem;
  trial: EvidenceRow;
  from: EvidenceRow;
  moves: readonly Move[];
  stride: number;
}

/** Every free column's best value given all the others, from one down pass. Best first. */
function movesFrom(circuit: CompiledCircuit, pass: RowPass, { problem, trial }: Climb): Move[] {
  const moves: Move[] = [];
  for (const column of problem.free) {
    const mixture = distributionOf(circuit, pass, column, problem.row.regions?.[column]).asWritten();
    if (mixture.logEvidence === -Infinity) continue;
    const value = mixture.mode();
    if (value === trial.values[column]) continue;
    const log = mixture.logEvidence + Math.log(mixture.point(value));
    if (log > pass.logValue + LEAST_GAIN) moves.push({ column, value, log });
  }
  return moves.sort((a, b) => b.log - a.log);
}

/** Takes one step, and says whether there is another to take. */
function advance(circuit: CompiledCircuit, pass: RowPass, climb: Climb): boolean {
  offer(climb.problem, climb.trial, pass.logValue);
  const tried = Math.min(climb.stride, climb.moves.length);
  if (tried > 1 && pass.logValue < climb.moves[0].log) {
    climb.stride = Math.floor(tried / 2);
  } else {
    climb.from = climb.trial;
    climb.moves = movesFrom(circuit, pass, climb);
    climb.stride *= 2;
  }
  const changes = climb.moves.slice(0, climb.stride).map(({ column, value }) => [column, value] as const);
  climb.trial = withCells(climb.from, changes);
  return changes.length > 0;
}

/** Coordinate ascent from each start. All the climbs advance together, so that they fill the kernel's tiles. */
export function improveLocally(
  circuit: CompiledCircuit,
  starts: readonly { problem: Problem; start: EvidenceRow }[],
  context: Context,
): void {
  let climbs = starts.map(
    ({ problem, start }): Climb => ({ problem, trial: start, from: start, moves: [], stride: problem.free.length }),
  );
  for (let round = 0; round < MOST_ROUNDS && climbs.length > 0; round++) {
    const trials = stackRows(
      circuit.columns,
      climbs.map((climb) => climb.trial),
    );
    const going: Climb[] = [];
    for (const pass of circuit.passes(trials)) {
      context.checkCancelled();
      if (advance(circuit, pass, climbs[pass.row])) going.push(climbs[pass.row]);
    }
    climbs = going;
  }
}
