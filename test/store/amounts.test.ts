import fc from "fast-check";
import { expect, test } from "vitest";
import { nearestNumber, numberWithin, toAmount } from "../../store/privacy/amounts.js";

test("amounts add up as decimals, and keep every double", () => {
  expect(toAmount(0.1) + toAmount(0.2)).toBe(toAmount(0.3));
  expect(3n * toAmount(1e-7)).toBe(toAmount("0.0000003"));
  const amount = fc.double({ min: 0, max: 1e6, noNaN: true });
  fc.assert(
    fc.property(amount, (x) => nearestNumber(toAmount(x)) === x && numberWithin(toAmount(x)) === x),
    { seed: 1 },
  );
});

test("what remains is rounded down", () => {
  const left = toAmount(1) - toAmount(1e-30);
  expect(nearestNumber(left)).toBe(1);
  expect(numberWithin(left)).toBe(1 - 2 ** -53);
});
