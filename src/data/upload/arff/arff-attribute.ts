import { quote, quoteAll } from "../../../wording.js";
import { firstRepeat } from "../../column-names.js";
import { estimateNumber, parseNumber } from "../../numbers.js";
import { datePatternReader, readIsoDate } from "../spelling/date-pattern.js";
import { gapMarkers } from "../spelling/gaps.js";
import { detached } from "../table/profile.js";
import type { DeclaredColumn, Upload } from "../upload.js";
import { type ArffLine, faultOnLine, textOfToken } from "./arff-line.js";

export interface Attribute {
  readonly column: DeclaredColumn;
  /** The cell of a sparse row that omits this attribute. */
  readonly zero: string;
  /** What its values must be, for messages. */
  readonly takes: string;
  /** The cell to store for a value, or nothing if the attribute cannot hold it. */
  read(text: string): string | undefined;
}

/** Reads a line of the form `@attribute name type`. */
export function readAttribute({ number, tokens }: ArffLine, upload: Upload): Attribute {
  if (tokens.length < 3) throw faultOnLine(number, "needs a name and a type after @attribute");
  const [, nameToken, type, ...rest] = tokens;
  const textOf = (token: string) => detached(textOfToken(token, number));
  const name = textOf(nameToken);
  const refuse = (complaint: string) => faultOnLine(number, `declares ${quote(name)} ${complaint}`);

  // Old files follow a numeric type with a range, which Weka too skips.
  switch (type.toLowerCase()) {
    case "numeric":
      return { column: { name, type: "number" }, zero: "0", takes: "a number", read: readNumber };
    case "real":
      return { column: { name, type: "real" }, zero: "0", takes: "a number", read: readNumber };
    case "integer":
      return { column: { name, type: "integer" }, zero: "0", takes: "a number", read: readInteger };
    case "string":
      // A sparse row omits the first string that its writer met, and the file does not say which that was.
      return { column: { name, type: "text" }, zero: "", takes: "text", read: (text) => text };
    case "date":
      if (rest.length > 1) throw refuse("with a date format of several words. Put the format in quotes");
      return dateAttribute(name, rest.map(textOf).at(0), refuse);
    case "{":
      if (rest.pop() !== "}") throw refuse('with a list that does not end in "}". Write the whole list on that line');
      return nominalAttribute(name, rest.map(textOf), upload, refuse);
    case "relational":
      throw refuse("as relational, which is not supported. Flatten the file to one row for each inner instance");
    default:
      throw refuse(
        `with the type ${quote(type)}. Use numeric, real, integer, string, date or a {list}, and quote a name with spaces`,
      );
  }
}

function readNumber(text: string): string | undefined {
  return Number.isNaN(estimateNumber(text)) ? undefined : text;
}

/** Respells 3.0 as 3, so that only a true fraction makes the column real. */
function readInteger(text: string): string | undefined {
  const x = parseNumber(text);
  return Number.isSafeInteger(x) ? String(x) : readNumber(text);
}

type Refuse = (complaint: string) => Error;

function dateAttribute(name: string, pattern: string | undefined, refuse: Refuse): Attribute {
  const advice = "Write its dates in ISO 8601 and drop the format, or declare it string";
  const read = pattern
    ? datePatternReader(pattern, (why) => refuse(`with the date format ${quote(pattern)}, which ${why}. ${advice}`))
    : readIsoDate;
  const takes = `a date in the format ${quote(pattern || "yyyy-MM-dd'T'HH:mm:ss")}`;
  return { column: { name, type: "date" }, zero: "1970-01-01", takes, read };
}

function nominalAttribute(name: string, labels: readonly string[], upload: Upload, refuse: Refuse): Attribute {
  const repeat = firstRepeat(labels);
  if (repeat !== undefined) throw refuse(`with the value ${quote(repeat)} twice. List each once`);
  const gaps = gapMarkers(upload.options);
  const categories = labels.filter((label) => !gaps.has(label));
  const known = new Set(categories);
  const storable = categories.length > 0 && categories.length <= upload.limits.storedCategories;
  return {
    column: storable ? { name, type: "categorical", categories } : { name, type: "text" },
    zero: labels.at(0) ?? "",
    takes: `one of its declared values (${quoteAll(labels)})`,
    read: (text) => (known.has(text) ? text : undefined),
  };
}
