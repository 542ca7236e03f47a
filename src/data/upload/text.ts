import { isAscii, isUtf8 } from "node:buffer";
import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import type { Upload, UploadOptions } from "./upload.js";

/** Encodings that show in a file's first bytes, read as Latin-1: by a byte order mark, or by the zeros of UTF-16. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^\xef\xbb\xbf/, "utf-8"],
  [/^(?:\xff\xfe|[^\0]\0[^\0]\0)/, "utf-16le"],
  [/^(?:\xfe\xff|\0[^\0]\0[^\0])/, "utf-16be"],
];

/** Text has tabs, line endings and the odd escape, but none of these. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const CONTROL_CHARACTER = /[\0-\x08\x0e-\x19]/;

/** The decoder for the encoding that the file shows or the upload states, if either does. */
function knownDecoder(start: Buffer, { encoding }: UploadOptions) {
  const label = SIGNATURES.find(([signature]) => signature.test(start.toString("latin1", 0, 4)))?.[1] ?? encoding;
  try {
    return label === undefined ? undefined : new TextDecoder(label);
  } catch {
    const examples = "such as utf-8, utf-16le, windows-1252 or shift_jis";
    throw new Fault("invalid-request", `"encoding" must name an encoding, ${examples}, not ${quote(label)}.`);
  }
}

/** Enough of a file's text to tell its type by. */
export function startOfText(start: Buffer, options: UploadOptions): string {
  return knownDecoder(start, options)?.decode(start, { stream: true }) ?? start.toString();
}

/** Blocks of bytes as text, without a byte order mark, and with every kind of line ending as "\n". */
export async function* decodeText(blocks: AsyncIterable<Buffer>, upload: Upload): AsyncGenerator<string> {
  let decoder: Decoder | undefined;
  let afterReturn = false;
  for await (const block of blocks) {
    decoder ??= new Decoder(block, upload);
    const text = decoder.push(block);
    if (text.includes("\0")) throw binary();
    const rest = afterReturn && text.startsWith("\n") ? text.slice(1) : text;
    afterReturn = text.endsWith("\r");
    yield rest.includes("\r") ? rest.replace(/\r\n?/g, "\n") : rest;
  }
  if (decoder) yield decoder.end();
}

/** Takes a file for UTF-8, and for Windows-1252 if its first bytes beyond ASCII are not that. */
class Decoder {
  private known: ReturnType<typeof knownDecoder>;
  /** The start of a character that the last block cut in two. */
  private held: Buffer = Buffer.alloc(0);
  private onlyAscii = true;

  constructor(
    start: Buffer,
    private readonly upload: Upload,
  ) {
    this.known = knownDecoder(start, upload.options);
  }

  push(block: Buffer): string {
    // Without `stream`, Node 20 also reads Windows-1252 as Latin-1, which has no euro sign.
    if (this.known) return this.known.decode(block, { stream: true });
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, block]) : block;
    if (isAscii(bytes)) return bytes.toString("latin1");
    const whole = bytes.subarray(0, wholeCharacters(bytes));
    if (!isUtf8(whole)) return this.fallBack(bytes);
    this.held = bytes.subarray(whole.length);
    this.onlyAscii &&= isAscii(whole);
    return whole.toString();
  }

  end(): string {
    if (this.known) return this.known.decode();
    return this.held.length > 0 ? this.fallBack(this.held) : "";
  }

  private fallBack(bytes: Buffer): string {
    const { options, warn } = this.upload;
    const lossy = bytes.toString();
    if (CONTROL_CHARACTER.test(lossy)) throw binary();
    const advice = 'Pass its "encoding", such as encoding=windows-1252';
    // A guess would let one person's row decide how the others are read.
    if (options.isPrivate) throw new Fault("malformed-file", `The file is not UTF-8 text. ${advice}.`);
    const near = (text: string, at: number) => quote(text.slice(Math.max(at - 20, 0), at + 20));
    if (!this.onlyAscii || /[\x80-\ufffc]/.test(lossy)) {
      const place = near(lossy, lossy.indexOf("\ufffd"));
      const orElse = "or encoding=utf-8 to replace the bad bytes";
      throw new Fault("malformed-file", `The file is only partly UTF-8 (see ${place}). ${advice}, ${orElse}.`);
    }
    this.known = new TextDecoder("windows-1252");
    const text = this.push(bytes);
    const place = near(text, lossy.indexOf("\ufffd"));
    warn(`The file is not UTF-8, so it was read as Windows-1252. If ${place} is garbled, pass "encoding".`);
    return text;
  }
}

/** How many of these bytes of UTF-8 are sure not to end within a character. */
function wholeCharacters(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(bytes.length - 3, 0) && bytes[at] >= 0x80; at--) {
    const length = bytes[at] >= 0xf0 ? 4 : bytes[at] >= 0xe0 ? 3 : 2;
    if (bytes[at] >= 0xc0) return at + length > bytes.length ? at : bytes.length;
  }
  return bytes.length;
}

function binary(): Fault {
  const advice = 'If it is a table, remove its NUL bytes, or pass its "encoding"';
  return new Fault("malformed-file", `The file is binary data, not text of a known type. ${advice}.`);
}
