import type { Context } from "../../../context.js";
import { gapsOf, rowOf } from "../../../data/evidence/evidence-rows.js";
import { Fault } from "../../../errors.js";
import type { ListRun } from "../../../model/operation.js";
import { indices } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { completeByDescent } from "../../../query/completion.js";
import { impossibleGiven } from "../../../query/rows.js";
import { isAveraged } from "../design.js";
import { type CodedGraph, cellOf, codesAt, reorder, unknownCells } from "../encoding.js";
import type { GraphSpn } from "../model.js";
import { evidenceOf } from "../weigh.js";
import { type Asked, type GraphOptions, GraphScorer } from "./scorer.js";

const BATCH = 256;

export interface SampleOptions extends GraphOptions {
  count: number;
  given?: object;
}

/** A graph from each stream, given what was asked: a view by its share, then a descent. The asked nodes stay first. */
export function drawGraphs({ circuit, design }: GraphSpn, asked: Asked, streams: readonly Random[]): CodedGraph[] {
  const views = streams.map((random) => asked.views[random.pick(asked.shares)]);
  const evidence = evidenceOf(circuit.columns, views);
  return Array.from(circuit.passes(evidence), (pass) => {
    const [{ graph, order }, random, row] = [views[pass.row], streams[pass.row], rowOf(evidence, pass.row)];
    const { values } = completeByDescent(circuit, pass, row, gapsOf(row), random);
    const drawn = { size: graph.size, cells: graph.cells.slice() };
    for (let slot = 0, at = 0; slot < order.length; slot++) {
      for (let other = 0; other <= slot; other++) drawn.cells[cellOf(order[slot], order[other])] = values[at++];
    }
    // What lies outside the subgraph of `kary` is uniform.
    for (const cell of unknownCells(drawn)) {
      const codes = codesAt(design, cell);
      drawn.cells[cell] = codes[random.below(codes.length)];
    }
    if (!isAveraged(design)) return drawn;
    // A view stands for every order of the further nodes.
    const numbering = indices(graph.size);
    random.shuffle(numbering.subarray(asked.graph.size));
    return reorder(drawn, numbering);
  });
}

/** Graph i depends on the seed and on i alone. */
export function* drawBatches(
  model: GraphSpn,
  asked: Asked,
  seed: number,
  from: number,
  end: number,
): Generator<CodedGraph[]> {
  for (let first = from; first < end; first += BATCH) {
    const streams = Array.from({ length: Math.min(BATCH, end - first) }, (_, i) => new Random(seed, first + i));
    yield drawGraphs(model, asked, streams);
  }
}

/** The request's `given`, as a fragment that is ready to draw around. */
export function askGiven(scorer: GraphScorer, given?: object): Asked {
  const [asked] = scorer.ask([scorer.optionGraph("given", given)], true);
  if ("error" in asked) throw new Fault(asked.error.code, asked.error.message);
  if (asked.logMass === -Infinity) throw impossibleGiven();
  return asked;
}

export function sample(model: GraphSpn, options: SampleOptions, context: Context): ListRun<object> {
  const scorer = new GraphScorer(model, options, context);
  const asked = askGiven(scorer, options.given);
  const { count } = options;
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (const batch of drawBatches(model, asked, context.seed, from, Math.min(to, count))) {
        yield batch.map((graph) => ({ row: scorer.rowOf(graph), exact: asked.exact }));
      }
    },
  };
}
