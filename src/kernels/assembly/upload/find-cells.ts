const NEWLINE: u8 = 0x0a;
const QUOTE: u8 = 0x22;

/** A bit for each of 16 bytes, set if it is a delimiter, a line ending or a quote. */
function marksAt(at: usize, delimiter: u8): u64 {
  const bytes = v128.load(at);
  const endsCell = v128.or(i8x16.eq(bytes, i8x16.splat(delimiter)), i8x16.eq(bytes, i8x16.splat(NEWLINE)));
  return u64(i8x16.bitmask(v128.or(endsCell, i8x16.eq(bytes, i8x16.splat(QUOTE)))));
}

/**
 * Writes the start and the end of each cell of some CSV lines, counted from `text`, and returns how many numbers that
 * is. It gives up, with 0, unless every line is plain. The text must be followed by 64 bytes that are not marks.
 */
export function findCells(text: usize, length: usize, delimiter: u8, width: i32, bounds: usize): usize {
  let next = bounds;
  let start: usize = 0;
  let cellsLeft = width;
  /** Those of this cell so far. */
  let quotes: usize = 0;
  let hasContent = false;
  for (let block: usize = 0; block < length; block += 64) {
    let marks: u64 = 0;
    for (let at: usize = 0; at < 64; at += 16) marks |= inline.always(marksAt(text + block + at, delimiter)) << at;
    for (; marks !== 0; marks &= marks - 1) {
      const at = block + usize(ctz(marks));
      const mark = load<u8>(text + at);
      if (mark === QUOTE) {
        if (++quotes > 2 || (quotes === 1 && at !== start)) return 0;
        continue;
      }
      let end = at;
      if (quotes !== 0) {
        if (quotes === 1 && mark === delimiter) continue;
        if (quotes === 1 || load<u8>(text + at - 1) !== QUOTE) return 0;
        start++;
        end--;
        quotes = 0;
      }
      // A byte beyond ASCII is negative here. It may be part of a space.
      if (!hasContent) hasContent = end > start && load<i8>(text + end - 1) > 0x20;
      store<u32>(next, start);
      store<u32>(next, end, 4);
      next += 8;
      start = at + 1;
      cellsLeft--;
      if (mark !== NEWLINE) continue;
      if (cellsLeft !== 0 || !hasContent) return 0;
      cellsLeft = width;
      hasContent = false;
    }
  }
  return (next - bounds) / 4;
}
