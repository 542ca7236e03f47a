import { expect, it } from "vitest";
import { chiSquareCritical, chiSquareTail } from "../../src/numeric/special/chi-square.js";

// The values are those of scipy.stats.chi2.isf.
it.each([
  [0.05, 1, 3.8414588206941285],
  [1e-9, 1, 37.324893051362324],
  [0.003, 2, 11.618285980628055],
  [0.0001, 15, 44.26322494417498],
  [0.9, 8, 3.4895391256498227],
  [1e-6, 225, 340.58561399348685],
])("a chance of %d on %i degrees of freedom lies beyond %d", (chance, freedom, value) => {
  expect(chiSquareCritical(chance, freedom)).toBeCloseTo(value, 7);
  expect(chiSquareTail(value, freedom) / chance).toBeCloseTo(1, 8);
});
