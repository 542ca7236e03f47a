import type { CircuitModel } from "../../circuit/kind.js";
import type { Joint, Leaf } from "../../circuit/leaves/leaf.js";
import { stable } from "../../circuit/leaves/stable.js";
import { EVERYTHING } from "../../data/evidence/region.js";
import { Fault } from "../../errors.js";
import type { ListRun } from "../../model/operation.js";
import { sum } from "../../numeric/arrays.js";
import { quote } from "../../wording.js";
import { Expectation, ONE } from "./expectation.js";
import { byColumn, conditioned, type GivenOptions } from "./read-request.js";

/** A joint Gaussian's moment takes up to two to the power of this many terms. */
const MOST_TOTAL_ORDER = 12;

interface MomentsOptions extends GivenOptions {
  powers: Record<string, number>[];
  central?: boolean;
}

type Moment = { exists: boolean; value?: number; reason?: string };
type ByColumn = ReadonlyMap<number, number>;

/** By Stein's lemma: E[x_i f(x)] = mean_i E[f] + the sum over j of covariance_ij E[df / dx_j]. */
function jointMoment({ columns, mean, covariance }: Joint, orders: ByColumn, centres: ByColumn) {
  const known = new Map<string, number>();
  const lowered = (powers: readonly number[], i: number) => powers.map((power, j) => (j === i ? power - 1 : power));
  function momentOf(powers: readonly number[]): number {
    const i = powers.findIndex((power) => power > 0);
    if (i < 0) return 1;
    const key = powers.join();
    const rest = lowered(powers, i);
    const moment =
      known.get(key) ??
      rest.reduce(
        (total, power, j) => total + (power && power * covariance[i * columns.length + j] * momentOf(lowered(rest, j))),
        (mean[i] - (centres.get(columns[i]) ?? 0)) * momentOf(rest),
      );
    known.set(key, moment);
    return moment;
  }
  return momentOf(Array.from(columns, (column) => orders.get(column) ?? 0));
}

function momentAbout(expectation: Expectation, orders: ByColumn, centres: ByColumn): number {
  const powers = new Map([...orders].map(([column, order]) => [column, new Float64Array(order + 1)]));
  const [moment] = expectation.of((leaf, unit) => {
    const { column, joint } = leaf;
    if (joint) return column === joint.columns[0] ? [jointMoment(joint, orders, centres), 0] : ONE;
    const own = powers.get(column);
    if (!own) return ONE;
    leaf.moments(unit, EVERYTHING, centres.get(column) ?? 0, own);
    return [own[own.length - 1], 0];
  });
  return moment;
}

/** Whether a unit that has some weight lacks the moment. Asked apart from the value, which may merely overflow. */
function lacksMoment(expectation: Expectation, column: number, order: number): boolean {
  const powers = new Float64Array(order + 1);
  function lacks(leaf: Leaf, unit: number): boolean {
    if (leaf.column !== column || leaf.family !== stable.name) return false;
    leaf.moments(unit, EVERYTHING, 0, powers);
    return Number.isNaN(powers[order]);
  }
  return Number.isNaN(expectation.of((leaf, unit) => (lacks(leaf, unit) ? [Number.NaN, 0] : ONE))[0]);
}

/** The expectation of a product of powers of the columns, about 0 or about their means. */
export function moments(model: CircuitModel, options: MomentsOptions): ListRun<Moment> {
  const wanted = options.powers.map((orders) => byColumn(model, orders));
  const excess = wanted.findIndex((orders) => sum([...orders.values()]) > MOST_TOTAL_ORDER);
  if (excess >= 0) {
    throw new Fault(
      "invalid-request",
      `"powers"[${excess}] adds up to more than ${MOST_TOTAL_ORDER}. Lower its powers.`,
    );
  }
  const circuit = conditioned(model, options, new Set(wanted.flatMap((orders) => [...orders.keys()])));

  return {
    count: wanted.length,
    *results() {
      const expectation = new Expectation(circuit);
      const means = new Map<number, number>();
      for (const [index, orders] of wanted.entries()) {
        const lacking = [...orders].find(([column, order]) => lacksMoment(expectation, column, order));
        if (lacking) {
          const name = quote(circuit.columns[lacking[0]].name);
          yield [{ exists: false, reason: `The tails of ${name} are too heavy for a moment of order ${lacking[1]}.` }];
          continue;
        }
        for (const column of options.central ? orders.keys() : []) {
          if (!means.has(column)) means.set(column, momentAbout(expectation, new Map([[column, 1]]), new Map()));
        }
        const value = momentAbout(expectation, orders, means);
        if (!Number.isFinite(value)) {
          throw new Fault(
            "invalid-request",
            `The moment of "powers"[${index}] is too large for a double. Lower its powers.`,
          );
        }
        yield [{ exists: true, value }];
      }
    },
  };
}
