// GraphSPNs (Papež, Rektoris, Šmídl and Pevný, 2024): an Einsum network over the cells of a padded graph.
import type { Context } from "../../../context.js";
import { sortCategories } from "../../../data/values.js";
import { Fault } from "../../../errors.js";
import { MOST_VALIDATION_ROWS } from "../../../learn/hold-out.js";
import { warnCutShort } from "../../../learn/pace.js";
import { limitsInForce } from "../../../limits.js";
import type { CellLearner, TimeLimit } from "../../../model/learner.js";
import { normalise } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { canonicalOrder } from "../canonical.js";
import { type Design, MOST_LABELS } from "../design.js";
import { type CodedGraph, encodeGraph, reorder } from "../encoding.js";
import type { Label, LabelledGraph } from "../graph.js";
import { storeGraphSpn } from "../model.js";
import { ordersNeeded, tooManyOrders } from "../views.js";
import { fitGraphs } from "./fit.js";
import type { GraphSpnOptions } from "./options.js";
import { findGraphs, mostTrainingGraphs, readGraphs } from "./read-graphs.js";

/** The share of the time limit that sorting leaves for fitting. */
const LEFT_TO_FIT = 0.3;

function labelsIn(graphs: readonly LabelledGraph[], owner: string, of: (graph: LabelledGraph) => readonly Label[]) {
  const labels = new Set<string>();
  for (const graph of graphs) for (const label of of(graph)) labels.add(String(label));
  if (labels.size <= MOST_LABELS) return sortCategories(labels);
  const complaint = `The graphs have ${labels.size} ${owner} labels, and a model takes at most ${MOST_LABELS}`;
  throw new Fault("invalid-dataset", `${complaint}. A label is a kind of ${owner}, not its name: merge the rare ones.`);
}

function designFor(graphs: readonly LabelledGraph[], options: GraphSpnOptions): Design {
  const largest = graphs.reduce((most, { nodes }) => Math.max(most, nodes.length), 0);
  const { invariance = "sort", traversal = "breadth-first", orders = 20, k = 2, maxGraphNodes = largest } = options;
  const slots = invariance === "kary" ? Math.min(k, maxGraphNodes) : maxGraphNodes;
  const sizes = new Float64Array(maxGraphNodes - slots + 1).fill(0.5);
  for (const { nodes } of graphs) if (nodes.length >= slots) sizes[nodes.length - slots]++;
  normalise(sizes);
  const nodeLabels = labelsIn(graphs, "node", ({ nodes }) => nodes);
  const edgeLabels = labelsIn(graphs, "edge", ({ edges }) => edges.map(([, , label]) => label));
  const design = {
    invariance,
    maxGraphNodes,
    slots,
    sizeShares: [...sizes],
    traversal,
    orders,
    nodeLabels,
    edgeLabels,
  };
  const excess = tooManyOrders(design, ordersNeeded(design, largest));
  if (!excess) return design;
  throw new Fault(
    "limit-exceeded",
    `A graph has ${largest} nodes. ${excess} Or lower "maxGraphNodes" to leave it out.`,
  );
}

/** The graph as training sees it. */
function prepare(graph: LabelledGraph, design: Design, context: Context) {
  context.checkCancelled();
  const coded = encodeGraph(graph, design);
  if ("error" in coded || design.invariance !== "sort") return coded;
  const { order, isExact } = canonicalOrder(coded, design.traversal);
  if (!isExact) context.warn("Some graphs are too symmetric to sort within the budget, and keep the best order found.");
  return reorder(coded, order);
}

/** In a random order, so that those which the time leaves out are a fair sample. */
function prepareInTime(graphs: readonly LabelledGraph[], design: Design, limit: TimeLimit, context: Context) {
  const prepared: CodedGraph[] = [];
  for (const graph of new Random(context.seed, 3).shuffled(graphs)) {
    if (prepared.length > 0 && limit.secondsLeft() < LEFT_TO_FIT * limit.seconds) break;
    // The design has every label of these graphs, so none fails.
    prepared.push(prepare(graph, design, context) as CodedGraph);
  }
  if (prepared.length < graphs.length) warnCutShort(context);
  return prepared;
}

export const graphSpn: CellLearner<GraphSpnOptions> = {
  async fromCells({ source, validation, plan }, options, limit, context) {
    const candidates = plan.columns.map(({ column }) => column.name);
    const found = await findGraphs(source, candidates, context);
    const { name, notation } = found;
    const [maxGraphNodes, bound] = options.maxGraphNodes
      ? [options.maxGraphNodes, '"maxGraphNodes"']
      : [limitsInForce.graphNodes, "the limit graphNodes"];
    const reading = {
      ...found,
      role: "training" as const,
      maxGraphNodes,
      bound,
      keep: (graph: LabelledGraph) => graph,
    };
    const { graphs, failedRows } = await readGraphs(source, reading, mostTrainingGraphs(limit), limit, context);

    const design = designFor(graphs, options);
    context.progress(0.2, "Encoding the graphs");
    const keep = (graph: LabelledGraph) => prepare(graph, design, context);
    const training = prepareInTime(graphs, design, limit, context);
    const judging = {
      ...found,
      role: "validation" as const,
      maxGraphNodes: design.maxGraphNodes,
      bound: '"maxGraphNodes"',
      keep,
    };
    const heldOut =
      validation && (await readGraphs<CodedGraph>(validation, judging, MOST_VALIDATION_ROWS, limit, context));
    const parts = notation && { [notation.name]: notation.remember(graphs, context.checkCancelled) };

    const { metrics, ...fitted } = fitGraphs(
      { training, validation: heldOut?.graphs },
      design,
      options,
      limit,
      context,
    );
    const leftOut = source.columns.map((column) => column.name).filter((other) => other !== name);
    return {
      model: storeGraphSpn({ ...fitted, design }, { name, leftOut }, parts),
      metrics: { failedRows, invariance: design.invariance, maxGraphNodes: design.maxGraphNodes, ...metrics },
    };
  },
};
