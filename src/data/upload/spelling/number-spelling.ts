import { Fault } from "../../../errors.js";
import { quote, quoteAll } from "../../../wording.js";
import { type Change, type ChunkCells, NUMBER, WORD } from "../table/chunk-cells.js";
import type { Upload, UploadOptions } from "../upload.js";
import { AmountSpelling } from "./amount-spelling.js";

/** Gives the number in digits and a decimal point, or nothing if the text is no number in the reader's style. */
type NumberReader = (text: string) => string | undefined;

const NUMBER_LIKE = /^[+−－-]?[\d０-９][\d０-９.,．，'’ \u00a0\u202f]*(?:[eE][+-]?\d+)?$/;
/** A number to everyone, but a thousand times larger where the comma is the decimal mark. */
const POINT_OR_GROUP = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;

/**
 * For a file that tells text from numbers. Its number 1.234 is settled, but the same text is not, and gets a space to
 * say so. Trimming takes the space off again.
 */
export function markedAsText(text: string): string {
  return text.length <= 8 && POINT_OR_GROUP.test(text.trimStart()) ? `${text} ` : text;
}

function numberReader(decimal: string, thousands?: string): NumberReader {
  const usual = decimal === "," ? ". '" : ", '";
  const marks = thousands === "none" ? "" : thousands === "space" ? " " : (thousands ?? usual);
  const grouped = `[1-9]\\d{0,2}([${marks}])\\d{3}(?:\\3\\d{3})*`;
  const pattern = new RegExp(`^([+-]?)(\\d*|${grouped})(?:[${decimal}](\\d+))?([eE][+-]?\\d+)?$`);
  return (text) => {
    const [, sign, whole, mark, fraction, exponent = ""] = pattern.exec(inAscii(text)) ?? [];
    if (!whole && !fraction) return undefined;
    // Four groups with no fraction could as well be an IP address.
    if (mark === "." && !fraction && !thousands && whole.length > 11) return undefined;
    return `${sign}${mark ? whole.replaceAll(mark, "") : whole}${fraction ? `.${fraction}` : ""}${exponent}`;
  };
}

export const numberReaders = [numberReader("."), numberReader(",")];

/** Undoes typesetting: the true minus sign, the curly apostrophe, no-break spaces and full-width digits. */
function inAscii(text: string): string {
  return text.replace(/[−’\u00a0\u202f，-９]/g, (mark) =>
    mark === "−" ? "-" : mark === "’" ? "'" : mark.normalize("NFKC"),
  );
}

function statedDecimal({ decimal, thousands }: UploadOptions): string | undefined {
  if (decimal !== undefined && decimal !== "." && decimal !== ",") {
    throw new Fault("invalid-request", '"decimal" must be "." or ",".');
  }
  if (decimal !== undefined && decimal === thousands) {
    throw new Fault("invalid-request", '"decimal" and "thousands" must be different marks.');
  }
  return decimal ?? (thousands === "." ? "," : thousands === "," ? "." : undefined);
}

/**
 * Rewrites numbers that have a decimal comma or thousands separators. Stated marks apply to every cell. Otherwise the
 * file must prove its decimal mark, by a number that only one of the two can explain, and only columns of numbers change.
 */
export class NumberSpelling {
  private readonly point: NumberReader;
  private readonly comma: NumberReader;
  private readonly stated?: NumberReader;
  private readonly amounts: AmountSpelling;
  private seenPoint = false;
  private seenComma = false;
  private example?: Change;
  private readonly changed = new Set<string>();
  /** Columns with both 17 and 1.200, while nothing shows what the point is. */
  private readonly doubtful = new Set<string>();

  constructor(private readonly upload: Upload) {
    const { options } = upload;
    const decimal = statedDecimal(options);
    this.point = numberReader(".", options.thousands);
    this.comma = numberReader(",", options.thousands);
    this.amounts = new AmountSpelling(upload);
    if (decimal || (options.isPrivate && options.thousands)) this.stated = decimal === "," ? this.comma : this.point;
  }

  respell(columns: readonly ChunkCells[]): void {
    const { stated, amounts } = this;
    if (stated) for (const cells of columns) this.apply(stated, cells);
    if (stated) for (const cells of columns) amounts.respell(cells, amounts.of(cells), stated);
    if (stated || this.upload.options.isPrivate) return;

    const numeric = columns.flatMap((cells) => {
      const [words, marked] = [numberLikeWords(cells), amounts.of(cells)];
      const isNumeric = this.changed.has(cells.name) || marked.size > 0 || cells.isMostly(NUMBER, words.length);
      return isNumeric ? [{ cells, words, marked }] : [];
    });
    // Once rows are stored under one mark, the file cannot change its mind.
    for (const { cells, words, marked } of this.seenPoint || this.seenComma ? [] : numeric) {
      this.weigh(cells, words.concat([...marked.values()].map(({ digits }) => digits)));
    }
    const read = this.seenPoint === this.seenComma ? this.either : this.seenComma ? this.comma : this.point;
    for (const { cells, words, marked } of numeric) {
      if (this.changed.has(cells.name) || words.every(read)) this.apply(read, cells);
      amounts.respell(cells, marked, read, read === this.either);
    }
  }

  /** Leaves alone whatever a decimal comma would make another number. */
  private readonly either: NumberReader = (text) => {
    const number = this.point(text);
    return (this.comma(text) ?? number) === number ? number : undefined;
  };

  private weigh(cells: ChunkCells, words: readonly string[]): void {
    const [byPoint, byComma] = [words.every(this.point), words.every(this.comma)];
    this.seenComma ||= byComma && !byPoint;
    this.seenPoint ||= byPoint && !byComma;
    if (this.seenPoint || this.upload.hasTypedNumbers) return;
    const numbers = cells.textsOf(NUMBER);
    const pointed = numbers.filter((text) => text.includes("."));
    this.seenPoint = !pointed.every((text) => POINT_OR_GROUP.test(text));
    if (pointed.length > 0 && pointed.length < numbers.length) this.doubtful.add(cells.name);
  }

  private apply(read: NumberReader, cells: ChunkCells): void {
    const isText = (code: number) => !this.upload.hasTypedNumbers || cells.written.text(code).endsWith(" ");
    const regroup = (text: string, code: number) => (POINT_OR_GROUP.test(text) && isText(code) ? read(text) : text);
    const regrouped = read === this.comma ? cells.respell(NUMBER, regroup) : undefined;
    const reworded = cells.respell(WORD, read);
    // What the upload asked for is no news, unless it turned one number into another.
    const change = this.stated ? regrouped : (regrouped ?? reworded);
    if (!change) return;
    this.example ??= change;
    this.changed.add(cells.name);
  }

  report(): void {
    const { example, upload } = this;
    this.amounts.report();
    if (example) {
      upload.warn(
        `Read numbers such as ${quote(example.from)} as ${example.to}, in ${quoteAll([...this.changed])}. ` +
          'If that is wrong, pass "decimal" and "thousands".',
      );
    }
    if (this.seenPoint || this.seenComma || this.doubtful.size === 0) return;
    upload.warn(
      `Read the point as the decimal mark in ${quoteAll([...this.doubtful])}, though three digits always follow it. ` +
        'If it separates thousands, pass thousands=".".',
    );
  }
}

/** A column of labels is known by its first few. */
function numberLikeWords(cells: ChunkCells): string[] {
  const isLike = (word: string) => NUMBER_LIKE.test(word);
  return cells.textsOf(WORD, 20).some(isLike) ? cells.textsOf(WORD).filter(isLike) : [];
}
