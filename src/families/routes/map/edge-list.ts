import { firstRepeat } from "../../../data/column-names.js";
import { parseNumber } from "../../../data/numbers.js";
import { overLimit } from "../../../data/upload/upload.js";
import { csvLine } from "../../../data/write/csv-writer.js";
import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { faultInFile, type TextFile, textFile } from "../../../model/files/text-file.js";
import type { ModelFormat } from "../../../model/format.js";
import { counted, quote } from "../../../wording.js";
import { type EdgeRow, type EdgeRows, hasEdgeHeader, readEdgeRows } from "./edge-rows.js";
import { type Edge, isOnEarth, type Point, type RoadMap, type RoadMapParts, roadMapOf } from "./road-map.js";
import { atlasToExport, storeMap } from "./stored-map.js";

const ROLE = "edge list";
const PLANAR = ["fromX", "fromY", "toX", "toY"] as const;
const GEOGRAPHIC = ["fromLon", "fromLat", "toLon", "toLat"] as const;

function numberAt(file: TextFile, { cells, line }: EdgeRow, position: number, what: string): number {
  const value = parseNumber(cells[position].replace(",", "."));
  if (Number.isNaN(value)) throw faultInFile(file, `${what} must be a number, not ${quote(cells[position])}`, line);
  return value;
}

/** The ids, or the names if no two are alike, as those of streets would be. Failing both, the names of the ends. */
function nameEdges(file: TextFile, { rows, columns: { id, name } }: EdgeRows, ends: readonly string[][]): string[] {
  if (id !== undefined) {
    const lines = new Map<string, number>();
    for (const { cells, line } of rows) {
      if (cells[id] === "") throw faultInFile(file, "the edge has no id", line);
      const earlier = lines.get(cells[id]);
      if (earlier) throw faultInFile(file, `the id ${quote(cells[id])} is already used on line ${earlier}`, line);
      lines.set(cells[id], line);
    }
    return [...lines.keys()];
  }
  const names = name === undefined ? [""] : rows.map(({ cells }) => cells[name]);
  return firstRepeat(["", ...names]) === undefined ? names : namesOfEnds(ends);
}

/** Such as `a-b`, and `a-b#2` for a second edge between the same nodes. */
export function namesOfEnds(ends: readonly string[][]): string[] {
  const copies = new Map<string, number>();
  return ends.map((pair) => {
    const stem = pair.join("-");
    let own = stem;
    while (copies.has(own)) {
      copies.set(stem, (copies.get(stem) ?? 1) + 1);
      own = `${stem}#${copies.get(stem)}`;
    }
    copies.set(own, 1);
    return own;
  });
}

function readCoordinates(file: TextFile, { rows, columns }: EdgeRows, { nodes, edges }: RoadMapParts) {
  const roles = [GEOGRAPHIC, PLANAR].find((own) => own.some((role) => role in columns));
  if (!roles) return {};
  const geographic = roles === GEOGRAPHIC;
  const positions = roles.flatMap((role) => columns[role] ?? []);
  if (positions.length < roles.length) {
    const needed = geographic ? "from_lon, from_lat, to_lon and to_lat" : "from_x, from_y, to_x and to_y";
    throw faultInFile(file, `coordinates need all four of the columns ${needed}`);
  }
  const places = new Map<number, { point: Point; line: number }>();
  for (const [at, row] of rows.entries()) {
    for (const [side, node] of [edges[at].from, edges[at].to].entries()) {
      const [x, y] = positions.slice(2 * side).map((position) => numberAt(file, row, position, "a coordinate"));
      const refuse = (flaw: string) => faultInFile(file, `the node ${quote(nodes[node])} ${flaw}`, row.line);
      if (geographic && !isOnEarth([x, y])) throw refuse(`cannot be at longitude ${x} and latitude ${y}`);
      const known = places.get(node) ?? { point: [x, y], line: row.line };
      if (known.point[0] !== x || known.point[1] !== y) throw refuse(`has other coordinates on line ${known.line}`);
      places.set(node, known);
    }
  }
  // Nodes are numbered in the order in which they are met.
  return { geographic, coordinates: [...places.values()].map(({ point }) => point) };
}

function readMap(file: TextFile, table: EdgeRows): RoadMap {
  const { from = 0, to = 1, weight, length = weight } = table.columns;
  const ends = table.rows.map(({ cells, line }) => {
    if (cells[from] === "" || cells[to] === "") throw faultInFile(file, "an edge needs a node at each end", line);
    return [cells[from], cells[to]];
  });
  const nodes = [...new Set(ends.flat())];
  const numbers = new Map(nodes.map((name, node) => [name, node]));
  const edges = nameEdges(file, table, ends).map((name, at): Edge => {
    const [from, to] = ends[at].map((end) => numbers.get(end) ?? 0);
    return { name, from, to };
  });
  const lengthIn = (row: EdgeRow, position: number) => {
    const value = numberAt(file, row, position, "the length");
    if (value < 0) throw faultInFile(file, `the length cannot be ${value}`, row.line);
    return value;
  };
  const lengths = length === undefined ? undefined : table.rows.map((row) => lengthIn(row, length));
  return roadMapOf({ nodes, edges, lengths, ...readCoordinates(file, table, { nodes, edges }) });
}

function countTwoWay({ edges }: RoadMap): number {
  const listed = new Set(edges.map(({ from, to }) => `${from} ${to}`));
  return edges.filter(({ from, to }) => from < to && listed.has(`${to} ${from}`)).length;
}

export const edgeListFormat: ModelFormat = {
  recognises: (files) => files.length === 1 && hasEdgeHeader(textFile(files[0], ROLE)),

  read({ files, warn }) {
    if (files.length !== 1) throw new Fault("invalid-model", `An edge list is one file, not ${files.length}.`);
    const file = textFile(files[0], ROLE);
    if (file.bytes.length > limitsInForce.modelTextBytes) {
      throw overLimit("The edge list is too large", "modelTextBytes", limitsInForce);
    }
    const map = readMap(file, readEdgeRows(file, warn));
    const twoWay = countTwoWay(map);
    if (twoWay > 0) {
      warn(
        `Found ${counted(twoWay, "road")} listed both ways. Edges have no direction, so each became two parallel ones.`,
      );
    }
    return storeMap({ map });
  },

  write(stored) {
    const { nodes, edges, lengths, coordinates, geographic } = atlasToExport(stored).map;
    const axes = coordinates ? (geographic ? ["lon", "lat"] : ["x", "y"]) : [];
    const places = ["from", "to"].flatMap((end) => axes.map((axis) => `${end}_${axis}`));
    const rows = edges.map(({ name, from, to }, at) => [
      name,
      nodes[from],
      nodes[to],
      ...(lengths ? [lengths[at]] : []),
      ...(coordinates ? [...coordinates[from], ...coordinates[to]] : []),
    ]);
    const header = ["id", "from", "to", ...(lengths ? ["length"] : []), ...places];
    return new TextEncoder().encode([header, ...rows].map(csvLine).join(""));
  },
};
