import { type Curve, curveAt } from "./integral.js";
import { between, END, place, START } from "./place.js";
import { NOTHING, plus, type Scaled, times } from "./scaled.js";
import { multiply, restrict, type Term, valueAt } from "./term.js";

/** A sum that cancels to a smaller share of its parts than this has lost too many digits. */
const LEAST_SHARE = 1e-5;

/** The sum of `parts`, times a stretch of `inY`. */
export interface Product {
  readonly parts: readonly Curve[];
  readonly inY: Term;
}

export function scaledBy(curve: Curve, factor: Term): Curve {
  return typeof curve === "function" ? (at) => times(curve(at), valueAt(factor, at)) : multiply(curve, factor);
}

export function multipliedOut(products: readonly Product[], from = START, to = END): Curve[] {
  return products.flatMap(({ parts, inY }) => {
    const factor = restrict(inY, from, to);
    return parts.map((part) => scaledBy(part, factor));
  });
}

export function isMostlyRounding({ log, share }: Scaled): boolean {
  return log > -Infinity && Math.abs(share) < LEAST_SHARE;
}

/** Whether their sum is mostly rounding, at either end or in the middle. */
export function cancels(products: readonly Product[], from = START, to = END): boolean {
  return [START, place(0.5), END].some((at) => {
    const values = products.flatMap(({ parts, inY }) =>
      parts.map((part) => times(curveAt(part, at), valueAt(inY, between(from, to, at)))),
    );
    return isMostlyRounding(values.reduce(plus, NOTHING));
  });
}
