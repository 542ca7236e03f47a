import type { Context } from "../../context.js";
import { firstRows, selectRows, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import { holdOut } from "../../learn/hold-out.js";
import { PLANNED_SHARE, paceOf, warnCutShort } from "../../learn/pace.js";
import type { Learner } from "../../model/learner.js";
import { BY_BATCH } from "../../neural/batch-norm.js";
import { clamp, indices, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { NetworkAdam } from "../../train/network-adam.js";
import { thinCurve, train } from "../../train/training-loop.js";
import { counted } from "../../wording.js";
import { isSound, pixelAxis, vectorAxes } from "./axes.js";
import { type FlowOptions, isImage, planFlow } from "./design.js";
import { drawCode, Flow, rowsOf } from "./flow.js";
import { storeFlow } from "./kind.js";
import { objectiveOf, settleStatistics } from "./objective.js";
import { bitsPerDimension } from "./queries.js";

const LEAST_ROWS = 8;
/** From the authors' code. */
const [PENALTY, LONGEST_GRADIENT] = [5e-5, 100];
/** Of a training step, for each row. A pass forward alone takes about a third. */
const NANOSECONDS = { multiplication: 0.7, activation: 12 };
const PLANNED = { leastSteps: 20, mostEpochs: 100 };
/** The most of the time limit for any one pass forward: over the held-out rows, or to settle the statistics. */
const PASS_SHARE = 0.02;
const DRAWN_ROWS = 1000;

function completeRows(table: Table, what: string, context: Context): Table {
  const rows = rowsOf(table);
  const complete = indices(table.rows).filter((row) => !rows[row].some(Number.isNaN));
  if (complete.length === table.rows) return table;
  const dropped = counted(table.rows - complete.length, `${what} row`);
  context.warn(`A flow left out ${dropped} with gaps. The learner "auto" learns from such rows.`);
  return selectRows(table, complete);
}

/** Rises briefly, and then falls along a cosine. */
const rateShape = (spent: number) => clamp(spent / 0.02, 0.05, 1) * (0.505 + 0.495 * Math.cos(Math.PI * spent));

export const learnFlow: Learner<FlowOptions> = (data, options, limit, context) => {
  const { columns } = data.table;
  const { design, stack, batchSize, learningRate, averaging = BY_BATCH } = planFlow(options, columns);
  const { layout, grid } = stack;
  const complete = completeRows(data.table, "training", context);
  if (complete.rows < LEAST_ROWS) {
    const problem = `A flow needs ${LEAST_ROWS} complete rows, and there are ${complete.rows}.`;
    throw new Fault("invalid-dataset", `${problem} Train the learner "auto".`);
  }
  const random = new Random(context.seed);
  const given = data.validation && completeRows(data.validation, "validation", context);
  const { table, validation } = holdOut({ table: complete, validation: given?.rows ? given : undefined }, random);
  const axes = isImage(grid) ? [pixelAxis(table)] : vectorAxes(table);
  if (!axes.every(isSound))
    throw new Fault("invalid-dataset", "Some column is too large or too fine for a flow. Rescale it.");

  const [parameters, statistics] = [layout.firstParameters(random), layout.firstStatistics()];
  const flow = new Flow({ columns, design, axes, parameters, statistics });
  const logsOf = (rows: Table) => flow.logDensities(rowsOf(rows), context.checkCancelled);
  const adam = new NetworkAdam(flow.tape, parameters, table, objectiveOf(flow, averaging, options.flips, random), {
    penalty: { positions: layout.penalised(), strength: PENALTY },
    longestGradient: LONGEST_GRADIENT,
  });
  const rowSeconds =
    1e-9 * (NANOSECONDS.multiplication * layout.multiplications + NANOSECONDS.activation * layout.activations);
  const affordable = Math.min((PLANNED_SHARE * limit.seconds) / rowSeconds, PLANNED.mostEpochs * table.rows);
  const budget = options.epochs ? options.epochs * table.rows : Math.max(affordable, PLANNED.leastSteps * batchSize);
  const passRows = Math.max(Math.ceil((3 * PASS_SHARE * limit.seconds) / rowSeconds), 2 * LEAST_ROWS);
  const trained = train(
    {
      step: (rows, rate) => adam.step(rows, rate),
      snapshot: () => adam.snapshot(),
      score: (rows) => sum(logsOf(rows)),
    },
    {
      ...paceOf(limit, context, (fraction, curve) =>
        context.progress(0.05 + 0.9 * fraction, "Fitting the flow", curve),
      ),
      rows: indices(table.rows),
      validation: validation && firstRows(validation, Math.min(8 * Math.max(batchSize, 16), passRows)),
      batchSize,
      firstRate: learningRate,
      lastRate: 0,
      rateShape,
      budget,
      random,
    },
  );
  if (trained.interrupted) warnCutShort(context);

  parameters.set(trained.best);
  const carryOn = () => {
    context.checkCancelled();
    return limit.secondsLeft() > 0 || !trained.interrupted;
  };
  settleStatistics(flow, firstRows(table, passRows), options.flips, random, carryOn);
  const judged = validation && logsOf(firstRows(validation, passRows));
  const validationLogLikelihood = judged && sum(judged) / judged.length;
  const logs =
    judged && judged.length >= LEAST_ROWS ? judged : logsOfDraws(flow, Math.min(passRows, DRAWN_ROWS), random, context);
  const surprises = logs.map((log) => Math.min(-log, Number.MAX_VALUE)).sort();
  return {
    model: storeFlow(flow.state, { leftOut: data.leftOut, rows: table.rows, surprises }),
    metrics: {
      rows: table.rows,
      parameters: parameters.length,
      epochs: trained.rowsSeen / table.rows,
      validationLogLikelihood: Number.isFinite(validationLogLikelihood) ? validationLogLikelihood : undefined,
      validationBitsPerDimension: bitsPerDimension(flow, validationLogLikelihood),
      curve: thinCurve(trained.curve),
    },
  };
};

/** Where too few rows were held out, the flow's own draws stand in for ordinary rows. */
function logsOfDraws(flow: Flow, count: number, random: Random, { checkCancelled }: Context): Float64Array {
  const codes = Array.from({ length: count }, () => drawCode(flow.stack.size, random));
  return flow.logDensities(flow.decode(codes, checkCancelled), checkCancelled);
}
