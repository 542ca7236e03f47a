// Sweeps are planned from a model of their cost, never from the clock, so that a seed repeats.
import { selectRows, type Table } from "../../data/table.js";
import { PLANNED_SHARE } from "../../learn/pace.js";
import { clamp, indices, sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { type Cells, cellsOf } from "./cells.js";
import { FIRST_CLUSTERS } from "./chain.js";
import type { ColumnModel } from "./column-model.js";
import { type Layout, layoutOf } from "./layout.js";
import { type BayesianSpnOptions, checkNetworks, LEAST_SAMPLES, shapesOf } from "./options.js";

const NANOSECONDS = { addition: 3.5, leaf: 30, cell: 15, indicator: 300, likelihood: 20, statistic: 20, draw: 120 };
const DEFAULTS = { chains: 8, samples: 40, thinning: 5 };
/** Rows are left out rather than let a chain have fewer sweeps than this. */
const LEAST_SWEEPS = 40;
const LEAST_ROWS = 500;
/** By default, samples are kept up to this many numbers in all. */
const USUAL_NUMBERS = 2e6;
/** The part of the time that goes to choosing among the graphs of a grid. */
const TRIALS_SHARE = 0.5;

export interface Schedule {
  readonly chains: number;
  /** Sweeps of each chain before the first sample, and between samples. */
  readonly burnIn: number;
  readonly thinning: number;
  /** Of all the chains together. */
  readonly samples: number;
}

export interface Entry {
  readonly layout: Layout;
  /** The one chain that scores it, and what is run if it is chosen. */
  readonly trial: Schedule;
  readonly final: Schedule;
}

export interface Plan {
  readonly cells: Cells;
  readonly entries: readonly Entry[];
}

export function samplesOf({ samples, chains }: Schedule, chain: number): number {
  return Math.ceil((samples - chain) / chains);
}

export function sweepsOf({ chains, burnIn, thinning, samples }: Schedule): number {
  return chains * burnIn + thinning * samples;
}

function networksOf({ concentration }: Layout): number {
  return concentration ? FIRST_CLUSTERS + Math.ceil(concentration) : 1;
}

/** The seconds of one sweep: those that grow with the rows, and those that do not. */
function costOf(layout: Layout, { table, rows, unusualCells, valuesToScore }: Cells): [number, number] {
  const { graph, columns, leafStatistics, stateLength } = layout;
  const { addition, leaf, cell, indicator, likelihood, statistic, draw } = NANOSECONDS;
  const line = graph.reach * graph.shape.leaves;
  const leaves = graph.bottoms * graph.shape.leaves;
  const scored = sum(columns.map(({ likelihoods }, column) => valuesToScore[column] * likelihoods.length));
  const up = addition * (unusualCells * line + table.rows * graph.weights) + leaf * leaves * table.rows;
  const mixed = columns.filter(({ likelihoods }) => likelihoods.length > 1).length;
  const down = rows * (cell * columns.length * 2 ** graph.shape.depth + indicator * (1 + mixed));
  const networks = networksOf(layout);
  // Each sweep of a slice sampler also tries a few networks from the prior.
  const drawn = networks + (layout.concentration ?? 0) * Math.log(rows);
  const fixed = networks * statistic * leaves * leafStatistics + drawn * draw * stateLength;
  return [1e-9 * (networks * (up + likelihood * scored * line) + down), 1e-9 * fixed];
}

/** What the request leaves open: one chain of full length first, then more chains, since each keeps to its scopes. */
function scheduleOf(layout: Layout, rows: number, affordable: number, wishes: Partial<Schedule>): Schedule {
  const fitting = Math.floor(USUAL_NUMBERS / (layout.stateLength * networksOf(layout)));
  const room = Math.floor(Math.min(fitting, affordable / 2, DEFAULTS.samples));
  const samples = wishes.samples ?? Math.max(room, LEAST_SAMPLES, wishes.chains ?? 1);
  const thinning = wishes.thinning ?? clamp(Math.floor(affordable / (4 * samples)), 1, DEFAULTS.thinning);
  const spare = affordable - samples * thinning;
  const mostChains = Math.min(DEFAULTS.chains, samples);
  // More rows take longer to settle.
  const usual = Math.round(clamp(3 * Math.sqrt(rows), 50, 300));
  const chains = wishes.chains ?? clamp(Math.floor(spare / (wishes.burnIn ?? usual)) || 1, 1, mostChains);
  const burnIn = wishes.burnIn ?? clamp(Math.floor(spare / chains), 5, 2 * usual);
  return { chains, burnIn, thinning, samples };
}

export function planOf(
  table: Table,
  columns: readonly ColumnModel[],
  options: BayesianSpnOptions,
  seconds: number,
  random: Random,
): Plan {
  const { priors = "table", scopePrior = 10, mixture, concentration = 1 } = options;
  const parameters = columns.map(({ parameters }) => parameters);
  const layouts = shapesOf(options, table.rows).map((shape) => {
    checkNetworks(shape, parameters, LEAST_SAMPLES);
    const weightPrior = options.weightPrior ?? (priors === "paper" ? 1 : 1 / shape.leaves ** 2);
    return layoutOf(shape, columns, { weightPrior, scopePrior, ...(mixture === "infinite" && { concentration }) });
  });
  const trials = layouts.length > 1 ? TRIALS_SHARE : 0;
  const finalSeconds = PLANNED_SHARE * seconds * (1 - trials);
  const trialSeconds = (PLANNED_SHARE * seconds * trials) / layouts.length;

  let cells = cellsOf(table);
  const dearest = Math.max(...layouts.map((layout) => costOf(layout, cells)[0]));
  const rows = Math.max(Math.floor((table.rows * finalSeconds) / (LEAST_SWEEPS * dearest)), LEAST_ROWS);
  if (rows < table.rows) cells = cellsOf(selectRows(table, random.shuffle(indices(table.rows)).subarray(0, rows)));

  const entries = layouts.map((layout): Entry => {
    const cost = sum(costOf(layout, cells));
    const final = scheduleOf(layout, cells.rows, finalSeconds / cost, options);
    checkNetworks(layout.graph.shape, parameters, final.samples * networksOf(layout));
    return { layout, final, trial: scheduleOf(layout, cells.rows, trialSeconds / cost, { ...options, chains: 1 }) };
  });
  return { cells, entries };
}
