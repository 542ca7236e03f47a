import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { nestedTooDeep } from "../../../model/files/json-file.js";

/** Far more than XGBoost writes. The reader recurses, so no setting may raise it. */
const MOST_DEPTH = 64;

/** By marker: the width of a number, and how to read it. */
const numberTypes = new Map<string, [number, (bytes: Buffer, at: number) => number]>([
  ["i", [1, (bytes, at) => bytes.readInt8(at)]],
  ["U", [1, (bytes, at) => bytes.readUInt8(at)]],
  ["I", [2, (bytes, at) => bytes.readInt16BE(at)]],
  ["l", [4, (bytes, at) => bytes.readInt32BE(at)]],
  ["L", [8, (bytes, at) => bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4)]],
  ["d", [4, (bytes, at) => bytes.readFloatBE(at)]],
  ["D", [8, (bytes, at) => bytes.readDoubleBE(at)]],
]);

const CONSTANTS = new Map([
  ["Z", null],
  ["T", true],
  ["F", false],
]);

/** Universal Binary JSON (draft 12), as far as XGBoost writes it, into the values that `JSON.parse` would give. */
export function parseUbjson(bytes: Buffer): unknown {
  let at = 0;
  const flaw = (complaint: string) => new Fault("invalid-model", `The UBJSON file ${complaint}, at byte ${at}.`);

  /** Passes over so many bytes, and returns where they began. */
  function take(length: number): number {
    if (length > bytes.length - at) throw flaw("ends too soon");
    at += length;
    return at - length;
  }

  const readMarker = () => String.fromCharCode(bytes[take(1)]);

  function skips(marker: string): boolean {
    const isNext = bytes[at] === marker.charCodeAt(0);
    if (isNext) at++;
    return isNext;
  }

  function readNumber(marker: string): number {
    const type = numberTypes.get(marker);
    if (!type) throw flaw(`has the unexpected marker ${JSON.stringify(marker)}`);
    return type[1](bytes, take(type[0]));
  }

  function readLength(): number {
    const length = readNumber(readMarker());
    if (!Number.isInteger(length) || length < 0) throw flaw(`has a length of ${length}`);
    return length;
  }

  function readText(): string {
    const start = take(readLength());
    return bytes.toString("utf8", start, at);
  }

  /** Only numbers may share one marker. Then every item takes a byte at least, and a false count soon runs out. */
  function readItems<Item>(end: string, depth: number, readItem: (readContent: () => unknown) => Item): Item[] {
    if (depth > limitsInForce.modelDepth) throw nestedTooDeep();
    if (depth > MOST_DEPTH) throw flaw(`is nested more than ${MOST_DEPTH} deep`);
    const shared = skips("$") ? readMarker() : undefined;
    const count = skips("#") ? readLength() : undefined;
    const readContent = () => (shared ? readNumber(shared) : readValue(depth + 1));
    const items: Item[] = [];
    while (count === undefined ? !skips(end) : items.length < count) items.push(readItem(readContent));
    return items;
  }

  function readValue(depth: number): unknown {
    const marker = readMarker();
    if (marker === "S") return readText();
    if (marker === "[") return readItems("]", depth, (readContent) => readContent());
    if (marker === "{") return Object.fromEntries(readItems("}", depth, (readContent) => [readText(), readContent()]));
    return CONSTANTS.has(marker) ? CONSTANTS.get(marker) : readNumber(marker);
  }

  const value = readValue(1);
  if (at < bytes.length) throw flaw("goes on after its end");
  return value;
}
