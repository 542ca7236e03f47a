// Checks of a flow against finite differences and quadrature. Each returns its worst error. The tests run them too.
import type { Column } from "../../../src/data/column.js";
import { elementColumns } from "../../../src/data/tensors/tensor.js";
import { type FlowOptions, isImage, planFlow } from "../../../src/families/real-nvp/design.js";
import { drawCode, Flow } from "../../../src/families/real-nvp/flow.js";
import { objectiveOf } from "../../../src/families/real-nvp/objective.js";
import { argMax, dot, indices, sum } from "../../../src/numeric/arrays.js";
import type { Random } from "../../../src/numeric/random.js";

const NUDGE = 1e-6;
const carryOn = () => {};

export const realColumns = (shape: number[]): Column[] =>
  elementColumns({ name: "x", type: "tensor", shape, element: "real" });

/** No gain, magnitude or statistic is at its first value, since a fresh flow is the identity and hides most errors. */
export function randomFlow(shape: number[], options: FlowOptions, random: Random): Flow {
  const columns = realColumns(shape);
  const { design, stack } = planFlow(options, columns);
  const parameters = stack.layout.firstParameters(random).map((x) => 0.6 * x + 0.2 * random.normal());
  const statistics = stack.layout.firstStatistics().map((x) => x + 0.6 * random.next() - 0.3);
  const axes = isImage(stack.grid)
    ? [{ low: -2, high: 2, step: 0, centre: 0, spread: 0 }]
    : columns.map(() => ({ low: -1, high: 1.5, step: 0, centre: random.next(), spread: 0.5 + random.next() }));
  return new Flow({ columns, design, axes, parameters, statistics });
}

export function widestGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Math.max(...Array.from(a, (x, i) => Math.abs(x - b[i])));
}

/** Both ways round. */
export function roundTripError(flow: Flow, random: Random): number {
  const start = drawCode(flow.stack.size, random);
  const encode = (row: Float64Array) => flow.encode([row], carryOn)[0];
  const decode = (code: Float64Array) => flow.decode([code], carryOn, { clips: false })[0];
  return Math.max(widestGap(decode(encode(start)), start), widestGap(encode(decode(start)), start));
}

/** By elimination with partial pivoting, which overwrites the rows. */
function logDeterminantOf(rows: Float64Array[]): number {
  let log = 0;
  for (let column = 0; rows.length > 0; column++) {
    const [pivot] = rows.splice(argMax(rows.map((row) => Math.abs(row[column]))), 1);
    log += Math.log(Math.abs(pivot[column]));
    for (const row of rows) row.set(row.map((x, i) => x - (row[column] / pivot[column]) * pivot[i]));
  }
  return log;
}

/** The reported density, against the prior's at the code times the determinant of the whole Jacobian. */
export function determinantError(flow: Flow, random: Random): number {
  const x = drawCode(flow.stack.size, random);
  const jacobian = Array.from(x, (value, i) => {
    const [above, below] = flow.encode([x.with(i, value + NUDGE), x.with(i, value - NUDGE)], carryOn);
    return above.map((z, j) => (z - below[j]) / (2 * NUDGE));
  });
  const [z] = flow.encode([x], carryOn);
  const logPrior = -(dot(z, z) + z.length * Math.log(2 * Math.PI)) / 2;
  return Math.abs(flow.logDensities([x], carryOn)[0] - logPrior - logDeterminantOf(jacobian));
}

/** In training, for every parameter, relative to its slope or to 1 if that is larger. */
export function gradientError(flow: Flow, lag: number, random: Random): number {
  const { tape, stack, state } = flow;
  const table = { columns: state.columns, rows: 3, values: drawCode(3 * stack.size, random) };
  const objective = objectiveOf(flow, { lag, momentum: 0 }, false, random);
  const record = (point: Float64Array) => {
    tape.clear();
    const parameters = tape.variable(point);
    return { parameters, scores: objective(parameters, table, indices(table.rows)) };
  };
  const { parameters, scores } = record(state.parameters);
  tape.backward(scores);
  const errors = parameters.gradient.numbers.slice().map((slope, i) => {
    const at = (nudge: number) =>
      sum(record(state.parameters.with(i, state.parameters[i] + nudge)).scores.value.numbers);
    return Math.abs((at(NUDGE) - at(-NUDGE)) / (2 * NUDGE) - slope) / Math.max(1, Math.abs(slope));
  });
  return Math.max(...errors);
}

/** Rows on a noisy parabola. */
export function bananaRows(count: number, random: Random): number[][] {
  return Array.from({ length: count }, () => {
    const x = random.normal();
    return [x, x * x * 0.5 + 0.4 * random.normal()];
  });
}

/** The centres of a grid that covers those rows, and the area of one cell. */
export function bananaGrid(step: number): { points: number[][]; area: number } {
  const line = (from: number, to: number) => Array.from(indices((to - from) / step), (i) => from + (i + 0.5) * step);
  return { points: line(-6, 6).flatMap((x) => line(-4, 10).map((y) => [x, y])), area: step * step };
}
