import { describe, expect, test } from "vitest";
import { exponentialLeaf, geometricLeaf } from "../../src/circuit/leaves/decay.js";
import { empiricalLeaf } from "../../src/circuit/leaves/empirical.js";
import { histogram } from "../../src/circuit/leaves/histogram.js";
import { piecesLeaf } from "../../src/circuit/leaves/pieces.js";
import { piecewiseLinear } from "../../src/circuit/leaves/piecewise-linear.js";
import { poissonLeaf } from "../../src/circuit/leaves/poisson.js";
import { stableLeaf } from "../../src/circuit/leaves/stable.js";
import { EVERYTHING } from "../../src/data/evidence/region.js";
import { Random } from "../../src/numeric/random.js";

const outline = (knots, heights) => ({
  floor: 0,
  knots: Float64Array.from(knots),
  heights: Float64Array.from(heights),
});
const stable = (alpha, beta) => stableLeaf([], 0, [{ alpha, beta, scale: 2, location: 1 }]);

/** The total of f times the points: over the whole numbers, or by the midpoint rule with this step. */
function total(leaf, { low, high }, step, f) {
  let sum = 0;
  for (let x = step ? low + step / 2 : low; x <= high; x += step || 1) sum += f(x) * Math.exp(leaf.logPoint(0, x));
  return sum * (step || 1);
}

// Each has a range that holds nearly all of it, a smaller one, and the step to integrate with.
describe.each([
  ["poisson", poissonLeaf([], 0, [{ rate: 3.5 }]), [0, 60], [6, 9], 0],
  ["a wide poisson", poissonLeaf([], 0, [{ rate: 40_000 }]), [38_000, 42_000], [40_100, 41_000], 0],
  ["geometric", geometricLeaf([], 0, [{ p: 0.3, start: 1 }]), [-3, 150], [3, 7], 0],
  ["a wide geometric", geometricLeaf([], 0, [{ p: 0.02, start: 0 }]), [0, 2000], [30, 900], 0],
  ["exponential", exponentialLeaf([], 0, [{ rate: 2 }]), [0, 16], [1, 2.5], 1e-3],
  ["histogram", piecesLeaf(histogram, 0, outline([1, 2, 4], [0.5, 0.25])), [1, 4], [1.5, 3], 1e-3],
  ["a line", piecesLeaf(piecewiseLinear, 0, outline([-1, 0, 3], [0, 0.5, 0])), [-1, 3], [-0.5, 1], 1e-3],
  ["stable", stable(1.6, 0.5), [-3000, 3000], [40, 140], 0.05],
  ["stable at alpha 1", stable(1, -0.7), [-3000, 3000], [-90, -10], 0.02],
])("%s", (_name, leaf, [from, to], [low, high], step) => {
  const range = { low, high };
  const mass = total(leaf, range, step, () => 1);
  const centre = (low + high) / 2;
  const moment = (k) => total(leaf, range, step, (x) => (x - centre) ** k) / mass;
  const digits = step ? 4 : 8;

  test("has the mass and moments of its points", () => {
    expect(leaf.logMass(0, range)).toBeCloseTo(Math.log(mass), digits);
    const moments = new Float64Array(4);
    leaf.moments(0, range, centre, moments);
    for (let k = 0; k < 4; k++) expect(moments[k] / moment(k)).toBeCloseTo(1, digits);
  });

  test("has the characteristic function of its points", () => {
    for (const t of [-0.7, 0.004]) {
      const parts = [Math.cos, Math.sin].map((f) => total(leaf, { low: from, high: to }, step, (x) => f(t * x)));
      expect(leaf.characteristic(0, t)).toEqual(parts.map((part) => expect.closeTo(part, step ? 4 : 10)));
    }
    expect(leaf.characteristic(0, 0)).toEqual([expect.closeTo(1, 12), expect.closeTo(0, 12)]);
  });

  test("draws from the whole of itself, and from a range", () => {
    const random = new Random(1);
    const draws = (interval) => Array.from({ length: 2000 }, () => leaf.sample(0, interval, random));
    const share = draws(EVERYTHING).filter((x) => x >= low && x <= high).length / 2000;
    expect(Math.abs(share - mass)).toBeLessThan(4 * Math.sqrt(mass / 2000));
    const within = draws(range);
    expect(within.every((x) => x >= low && x <= high && (step || Number.isInteger(x)))).toBe(true);
    const mean = within.reduce((sum, x) => sum + x - centre, 0) / 2000;
    expect(Math.abs(mean - moment(1))).toBeLessThan(4 * Math.sqrt((moment(2) - moment(1) ** 2) / 2000));
  });
});

test.each([
  [3.5, 2, 6, 0.7988236775706131],
  [1e6, 999_000, 1_000_500, 0.5331481881485352],
  [1e9, -Infinity, 999_900_000, 0.000782616125335315],
])("a Poisson leaf of rate %f has SciPy's mass from %f to %f", (rate, low, high, mass) => {
  expect(poissonLeaf([], 0, [{ rate }]).logMass(0, { low, high })).toBeCloseTo(Math.log(mass), 8);
});

test("a geometric leaf may be certain", () => {
  const leaf = geometricLeaf([], 0, [{ p: 1, start: 4 }]);
  const moments = new Float64Array(3);
  leaf.moments(0, EVERYTHING, 0, moments);
  expect([...moments, leaf.sample(0, EVERYTHING, new Random(1))]).toEqual([1, 4, 16, 4]);
});

test("an empirical leaf is its sample, and has no density", () => {
  const sample = [2.5, -1, 2.5, 7];
  const leaf = empiricalLeaf([{ name: "X", type: "real" }], 0, [[0], sample]);
  const parts = [Math.cos, Math.sin].map((f) => expect.closeTo(sample.reduce((sum, x) => sum + f(0.3 * x), 0) / 4, 12));
  expect(leaf.characteristic(1, 0.3)).toEqual(parts);
  expect(leaf.logMass(1, { low: 0, high: 7 })).toBeCloseTo(Math.log(0.75), 12);
  expect(() => leaf.logPoint(1, 2.5)).toThrow(/"X" has empirical leaves/);
});
