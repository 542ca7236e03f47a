import { expect, test } from "vitest";
import { consistentTables } from "../../src/privacy/learn/pair-tables.js";

const ROWS = 20_000;
const skewed = [0.8, 0.1, 0.05, 0.03, 0.02];
const product = (first, second) => Float64Array.from(first.flatMap((p) => second.map((q) => ROWS * p * q)));

// Laplace noise now and then moves a histogram's cell by many deviations.
test.each([
  ["first", (shares) => product(shares, skewed)],
  ["second", (shares) => product(skewed, shares)],
])("independent columns stay so when the histogram of the %s is far out", (_, tableOf) => {
  const values = tableOf([0.2, 0.2, 0.2, 0.2, 0.2]);
  const believed = tableOf([0.24, 0.16, 0.2, 0.2, 0.2]);
  const groups = [{ cells: 5 }, { cells: 5 }];
  const [table] = consistentTables([{ edge: [0, 1], values, variance: 20 ** 2 }], groups, () => believed);
  for (const [cell, count] of table.entries()) expect(Math.abs(count / believed[cell] - 1)).toBeLessThan(0.1);
});
