const DECIMAL_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const powersOfTen = Float64Array.from({ length: 32 }, (_, power) => Number(`1e${power}`));

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;

export function isDecimal(text: string): boolean {
  return DECIMAL_NUMBER.test(text);
}

/** The finite number that decimal text spells, else NaN. Unlike `Number`, it refuses "", "0x1f" and "Infinity". */
export function parseNumber(text: string): number {
  return text.length <= 15 ? estimateNumber(text) : parseInFull(text);
}

/**
 * As `parseNumber` and much faster, but past 15 digits it can be off by a few parts in 10^15. Up to there the
 * digits and the power of ten are exact as doubles, so their quotient is correctly rounded (Clinger 1990).
 */
export function estimateNumber(text: string): number {
  const { length } = text;
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  let digits = 0;
  let pointAt = -1;
  for (let at = start; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= NINE) digits = digits * 10 + (code - ZERO);
    else if (code === POINT && pointAt < 0) pointAt = at;
    else return code === MINUS || (at === 0 && code > NINE) ? NaN : parseInFull(text);
  }
  if (length - start <= (pointAt < 0 ? 0 : 1) || length > powersOfTen.length) return parseInFull(text);
  const size = pointAt < 0 ? digits : digits / powersOfTen[length - 1 - pointAt];
  return start ? 0 - size : size;
}

function parseInFull(text: string): number {
  const value = isDecimal(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value + 0 : NaN;
}

const scratch = new DataView(new ArrayBuffer(8));

/** The least double above a finite `x`. */
export function nextUp(x: number): number {
  if (x === 0) return Number.MIN_VALUE;
  scratch.setFloat64(0, x);
  scratch.setBigInt64(0, scratch.getBigInt64(0) + (x > 0 ? 1n : -1n));
  return scratch.getFloat64(0);
}
