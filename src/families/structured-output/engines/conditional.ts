import { FEW_VALUES } from "../../../circuit/column-leaves.js";
import type { Context } from "../../../context.js";
import { isDiscrete } from "../../../data/column.js";
import { allows, cellOf, meet } from "../../../data/evidence/evidence-rows.js";
import { record } from "../../../data/records.js";
import { spell, statedRange } from "../../../data/values.js";
import { Fault } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { sum } from "../../../numeric/arrays.js";
import { normalQuantile } from "../../../numeric/special/normal-quantile.js";
import { type ConditionalOptions, checkConditional } from "../../../query/conditional.js";
import { binsOver, countedEdges, statedEdges } from "../../../query/distributions/histogram.js";
import { columnsNamed, optionRow } from "../../../query/rows.js";
import type { OutputModel } from "../model.js";
import { type EngineName, type EngineOptions, Engines } from "./choose.js";
import { Marginal } from "./marginal.js";
import { type Findings, listedBy, type Posterior } from "./posterior.js";
import { columnOf, findingsIn, inColumn, nodesOf, onLine, perQuestion, type Question } from "./questions.js";

type Options = ConditionalOptions & EngineOptions & { seed?: number; credible?: unknown };

function describer(model: OutputModel, node: number, { quantiles, bins }: Options) {
  const column = columnOf(model, node);
  const { mean, std } = model.outputs[node];
  const prior = { quantile: (p: number) => mean + std * normalQuantile(p) };
  const stated =
    typeof bins === "object" && Object.hasOwn(bins, column.name) ? statedEdges(column, bins[column.name]) : undefined;
  const edges = typeof bins === "number" ? countedEdges(column, prior, bins) : stated;
  const binning = edges && binsOver(column, edges);
  const spelt = (value: number) => spell(column, inColumn(column, value));
  const { low = -Infinity, high = Infinity } = statedRange(column);
  const hasFew = column.type === "integer" && high - low < FEW_VALUES;

  /** The column's values, and those beyond its range that the kernels reach. */
  function distributionOf(marginal: Marginal) {
    const [from, to] = [
      Math.min(low, Math.round(marginal.quantile(1e-6))),
      Math.max(high, Math.round(marginal.quantile(1 - 1e-6))),
    ];
    if (to - from >= 2 * FEW_VALUES) return undefined;
    return Array.from({ length: to - from + 1 }, (_, i) => ({
      value: from + i,
      probability: marginal.mass({ low: from + i - 0.5, high: from + i + 0.5 }),
    }));
  }

  return (marginal: Marginal) => {
    const [spread, modes] = [marginal.spread(), marginal.modes()];
    return {
      mode: spelt(modes[0].value),
      distribution: hasFew ? distributionOf(marginal) : undefined,
      mean: spell(column, spread.mean),
      std: spread.std,
      quantiles: quantiles?.map((p) => ({ p, value: spelt(marginal.quantile(p)) })),
      histogram: binning?.histogramOf(binning.intervals.map((interval) => marginal.mass(onLine(column, interval)))),
      modes: modes.map(({ value, probability }) => ({ value: spelt(value), probability })),
      mixture: marginal.components().map((component) => ({ ...component, mean: spell(column, component.mean) })),
    };
  };
}

function eventOf(model: OutputModel, { event, recode }: Options): Findings | undefined {
  if (!event) return undefined;
  const row = optionRow(model, event, { recode });
  nodesOf(
    model,
    model.inputs.filter((column) => cellOf(row, column) !== undefined),
  );
  return findingsIn(model, row);
}

export function conditional(model: OutputModel, options: Options, context: Context): RowRun<object> {
  if (options.credible !== undefined) {
    throw new Fault("unsupported-operation", 'This model has no `credible` intervals. The learner "bayesian-spn" has.');
  }
  const asksNothing = !options.targets && !options.event;
  const columns = asksNothing ? model.outputs.map(({ column }) => column) : columnsNamed(model, options.targets ?? []);
  checkConditional(model, columns, options);
  const targets = nodesOf(model, columns);
  const describers = targets.map((node) => describer(model, node, options));
  const engines = new Engines(model, options, "marginals", options.seed ?? 0, context);
  const event = eventOf(model, options);
  const inEvent = event?.flatMap((cell, node) => (cell === undefined ? [] : [{ node, cell }])) ?? [];
  if (options.engine === "rin" && inEvent.length > 1) {
    const advice = `Ask about one output at a time, or use the engine "${engines.general}"`;
    throw new Fault("unsupported-operation", `The engine "rin" does not know how outputs vary together. ${advice}.`);
  }
  const marginalOf = (posterior: Posterior, node: number) =>
    new Marginal(posterior.belief(node), undefined, engines.check);

  function chanceOf(engine: EngineName, question: Question, posterior: Posterior) {
    const { findings } = question;
    const open = inEvent.filter(({ node }) => typeof findings[node] !== "number");
    const isContradicted = inEvent.some(
      ({ node, cell }) => typeof findings[node] === "number" && !allows(cell, findings[node]),
    );
    const density = open.some(
      ({ node, cell }) => listedBy(cell) && !listedBy(findings[node]) && !isDiscrete(columnOf(model, node)),
    );
    let log = -Infinity;
    if (!isContradicted && posterior.logEvidence === undefined) {
      const regions = open.map(({ cell }) => (typeof cell === "number" ? { points: [cell] } : cell));
      log = sum(open.map(({ node }, i) => Math.log(marginalOf(posterior, node).mass(regions[i]))));
    } else if (!isContradicted) {
      const both = findings.map((finding, node) =>
        event?.[node] === undefined ? finding : meet(finding, event[node]),
      );
      log = (engines.run(engine, question, both)?.logEvidence ?? -Infinity) - (posterior.logEvidence ?? 0);
    }
    if (!density) log = Math.min(log, 0);
    return {
      logProbability: log === -Infinity ? null : log,
      probability: Math.min(Math.exp(log), Number.MAX_VALUE),
      density: density || undefined,
    };
  }

  return perQuestion(model, { ...options, ignore: options.leaveOneOut ? [] : columns }, context, (question) => {
    const { findings } = question;
    const engine = engines.choose(findings, inEvent.length > 1);
    const posterior = engines.run(engine, question, findings);
    if (!posterior) return undefined;
    const described: [string, object][] = [];
    for (const [i, node] of targets.entries()) {
      const own =
        findings[node] === undefined ? posterior : engines.run(engine, question, findings.with(node, undefined));
      if (!own) return undefined;
      described.push([columnOf(model, node).name, describers[i](marginalOf(own, node))]);
    }
    return {
      targets: targets.length > 0 ? record(described) : undefined,
      ...(event && chanceOf(engine, question, posterior)),
      engine,
      exact: false,
    };
  });
}
