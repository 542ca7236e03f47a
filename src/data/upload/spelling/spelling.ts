import { counted, quote, quoteAll } from "../../names.js";
import { ChunkCells, WORD } from "../chunk-cells.js";
import type { CodedCells } from "../dictionary.js";
import type { Upload, UploadOptions } from "../upload.js";
import { DateSpelling } from "./date-spelling.js";
import { NumberSpelling } from "./number-spelling.js";

export function gapMarkers({ missing = ["NA", "NaN", "?"] }: UploadOptions): ReadonlySet<string> {
  return new Set(["", ...missing.map((marker) => marker.trim())]);
}

interface Tally {
  cells: number;
  readonly columns: Set<string>;
}

/**
 * Turns a file's cells into their stored text, and keeps count of what that changed. Numbers and dates are stored in
 * one spelling, so whatever reads the dataset later need not know how its file was written.
 */
export class Spelling {
  private readonly gaps: ReadonlyMap<string, Tally>;
  private readonly longestMarker: number;
  private readonly numbersMayBeGaps: boolean;
  private readonly numbers: NumberSpelling;
  private readonly dates: DateSpelling;

  /** The cells of a column that its file declares are already as they should be. */
  constructor(
    private readonly names: readonly string[],
    private readonly upload: Upload,
    private readonly isDeclared: (position: number) => boolean,
  ) {
    const markers = [...gapMarkers(upload.options)];
    this.gaps = new Map(markers.map((marker) => [marker, { cells: 0, columns: new Set() }]));
    this.longestMarker = Math.max(...markers.map(({ length }) => length));
    this.numbersMayBeGaps = markers.some((marker) => /^-?\d/.test(marker));
    this.numbers = new NumberSpelling(upload);
    this.dates = new DateSpelling(upload);
  }

  /** Reads all the columns of one chunk together, since one can show how another is written. */
  read(written: readonly CodedCells[]): ChunkCells[] {
    const columns = written.map((cells, position) => this.withGaps(new ChunkCells(this.names[position], cells)));
    const open = columns.filter((_, position) => !this.isDeclared(position));
    if (open.length === 0) return columns;
    this.dates.respell(open);
    this.numbers.respell(open);
    for (const cells of open) if (this.upload.options.case || !cells.written.isAscii) cells.respell(WORD, this.label);
    return columns;
  }

  private withGaps(column: ChunkCells): ChunkCells {
    if (!this.numbersMayBeGaps) column.readPlainNumbers();
    const { isPlain, written } = column;
    for (let code = isPlain.indexOf(0); code >= 0 && code < isPlain.length; code++) {
      if (isPlain[code]) continue;
      const cell = written.text(code);
      const text = cell.trim();
      const gap = text.length <= this.longestMarker ? this.gaps.get(text) : undefined;
      column.set(code, gap ? "" : text, cell);
      if (!gap) continue;
      gap.cells += column.count(code);
      gap.columns.add(column.name);
    }
    return column;
  }

  /** Accents that are characters of their own, as macOS writes them, are joined to their letters. */
  private readonly label = (text: string): string => {
    const wanted = this.upload.options.case;
    const cased = wanted === "lower" ? text.toLowerCase() : wanted === "upper" ? text.toUpperCase() : text;
    return /[\u0300-\uffff]/.test(cased) ? cased.normalize() : cased;
  };

  report(): void {
    const { options, warn, hasTypedNumbers } = this.upload;
    const blank = this.isDeclared(0) || hasTypedNumbers ? "missing value" : "empty cell";
    for (const [marker, { cells, columns }] of this.gaps) {
      if (cells === 0) continue;
      const what = marker === "" ? counted(cells, blank) : `${counted(cells, "cell")} of ${quote(marker)}`;
      const undo = marker === "" || options.missing ? "" : ' If that is a value, list the true markers in "missing".';
      warn(`Read ${what} as ${cells === 1 ? "a gap" : "gaps"}, in ${quoteAll([...columns])}.${undo}`);
    }
    this.numbers.report();
    this.dates.report();
  }
}
