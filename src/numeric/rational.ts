/** An exact fraction in lowest terms, with `d` above 0. Import this file whole, as `Q`. */
export interface Rational {
  readonly n: bigint;
  readonly d: bigint;
}

export const ZERO: Rational = { n: 0n, d: 1n };
export const ONE: Rational = { n: 1n, d: 1n };

export function of(numerator: bigint | number, denominator: bigint | number = 1n): Rational {
  const [n, d] = [BigInt(numerator), BigInt(denominator)];
  if (d === 1n) return { n, d };
  if (d === 0n) throw new RangeError("A fraction cannot be over 0.");
  const common = d < 0n ? -gcd(n, d) : gcd(n, d);
  return { n: n / common, d: d / common };
}

function gcd(first: bigint, second: bigint): bigint {
  let a = first;
  for (let b = second; b !== 0n; ) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return a < 0n ? -a : a;
}

export const add = (a: Rational, b: Rational): Rational => of(a.n * b.d + b.n * a.d, a.d * b.d);
export const subtract = (a: Rational, b: Rational): Rational => of(a.n * b.d - b.n * a.d, a.d * b.d);
export const multiply = (a: Rational, b: Rational): Rational => of(a.n * b.n, a.d * b.d);
export const divide = (a: Rational, b: Rational): Rational => of(a.n * b.d, a.d * b.n);
export const negate = ({ n, d }: Rational): Rational => ({ n: -n, d });
export const abs = (a: Rational): Rational => (a.n < 0n ? negate(a) : a);
export const midpoint = (a: Rational, b: Rational): Rational => of(a.n * b.d + b.n * a.d, 2n * a.d * b.d);
export const power = ({ n, d }: Rational, p: number): Rational => ({ n: n ** BigInt(p), d: d ** BigInt(p) });
export const sign = ({ n }: Rational): number => (n < 0n ? -1 : n > 0n ? 1 : 0);
export const isZero = ({ n }: Rational): boolean => n === 0n;
export const equals = (a: Rational, b: Rational): boolean => a.n === b.n && a.d === b.d;
export const min = (a: Rational, b: Rational): Rational => (compare(a, b) <= 0 ? a : b);
export const max = (a: Rational, b: Rational): Rational => (compare(a, b) >= 0 ? a : b);

export function compare(a: Rational, b: Rational): number {
  const difference = a.n * b.d - b.n * a.d;
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}

function bitLength(n: bigint): number {
  return 4 * (n < 0n ? -n : n).toString(16).length;
}

/** Of the longer of its two parts, rounded up to a multiple of 4. */
export function bits({ n, d }: Rational): number {
  return Math.max(bitLength(n), bitLength(d));
}

/** The fraction as `mantissa * 2 ** exponent`. The last bit of the quotient marks a remainder, so it rounds only once. */
function split({ n, d }: Rational): [mantissa: number, exponent: number] {
  const exponent = bitLength(n) - bitLength(d);
  const shift = BigInt(64 - exponent);
  const size = n < 0n ? -n : n;
  const [top, bottom] = shift > 0n ? [size << shift, d] : [size, d << -shift];
  const quotient = (top / bottom) | (top % bottom === 0n ? 0n : 1n);
  return [Number(n < 0n ? -quotient : quotient) / 2 ** 64, exponent];
}

/** The nearest double, however long the two parts are. */
export function toNumber(a: Rational): number {
  const [n, d] = [Number(a.n), Number(a.d)];
  if (Number.isSafeInteger(n) && Number.isSafeInteger(d)) return n / d;
  const [mantissa, exponent] = split(a);
  return mantissa * 2 ** (exponent >> 1) * 2 ** (exponent - (exponent >> 1));
}

/** log |a|, even where a is outside the range of doubles. */
export function logAbs(a: Rational): number {
  const [mantissa, exponent] = split(a);
  return Math.log(Math.abs(mantissa)) + exponent * Math.LN2;
}

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

/** Reads `-1.5e3` or `1/3` exactly. */
export function parse(text: string): Rational | undefined {
  const parts = text.split("/").map(parseDecimal);
  const [top, bottom] = parts;
  if (parts.length === 1) return top;
  return parts.length === 2 && top && bottom && !isZero(bottom) ? divide(top, bottom) : undefined;
}

function parseDecimal(text: string): Rational | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, minus, whole, fraction = "", exponent = "0"] = match;
  const digits = BigInt(minus + whole + fraction);
  const places = BigInt(fraction.length - Number(exponent));
  return places > 0n ? of(digits, 10n ** places) : of(digits * 10n ** -places);
}

/** The decimal that a finite double prints as, so that 0.1 is a tenth. */
export function fromNumber(value: number): Rational {
  const exact = parseDecimal(String(value));
  if (!exact) throw new RangeError("Only a finite number is a fraction.");
  return exact;
}

const MOST_PLACES = 24;

/** A decimal where a short one is exact, and otherwise `n/d`. `parse` reads either back. */
export function toText({ n, d }: Rational): string {
  if (d === 1n) return `${n}`;
  const scale = 10n ** BigInt(MOST_PLACES);
  if (scale % d !== 0n) return `${n}/${d}`;
  const digits = `${(n < 0n ? -n : n) * (scale / d)}`.padStart(MOST_PLACES + 1, "0");
  return `${n < 0n ? "-" : ""}${digits.slice(0, -MOST_PLACES)}.${digits.slice(-MOST_PLACES).replace(/0+$/, "")}`;
}
