// A private model is flat within the pieces of a column: its categories, or ranges and single values of a number.
// Pieces come from the domain and from noisy answers, never from the rows.
import { type Column, isDiscrete } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { nextUp } from "../../data/numbers.js";
import { statedRange } from "../../data/values.js";

/** Real pieces stay far wider than the gap between doubles, and than a millisecond of a date. */
const FINEST = 2 ** -34;

/** At most `count` ranges of about one width that make up the piece. */
export function cutPiece(column: Column, piece: Interval, count: number): Interval[] {
  const { low, high } = piece;
  const whole = isDiscrete(column);
  const width = high - low + (whole ? 1 : 0);
  const parts = Math.floor(Math.min(count, width / (whole ? 1 : Math.max(FINEST * Math.max(-low, high), 1e-100))));
  if (!(parts > 1)) return [piece];
  const reach = (part: number) => (whole ? Math.floor((width * part) / parts) - 1 : (width * part) / parts);
  const after = (end: number) => (whole ? end + 1 : nextUp(end));
  const ends = Array.from({ length: parts }, (_, part) => (part === parts - 1 ? high : low + reach(part + 1)));
  return ends.map((end, part) => ({ low: part === 0 ? low : after(ends[part - 1]), high: end }));
}

/** About `count` pieces that cover a number's bounds. Rows pile up at a bound and at 0, so those stand alone. */
export function firstPieces(column: Column, count: number): Interval[] {
  const single = (value: number) => ({ low: value, high: value });
  if (column.type === "categorical") return column.categories.map((_, code) => single(code));
  const { low = 0, high = 0 } = statedRange(column);
  const hasZero = column.type !== "date" && Math.min(-low, high) > FINEST * (high - low);
  const piles = [...new Set(hasZero ? [low, 0, high] : [low, high])];
  return piles.flatMap((pile, i) => {
    if (i === 0) return single(pile);
    const last = piles[i - 1];
    const between = isDiscrete(column)
      ? { low: last + 1, high: pile - 1 }
      : { low: nextUp(last), high: -nextUp(-pile) };
    const parts = Math.ceil((count * (pile - last)) / (high - low));
    return [...(between.low <= between.high ? cutPiece(column, between, parts) : []), single(pile)];
  });
}
