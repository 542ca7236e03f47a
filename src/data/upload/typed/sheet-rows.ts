import type { Limits } from "../../../limits.js";
import { parseNumber } from "../../numbers.js";
import { overLimit } from "../upload.js";
import { cellText, clockText, timeText } from "./cell-text.js";
import { ensure } from "./damage.js";
import { RichText, type Workbook } from "./workbook.js";
import type { XmlVisitor } from "./workbook-zip.js";

export interface SheetRow {
  /** From 1. */
  readonly number: number;
  /** The position and the text of each cell that is not blank, from left to right. */
  readonly cells: readonly (readonly [position: number, text: string])[];
}

const [sheetRows, sheetColumns] = [2 ** 20, 2 ** 14];
const DAY_MS = 86_400_000;

/** Gathers the rows of a sheet that are not empty, as its XML goes by. */
export class SheetRows implements XmlVisitor {
  private rows: SheetRow[] = [];
  private cells: [number, string][] = [];
  private row = 0;
  private column = 0;
  private type?: string;
  private style = 0;
  private characters = 0;
  private readonly rich = new RichText();

  constructor(
    private readonly workbook: Workbook,
    private readonly limits: Limits,
  ) {}

  take(): SheetRow[] {
    return this.rows.splice(0);
  }

  open(tag: string, attribute: (name: string) => string | undefined): void {
    if (tag === "row") {
      const row = Number(attribute("r") ?? this.row + 1);
      ensure(Number.isInteger(row) && row > this.row && row <= sheetRows, "a row has no such address");
      [this.row, this.column, this.cells] = [row, 0, []];
    } else if (tag === "c") {
      const column = columnOf(attribute("r")) ?? this.column + 1;
      ensure(column > this.column && column <= sheetColumns, "a cell has no such address");
      this.column = column;
      this.type = attribute("t");
      this.style = Number(attribute("s") ?? 0);
    } else this.rich.tag(tag, true);
  }

  text(text: string): void {
    this.rich.add(text);
    if (this.rich.length > this.limits.cellBytes) throw overLimit("A cell is too long", "cellBytes", this.limits);
  }

  close(tag: string): void {
    if (tag === "c") this.addCell(this.spell(this.rich.take()));
    else if (tag === "row" && this.cells.length > 0) this.rows.push({ number: this.row, cells: this.cells.splice(0) });
    else this.rich.tag(tag, false);
  }

  private addCell(text: string): void {
    if (text.trim() !== "") this.cells.push([this.column - 1, text]);
    // Many cells can refer to one long string.
    this.characters += text.length;
    if (this.characters <= this.limits.decompressedBytes) return;
    throw overLimit("The table is too large once written out", "decompressedBytes", this.limits);
  }

  /** A formula's cell holds its last result. An error, such as #DIV/0!, is a gap. */
  private spell(value: string): string {
    const { type, workbook } = this;
    if (value === "" || type === "e") return "";
    if (type === "b") return String(value === "1" || value === "true");
    if (type === "s") {
      const shared = workbook.strings[Number(value)];
      ensure(shared !== undefined, "a shared string is missing");
      return cellText(shared);
    }
    const number = type === undefined || type === "n" ? parseNumber(value) : NaN;
    if (Number.isNaN(number)) return cellText(value);
    if (workbook.dateStyles[this.style]) return dateText(number, workbook.countsFrom1904);
    return /^-?\d{16,}$/.test(value) ? value : String(number);
  }
}

function columnOf(address?: string): number | undefined {
  if (address === undefined) return undefined;
  let column = 0;
  for (let at = 0; address[at] >= "A" && address[at] <= "Z"; at++) column = 26 * column + address.charCodeAt(at) - 64;
  return column;
}

/** A serial below 1 is a bare time. Excel takes 1900 for a leap year, so its first 59 days are off by one. */
function dateText(serial: number, countsFrom1904: boolean): string {
  if (serial >= 0 && serial < 1) return clockText(Math.round(serial * DAY_MS));
  const serialOf1970 = countsFrom1904 ? 24_107 : serial >= 1 && serial < 60 ? 25_568 : 25_569;
  return timeText(Math.round((serial - serialOf1970) * DAY_MS));
}
