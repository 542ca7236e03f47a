import { Fault } from "../../../errors.js";
import { quote, quoteAll } from "../../../wording.js";
import { formatDate, parseDate } from "../../dates.js";
import { type Change, type ChunkCells, DATE, NUMBER, WORD } from "../table/chunk-cells.js";
import type { Upload } from "../upload.js";
import { type DateReader, datePatternReader } from "./date-pattern.js";

const PLAIN_PATTERNS = [
  "d.M.yyyy",
  "yyyy/M/d",
  "yyyy.M.d",
  "yyyy-M-d",
  "d MMM yyyy",
  "d-MMM-yyyy",
  "MMM d, yyyy",
  "MMM d yyyy",
];
/** A column may mix formats, but has one order of day and month. */
const plainDates = anyOf(PLAIN_PATTERNS);
export const dateReaders = [
  anyOf(["d/M/yyyy", "d-M-yyyy", ...PLAIN_PATTERNS]),
  anyOf(["M/d/yyyy", "M-d-yyyy", ...PLAIN_PATTERNS]),
];

/** Longer text is not tried as a date. */
const LONGEST_DATE = 100;
const TIME_OF_DAY = /(?:,? |T)(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)? ?(Z|UTC|[+-]\d\d:?\d\d)?$/i;

/** A pattern for the day alone also takes a time after it. */
function readerOf(pattern: string): DateReader {
  const refuse = (complaint: string) =>
    new Fault("invalid-request", `The "dateFormat" ${quote(pattern)} ${complaint}. Write it like dd/MM/yyyy.`);
  // Java gives these capitals other meanings, which nobody who writes DD/MM/YYYY has in mind.
  const inJava = pattern.replace(/'[^']*'|[YD]/g, (part) => (part.length > 1 ? part : part.toLowerCase()));
  const read = datePatternReader(inJava, refuse, { shortYears: true });
  if (!/M/.test(inJava) && /d/.test(inJava)) throw refuse("has a day but no month (M), as m is the minute");
  return (text) => {
    if (text.length > LONGEST_DATE) return undefined;
    const whole = read(text);
    const time = whole ? undefined : TIME_OF_DAY.exec(text);
    if (!time) return whole;
    const [, hours, rest, half, zone = ""] = time;
    const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
    const days = parseDate(`${read(text.slice(0, time.index))}T${String(hour).padStart(2, "0")}${rest}${zone}`);
    return Number.isNaN(days) ? undefined : formatDate(days, !Number.isInteger(days));
  };
}

/** For patterns of which at most one fits a cell. The last that did is tried first. */
function anyOf(patterns: readonly string[]): DateReader {
  const readers = patterns.map(readerOf);
  let last = 0;
  return (text) => {
    for (let step = 0; step < readers.length; step++) {
      const date = readers[(last + step) % readers.length](text);
      if (date === undefined) continue;
      last = (last + step) % readers.length;
      return date;
    }
    return undefined;
  };
}

/** Rewrites dates in ISO 8601: by the stated formats, or by the usual ones that fit a column. */
export class DateSpelling {
  private readonly stated?: DateReader;
  private readonly readers = new Map<string, DateReader>();
  private example?: Change;

  constructor(private readonly upload: Upload) {
    const stated = upload.options.dateFormat?.filter((pattern) => pattern !== "").map(readerOf);
    if (stated)
      this.stated = (text) => stated.reduce<string | undefined>((date, read) => date ?? read(text), undefined);
  }

  respell(columns: readonly ChunkCells[]): void {
    const { stated, readers } = this;
    if (stated) for (const cells of columns) this.applyStated(stated, cells);
    if (stated || this.upload.options.isPrivate) return;

    const open = columns.filter(({ name }) => !readers.has(name)).map((cells) => ({ cells, fits: fitting(cells) }));
    for (const { cells, fits } of open) if (fits.length === 1) readers.set(cells.name, fits[0]);
    // 01/02/2024 is read as the file's other dates are, if they agree.
    const proven = new Set(readers.values());
    for (const { cells, fits } of open) {
      const likely = fits.filter((read) => proven.has(read));
      if (likely.length === 1) readers.set(cells.name, likely[0]);
    }
    for (const cells of columns) {
      const read = readers.get(cells.name);
      const change = read && cells.respell(WORD, read);
      this.example ??= change;
    }
  }

  private applyStated(read: DateReader, cells: ChunkCells): void {
    cells.respell(WORD, read);
    // Under yyyyMMdd, an amount can look like a date by chance. A private cell cannot consult the rest of its column.
    const numbers = this.upload.options.isPrivate ? [] : cells.textsOf(NUMBER, 200);
    if (2 * numbers.filter(read).length >= numbers.length) cells.respell(NUMBER, read);
  }

  report(): void {
    if (!this.example) return;
    const { from, to } = this.example;
    const names = quoteAll([...this.readers.keys()]);
    this.upload.warn(`Read dates such as ${quote(from)} as ${to}, in ${names}. If that is wrong, pass "dateFormat".`);
  }
}

/** The readers of usual formats that read every cell which any of them reads, if that makes it a column of dates. */
function fitting(cells: ChunkCells): DateReader[] {
  const first = cells.textsOf(WORD, 20).filter((word) => /\d{4}/.test(word));
  const isDate = (word: string) => dateReaders.some((read) => read(word));
  if (!first.some(isDate)) return [];
  const dates = cells.textsOf(WORD).filter(isDate);
  if (!cells.isMostly(DATE, dates.length)) return [];
  return dates.every(plainDates) ? [plainDates] : dateReaders.filter((read) => dates.every(read));
}
