import type { CircuitBuilder, Units } from "../../circuit/builder.js";
import { categoricalLeaf } from "../../circuit/leaves/categorical.js";
import { type GaussianUnit, gaussianLeaf } from "../../circuit/leaves/gaussian.js";
import { type Column, isDiscrete } from "../../data/column.js";
import { contains, EVERYTHING, type Interval } from "../../data/evidence/region.js";
import { spell } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { clamp, quantileOf, sum } from "../../numeric/arrays.js";
import { quote } from "../../wording.js";
import { type Emission, leaningTowards, repeated } from "./emission.js";
import { localSpread, type NumberProfile, profileNumbers } from "./number-profile.js";

/** The probability of lying beyond the bounds: never 0, and too small to show in any number of samples. */
const BEYOND_BOUNDS = 1e-10;
/** Squares of larger values would not fit a double. */
const LARGEST = 1e100;
/** A column of smaller values than this is narrower than the narrowest Gaussian that is fitted. */
const SMALLEST = 1e-95;
/** A spike must stand well above the narrowest Gaussian, or EM gives that its rows and no sample ever hits it. */
const SPIKE_SHARPNESS = 20;

/** The model states the range that it covers where replies list every value, and else the range that was seen. */
function statedColumn(column: Column, { hasFewValues, bounds, seen }: NumberProfile): Column {
  const { low, high } = hasFewValues ? bounds : seen;
  return { ...column, min: spell(column, low), max: spell(column, high) } as Column;
}

/**
 * Each state mixes a Gaussian of its own, cut to the column's bounds; its own probabilities for the column's spikes;
 * and a wide background that all states share, which keeps one stray value from stretching a state.
 */
export function numberEmission(
  column: Column,
  position: number,
  cells: Float64Array,
  declared?: Partial<Interval>,
): Emission {
  const sorted = cells.filter((cell) => !Number.isNaN(cell)).sort();
  const size = Math.max(-sorted[0], sorted[sorted.length - 1]);
  if (size > LARGEST || (size > 0 && size < SMALLEST)) {
    const complaint = size > LARGEST ? `a value beyond ±${LARGEST}` : `no value beyond ±${SMALLEST}`;
    const advice = 'Rescale it, or leave it out with "exclude".';
    throw new Fault("invalid-dataset", `Column ${quote(column.name)} has ${complaint}. ${advice}`);
  }
  const profile = profileNumbers(column, sorted, declared);
  const { seen, usual, bounds, spikes, spikeCounts, rest, mean, std } = profile;
  const whole = isDiscrete(column);
  const curved = rest.length >= 20 ? rest : sorted;
  const middleSpread = quantileOf(curved, 0.75) - quantileOf(curved, 0.25);
  const leastSpread = whole
    ? 0.3
    : Math.max(profile.resolution / 2, middleSpread / 1000, Math.abs(mean) * 1e-14, 1e-100);
  const spreadAt = (value: number) => Math.max(0.7 * localSpread(curved, value), leastSpread);

  const background = (builder: CircuitBuilder, frozen: Set<number>): Units => {
    const wide = Math.max(std, leastSpread);
    const bells: GaussianUnit[] = [
      { mean, std: wide, ...bounds },
      { mean, std: Math.max(3 * wide, (usual.high - usual.low) / 3), ...bounds },
      { mean, std: 5 * Math.max(wide, seen.high - seen.low), ...EVERYTHING },
    ];
    frozen.add(builder.layers).add(builder.layers + 1);
    const leaf = builder.leaf(gaussianLeaf(builder.columns, position, bells));
    return builder.denseSum(leaf, [0.8, 0.2 - BEYOND_BOUNDS, BEYOND_BOUNDS]);
  };

  return {
    column: statedColumn(column, profile),
    spread: { spreadAt, leastSpread },
    cost: 3,
    size: spikes.length + 8,
    build(builder, prototypes, frozen) {
      const terms = [background(builder, frozen)];
      const spiked = sum(spikeCounts) / sorted.length;
      const weights = [0.02];
      if (rest.length > 0) {
        const bells = Array.from(prototypes, (prototype, state) => {
          const isUsable = contains(usual, prototype) && !spikes.includes(prototype);
          const centre = isUsable
            ? prototype
            : clamp(quantileOf(rest, (state + 0.5) / prototypes.length), usual.low, usual.high);
          return {
            mean: centre,
            std: Math.max(3 * localSpread(curved, centre), middleSpread / 2, 2 * leastSpread),
            ...bounds,
          };
        });
        terms.push(builder.leaf(gaussianLeaf(builder.columns, position, bells)));
        weights.push(0.98 * (1 - spiked));
      }
      if (spikes.length > 0) {
        const probabilities = leaningTowards(prototypes, spikes, spikeCounts);
        const width = whole ? 1 : leastSpread / SPIKE_SHARPNESS;
        terms.push(builder.leaf(categoricalLeaf(position, spikes, probabilities, width)));
        weights.push(0.98 * spiked);
      }
      return builder.sum(terms, repeated(weights, prototypes.length));
    },
  };
}
