import { stableLeaf } from "../../../circuit/leaves/stable.js";
import { clamp } from "../../../numeric/arrays.js";
import { stableDrift } from "../../../numeric/stable/stable.js";
import { fitStable } from "../../../numeric/stable/stable-fit.js";
import { boundedExp, type Form, fromLog, type Ground } from "./forms.js";

const ALPHAS = { low: 0.4, high: 2 };
/** At a skew of 1, one tail is so thin that a single value there would sink a model. */
const MOST_BETA = 0.995;
/** The skew's factor is 0 / 0 at alpha = 1. */
const NEAREST_ONE = 1e-4;

/** Free: Nolan's S0 location, which unlike the usual one is smooth at alpha = 1; then the scale, alpha and beta. */
export function stableForm({ columns, column, centre, unit, leastSpread }: Ground): Form {
  const halfRange = (ALPHAS.high - ALPHAS.low) / 2;
  const unsquash = (x: number) => Math.atanh(clamp(x, -0.99, 0.99));

  function shapeAt(free: Float64Array) {
    const alpha = Math.min(ALPHAS.low + halfRange * (1 + Math.tanh(free[2])), ALPHAS.high);
    return {
      alpha: Math.abs(alpha - 1) < NEAREST_ONE ? 1 + NEAREST_ONE : alpha,
      beta: MOST_BETA * Math.tanh(free[3]),
      scale: leastSpread + unit * boundedExp(free[1]),
    };
  }

  return {
    places: 1,
    fit(sorted) {
      const law = fitStable(sorted, 1.01 * leastSpread, MOST_BETA);
      return Float64Array.of(
        (law.location + stableDrift(law) - centre) / unit,
        Math.log((law.scale - leastSpread) / unit),
        unsquash((law.alpha - ALPHAS.low) / halfRange - 1),
        unsquash(law.beta / MOST_BETA),
      );
    },
    leaf(units) {
      const laws = units.map((free) => ({
        ...shapeAt(free),
        location: centre + unit * free[0] - stableDrift(shapeAt(free)),
      }));
      return stableLeaf(columns, column, laws);
    },
    // With u = |scale t|, its log is -u^alpha + i (t location - beta sign(t) skew), where skew = tan(πα/2) (u - u^alpha).
    characteristic(free, { frequencies }, slopes, at) {
      const { alpha, beta, scale } = shapeAt(free);
      const t = frequencies[column];
      const u = Math.abs(scale * t);
      const [logU, power, sign] = [Math.log(u), u ** alpha, Math.sign(t)];
      const tangent = Math.tan((Math.PI * (alpha - 1)) / 2);
      const skew = (u * Math.expm1((alpha - 1) * logU)) / tangent;
      const skewByLogU = skew + ((alpha - 1) * power) / tangent;
      const skewByAlpha = (power * logU - (skew * Math.PI * (1 + tangent ** 2)) / 2) / tangent;
      const ofScale = 1 - leastSpread / scale;
      const ofAlpha = halfRange / Math.cosh(free[2]) ** 2;
      const ofBeta = MOST_BETA / Math.cosh(free[3]) ** 2;
      const byPlace = [0, t * unit];
      const byScale = [-alpha * power * ofScale, -beta * sign * skewByLogU * ofScale];
      const byAlpha = [-power * logU * ofAlpha, -beta * sign * skewByAlpha * ofAlpha];
      const byBeta = [0, -sign * skew * ofBeta];
      const log = [-power, t * (centre + unit * free[0]) - beta * sign * skew] as const;
      return fromLog(log, [...byPlace, ...byScale, ...byAlpha, ...byBeta], slopes, at);
    },
  };
}
