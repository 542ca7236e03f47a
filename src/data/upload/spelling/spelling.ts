import { type ChunkCells, WORD } from "../table/chunk-cells.js";
import type { Upload } from "../upload.js";
import { DateSpelling } from "./date-spelling.js";
import { Gaps } from "./gaps.js";
import { NumberSpelling } from "./number-spelling.js";

/**
 * Turns a file's cells into their stored text, and keeps count of what that changed. Numbers and dates are stored in
 * one spelling, so whatever reads the dataset later need not know how its file was written.
 */
export class Spelling {
  private readonly gaps: Gaps;
  private readonly numbers: NumberSpelling;
  private readonly dates: DateSpelling;

  /** The cells of a column that its file declares are already as they should be. */
  constructor(
    private readonly upload: Upload,
    private readonly isDeclared: (position: number) => boolean,
  ) {
    this.gaps = new Gaps(upload);
    this.numbers = new NumberSpelling(upload);
    this.dates = new DateSpelling(upload);
  }

  /** Reads all the columns of one chunk together, since one can show how another is written. */
  read(columns: readonly ChunkCells[]): void {
    for (const cells of columns) this.gaps.read(cells);
    const open = columns.filter((_, position) => !this.isDeclared(position));
    if (open.length === 0) return;
    for (const cells of open) this.gaps.guessMarkers(cells);
    this.dates.respell(open);
    this.numbers.respell(open);
    for (const cells of open) this.gaps.guessWords(cells);
    for (const cells of open) if (this.upload.options.case || !cells.written.isAscii) cells.respell(WORD, this.label);
  }

  /** Accents that are characters of their own, as macOS writes them, are joined to their letters. */
  private readonly label = (text: string): string => {
    const wanted = this.upload.options.case;
    const cased = wanted === "lower" ? text.toLowerCase() : wanted === "upper" ? text.toUpperCase() : text;
    return /[\u0300-\uffff]/.test(cased) ? cased.normalize() : cased;
  };

  report(): void {
    this.gaps.report(this.isDeclared(0) || this.upload.hasTypedNumbers ? "missing value" : "empty cell");
    this.numbers.report();
    this.dates.report();
  }
}
