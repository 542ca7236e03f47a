import type { Context } from "../../../context.js";
import { cellAt, type FrameSource } from "../../../data/frame.js";
import { Fault, type RowResult, rowFailure } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import type { TimeLimit } from "../../../model/learner.js";
import { argMax, sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { counted, quote, quoteAll } from "../../../wording.js";
import { isComplete, type LabelledGraph } from "../graph.js";
import { type Notation, notations, readCell } from "../notation.js";

const CELLS_TO_TASTE = 100;
/** Reading and sorting this many graphs takes a small part of a second. */
const GRAPHS_A_SECOND = 2500;
/** A graph in memory is about as large as this many cells of a table. */
const CELLS_A_GRAPH = 128;
/** Reading stops when only this share of the time limit is left. */
const LEFT_TO_LEARN = 0.5;
const LEAST_GRAPHS = 256;

interface GraphSource {
  readonly name: string;
  readonly notation?: Notation;
}

async function firstCells(source: FrameSource, name: string): Promise<unknown[]> {
  for await (const { cells } of source.frames()) {
    const filled = cells.get(name)?.values.filter((value) => value !== null && value !== undefined) ?? [];
    if (filled.length > 0) return filled.slice(0, CELLS_TO_TASTE);
  }
  return [];
}

/** The column and notation that give the most nodes, since a column of labels such as "N" is SMILES too. */
export async function findGraphs(
  source: FrameSource,
  names: readonly string[],
  context: Context,
): Promise<GraphSource> {
  const tastes: unknown[][] = [];
  for (const name of names) {
    context.checkCancelled();
    tastes.push(await firstCells(source, name));
  }
  let complaint = "It is empty.";
  for (const load of [undefined, ...notations]) {
    const notation = await load?.();
    const readings = tastes.map((cells) => cells.map((cell) => readCell(cell, notation)));
    const nodes = readings.map((graphs) => sum(graphs.map((graph) => ("error" in graph ? 0 : graph.nodes.length))));
    if (sum(nodes) > 0) return { name: names[argMax(nodes)], notation };
    const [first] = readings[0];
    if (first) complaint = "error" in first ? first.error.message : "Its graphs have no nodes.";
  }
  const advice = names.includes("nodes") ? ' Put "nodes" and "edges" together under one key, such as "graph".' : "";
  const where = names.length > 1 ? `${quoteAll(names)}. In ${quote(names[0])}:` : `${quote(names[0])}.`;
  throw new Fault("invalid-dataset", `No graphs were found in ${where} ${complaint}${advice}`);
}

interface Reading<Kept> extends GraphSource {
  readonly role: "training" | "validation";
  readonly maxGraphNodes: number;
  /** What sets `maxGraphNodes`. */
  readonly bound: string;
  keep(graph: LabelledGraph): RowResult<Kept>;
}

function vet<Kept>(cell: unknown, { notation, maxGraphNodes, bound, keep }: Reading<Kept>): RowResult<Kept> {
  const graph = cell === null || cell === undefined ? rowFailure("The cell is empty.") : readCell(cell, notation);
  if ("error" in graph) return graph;
  const { length } = graph.nodes;
  if (length === 0) return rowFailure("The graph has no nodes.");
  if (length > maxGraphNodes) return rowFailure(`The graph has ${length} nodes, and ${bound} is ${maxGraphNodes}.`);
  return isComplete(graph) ? keep(graph) : rowFailure("The graph has unknown labels.");
}

/** Reads a column's graphs, or a random share of them, and warns of the rows that it passes over. */
export async function readGraphs<Kept extends object>(
  source: FrameSource,
  reading: Reading<Kept>,
  most: number,
  limit: TimeLimit,
  context: Context,
): Promise<{ graphs: Kept[]; failedRows: number }> {
  const { name, role } = reading;
  if (source.columns.every((column) => column.name !== name)) {
    throw new Fault("invalid-dataset", `The ${role} dataset needs the column ${quote(name)}.`);
  }
  const random = new Random(context.seed, 2);
  const graphs: Kept[] = [];
  let [failedRows, firstFailure, wanted] = [0, "", Math.min(most, source.rows)];
  const isLate = () => graphs.length >= LEAST_GRAPHS && limit.secondsLeft() < LEFT_TO_LEARN * limit.seconds;
  for await (const { cells, rows, offset } of source.frames()) {
    const column = cells.get(name) ?? { values: [] };
    if (role === "training") context.progress((0.2 * offset) / source.rows, "Reading the graphs");
    for (let row = 0; row < rows && !isLate(); row++) {
      context.checkCancelled();
      // Selection sampling, since files of graphs are often sorted by size.
      if (!random.selects(wanted, source.rows - offset - row)) continue;
      wanted--;
      const graph = vet(cellAt(column, row), reading);
      if (!("error" in graph)) graphs.push(graph);
      else if (failedRows++ === 0) firstFailure = `Row ${offset + row}: ${graph.error.message}`;
    }
    if (isLate()) break;
  }
  if (graphs.length === 0) throw new Fault("invalid-dataset", `No ${role} graph can be used. ${firstFailure}`);
  if (failedRows > 0) context.warn(`Passed over ${counted(failedRows, `${role} row`)}. ${firstFailure}`);
  if (role === "training" && graphs.length + failedRows < source.rows) {
    const reason = 'to stay within "timeLimitSeconds" and the limit trainingCells';
    const which = wanted > 0 ? "only the first" : "a random";
    context.warn(`Training uses ${which} ${graphs.length + failedRows} of the ${source.rows} rows, ${reason}.`);
  }
  return { graphs, failedRows };
}

export function mostTrainingGraphs({ seconds }: TimeLimit): number {
  return Math.ceil(
    Math.min(limitsInForce.trainingCells / CELLS_A_GRAPH, Math.max(seconds * GRAPHS_A_SECOND, LEAST_GRAPHS)),
  );
}
