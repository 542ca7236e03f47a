// `conditional`, for rows about routes: the use of each road, the class, or the probability of an event.
import type { Context } from "../../../context.js";
import { cellOf, meet } from "../../../data/evidence/evidence-rows.js";
import { record } from "../../../data/records.js";
import { Fault, type RowResult, rowFailure } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { describe } from "../../../query/distributions/belief.js";
import { distributionOf } from "../../../query/distributions/distribution.js";
import { type Probability, probabilityFrom } from "../../../query/marginal.js";
import { columnsNamed } from "../../../query/rows.js";
import type { RoutesModel } from "../model.js";
import { bothOf, isConsistent, piecesOf, type Question, questionOf } from "./cases.js";
import { type ClassOptions, classifier } from "./classes.js";
import { noRoute } from "./no-route.js";
import { askedIn, askedReader, type RouteOptions } from "./read-route.js";
import { allowedLogs, logTotal, Router } from "./router.js";

interface Options extends RouteOptions, ClassOptions {
  targets?: string[];
  event?: object;
}

/** By edge: the probability that the route uses it. For a batch, that is the share of its trips. */
function useOfEdges(router: Router, { trips, cases, lead, label }: Question): Float64Array {
  const { map, circuit } = router.model;
  const use = new Float64Array(map.edges.length);
  if (trips) {
    for (const { edges } of trips) for (const edge of new Set(edges)) use[edge]++;
    return use.map((count) => count / trips.length);
  }
  const labelled = cases.map((own) => router.withClass(own, label));
  const logAll = logTotal(router.logsOf(labelled));
  for (const { row, pass } of router.passes(labelled, "sum")) {
    const share = Math.exp(pass.logValue - logAll);
    for (let edge = 0; edge < use.length; edge++) {
      const cell = cellOf(row, edge);
      use[edge] +=
        share * (typeof cell === "number" ? cell : distributionOf(circuit, pass, edge, cell).listedPoints()[1]);
    }
  }
  for (const edge of lead?.edges ?? []) use[edge] = 1;
  return use.map((probability) => Math.min(probability, 1));
}

function readEvent(row: object, model: RoutesModel, { layout, recode }: Options): Question {
  const event = questionOf(askedIn("event", row, model, { layout, recode }), model);
  if (event.pieces.length === 0) return event;
  throw new Fault(
    "invalid-request",
    'An "event" cannot be a batch, or a trip that is scored in pieces. Ask `marginal`.',
  );
}

function eventGiven(router: Router, event: Question, question: Question, logs: Float64Array): RowResult<Probability> {
  const isOfClass =
    event.cases.length === 1 && event.cases[0]().values.every(Number.isNaN) && !event.edges.regions?.some(Boolean);
  if (question.pieces.length > 0 && !isOfClass) {
    return rowFailure('This row is scored in pieces, so the "event" can only be about its class.');
  }
  const cases = question.cases
    .flatMap((own) => event.cases.map((other) => () => bothOf(own(), other())))
    .filter((own) => isConsistent(own()));
  const label = event.label === undefined ? question.label : meet(question.label, event.label);
  const [together] = router.classLogs([{ ...question, cases }]);
  return probabilityFrom(logTotal(allowedLogs(together, { label })) - logTotal(allowedLogs(logs, question)), false);
}

export function conditional(model: RoutesModel, options: Options, context: Context): RowRun<object> {
  const { map, stored } = model;
  const targets = columnsNamed(model, options.targets ?? []);
  const event = options.event && readEvent(options.event, model, options);
  const read = askedReader(model, options, targets);
  const router = new Router(model, context);
  const isClass = (column: number) => column === map.edges.length;
  const classesOf = classifier(router, options, !event && targets.length === 1 && isClass(targets[0]));
  const listsUse = targets.length === 0 && !event;

  function answer(question: Question, logs: Float64Array): RowResult<object> {
    if (logTotal(allowedLogs(logs, question)) === -Infinity) return noRoute(question, model);
    const classes = classesOf(question, logs);
    if ("error" in classes) return classes;
    const ofEvent = event && eventGiven(router, event, question, logs);
    if (ofEvent && "error" in ofEvent) return ofEvent;
    const use = listsUse || !targets.every(isClass) ? useOfEdges(router, question) : [];
    const entries = targets.map((position) => {
      const column = stored.columns[position];
      return [
        column.name,
        describe(column, isClass(position) ? classes : Float64Array.of(1 - use[position], use[position])),
      ] as const;
    });
    const pieces = options.baseline ? undefined : piecesOf(question);
    return {
      ...(listsUse && { use: map.edges.map(({ name }, edge) => ({ edge: name, probability: use[edge] })) }),
      ...(targets.length > 0 && { targets: record(entries) }),
      ...ofEvent,
      ...(pieces && { tripPieces: pieces }),
    };
  }
  return {
    answer: (frame) => router.scored(read(frame)).map((row) => ("error" in row ? row : answer(row.question, row.logs))),
  };
}
