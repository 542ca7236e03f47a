// Finds or draws the route, and the class, that a question leaves open.
import { type EvidenceRow, gapsOf, stackRows } from "../../../data/evidence/evidence-rows.js";
import { argMax, indices } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import { completeByDescent } from "../../../query/completion.js";
import { maxProduct } from "../../../query/mpe/max-product.js";
import { orderEdges, type Trip } from "../map/trips.js";
import { brokenRoutes } from "../model.js";
import type { Question } from "./cases.js";
import { sharesOf } from "./classes.js";
import { reversed } from "./read-route.js";
import { allowedLogs, type Router } from "./router.js";

export interface Completion {
  /** The question's own if it had whole trips, and otherwise one simple path. */
  readonly trips: readonly Trip[];
  /** The part of that path that lies in one of the question's cases. */
  readonly found?: Trip;
  readonly label: number;
}

function completionOf({ values }: EvidenceRow, { from, to, lead }: Question, { model }: Router): Completion {
  const { map, target } = model;
  const used = indices(map.edges.length).filter((edge) => values[edge] === 1);
  const start = lead?.nodes.at(-1) ?? from;
  const ordered = orderEdges(map, used, start ?? to);
  if (!ordered) throw brokenRoutes("its circuit allows a set of edges that is not a simple path");
  const found = start === undefined && to !== undefined ? reversed(ordered) : ordered;
  const trip = lead
    ? { nodes: [...lead.nodes, ...found.nodes.slice(1)], edges: [...lead.edges, ...found.edges] }
    : found;
  return { trips: [trip], found, label: target ? values[map.edges.length] : 0 };
}

/** The question must be possible. The circuit is deterministic, so the best of the cases' best trees is exact. */
export function likeliest(router: Router, question: Question, logs: Float64Array): Completion {
  if (question.trips) return { trips: question.trips, label: argMax(allowedLogs(logs, question)) };
  const { circuit } = router.model;
  const cases = question.cases.map((own) => router.withClass(own, question.label));
  let best = { log: -Infinity, values: new Float64Array() };
  for (const { rows } of router.blocks(cases)) {
    const { values, logs: peaks } = maxProduct(circuit, stackRows(circuit.columns, rows));
    const [at, width] = [argMax(peaks), circuit.columns.length];
    if (peaks[at] > best.log) best = { log: peaks[at], values: values.slice(at * width, (at + 1) * width) };
  }
  return completionOf(best, question, router);
}

/** An exact draw for each stream: first a case by its probability, and then a route within it. */
export function drawn(
  router: Router,
  question: Question,
  logs: Float64Array,
  streams: readonly Random[],
): Completion[] {
  const { trips } = question;
  if (trips) return streams.map((random) => ({ trips, label: random.pick(sharesOf(allowedLogs(logs, question))) }));
  const cases = question.cases.map((own) => router.withClass(own, question.label));
  const shares = sharesOf(router.logsOf(cases));
  const picks = streams.map((random) => random.pick(shares));
  const completions: Completion[] = [];
  for (const { at, row, pass } of router.passes(cases, "sum")) {
    const gaps = gapsOf(row);
    for (const [i, random] of streams.entries()) {
      if (picks[i] !== at) continue;
      completions[i] = completionOf(completeByDescent(router.model.circuit, pass, row, gaps, random), question, router);
    }
  }
  return completions;
}
