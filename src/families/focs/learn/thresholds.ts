// Cuts a score into contexts (Shen 2020, section 7.4.2).
import { countBelow, indices } from "../../../numeric/arrays.js";

/** A cut must gain this many nats on the validation rows, so that luck alone seldom adds a context. */
const LEAST_GAIN = 2;

/** How many rows a context has, and how many of them are of class 1. */
export interface Tally {
  readonly rows: number;
  readonly ones: number;
}

export function addOne({ rows, ones }: Tally): number {
  return (ones + 1) / (rows + 2);
}

/** Under this probability of class 1, which by default is the tally's own share. */
export function logLikelihood({ rows, ones }: Tally, p = ones / rows): number {
  return (ones > 0 ? ones * Math.log(p) : 0) + (rows > ones ? (rows - ones) * Math.log1p(-p) : 0);
}

/** Rows in the order of their scores, with prefix counts of class 1. */
export class Ranking {
  readonly scores: Float64Array;
  private readonly onesBefore: Float64Array;

  constructor(scores: Float64Array, classes: Float64Array) {
    const order = indices(scores.length).sort((a, b) => scores[a] - scores[b]);
    this.scores = Float64Array.from(order, (row) => scores[row]);
    this.onesBefore = new Float64Array(order.length + 1);
    for (let i = 0; i < order.length; i++) this.onesBefore[i + 1] = this.onesBefore[i] + classes[order[i]];
  }

  /** Of the scores from `low` up to, but not including, `high`. */
  tally(low: number, high: number): Tally {
    return this.between(countBelow(this.scores, low), countBelow(this.scores, high));
  }

  /** The threshold between two distinct scores of this interval that gives its rows the highest likelihood. */
  bestCut(low: number, high: number): Cut | undefined {
    const { scores } = this;
    const [start, end] = [countBelow(scores, low), countBelow(scores, high)];
    const uncut = logLikelihood(this.between(start, end));
    let best: Cut | undefined;
    for (let at = start + 1; at < end; at++) {
      const threshold = scores[at - 1] / 2 + scores[at] / 2;
      if (threshold <= scores[at - 1]) continue;
      const gain = logLikelihood(this.between(start, at)) + logLikelihood(this.between(at, end)) - uncut;
      if (gain > (best?.gain ?? 0)) best = { low, threshold, high, gain };
    }
    return best;
  }

  private between(start: number, end: number): Tally {
    return { rows: end - start, ones: this.onesBefore[end] - this.onesBefore[start] };
  }
}

interface Cut {
  readonly low: number;
  readonly threshold: number;
  readonly high: number;
  readonly gain: number;
}

/**
 * Cuts where the training rows gain most, and on within each side, for as long as the validation rows agree.
 * `growTree` would bin the scores, and has no place for that veto.
 */
export function chooseThresholds(training: Ranking, validation: Ranking, maxContexts: number): Float64Array {
  const heldOut = (low: number, high: number) =>
    logLikelihood(validation.tally(low, high), addOne(training.tally(low, high)));
  const holdsUp = ({ low, threshold, high, gain }: Cut) =>
    validation.scores.length > 0
      ? heldOut(low, threshold) + heldOut(threshold, high) - heldOut(low, high) > leastGain
      : gain > Math.log(training.scores.length);
  // A few validation rows could never show a gain of whole nats.
  const leastGain = Math.min(LEAST_GAIN, validation.scores.length / 50);

  const thresholds: number[] = [];
  const waiting: Cut[] = [];
  const consider = (low: number, high: number) => {
    const cut = training.bestCut(low, high);
    if (cut && holdsUp(cut)) waiting.push(cut);
  };
  consider(-Infinity, Infinity);
  while (thresholds.length + 1 < maxContexts) {
    const cut = waiting.sort((a, b) => a.gain - b.gain).pop();
    if (!cut) break;
    thresholds.push(cut.threshold);
    consider(cut.low, cut.threshold);
    consider(cut.threshold, cut.high);
  }
  return Float64Array.from(thresholds).sort();
}
