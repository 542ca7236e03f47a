// From the bytes of an edge list to its cells, each under the role of its column.

import { isUtf8 } from "node:buffer";
import Papa from "papaparse";
import { chooseDelimiter } from "../../../data/upload/csv/delimiter.js";
import { isEmpty } from "../../../data/upload/grid.js";
import { isValue } from "../../../data/upload/header.js";
import { startOfText } from "../../../data/upload/text.js";
import { faultInFile, type TextFile } from "../../../model/files/text-file.js";
import { counted, quoteAll } from "../../../wording.js";

const FROM = "(from|source|src|start|origin|u)";
const TO = "(to|target|dst|dest|destination|end|v)";
const coordinate = (axis: string, end: string, number: number) => `${end}(${axis})|(${axis})(${end}|${number})`;
const LONGITUDE = "lon|lng|long|longitude";
const LATITUDE = "lat|latitude";

/** The headings of each role, once case and punctuation are set aside. */
const headings = {
  from: `${FROM}(node)?(id)?|node(1|a)`,
  to: `${TO}(node)?(id)?|node(2|b)`,
  id: "id|(edge|road|link|segment)(id)?",
  name: "name",
  length: "(length|len|distance|dist)(m|km|mi|ft|metres|meters|miles)?",
  weight: "weight|cost",
  fromX: coordinate("x", FROM, 1),
  fromY: coordinate("y", FROM, 1),
  toX: coordinate("x", TO, 2),
  toY: coordinate("y", TO, 2),
  fromLon: coordinate(LONGITUDE, FROM, 1),
  fromLat: coordinate(LATITUDE, FROM, 1),
  toLon: coordinate(LONGITUDE, TO, 2),
  toLat: coordinate(LATITUDE, TO, 2),
};
export type Role = keyof typeof headings;
const patterns = Object.entries(headings).map(([role, own]) => [role as Role, new RegExp(`^(${own})$`)] as const);

const SAMPLE_LENGTH = 2 ** 14;

export interface EdgeRow {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface EdgeRows {
  readonly rows: readonly EdgeRow[];
  /** The position of each role that some column has. */
  readonly columns: Partial<Record<Role, number>>;
}

/** Lines are counted from the top of the file. Those that are blank, and comments above the table, are left out. */
function splitRows(file: TextFile, bytes: Uint8Array): EdgeRow[] {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const whole = startOfText(buffer, isUtf8(buffer) ? {} : { encoding: "windows-1252" }).replace(/\r\n?/g, "\n");
  let [line, start] = [1, 0];
  for (const [above] of whole.matchAll(/(?:[#%]|sep=.)[^\n]*\n|\n/giy))
    [line, start] = [line + 1, start + above.length];
  const text = whole.slice(start);
  const delimiter = chooseDelimiter(text.slice(0, SAMPLE_LENGTH), {});
  if (!text.split("\n", 1)[0].includes(delimiter)) {
    const rows = text.split("\n").map((own, at) => ({ line: line + at, cells: own.trim().split(/\s+/) }));
    return rows.filter(({ cells }) => !isEmpty(cells));
  }

  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  const rows = data.map((cells, at) => {
    if (errors[0]?.row === at) throw faultInFile(file, "a quoted cell is not closed properly", line);
    const row = { line, cells: cells.map((cell) => cell.trim()) };
    line += cells.join("").split("\n").length;
    return row;
  });
  return rows.filter(({ cells }) => !isEmpty(cells));
}

function rolesIn(header: readonly string[]): EdgeRows["columns"] {
  const plain = header.map((cell) => cell.toLowerCase().replace(/[^\p{L}\d]/gu, ""));
  const found = patterns.map(([role, pattern]) => [role, plain.findIndex((cell) => pattern.test(cell))] as const);
  return Object.fromEntries(found.filter(([, position]) => position >= 0));
}

function namesBothEnds({ from, to }: EdgeRows["columns"]): boolean {
  return from !== undefined && to !== undefined;
}

/** Whether the file starts with headings for the two ends of an edge. */
export function hasEdgeHeader(file: TextFile): boolean {
  try {
    const opening = file.bytes.subarray(0, SAMPLE_LENGTH);
    const [first] = splitRows(
      file,
      opening.length < SAMPLE_LENGTH ? opening : opening.subarray(0, opening.lastIndexOf(10)),
    );
    return first !== undefined && namesBothEnds(rolesIn(first.cells));
  } catch {
    return false;
  }
}

export function readEdgeRows(file: TextFile, warn: (message: string) => void): EdgeRows {
  const all = splitRows(file, file.bytes);
  if (all.length === 0) throw faultInFile(file, "there are no edges");
  const [first, ...rest] = all;
  const ragged = rest.find(({ cells }) => cells.length !== first.cells.length);
  if (ragged) {
    const complaint = `it has ${counted(ragged.cells.length, "cell")}, and line ${first.line} has ${first.cells.length}`;
    throw faultInFile(file, complaint, ragged.line);
  }
  const columns = rolesIn(first.cells);
  if (namesBothEnds(columns)) {
    if (rest.length === 0) throw faultInFile(file, "there are no edges below the header");
    return { rows: rest, columns };
  }

  const roles = rolesWithoutHeader(all);
  if (!roles) {
    const complaint = `the header must name the columns "from" and "to", but has ${quoteAll(first.cells)}`;
    throw faultInFile(file, complaint, first.line);
  }
  warn(`The first line names no "from" and "to", so it was read as an edge, and the columns as ${quoteAll(roles)}.`);
  return { rows: all, columns: Object.fromEntries(roles.map((role, position) => [role, position])) };
}

function rolesWithoutHeader([{ cells: first }, ...rest]: readonly EdgeRow[]): Role[] | undefined {
  const isAboveNumbers = (at: number) => rest.length > 1 && rest.every(({ cells }) => isValue(cells[at]));
  if (first.some((cell, at) => !isValue(cell) && isAboveNumbers(at))) return undefined;
  if (first.length === 2) return ["from", "to"];
  if (first.length === 3) return isValue(first[2]) ? ["from", "to", "length"] : ["id", "from", "to"];
  return first.length === 4 ? ["id", "from", "to", "length"] : undefined;
}
