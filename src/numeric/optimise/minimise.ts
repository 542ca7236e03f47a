import { addTo, dot } from "../arrays.js";

/** The value at `x`. It writes the whole of `gradient`, which arrives zeroed. Where it is undefined it gives Infinity or NaN. */
type Objective = (x: Float64Array, gradient: Float64Array) => number;

export interface MinimiseOptions {
  readonly steps?: number;
  /** Stops once no slope is steeper than this, so the objective and its arguments should be scaled to about 1. */
  readonly tolerance?: number;
  /** Asked before each step. Once it says no, the best point so far is returned. */
  readonly carryOn?: () => boolean;
}

/** A past step, how the gradient changed over it, and the product of the two. */
interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
  readonly curvature: number;
}

const REMEMBERED_STEPS = 12;
const MOST_TRIALS = 50;

/** A local minimum of a smooth function, by L-BFGS (Nocedal and Wright, algorithms 7.4 and 7.5). */
export function minimise(
  objective: Objective,
  start: Float64Array,
  { steps = 200, tolerance = 1e-6, carryOn = () => true }: MinimiseOptions = {},
): Float64Array {
  let here = probe(objective, start.slice());
  const history: Secant[] = [];
  for (let taken = 0; taken < steps && here.gradient.some((slope) => Math.abs(slope) > tolerance); taken++) {
    if (!carryOn()) break;
    const from = here;
    const to = searchAlong(objective, from, downhill(from.gradient, history));
    if (!to) break;
    const step = to.x.map((x, i) => x - from.x[i]);
    const change = to.gradient.map((slope, i) => slope - from.gradient[i]);
    const curvature = dot(step, change);
    if (curvature > 0) history.push({ step, change, curvature });
    if (history.length > REMEMBERED_STEPS) history.shift();
    here = to;
  }
  return here.x;
}

type Point = ReturnType<typeof probe>;

function probe(objective: Objective, x: Float64Array) {
  const gradient = new Float64Array(x.length);
  return { x, gradient, value: objective(x, gradient) };
}

/** The Newton step under the curvature that the history implies. With no history, it is at most of length 1. */
function downhill(gradient: Float64Array, history: readonly Secant[]): Float64Array {
  const direction = gradient.map((slope) => -slope);
  const shares = new Float64Array(history.length);
  for (let i = history.length - 1; i >= 0; i--) {
    shares[i] = dot(history[i].step, direction) / history[i].curvature;
    addTo(direction, history[i].change, -shares[i]);
  }
  const last = history.at(-1);
  const scale = last
    ? last.curvature / dot(last.change, last.change)
    : 1 / Math.max(1, Math.sqrt(dot(gradient, gradient)));
  for (let i = 0; i < direction.length; i++) direction[i] *= scale;
  for (const [i, { step, change, curvature }] of history.entries()) {
    addTo(direction, step, shares[i] - dot(change, direction) / curvature);
  }
  return direction;
}

/** Brackets a point that meets the weak Wolfe conditions. Gives nothing once rounding hides all further gain. */
function searchAlong(objective: Objective, from: Point, direction: Float64Array): Point | undefined {
  const slope = dot(from.gradient, direction);
  let best: Point | undefined;
  let [short, long, length] = [0, Infinity, 1];
  for (let trial = 0; trial < MOST_TRIALS && from.value + length * slope < from.value; trial++) {
    const there = probe(objective, addTo(from.x.slice(), direction, length));
    if (there.value < from.value + 1e-4 * length * slope) {
      if (dot(there.gradient, direction) >= 0.9 * slope) return there;
      [best, short] = [there, length];
    } else {
      long = length;
    }
    length = long === Infinity ? 4 * length : short === 0 ? long / 4 : (short + long) / 2;
  }
  return best;
}
