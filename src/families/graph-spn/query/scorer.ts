// What the operations share in reading graphs and weighing them.
import type { Context } from "../../../context.js";
import { columnIndex } from "../../../data/column-names.js";
import { cellAt, type Frame } from "../../../data/frame.js";
import { Fault, type RowFailure, type RowResult } from "../../../errors.js";
import { impossibleEvidence, type ReadingOptions } from "../../../query/rows.js";
import { quote } from "../../../wording.js";
import { type CodedGraph, decodeGraph, encodeGraph } from "../encoding.js";
import type { LabelledGraph } from "../graph.js";
import { type GraphSpn, NO_GRAPH } from "../model.js";
import { readCell } from "../notation.js";
import { Viewer } from "../views.js";
import { type Weighed, weighEach } from "../weigh.js";

export interface GraphOptions extends ReadingOptions {
  fragment?: boolean;
  orderSeed?: number;
  targets?: string[];
}

/** Options of the operations that make sense only for a table. */
const FOR_TABLES = [
  "credible",
  "recode",
  "bins",
  "quantiles",
  "leaveOneOut",
  "withinRange",
  "hide",
  "predictor",
  "target",
];

export interface Asked extends Weighed {
  readonly graph: CodedGraph;
  readonly logProbability: number;
}

export class GraphScorer {
  private readonly viewer: Viewer;

  constructor(
    readonly model: GraphSpn,
    private readonly options: GraphOptions,
    readonly context: Context,
  ) {
    const stray = FOR_TABLES.find((option) => Reflect.get(options, option));
    if (stray) throw new Fault("invalid-request", `\`${stray}\` does not apply to a model of graphs. Leave it out.`);
    if (options.orderSeed !== undefined && model.design.invariance !== "rand") {
      throw new Fault("invalid-request", '`orderSeed` is for models that were trained with "invariance": "rand".');
    }
    for (const name of options.targets ?? []) this.checkKey(name);
    this.viewer = new Viewer(model.design, options.orderSeed, context.checkCancelled);
  }

  private checkKey(name: string): void {
    columnIndex(this.model.stored.columns, name, this.model.stored.leftOut);
  }

  /** A row's failure names the column. */
  fail(message: string, code: RowFailure["error"]["code"] = "invalid-value"): RowFailure {
    return { error: { code, column: this.model.column.name, message } };
  }

  /** A gap is the graph with no nodes, which is always read as a fragment. */
  read(cell: unknown, isLenient = this.options.unknownCategories === "missing"): RowResult<CodedGraph> {
    if (cell === null || cell === undefined) return NO_GRAPH;
    const { design, notation } = this.model;
    const graph = readCell(cell, notation);
    if ("error" in graph) return this.fail(graph.error.message, graph.error.code);
    const { length } = graph.nodes;
    if (length === 0) return this.fail("The graph has no nodes. Send null for a gap.");
    if (length > design.maxGraphNodes) {
      const advice = 'Train it with a larger "maxGraphNodes".';
      return this.fail(`The graph has ${length} nodes, and the model takes at most ${design.maxGraphNodes}. ${advice}`);
    }
    const coded = encodeGraph(graph, design, isLenient);
    return "error" in coded ? this.fail(coded.error.message, coded.error.code) : coded;
  }

  cellsOf({ cells, rows }: Frame): unknown[] {
    const column = cells.get(this.model.column.name) ?? { values: [] };
    return Array.from({ length: rows }, (_, row) => cellAt(column, row));
  }

  /** The graph of a row that is an option of the request, such as `given`. */
  optionGraph(option: string, row: object = {}): CodedGraph {
    for (const key of Object.keys(row)) if (!this.model.stored.leftOut.includes(key)) this.checkKey(key);
    const graph = this.read(new Map(Object.entries(row)).get(this.model.column.name));
    if ("error" in graph) throw new Fault(graph.error.code, `In ${quote(option)}: ${graph.error.message}`);
    return graph;
  }

  *ask(graphs: readonly RowResult<CodedGraph>[], isFragment = this.options.fragment): Generator<RowResult<Asked>> {
    const { circuit, logTotal } = this.model;
    const read = (graph: RowResult<CodedGraph>) =>
      "error" in graph ? graph : this.viewer.read(graph, isFragment || graph.size === 0);
    let row = 0;
    for (const weighed of weighEach(circuit, graphs, read, this.context.checkCancelled)) {
      const graph = graphs[row++] as CodedGraph;
      if ("error" in weighed) yield this.fail(weighed.error.message, weighed.error.code);
      else yield { ...weighed, graph, logProbability: weighed.logMass - logTotal };
    }
  }

  askFrame(frame: Frame): Generator<RowResult<Asked>> {
    return this.ask(this.cellsOf(frame).map((cell) => this.read(cell)));
  }

  /** For answers that condition on each row. */
  given<Result>(frame: Frame, answer: (asked: Asked, row: number) => RowResult<Result>): RowResult<Result>[] {
    return Array.from(this.askFrame(frame), (asked, row) => {
      if ("error" in asked) return asked;
      return asked.logMass === -Infinity ? impossibleEvidence : answer(asked, frame.offset + row);
    });
  }

  /** A row that holds the graph, in the model's notation where that can express it. */
  rowOf(graph: CodedGraph): Record<string, LabelledGraph | string> {
    const { column, design, notation } = this.model;
    const labelled = decodeGraph(graph, design);
    return { [column.name]: notation?.write(labelled) ?? labelled };
  }
}
