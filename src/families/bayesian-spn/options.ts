import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { checkSize } from "../../learn/check-size.js";
import { clamp, sum } from "../../numeric/arrays.js";
import { quote } from "../../wording.js";
import type { LikelihoodOptions } from "./choose-likelihoods.js";
import { countsOf, type Shape } from "./graph.js";
import type { Hyperparameters } from "./layout.js";

export interface BayesianSpnOptions extends Partial<Shape>, Partial<Hyperparameters>, LikelihoodOptions {
  readonly grid?: readonly Partial<Shape>[];
  readonly mixture?: "finite" | "infinite";
  readonly predictive?: "averaged" | "drawn";
  readonly chains?: number;
  readonly burnIn?: number;
  readonly samples?: number;
  readonly thinning?: number;
}

/** On few rows, more partitions cost time that more chains put to better use. */
const ROWS_A_PARTITION = 500;
/** Every leaf of every sample has a probability for each category. */
const MOST_CATEGORIES = 1000;
export const LEAST_SAMPLES = 2;

/** The graphs to choose among. An entry of the grid takes what it leaves open from the options beside the grid. */
export function shapesOf(options: BayesianSpnOptions, rows: number): Shape[] {
  const { depth = 1, sums = 5, leaves = 10 } = options;
  const { partitions = clamp(Math.round(rows / ROWS_A_PARTITION), 2, 8) } = options;
  return (options.grid ?? [{}]).map((entry) => ({ depth, partitions, sums, leaves, ...entry }));
}

/** Refuses so many networks over columns with these numbers of parameters in a leaf. */
export function checkNetworks(shape: Shape, parameters: readonly number[], networks: number): void {
  const { bottoms, reach, weights } = countsOf(shape);
  const leafUnits = reach * shape.leaves * parameters.length;
  const size = {
    units: networks * (weights + 2 * leafUnits),
    edges: networks * 3 * (weights + leafUnits),
    parameters: networks * weights + Math.max(networks * reach, bottoms) * shape.leaves * sum(parameters),
  };
  checkSize(size, 'Lower "samples", "depth", "partitions" or "leaves".');
}

/** All that can be refused without reading a row. */
export function checkOptions(options: BayesianSpnOptions, columns: readonly Column[]): void {
  const { concentration, mixture, chains = 1, samples } = options;
  if (concentration !== undefined && mixture !== "infinite") {
    throw new Fault("invalid-request", '"concentration" is for an infinite mixture. Set "mixture" to "infinite".');
  }
  if (samples !== undefined && chains > samples) {
    throw new Fault("invalid-request", 'Each chain must keep a sample. Raise "samples", or lower "chains".');
  }
  const parameters = columns.map((column) => (column.type === "categorical" ? column.categories.length : 2));
  const crowded = parameters.findIndex((count) => count > MOST_CATEGORIES);
  if (crowded >= 0) {
    throw new Fault(
      "invalid-request",
      `Column ${quote(columns[crowded].name)} has more than ${MOST_CATEGORIES} categories, too many for bayesian-spn. ` +
        'Leave it out with "exclude", or use the learner auto, which pools rare ones.',
    );
  }
  for (const shape of shapesOf(options, 0))
    checkNetworks(shape, parameters, samples ?? Math.max(chains, LEAST_SAMPLES));
}
