// A column's cells come as spans, each the address of its start and of its end. They leave as entries, one after
// another and each followed by a zero. Both are read and written 16 bytes at a time, and so need that much slack.
import { GOLDEN } from "./row-hashes";

const SPAN: usize = 8;
/** Coding is given up once seven cells in eight have been new, beyond this many. */
const FEW_ENTRIES: usize = 128;

/** Turns bounds, row after row and counted from `origin`, into spans. The spans of each column start `columnBytes` apart. */
export function sortByColumn(
  origin: i32,
  bounds: usize,
  rows: usize,
  width: usize,
  spans: usize,
  columnBytes: usize,
): void {
  // Moves a start and an end at once. The origin is negative if the text was cut from far into a batch.
  const shift = i64(origin) * 0x100000001;
  for (let column: usize = 0; column < width; column++) {
    for (let row: usize = 0; row < rows; row++) {
      store<u64>(spans + column * columnBytes + row * SPAN, load<u64>(bounds + (row * width + column) * SPAN) + shift);
    }
  }
}

/** `starts` has the place of each entry in `entries`, and then of the next. */
function append(cell: usize, length: usize, entries: usize, starts: usize, code: usize): void {
  const start: usize = load<u32>(starts + 4 * code);
  for (let at: usize = 0; at < length; at += 16) v128.store(entries + start + at, v128.load(cell + at));
  store<u8>(entries + start + length, 0);
  store<u32>(starts + 4 * code, u32(start + length + 1), 4);
}

/** Half a state at a time, or else the top bits of one word could cancel the next whatever the seed. */
function hashOf(cell: usize, length: usize, seed: u64): usize {
  let hash = seed;
  let at: usize = 0;
  for (; at + 4 <= length; at += 4) hash = rotl<u64>((hash ^ load<u32>(cell + at)) * GOLDEN, 32);
  const tail = load<u32>(cell + at) & ~(-1 << (8 * u32(length - at)));
  return usize(((hash ^ tail) * GOLDEN) >> 48);
}

function isEntry(cell: usize, length: usize, entries: usize, starts: usize, code: usize): bool {
  const start: usize = load<u32>(starts + 4 * code);
  if (usize(load<u32>(starts + 4 * code, 4)) !== start + length + 1) return false;
  for (let at: usize = 0; at < length; at += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(cell + at), v128.load(entries + start + at)));
    if (differing !== 0) return at + ctz(differing) >= length;
  }
  return true;
}

/**
 * Writes each distinct cell once, how often it occurs, and each row's code. If cells seldom repeat, it writes an entry
 * for each row instead. Returns the number of entries. There are at most 2^15 rows, and `slots` has room for 2^16 codes.
 */
export function codeColumn(
  spans: usize,
  rows: usize,
  entries: usize,
  starts: usize,
  codes: usize,
  counts: usize,
  slots: usize,
  seed: u32,
): usize {
  // A hash table with linear probing, at most half full. A slot holds a code plus 1.
  const mask = usize(-1) >> clz<usize>(2 * rows - 1);
  memory.fill(slots, 0, 2 * (mask + 1));
  store<u32>(starts, 0);
  let distinct: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const cell = load<u32>(spans + row * SPAN);
    const length = load<u32>(spans + row * SPAN, 4) - cell;
    let slot = inline.always(hashOf(cell, length, seed)) & mask;
    let held: usize = load<u16>(slots + 2 * slot);
    while (held !== 0 && !inline.always(isEntry(cell, length, entries, starts, held - 1))) {
      slot = (slot + 1) & mask;
      held = load<u16>(slots + 2 * slot);
    }
    if (held === 0) {
      if (distinct > FEW_ENTRIES + row - row / 8) return copyColumn(spans, rows, entries, starts);
      inline.always(append(cell, length, entries, starts, distinct));
      store<u16>(counts + 2 * distinct, 0);
      held = ++distinct;
      store<u16>(slots + 2 * slot, held);
    }
    const code = held - 1;
    store<u16>(codes + 2 * row, code);
    store<u16>(counts + 2 * code, load<u16>(counts + 2 * code) + 1);
  }
  return distinct;
}

function copyColumn(spans: usize, rows: usize, entries: usize, starts: usize): usize {
  for (let row: usize = 0; row < rows; row++) {
    const cell = load<u32>(spans + row * SPAN);
    inline.always(append(cell, load<u32>(spans + row * SPAN, 4) - cell, entries, starts, row));
  }
  return rows;
}
