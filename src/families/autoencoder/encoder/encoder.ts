// Where an encoder's parameters lie. Leaves are rows of two tables, with a column for each unit: one of logits for the
// categorical and binomial leaves, and one of Gaussians, which is held as all the means and then all the spreads.
import { type Column, isDiscrete } from "../../../data/column.js";
import type { Table } from "../../../data/table.js";
import { sum } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import { outputsOf, type Reading, targetsOf } from "../readings.js";
import { type RegionGraph, widthsOf } from "./regions.js";

interface EncoderShape {
  readonly columns: readonly Column[];
  readonly readings: readonly Reading[];
  /** How many Gaussian variables follow the columns. The methods with CAT and ACT codes have none. */
  readonly codeLength: number;
  readonly graph: RegionGraph;
}

/** A product's leaves of one sort: a run of rows in their table. */
export interface Block {
  readonly first: number;
  readonly variables: readonly number[];
  /** For each row, the decoder's output or the code's entry that it stands for. A binomial's failures have ~output. */
  readonly places: readonly number[];
}

export type Sort = "counted" | "measured" | "code";

export interface Encoder extends EncoderShape {
  readonly widths: readonly number[];
  /** For each region. A sum's are empty. */
  readonly blocks: readonly Record<Sort, Block>[];
  /** The rows of each leaf in the table of logits. */
  readonly runs: readonly number[];
  /** The least standard deviation for each row of Gaussians. */
  readonly leastSpreads: readonly number[];
  /** Where the means, the spreads and each region's weights start among the parameters, and where those end. */
  readonly starts: { readonly means: number; readonly spreads: number; readonly weights: readonly number[] };
  readonly size: number;
  /** How many outputs a decoder has, and where each column's start. */
  readonly outputs: number;
  readonly firstOutputs: readonly number[];
}

/** The joint term would shrink a code's variance without end. */
const LEAST_SPREAD = 0.01;
export const MOST_SPREAD = 2;

export function encoderOf(shape: EncoderShape): Encoder {
  const { columns, readings, graph } = shape;
  const firstOutputs = [0];
  for (const [column, reading] of readings.entries()) firstOutputs.push(firstOutputs[column] + outputsOf(reading));
  const runs: number[] = [];
  const leastSpreads: number[] = [];
  let logits = 0;

  function counted(variables: number[]): Block {
    const first = logits;
    const places = variables.flatMap((column) => {
      const [{ family, scale }, output] = [readings[column], firstOutputs[column]];
      const own = family === "binomial" ? [~output, output] : Array.from({ length: scale }, (_, i) => output + i);
      runs.push(own.length);
      return own;
    });
    logits += places.length;
    return { first, variables, places };
  }

  function gaussians(variables: number[]): Block {
    const first = leastSpreads.length;
    for (const variable of variables) {
      // On whole numbers, a density of spread 1 or more adds up to 1 within 1e-8.
      const step = variable < columns.length && isDiscrete(columns[variable]) ? 1 / readings[variable].scale : 0;
      leastSpreads.push(Math.max(LEAST_SPREAD, step));
    }
    const places = variables.map((own) => (own < columns.length ? firstOutputs[own] : own - columns.length));
    return { first, variables, places };
  }

  const blocks = graph.regions.map((region) => {
    const variables = region.kind === "product" ? region.variables : [];
    const data = variables.filter((variable) => variable < columns.length);
    return {
      counted: counted(data.filter((column) => readings[column].family !== "gaussian")),
      measured: gaussians(data.filter((column) => readings[column].family === "gaussian")),
      code: gaussians(variables.filter((variable) => variable >= columns.length)),
    };
  });
  const widths = widthsOf(graph);
  const [means, spreads, end] = [0, 1, 2].map((tables) => graph.leaves * (logits + tables * leastSpreads.length));
  const weights = [end];
  for (const [i, { kind, inputs }] of graph.regions.entries()) {
    weights.push(weights[i] + (kind === "sum" ? widths[i] * sum(inputs.map((input) => widths[input])) : 0));
  }
  const [size, outputs] = [weights[widths.length], firstOutputs[readings.length]];
  return {
    ...shape,
    widths,
    blocks,
    runs,
    leastSpreads,
    starts: { means, spreads, weights },
    size,
    outputs,
    firstOutputs,
  };
}

/** At first a sum's unit gives about this much more weight to the child of its own number than to all the others. */
const PERSISTENCE = 3;

/** Random weights would average the units into one, so these start near a mixture of some rows, if there are any. */
export function firstParameters(encoder: Encoder, prototypes: Table, random: Random): Float64Array {
  const { graph, blocks, starts, widths, outputs } = encoder;
  const parameters = new Float64Array(encoder.size).map(() => 0.3 * random.normal());
  const targets = targetsOf(encoder.readings, prototypes);
  const target = (unit: number, output: number) => targets[(unit % prototypes.rows) * outputs + output] ?? NaN;
  const contrast = graph.hasWindows ? 3 : 1;
  function shift({ first, places }: Block, start: number, by: (unit: number, place: number) => number): void {
    for (const [row, place] of places.entries()) {
      for (let unit = 0; unit < graph.leaves; unit++) {
        parameters[start + (first + row) * graph.leaves + unit] += by(unit, place) || 0;
      }
    }
  }
  for (const [i, { counted, measured, code }] of blocks.entries()) {
    shift(counted, 0, (unit, place) => contrast * (place < 0 ? 1 - target(unit, ~place) : target(unit, place)));
    shift(measured, starts.means, (unit, place) => target(unit, place) / 2);
    shift(measured, starts.spreads, () => 1.5);
    if (graph.hasWindows) {
      // Patches that look alike start with like codes. Sums start level: over so many pixels, a unit that trusted its
      // own children would be ruled out for every row, and never learn.
      const pixels = [...counted.places.filter((place) => place >= 0), ...measured.places];
      const brightness = (unit: number) => sum(pixels.map((pixel) => target(unit, pixel))) / pixels.length;
      shift(code, starts.means, (unit, entry) =>
        entry === code.places[0] ? contrast * (brightness(unit) - 0.2) : random.normal(),
      );
      continue;
    }
    shift(code, starts.means, () => random.normal());
    const children = (starts.weights[i + 1] - starts.weights[i]) / widths[i];
    for (let child = 0; child < children; child++) {
      parameters[starts.weights[i] + child * widths[i] + (child % widths[i])] += Math.log(PERSISTENCE * widths[i]);
    }
  }
  return parameters;
}
