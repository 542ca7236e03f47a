// The expectation of a linked score is hard in general (Theorem 6 of Khosravi, 2023). These are its two estimates.
import { clamp, dot, normalise, sum } from "../../numeric/arrays.js";
import { sigmoid } from "../../numeric/special/logistic.js";
import { applyLink, type Link } from "../link.js";
import type { ScoreMoments } from "../score.js";

export interface Estimate {
  readonly predictions: Float64Array;
  readonly standardErrors?: Float64Array;
}

function withinRange({ name }: Link, predictions: Float64Array): Float64Array {
  const clamped = predictions.map((value) => clamp(value, 0, name === "log" ? Number.MAX_VALUE : 1));
  if (name === "softmax") normalise(clamped);
  return clamped;
}

/** The Taylor coefficients of the link about x, from exp' = exp and sigmoid' = sigmoid - sigmoid². */
function seriesOf({ name }: Link, x: number, order: number): number[] {
  const terms = [name === "log" ? Math.exp(Math.min(x, 700)) : sigmoid(x)];
  for (let k = 0; k < order; k++)
    terms.push((terms[k] - (name === "log" ? 0 : dot(terms, terms.toReversed()))) / (k + 1));
  return terms;
}

/** Expands the link about the mean (section 3.4.3). A softmax has only the first order, which is its value there. */
export function byTaylor(link: Link, { means, central }: ScoreMoments, order: number): Estimate {
  if (order < 2) return { predictions: applyLink(link, means.slice()) };
  const { scale = 1 } = link;
  const expansions = means.map((mean, output) =>
    sum(seriesOf(link, scale * mean, order).map((term, k) => term * scale ** k * central[output][k])),
  );
  return { predictions: withinRange(link, expansions) };
}

/** One output of the draws, less its mean. */
function centred(draws: readonly Float64Array[], output: number): { mean: number; offsets: Float64Array } {
  const origin = draws[0][output];
  const offsets = Float64Array.from(draws, (draw) => draw[output] - origin);
  const shift = sum(offsets) / draws.length;
  return { mean: origin + shift, offsets: offsets.map((offset) => offset - shift) };
}

/** Something drawn along with the predictions, and by how much its sample mean is known to be off. */
interface Control {
  readonly offsets: Float64Array;
  error: number;
}

/** Takes out of `from`, in place, all that is linear in the controls, which are orthogonal. */
function regressOut(from: Control, controls: readonly Control[]): Control {
  for (const { offsets, error } of controls) {
    const slope = dot(from.offsets, offsets) / dot(offsets, offsets);
    for (let i = 0; i < offsets.length; i++) from.offsets[i] -= slope * offsets[i];
    from.error -= slope * error;
  }
  return from;
}

/**
 * Averages the link over drawn raw scores. Their exact means are known, so a regression on them takes out the part of
 * the noise that is linear in the scores, which is most of it.
 */
export function bySampling(link: Link, means: Float64Array, draws: readonly Float64Array[]): Estimate {
  const controls: Control[] = [];
  for (let output = 0; output < means.length && 8 * controls.length < draws.length; output++) {
    const { mean, offsets } = centred(draws, output);
    const scatter = dot(offsets, offsets);
    const control = regressOut({ offsets, error: mean - means[output] }, controls);
    if (dot(offsets, offsets) > 1e-6 * scatter) controls.push(control);
  }
  const linked = draws.map((scores) => applyLink(link, scores.slice()));
  const freedom = Math.max(draws.length - controls.length - 1, 1);
  const standardErrors = new Float64Array(means.length);
  const predictions = means.map((_, output) => {
    const { mean, offsets } = centred(linked, output);
    const { error } = regressOut({ offsets, error: 0 }, controls);
    standardErrors[output] = Math.sqrt(dot(offsets, offsets) / draws.length / freedom);
    return mean + error;
  });
  return { predictions: withinRange(link, predictions), standardErrors };
}
