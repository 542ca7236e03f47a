import type { Limits } from "../../../limits.js";
import { parseNumber } from "../../numbers.js";
import { type ChunkCells, DATE, GAP, NUMBER } from "./chunk-cells.js";

/** A column of numbers or dates remembers this many, in case a later cell makes them labels. */
const MOST_VALUES_HELD = 1000;
const MOST_VALUES_HELD_IN_ALL = 1_000_000;
/** What the labels of all columns may take together. */
const LABEL_BUDGET_BYTES = 2 ** 28;
const MOST_WORDS = 4;
const LONGEST_LABEL = 1000;
/** A column that has hardly repeated in this many cells is an identifier, and need not be remembered further. */
const IDENTIFIER_CELLS = 100_000;
/** Relative, and with much to spare. */
const ESTIMATE_ERROR = 1e-13;

/** What the cells of a column have been so far, in bounded memory. */
export class ColumnProfile {
  /** Counts of cells, without the gaps. */
  cells = 0;
  numbers = 0;
  dates = 0;
  /** The range of the numbers or dates. */
  min = Infinity;
  max = -Infinity;
  /** A number had a point or an exponent. */
  hasPoint = false;
  /** Every number was whole, and none had an exponent. */
  onlyWhole = true;
  hasLeadingZero = false;
  hasTimeOfDay = false;
  onlyZeroAndOne = true;
  /** The first few cells that are neither numbers nor dates. */
  readonly words: string[] = [];
  /** Every distinct cell, until there are too many for a categorical column. */
  labels: Set<string> | undefined = new Set();
  labelBytes = 0;
  private readonly mostValues: number;

  constructor(
    readonly name: string,
    width: number,
    private readonly limits: Limits,
  ) {
    this.mostValues = Math.min(MOST_VALUES_HELD, MOST_VALUES_HELD_IN_ALL / width);
  }

  add(cells: ChunkCells): void {
    const { kinds, values } = cells;
    const [low, high] = this.unremarkableRange();
    let unremarkable = 0;
    for (let code = 0; code < kinds.length; code++) {
      const kind = kinds[code];
      if (kind === GAP) continue;
      const count = cells.count(code);
      if (kind === NUMBER && values[code] > low && values[code] < high) {
        unremarkable += count;
        continue;
      }
      this.cells += count;
      if (kind === NUMBER) this.addNumber(cells, code, count);
      else if (kind === DATE) this.addDate(values[code], count);
      else if (this.words.length < MOST_WORDS) this.addWord(cells.text(code));
      if (this.labels) this.addLabel(this.labels, cells.text(code));
    }
    this.cells += unremarkable;
    this.numbers += unremarkable;
  }

  /** Where a number would change nothing but the counts, as nearly all do in a long column of fractions. */
  private unremarkableRange(): [low: number, high: number] {
    const { min, max } = this;
    if (this.labels || this.onlyWhole || this.onlyZeroAndOne) return [0, 0];
    return [min + ESTIMATE_ERROR * Math.abs(min), max - ESTIMATE_ERROR * Math.abs(max)];
  }

  private addNumber(cells: ChunkCells, code: number, count: number): void {
    const estimate = cells.values[code];
    this.numbers += count;
    this.onlyZeroAndOne &&= estimate === 0 || estimate === 1;
    if (!cells.isPlain(code)) {
      const text = cells.text(code);
      this.hasPoint ||= /[.eE]/.test(text);
      this.onlyWhole &&= !this.hasPoint || /^[+-]?\d+(?:\.0*)?$/.test(text);
      this.hasLeadingZero ||= !this.hasPoint && /^[+-]?0\d/.test(text);
    } else if (!Number.isInteger(estimate)) {
      this.hasPoint = true;
      this.onlyWhole = false;
    }
    const error = ESTIMATE_ERROR * Math.abs(estimate);
    if (estimate - error < this.min || estimate + error > this.max) this.widen(parseNumber(cells.text(code)));
  }

  private addDate(day: number, count: number): void {
    this.dates += count;
    this.hasTimeOfDay ||= !Number.isInteger(day);
    this.widen(day);
  }

  private widen(x: number): void {
    this.min = Math.min(this.min, x);
    this.max = Math.max(this.max, x);
  }

  private addWord(text: string): void {
    if (text.length <= LONGEST_LABEL && !this.words.includes(text)) {
      this.words.push(detached(text));
    }
  }

  private addLabel(labels: Set<string>, text: string): void {
    if (labels.has(text)) return;
    const onlyValues = this.dates === this.cells || (this.numbers === this.cells && !this.hasLeadingZero);
    const tooMany = labels.size >= (onlyValues ? this.mostValues : this.limits.storedCategories);
    const identifier = this.cells >= IDENTIFIER_CELLS && labels.size > 0.99 * this.cells;
    if (tooMany || identifier || text.length > LONGEST_LABEL) this.forgetLabels();
    else {
      labels.add(detached(text));
      this.labelBytes += 64 + 2 * text.length;
    }
  }

  forgetLabels(): void {
    this.labels = undefined;
    this.labelBytes = 0;
  }
}

/** Keeps the labels of all columns within one budget, at the cost of the columns that hold the most. */
export function shedLabels(profiles: readonly ColumnProfile[]): void {
  let bytes = profiles.reduce((sum, { labelBytes }) => sum + labelBytes, 0);
  while (bytes > LABEL_BUDGET_BYTES) {
    const largest = profiles.reduce((a, b) => (b.labelBytes > a.labelBytes ? b : a));
    bytes -= largest.labelBytes;
    largest.forgetLabels();
  }
}

/** V8 keeps a longer substring as a view, which would hold its whole block of the file in memory. */
export function detached(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}
