// `mpe`, `impute` and `sample`, which answer with routes.
import type { Context } from "../../../context.js";
import type { Frame } from "../../../data/frame.js";
import { record } from "../../../data/records.js";
import { Fault, type RowResult } from "../../../errors.js";
import type { ListRun, RowRun } from "../../../model/operation.js";
import { Random } from "../../../numeric/random.js";
import { quote } from "../../../wording.js";
import { edgeColumn } from "../fields.js";
import type { Trip } from "../map/trips.js";
import type { RoutesModel } from "../model.js";
import { piecesOf, type Question, questionOf, rowOfTrip } from "./cases.js";
import { sharesOf } from "./classes.js";
import { type Completion, drawn, likeliest } from "./completions.js";
import { noRoute } from "./no-route.js";
import { askedIn, askedReader, isSimple, type RouteOptions } from "./read-route.js";
import { allowedLogs, logTotal, Router } from "./router.js";

interface Options extends RouteOptions {
  edgeColumns?: boolean;
}

const DRAWS_A_BATCH = 500;

/** `row` is in the shape of the training data, so that it can be sent back. A trip with a loop is no `route`. */
function written({ trips, label }: Completion, model: RoutesModel, options: Options) {
  const { map, target, tripColumn } = model;
  const named = ({ edges, nodes }: Trip) => ({
    edges: edges.map((edge) => map.edges[edge].name),
    nodes: nodes.map((node) => map.nodes[node]),
  });
  const lists = trips.map((trip) => named(trip)[options.layout ?? model.layout]);
  const trip = trips.length === 1 ? trips[0] : undefined;
  const cells: [string, unknown][] = [trip ? [tripColumn, lists[0]] : ["batch", lists]];
  if (target) cells.push([target.name, target.categories[label]]);
  if (trip && options.edgeColumns) {
    const { values } = rowOfTrip(model, trip);
    for (const [at, edge] of map.edges.entries()) cells.push([edgeColumn(edge).name, String(values[at])]);
  }
  return { row: record(cells), ...(trip && isSimple(trip) && { route: named(trip) }) };
}

function inPieces(question: Question): { tripPieces?: number } {
  const pieces = piecesOf(question);
  return pieces ? { tripPieces: pieces } : {};
}

/** A run that answers each row that is possible, given its `classLogs` and its position in the input. */
function perQuestion(
  router: Router,
  options: Options,
  answer: (question: Question, logs: Float64Array, index: number) => RowResult<object>,
): RowRun<object> {
  const read = askedReader(router.model, options);
  return {
    answer: (frame: Frame) =>
      router.scored(read(frame)).map((scored, row) => {
        if ("error" in scored) return scored;
        const { question, logs } = scored;
        const isPossible = logTotal(allowedLogs(logs, question)) > -Infinity;
        return isPossible ? answer(question, logs, frame.offset + row) : noRoute(question, router.model);
      }),
  };
}

export function mpe(model: RoutesModel, options: Options & { targets?: string[] }, context: Context): RowRun<object> {
  const router = new Router(model, context, !options.targets);
  const { target } = model;
  const stray = options.targets?.find((name) => name !== target?.name);
  if (stray !== undefined) {
    throw new Fault(
      "invalid-request",
      `On a model of routes, "targets" can only name the class, not ${quote(stray)}. Leave it out to get the whole route.`,
    );
  }
  return perQuestion(router, options, (question, logs) => {
    if (target && options.targets && !question.trips) {
      const { label } = likeliest(router, { ...question, trips: [] }, logs);
      const row = record([[target.name, target.categories[label]]]);
      return { row, logProbability: logs[label], exact: !question.lead, ...inPieces(question) };
    }
    const best = likeliest(router, question, logs);
    const answer = questionOf({ edges: question.edges, trips: best.trips }, model);
    const logProbability = (question.trips ? logs : router.classLogs([answer])[0])[best.label];
    return { ...written(best, model, options), logProbability, exact: !question.lead, ...inPieces(answer) };
  });
}

export function impute(model: RoutesModel, options: Options & { strategy?: string }, context: Context): RowRun<object> {
  const router = new Router(model, context, true);
  const logOf = (question: Question) => logTotal(allowedLogs(router.classLogs([question])[0], question));
  return perQuestion(router, options, (question, logs, index) => {
    const completion =
      options.strategy === "sample"
        ? drawn(router, question, logs, [new Random(context.seed, index)])[0]
        : likeliest(router, question, logs);
    const { found, label } = completion;
    const filled: [string, { probability: number }][] = [];
    if (found) {
      const log =
        logOf({ ...question, cases: [() => rowOfTrip(model, found)] }) - logTotal(allowedLogs(logs, question));
      filled.push([model.tripColumn, { probability: Math.min(Math.exp(log), 1) }]);
    }
    if (model.target && typeof question.label !== "number") {
      filled.push([model.target.name, { probability: sharesOf(allowedLogs(logs, question))[label] }]);
    }
    return { ...written(completion, model, options), filled: record(filled), ...inPieces(question) };
  });
}

export function sample(
  model: RoutesModel,
  options: Options & { count: number; given?: object },
  context: Context,
): ListRun<object> {
  const router = new Router(model, context);
  const question = router.question(askedIn("given", options.given ?? {}, model, options));
  const [logs] = router.classLogs([question]);
  if (logTotal(allowedLogs(logs, question)) === -Infinity) {
    throw new Fault("impossible-evidence", noRoute(question, model).error.message);
  }
  const { count } = options;
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (let first = from, end = Math.min(to, count); first < end; first += DRAWS_A_BATCH) {
        const length = Math.min(DRAWS_A_BATCH, end - first);
        const streams = Array.from({ length }, (_, i) => new Random(context.seed, first + i));
        yield drawn(router, question, logs, streams).map((own) => ({
          ...written(own, model, options),
          ...inPieces(question),
        }));
      }
    },
  };
}
