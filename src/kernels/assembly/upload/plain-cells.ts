// Reads the cells that need no thought straight from their bytes. Each gets exactly the value that `estimateNumber`,
// `parseDate` or `hashOfWord` would give its text. Those read all other cells, so whatever is in doubt is left to them.

/** As in data/upload/table/chunk-cells.ts. */
export enum Kind {
  Gap,
  Number,
  Date,
  Word,
}

/** The digests give more thought to a number with a longer whole part, and to a shorter word. */
const MOST_WHOLE_DIGITS: usize = 14;
const SHORTEST_WORD: usize = 5;
/** Up to here, a power of ten is exact. */
const MOST_DECIMALS: usize = 22;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
const DAY_MS: f64 = 86_400_000;

/** Above 9 if it is no digit. */
function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - 0x30;
}

/** A whole number in its shortest spelling, or a fraction. Else NaN. */
function plainNumber(cell: usize, end: usize): f64 {
  // By arithmetic, as a branch on signs is guessed wrongly half the time.
  const minus = usize(load<u8>(cell) === 0x2d);
  const start = cell + minus;
  let at = start;
  let size: f64 = 0;
  for (; digitAt(at) <= 9; at++) size = 10 * size + f64(i32(digitAt(at)));
  const point = at;
  if (point === start || point - start > MOST_WHOLE_DIGITS || (point > start + 1 && digitAt(start) === 0)) return NaN;
  if (load<u8>(point) === 0x2e) {
    for (at++; digitAt(at) <= 9; at++) size = 10 * size + f64(i32(digitAt(at)));
    const decimals = at - point - 1;
    if (decimals > MOST_DECIMALS || at - cell > 32) return NaN;
    size /= load<f64>(POWERS_OF_TEN + 8 * decimals);
    if (floor(size) === size) return NaN;
  }
  return at === end ? size - f64(2 * i32(minus)) * size : NaN;
}

/** Two digits, or a number too large for any part of a date. */
function pairAt(at: usize): i32 {
  return max(digitAt(at), digitAt(at + 1)) <= 9 ? 10 * digitAt(at) + digitAt(at + 1) : 100;
}

/** Counts years from March, which puts the leap day last. */
function firstOfMonth(year: i32, month: i32): i32 {
  const years = month > 2 ? year : year - 1;
  return 365 * years + years / 4 - years / 100 + years / 400 + (153 * ((month + 9) % 12) + 2) / 5 - 719_468;
}

/** The day of `2024-01-31`, which may go on as `T09:30:00` or ` 09:30:00`, then a fraction, then `Z`. Else NaN. */
function plainDate(cell: usize, end: usize): f64 {
  if (end - cell < 10 || load<u8>(cell, 4) !== 0x2d || load<u8>(cell, 7) !== 0x2d) return NaN;
  const year = 100 * pairAt(cell) + pairAt(cell + 2);
  const month = pairAt(cell + 5);
  const day = pairAt(cell + 8);
  if (year < 1 || year > 9999 || pairAt(cell + 2) > 99 || month < 1 || month > 12 || day < 1) return NaN;
  const days = firstOfMonth(year, month) + day - 1;
  if (day > 28 && days >= firstOfMonth(year, month + 1)) return NaN;
  return end - cell === 10 ? days : (days * DAY_MS + timeOfDayMs(cell + 10, end)) / DAY_MS;
}

function timeOfDayMs(time: usize, end: usize): f64 {
  const opening = load<u8>(time);
  if ((opening !== 0x54 && opening !== 0x20) || load<u8>(time, 3) !== 0x3a || load<u8>(time, 6) !== 0x3a) return NaN;
  const hours = pairAt(time + 1);
  const minutes = pairAt(time + 4);
  const seconds = pairAt(time + 7);
  if (hours > 23 || minutes > 59 || seconds > 59) return NaN;
  let ms = 1000 * (3600 * hours + 60 * minutes + seconds);
  let at = time + 9;
  if (load<u8>(at) === 0x2e && digitAt(at + 1) <= 9) {
    for (let worth = 100; digitAt(++at) <= 9; worth /= 10) ms += worth * digitAt(at);
  }
  if (load<u8>(at) === 0x5a) at++;
  return at === end ? ms : NaN;
}

function mix(hash: u32, unit: u32, multiplier: u32): u32 {
  const product = (hash + unit) * multiplier;
  return product ^ (product >> 15);
}

/** The hash of trimmed ASCII that starts with a letter, and so is neither a number nor a date. Else NaN. */
function plainWord(cell: usize, end: usize): f64 {
  if (end - cell < SHORTEST_WORD || load<u8>(cell) < 0x41 || load<u8>(end - 1) <= 0x20) return NaN;
  let high: u32 = 1;
  let low: u32 = 1;
  for (let at = cell; at < end; at++) {
    const unit: u32 = load<u8>(at);
    if (unit >= 0x80) return NaN;
    const lowered = unit + 0x20 * u32(unit - 0x41 < 26);
    high = mix(high, lowered, 0x9e3779b1);
    low = mix(low, lowered, 0x85ebca77);
  }
  return f64((i64(high >> 11) << 32) | low);
}

/** Gives each entry of a dictionary its kind and its value. One that is not plain is left as a gap. */
export function readPlainCells(entries: usize, starts: usize, count: usize, kinds: usize, values: usize): void {
  for (let code: usize = 0; code < count; code++) {
    const cell = entries + load<u32>(starts + 4 * code);
    const end = entries + load<u32>(starts + 4 * code, 4) - 1;
    let kind = Kind.Number;
    let value = inline.always(plainNumber(cell, end));
    if (Number.isNaN(value)) {
      kind = load<u8>(cell) <= 0x39 ? Kind.Date : Kind.Word;
      value = kind === Kind.Date ? plainDate(cell, end) : plainWord(cell, end);
    }
    store<u8>(kinds + code, Number.isNaN(value) ? Kind.Gap : kind);
    store<f64>(values + 8 * code, value);
  }
}
