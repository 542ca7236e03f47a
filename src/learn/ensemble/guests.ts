// Models of other kinds, which join the ensemble only if they explain rows that its trees do not.
import type { Circuit } from "../../circuit/circuit.js";
import type { Context } from "../../context.js";
import { selectRows, type Table } from "../../data/table.js";
import { isFault } from "../../errors.js";
import type { ColumnRoles, TimeLimit } from "../../model/learner.js";
import { Random } from "../../numeric/random.js";
import { chowLiuTree } from "../chow-liu.js";
import { slicedTable } from "../learn-spn/learn-spn.js";
import type { Materials } from "../one-circuit.js";
import { hasTime } from "../pace.js";
import { type Groundwork, splitAt } from "./groundwork.js";

/** The part of the time limit that each is given as its own. */
const SHARE = 0.08;
/** They read every row, so on larger tables they would take the trees' time. */
const MOST_CELLS_A_SECOND = 10_000;

/** A learner that the ensemble may try. A family lists its own. */
export interface Invitation {
  readonly learner: string;
  /** Whether the table is of a kind on which it can win. */
  suits?(table: Table): boolean;
  /** For a model that costs its user more than time: the nats that it must add to a held-out row. */
  readonly leastGain?: number;
  /** For one that needs a long run: the least time limit. It is told the whole limit, and plans its own part of it. */
  readonly leastSeconds?: number;
  learn(materials: Materials, roles: ColumnRoles): Circuit;
}

export interface Guest extends Pick<Invitation, "learner" | "leastGain"> {
  readonly states?: number;
  readonly circuit: Circuit;
}

/** The structures that are fitted by counting. */
const counted: readonly Invitation[] = [
  { learner: "chow-liu", learn: (materials) => chowLiuTree(materials, {}).circuit },
  { learner: "learn-spn", learn: (materials) => slicedTable(materials, {}).circuit },
];

/** Each is learned without the first fold. */
export function learnGuests(
  work: Groundwork,
  more: readonly Invitation[],
  limit: TimeLimit,
  context: Context,
): Guest[] {
  const { data, emissions, seed } = work;
  const isQuick = data.table.values.length <= MOST_CELLS_A_SECOND * limit.seconds;
  const invited = [...counted, ...more].filter(({ leastSeconds }) =>
    leastSeconds ? limit.seconds >= leastSeconds : isQuick,
  );
  if (invited.length === 0) return [];
  const { rows, validation } = splitAt(work, 0);
  const materials = {
    table: selectRows(data.table, rows),
    validation,
    target: data.target,
    emissions,
    random: new Random(seed),
    limit: { seconds: SHARE * limit.seconds, secondsLeft: () => limit.secondsLeft() },
    context: { ...context, progress() {} },
  };
  return invited.flatMap(({ learner, suits, leastGain, leastSeconds, learn }) => {
    if (!hasTime(limit) || (suits && !(validation && suits(data.table)))) return [];
    try {
      // Validation rows of the request's own leave it the first fold too.
      const own = leastSeconds
        ? { limit, table: data.validation ? selectRows(data.table, work.order) : materials.table }
        : {};
      return { learner, leastGain, circuit: learn({ ...materials, ...own }, data) };
    } catch (error) {
      // A structure that would be too large is simply not invited.
      if (isFault(error, "limit-exceeded")) return [];
      throw error;
    }
  });
}
