import { expect, test } from "vitest";
import { continuousGuest } from "../../../src/families/continuous-mixture/learn/guest.js";
import { layGroundwork } from "../../../src/learn/ensemble/groundwork.js";
import { learnGuests } from "../../../src/learn/ensemble/guests.js";
import { sum } from "../../../src/numeric/arrays.js";
import { logMarginalsOf } from "../../../src/train/circuit-optimiser.js";
import { testContext } from "../../support/circuits.js";
import { rowsOf } from "../../support/tables.js";

// Each row has its own chance of a 1, which no tree of the columns can carry.
const columns = Array.from({ length: 32 }, (_, i) => ({ name: `c${i}`, type: "categorical", categories: ["0", "1"] }));
const rows = rowsOf(1000, (random) => {
  const chance = random.next();
  return columns.map(() => Number(random.next() < chance));
});
const table = { columns, rows: rows.length, values: Float64Array.from(rows.flat()) };

test("auto invites a continuous mixture only to a long run, where it beats a tree", () => {
  const [context, limit] = [testContext(), { seconds: 1, secondsLeft: () => 1 }];
  const work = layGroundwork({ table, leftOut: [], bounds: new Map() }, limit, context);
  expect(learnGuests(work, [continuousGuest], limit, context)).toEqual([]);
  const [{ circuit }] = learnGuests(work, [{ ...continuousGuest, leastSeconds: 1 }], limit, context);
  // The truth gives about -17.9, and a tree about -20.
  expect(sum(logMarginalsOf(circuit, { ...table, rows: 100 }, context)) / 100).toBeGreaterThan(-19.3);
});
