// A hidden chain along the slots. Each link emits a node's label and its edges to later nodes, so the state need only
// carry what earlier nodes have used up, such as valence. Random splits scatter those cells, and fit sorted graphs far worse.
import { selectRows } from "../../../data/table.js";
import { checkSize } from "../../../learn/check-size.js";
import { hiddenTree } from "../../../learn/hidden-trees/structure.js";
import type { Materials, Start } from "../../../learn/one-circuit.js";
import { PLANNED_SHARE } from "../../../learn/pace.js";
import { indices, sum } from "../../../numeric/arrays.js";
import { endsOf } from "../encoding.js";

const STATE_CHOICES = [128, 96, 64, 48, 32, 24, 16, 12, 8, 6, 4];
/** For learning from one row. */
const NANOSECONDS = { parameter: 0.7, unit: 8 };

export function hiddenChain(
  { table, emissions, random, limit }: Materials,
  { slots, rows, states: asked }: { slots: number; rows: number; states?: number },
): Start {
  const sizeAt = (states: number) => ({
    units: states * (emissions.length + 2 * slots),
    edges: states * (emissions.length + slots * states),
    parameters: states * (sum(emissions.map(({ size }) => size)) + slots * states),
  });
  function suits(states: number): boolean {
    const { parameters, units } = sizeAt(states);
    const secondsPerRow = 1e-9 * (NANOSECONDS.parameter * parameters + NANOSECONDS.unit * units);
    return (
      states <= Math.sqrt(rows) / 2 && secondsPerRow * Math.min(30 * rows, 200_000) <= PLANNED_SHARE * limit.seconds
    );
  }
  const states = asked ?? STATE_CHOICES.find(suits) ?? 2;
  checkSize(sizeAt(states), 'Lower "states".');

  const links = indices(slots);
  const cellsAt = Array.from(links, (): number[] => []);
  for (const cell of emissions.keys()) cellsAt[endsOf(cell)[0]].push(cell);
  const prototypes = selectRows(
    table,
    indices(states).map(() => random.below(table.rows)),
  );
  const chain = { parents: links.map((link) => link - 1), order: links.toReversed() };
  return { ...hiddenTree(chain, emissions, prototypes, random, (link) => cellsAt[link]), metrics: { states } };
}
