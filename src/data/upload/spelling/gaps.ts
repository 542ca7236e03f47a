import { counted, quote, quoteAll } from "../../../wording.js";
import { type ChunkCells, DATE, GAP, NUMBER, WORD } from "../table/chunk-cells.js";
import type { Upload, UploadOptions } from "../upload.js";

export function gapMarkers({ missing = ["NA", "NaN", "?"] }: UploadOptions): ReadonlySet<string> {
  return new Set(["", ...missing.map((marker) => marker.trim())]);
}

/** What programs and people write for a gap, and never for a value. */
export const USUAL_MARKER =
  /^(?:#?n\/a|n\.a\.|nan|null|<na>|\\N|#(?:div\/0|value|ref|num|null)!|#name\?|[-–—]+|\.+|\?+)$/i;
/** These could be labels, so they are gaps only among numbers or dates. "None" there could be 0. */
const WORD_FOR_GAP = /^(?:na|unknown|missing|tb[acd]|no data|not (?:applicable|available|known|recorded))$/i;

/** Whether `guessMissing` reads this as a gap among numbers or dates. */
export function looksLikeGap(text: string): boolean {
  return USUAL_MARKER.test(text) || WORD_FOR_GAP.test(text);
}

interface Tally {
  cells: number;
  readonly columns: Set<string>;
}

/** Reads a file's markers as gaps, and counts the cells that each one took. */
export class Gaps {
  private readonly markers: ReadonlySet<string>;
  private readonly longestMarker: number;
  private readonly valuesMayBeGaps: boolean;
  private readonly guesses: boolean;
  private readonly signed = new Set<string>();
  private readonly tallies = new Map<string, Tally>();

  constructor(private readonly upload: Upload) {
    this.markers = gapMarkers(upload.options);
    // A guess consults other rows.
    this.guesses = upload.options.guessMissing === true && !upload.options.isPrivate;
    const markers = [...this.markers];
    this.longestMarker = Math.max(...markers.map(({ length }) => length));
    this.valuesMayBeGaps = markers.some((marker) => /^-?\d/.test(marker));
    for (const marker of markers) this.tallies.set(marker, { cells: 0, columns: new Set() });
  }

  /** Gives each cell that is not plain its trimmed text, and makes a gap of each marker. */
  read(column: ChunkCells): void {
    const { kinds, written } = column;
    if (!this.valuesMayBeGaps && !kinds.includes(GAP) && !kinds.includes(WORD)) return;
    const { starts } = written;
    for (let code = 0; code < kinds.length; code++) {
      const isShort = starts[code + 1] - 1 - starts[code] <= this.longestMarker;
      const mayBeMarker = isShort && (kinds[code] === WORD || this.valuesMayBeGaps);
      if (kinds[code] !== GAP && !mayBeMarker) continue;
      const cell = written.text(code);
      const text = cell.trim();
      const isGap = text.length <= this.longestMarker && this.markers.has(text);
      column.set(code, isGap ? this.take(text, column, code) : text, cell);
    }
  }

  guessMarkers(column: ChunkCells): void {
    if (!this.guesses) return;
    // Beside a plus, a dash is a minus.
    if (column.textsOf(WORD).includes("+")) this.signed.add(column.name);
    const isMarker = (text: string) => USUAL_MARKER.test(text) && !(text[0] === "-" && this.signed.has(column.name));
    column.respell(WORD, (text, code) => (isMarker(text) ? this.take(text, column, code) : text));
  }

  /** For a column whose numbers and dates have been read. */
  guessWords(column: ChunkCells): void {
    if (!this.guesses || !(column.isMostly(NUMBER, 0) || column.isMostly(DATE, 0))) return;
    column.respell(WORD, (text, code) => (WORD_FOR_GAP.test(text) ? this.take(text, column, code) : text));
  }

  private take(marker: string, column: ChunkCells, code: number): "" {
    const tally = this.tallies.get(marker) ?? { cells: 0, columns: new Set() };
    this.tallies.set(marker, tally);
    tally.cells += column.count(code);
    tally.columns.add(column.name);
    return "";
  }

  /** `blank` is what the type of file calls a cell with nothing in it. */
  report(blank: string): void {
    const { options, warn } = this.upload;
    const taken = [...this.tallies].filter(([, { cells }]) => cells > 0);
    const say = (what: string, cells: number, columns: Iterable<string>, undo: string) =>
      warn(`Read ${what} as ${cells === 1 ? "a gap" : "gaps"}, in ${quoteAll([...new Set(columns)])}.${undo}`);
    for (const [marker, { cells, columns }] of taken.filter(([marker]) => this.markers.has(marker))) {
      const what = marker === "" ? counted(cells, blank) : `${counted(cells, "cell")} of ${quote(marker)}`;
      const undo = marker === "" || options.missing ? "" : ' If that is a value, list the true markers in "missing".';
      say(what, cells, columns, undo);
    }
    const guessed = taken.filter(([marker]) => !this.markers.has(marker));
    if (guessed.length === 0) return;
    const cells = guessed.reduce((sum, [, tally]) => sum + tally.cells, 0);
    const markers = quoteAll(guessed.map(([marker]) => marker));
    const columns = guessed.flatMap(([, tally]) => [...tally.columns]);
    say(`${counted(cells, "cell")} of ${markers}`, cells, columns, " If that is wrong, pass guessMissing=false.");
  }
}
