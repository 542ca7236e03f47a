// Budgets add up as the decimals that people wrote, so that three charges of 0.1 fit 0.3.

/** A count of 10^-340ths, which is fine enough for the shortest decimal of any double. */
export type Amount = bigint;

const PLACES = 340;

/** `decimal` is a number that is not negative, as `String` writes it. */
export function toAmount(decimal: string | number): Amount {
  const [digits, exponent = "0"] = String(decimal).split("e");
  const [whole, fraction = ""] = digits.split(".");
  return BigInt(whole + fraction) * 10n ** BigInt(PLACES + Number(exponent) - fraction.length);
}

export function nearestNumber(amount: Amount): number {
  return Number(`${amount}e-${PLACES}`);
}

/** Rounds down, so that a request for all that remains always fits. */
export function numberWithin(amount: Amount): number {
  const value = Float64Array.of(nearestNumber(amount));
  while (toAmount(value[0]) > amount) new BigUint64Array(value.buffer)[0]--;
  return value[0];
}
