// The operations that give probabilities and distributions.
import type { Context } from "../../../context.js";
import type { Column } from "../../../data/column.js";
import { withCells } from "../../../data/evidence/evidence-rows.js";
import { record } from "../../../data/records.js";
import { Fault } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { type ConditionalOptions, checkConditional } from "../../../query/conditional.js";
import { describe } from "../../../query/distributions/belief.js";
import { binsOver, countedEdges, statedEdges } from "../../../query/distributions/histogram.js";
import { probabilityFrom } from "../../../query/marginal.js";
import { refuseCircuitOptions } from "../../../query/reasoner-queries.js";
import { columnsNamed, impossibleEvidence, type ReadingOptions, readerFor } from "../../../query/rows.js";
import { quote } from "../../../wording.js";
import type { ConstraintModel } from "../kind.js";
import { type Condition, conditionOf, eachStatement, optionCondition } from "./conditions.js";
import type { Marginal } from "./marginal.js";
import type { Posterior } from "./posterior.js";

interface Options extends ConditionalOptions {
  events?: object[];
  pieces?: boolean;
}

export function probabilityOf(posterior: Posterior, condition: Condition) {
  return probabilityFrom(posterior.logProbability(condition), posterior.isDensity(condition));
}

export function marginal(model: ConstraintModel, options: ReadingOptions, context: Context): RowRun<object> {
  refuseCircuitOptions(options);
  return eachStatement(model, readerFor(model, options), context, (statement) => ({
    ...probabilityOf(model.prior(context), conditionOf(model.problem.variables, statement)),
    exact: model.isExact,
  }));
}

function describer(column: Column, { bins, quantiles, pieces }: Options): (marginal: Marginal) => object {
  const stated = typeof bins === "object" && Object.hasOwn(bins, column.name) ? bins[column.name] : undefined;
  if (column.type === "categorical") {
    if (!stated) return (marginal) => describe(column, marginal.truths());
    throw new Fault(
      "invalid-request",
      `${quote(column.name)} is a Boolean, so it has no histogram. Drop it from "bins".`,
    );
  }
  const statedOnes = stated && statedEdges(column, stated);
  return (marginal) => {
    const edges = typeof bins === "number" ? countedEdges(column, marginal, bins) : statedOnes;
    // A boundary has no mass, so bins share their edges exactly, however far from 0 those are.
    const masses = edges && [-Infinity, ...edges].map((low, i) => marginal.mass(low, edges[i] ?? Infinity));
    return {
      mode: marginal.mode(),
      ...marginal.spread(),
      quantiles: quantiles?.map((p) => ({ p, value: marginal.quantile(p) })),
      histogram: masses && binsOver(column, edges).histogramOf(masses),
      pieces: pieces ? marginal.pieces() : undefined,
    };
  };
}

export function conditional(model: ConstraintModel, options: Options, context: Context): RowRun<object> {
  refuseCircuitOptions(options);
  const { columns } = model.stored;
  const targets = columnsNamed(model, options.targets ?? []);
  checkConditional(model, targets, { ...options, event: options.event ?? options.events });
  // A category that the model lacks is a mistake in an event: as a gap it would make the event certain.
  const read = (name: string, row: object) => optionCondition(model, name, row, { recode: options.recode }, context);
  const event = options.event && read("event", options.event);
  const events = options.events?.map((row, i) => read(`events[${i}]`, row));
  const describers = targets.map((target) => describer(columns[target], options));

  const reader = readerFor(model, options, options.leaveOneOut ? [] : targets);
  return eachStatement(model, reader, context, ({ row, formula }) => {
    const given = (known: typeof row) =>
      model.prior(context).given(conditionOf(model.problem.variables, { row: known, formula }));
    const isStated = (target: number) => !Number.isNaN(row.values[target]) || row.regions?.[target] !== undefined;
    const whole = event || events || !targets.every(isStated) ? given(row) : undefined;
    if ((event || events) && !whole) return impossibleEvidence;
    const described: [string, object][] = [];
    for (const [i, target] of targets.entries()) {
      const posterior = isStated(target) ? given(withCells(row, [[target, Number.NaN]])) : whole;
      if (!posterior) return impossibleEvidence;
      described.push([columns[target].name, describers[i](posterior.marginal(target))]);
    }
    return {
      targets: targets.length > 0 ? record(described) : undefined,
      ...(whole && event && probabilityOf(whole, event)),
      events: whole && events?.map((one) => probabilityOf(whole, one)),
      exact: model.isExact,
    };
  });
}
