import type { Circuit } from "../../../circuit/circuit.js";
import { CompiledCircuit } from "../../../circuit/compiled/compiled-circuit.js";
import type { Context } from "../../../context.js";
import { columnValues, type Table } from "../../../data/table.js";
import { Fault } from "../../../errors.js";
import { categoryEmission } from "../../../learn/emissions/categories.js";
import { holdOut } from "../../../learn/hold-out.js";
import { objectiveFor } from "../../../learn/objective.js";
import { PLANNED_SHARE, paceOf, warnCutShort } from "../../../learn/pace.js";
import { randomRegions } from "../../../learn/rat-spn.js";
import type { TimeLimit } from "../../../model/learner.js";
import type { JsonObject } from "../../../model/model.js";
import { clamp, indices, sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { fitParameters } from "../../../train/fit.js";
import { BATCH_SIZE, secondsPerRow } from "../../../train/settings.js";
import { thinCurve } from "../../../train/training-loop.js";
import { type Design, isAveraged, MOST_LABELS } from "../design.js";
import { type CodedGraph, cellCount, slotColumns } from "../encoding.js";
import { logTotalOf } from "../model.js";
import { ordersNeeded } from "../views.js";
import { evidenceOf } from "../weigh.js";
import { hiddenChain } from "./chain.js";
import { GraphLikelihood } from "./likelihood.js";
import { type GraphSpnOptions, wantsChain } from "./options.js";

const USUAL = { depth: 1, leaves: 40, repetitions: 10, epochs: 200 };
/** A default shape is one that can learn from so many rows in its time, at about this cost for each of its units. */
const ROWS_TO_PLAN_FOR = 100_000;
const SECONDS_A_UNIT = 4e-9;
const LEAST_WIDTH_FOR_TIME = 8;
/** What a pass over categories alone costs, against the shared estimate, which allows for numbers. */
const CATEGORICAL_COST = 0.5;
/** The views that the first parameters are taken from. */
const MOST_PROTOTYPES = 2000;
/** Batches shrink until the time allows this many steps, and so do the rows that are scored between them. */
const LEAST_STEPS = 40;
/** An averaged view costs a pass for its share before the pass for its flow. */
const AVERAGED_PASSES = 1.5;
const SECONDS_TO_LAY_OUT = { view: 2e-6, cell: 2e-8 };

interface GraphFit {
  readonly circuit: Circuit;
  /** Of held-out graphs, or of training graphs where there are too few to hold any out. */
  readonly surprises: Float64Array;
  readonly metrics: JsonObject;
}

function positions(values: ArrayLike<number>): Table {
  return { columns: [{ name: "graph", type: "integer" }], rows: values.length, values: Float64Array.from(values) };
}

function firstOf({ values }: Table, rows: number): Table {
  return positions(values.subarray(0, rows));
}

/** Flat and wide, as the paper's smallest circuits are. Few graphs make it smaller, and so does a lack of time. */
function shapeFor(rows: number, views: number, design: Design, options: GraphSpnOptions, { seconds }: TimeLimit) {
  const cells = cellCount(design.slots);
  const passes = views * Math.min(20 * rows, ROWS_TO_PLAN_FOR);
  const affordable = (width: number) => (PLANNED_SHARE * seconds) / (SECONDS_A_UNIT * width * (cells + width) * passes);
  let widest = clamp(Math.round(Math.sqrt(rows) / 2), 2, Math.min(USUAL.leaves, 2 * cells));
  while (widest > LEAST_WIDTH_FOR_TIME && affordable(widest) < 1) widest--;
  const { depth = USUAL.depth, leaves = widest, sums = leaves } = options;
  const most = clamp(Math.floor(Math.min(rows / (10 * leaves), affordable(leaves))), 1, USUAL.repetitions);
  return { depth, leaves, sums, repetitions: options.repetitions ?? most };
}

export function fitGraphs(
  graphs: { readonly training: readonly CodedGraph[]; readonly validation?: readonly CodedGraph[] },
  design: Design,
  requested: GraphSpnOptions,
  limit: TimeLimit,
  context: Context,
): GraphFit {
  const isChain = wantsChain(design.invariance, requested);
  // On molecules, Adam gains more than a nat over EM in an Einsum network, and nothing in a chain.
  const options: GraphSpnOptions = { optimiser: isChain ? "em" : "adam", ...requested };
  const all = [...graphs.training, ...(graphs.validation ?? [])];
  const random = new Random(context.seed);
  const numbers = indices(all.length);
  const given = graphs.validation && positions(numbers.subarray(graphs.training.length));
  const split = holdOut({ table: positions(numbers.subarray(0, graphs.training.length)), validation: given }, random);
  const { table } = split;
  const likelihood = new GraphLikelihood(all, design, random, context.checkCancelled);

  const columns = slotColumns(design, design.slots);
  const drawn = Array.from(table.values.subarray(0, MOST_PROTOTYPES), (position) => {
    const graph = all[position];
    const order = isAveraged(design) ? random.shuffle(indices(graph.size)) : indices(graph.size);
    return { graph, order: [...order.subarray(0, design.slots)], logWeight: 0 };
  });
  const prototypes = evidenceOf(columns, drawn);
  const emissions = columns.map((column, at) =>
    categoryEmission(column, at, columnValues(prototypes, at), MOST_LABELS),
  );
  const views = sum(graphs.training.map(({ size }) => ordersNeeded(design, size))) / graphs.training.length;
  const materials = { table: prototypes, emissions, random, limit, context };
  const start = isChain
    ? hiddenChain(materials, { slots: design.slots, rows: table.rows, states: options.states })
    : randomRegions(materials, shapeFor(table.rows, views, design, options, limit));

  const perView = secondsPerRow(start.circuit, options, table.rows);
  const passes = CATEGORICAL_COST * (isAveraged(design) ? AVERAGED_PASSES : 1);
  const effort = views * (passes + (SECONDS_TO_LAY_OUT.view + SECONDS_TO_LAY_OUT.cell * columns.length) / perView);
  const seconds = (PLANNED_SHARE * limit.seconds) / effort;
  const atOnce = Math.ceil(seconds / perView / LEAST_STEPS);
  const validation = split.validation && firstOf(split.validation, atOnce);
  const fitted = fitParameters(
    start.circuit,
    { batchSize: Math.min(BATCH_SIZE, atOnce), ...options },
    {
      table,
      validation,
      epochs: options.epochs ?? USUAL.epochs,
      seconds,
      seed: context.seed,
      objectiveOf: (choice) => ({ ...objectiveFor(emissions, start.frozen, choice, context), likelihood }),
      pace: paceOf(limit, context, (fraction, curve) =>
        context.progress(0.3 + 0.68 * fraction, "Fitting the parameters", curve),
      ),
    },
  );
  if (fitted.interrupted) warnCutShort(context);
  else if (fitted.rowsSeen < table.rows && options.epochs !== 0) {
    context.warn(
      `There was time to learn from ${fitted.rowsSeen} of the ${table.rows} graphs. Raise "timeLimitSeconds".`,
    );
  }

  const compiled = new CompiledCircuit(fitted.best);
  const logTotal = logTotalOf(compiled, design);
  const scored = likelihood.logMasses(compiled, validation ?? firstOf(table, atOnce)).map((log) => logTotal - log);
  const surprises = scored.filter(Number.isFinite);
  if (surprises.length === 0) {
    throw new Fault("invalid-request", 'The model rules out every held-out graph. Raise "pseudocount".');
  }
  const metrics = {
    rows: table.rows,
    ...start.metrics,
    epochs: fitted.rowsSeen / table.rows,
    validationLogLikelihood: validation && -sum(scored) / scored.length,
    wellFormed: Math.exp(logTotal),
    curve: thinCurve(fitted.curve),
  };
  return { circuit: fitted.best, surprises, metrics };
}
