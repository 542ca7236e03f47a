// What explore asks the server.

import type { Input, Reply } from "../../../client/index.js";
import { onlyResult } from "../../parts/jobs/only-result.js";
import { api } from "../../shell/api.js";
import { AXIS_QUANTILES, type Axis, axisOf } from "./axis.js";
import type { Column, Conditions, Value } from "./conditions.js";

/** Whole numbers with no more values than this are listed like categories. */
const FEW_VALUES = 7;

/** A column as it is drawn: along an axis, or as a list of values. */
export type Layout = { readonly name: string } & ({ readonly axis: Axis } | { readonly values: readonly Value[] });

export interface Shape {
  /** The probability of each cell or value. */
  readonly shares: readonly number[];
  readonly mean?: Value;
}

export interface Answer {
  /** In the order of the layouts. */
  readonly shapes: readonly Shape[];
  /** Of all the conditions together. */
  readonly probability: number;
}

export interface Survey {
  readonly model: string;
  readonly layouts: readonly Layout[];
  readonly unconditioned: Answer;
}

type Description = NonNullable<
  Extract<Reply<"conditional">["results"][number], { targets?: object }>["targets"]
>[string];

async function describeTargets(
  input: Input<"conditional"> & { body: { dataset?: undefined } },
  signal?: AbortSignal,
): Promise<Description[]> {
  const { targets = {} } = onlyResult(await api().call("conditional", input, { signal }));
  return input.body.targets?.map((name) => targets[name]) ?? [];
}

/** Looks at the columns once, to lay them out, and again for their outlines. */
export async function survey(model: string, columns: readonly Column[], signal: AbortSignal): Promise<Survey> {
  if (columns.length === 0) return { model, layouts: [], unconditioned: { shapes: [], probability: 1 } };
  const body = { rows: [{}], targets: columns.map(({ name }) => name), quantiles: AXIS_QUANTILES };
  const descriptions = await describeTargets({ model, body }, signal);
  const layouts = columns.map((column, index): Layout => {
    const { distribution, quantiles = [] } = descriptions[index];
    const isListed = distribution && (column.type === "categorical" || distribution.length <= FEW_VALUES);
    const valuesOf = (entries: readonly { value: Value }[]) => entries.map(({ value }) => value);
    if (isListed) return { name: column.name, values: valuesOf(distribution) };
    return { name: column.name, axis: axisOf(column, valuesOf(quantiles)) };
  });
  const outlines = await describeTargets(question({ model, layouts }, new Map()), signal);
  return { model, layouts, unconditioned: { shapes: outlines.map(shapeOf), probability: 1 } };
}

/** Leaving each column's own condition out keeps all its bars on view, so that there is still something to choose. */
export function question({ model, layouts }: Omit<Survey, "unconditioned">, conditions: Conditions) {
  const bins = layouts.flatMap((layout) =>
    "axis" in layout ? [[layout.name, layout.axis.cuts.map(layout.axis.spell)]] : [],
  );
  const targets = layouts.map(({ name }) => name);
  const body = { rows: [Object.fromEntries(conditions)], targets, bins: Object.fromEntries(bins), leaveOneOut: true };
  return { model, body };
}

export async function answer(surveyed: Survey, conditions: Conditions): Promise<Answer> {
  if (conditions.size === 0) return surveyed.unconditioned;
  const input = question(surveyed, conditions);
  const [descriptions, ofAll] = await Promise.all([
    surveyed.layouts.length > 0 ? describeTargets(input) : [],
    // An imported circuit need not add up to 1, so this is an event's probability rather than a marginal.
    api().call("conditional", { model: input.model, body: { rows: [{}], event: input.body.rows[0] } }),
  ]);
  const { logProbability, probability = 0 } = onlyResult(ofAll);
  if (logProbability === null) throw { code: "impossible-evidence" };
  return { shapes: descriptions.map(shapeOf), probability: Math.max(probability, Number.MIN_VALUE) };
}

function shapeOf({ histogram, distribution = [], mean }: Description): Shape {
  if (!histogram) return { shares: distribution.map(({ probability }) => probability), mean };
  const shares = [...histogram.probabilities];
  shares[0] += histogram.below;
  shares[shares.length - 1] += histogram.above;
  return { shares, mean };
}
