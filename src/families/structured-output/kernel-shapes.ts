import type { Random } from "../../numeric/random.js";
import { LOG_ROOT_TWO_PI } from "../../numeric/special/gamma.js";
import { logit, sigmoid } from "../../numeric/special/logistic.js";
import { millsRatio } from "../../numeric/special/mills-ratio.js";

/** A symmetric density with mean 0 and variance 1, so that a bandwidth is a standard deviation whatever the shape. */
export interface KernelShape {
  logDensity(u: number): number;
  /** The derivative of `logDensity`. */
  slope(u: number): number;
  /** The mass below u. */
  below(u: number): number;
  draw(random: Random): number;
  /** Less than 1e-8 of the mass lies further from 0. */
  readonly reach: number;
}

const gaussian: KernelShape = {
  logDensity: (u) => -0.5 * u * u - LOG_ROOT_TWO_PI,
  slope: (u) => -u,
  below(u) {
    const tail = Math.abs(u) > 40 ? 0 : Math.exp(gaussian.logDensity(u)) * millsRatio(Math.abs(u));
    return u < 0 ? tail : 1 - tail;
  },
  draw: (random) => random.normal(),
  reach: 6,
};

const RATE = Math.PI / Math.sqrt(3);
const LOG_RATE = Math.log(RATE);

const logistic: KernelShape = {
  logDensity(u) {
    const distance = RATE * Math.abs(u);
    return LOG_RATE - distance - 2 * Math.log1p(Math.exp(-distance));
  },
  slope: (u) => -RATE * Math.tanh((RATE * u) / 2),
  below: (u) => sigmoid(RATE * u),
  draw: (random) => logit(random.next() || 0.5) / RATE,
  reach: 11,
};

const FREQUENCY = Math.sqrt(Math.PI ** 2 / 4 - 2);
const HALF_WIDTH = Math.PI / 2 / FREQUENCY;
/** A bare arch would make some parents impossible, and give no gradient there. This share is logistic instead. */
const TAIL = 1e-3;
const PEAK = ((1 - TAIL) * FREQUENCY) / 2;

const tailAt = (u: number) => TAIL * Math.exp(logistic.logDensity(u));

const cosine: KernelShape = {
  logDensity: (u) =>
    Math.abs(u) < HALF_WIDTH
      ? Math.log(PEAK * Math.cos(FREQUENCY * u) + tailAt(u))
      : Math.log(TAIL) + logistic.logDensity(u),
  slope(u) {
    if (!(Math.abs(u) < HALF_WIDTH)) return logistic.slope(u);
    const tail = tailAt(u);
    const rise = tail * logistic.slope(u) - PEAK * FREQUENCY * Math.sin(FREQUENCY * u);
    return rise / (PEAK * Math.cos(FREQUENCY * u) + tail);
  },
  below(u) {
    const arch = Math.abs(u) < HALF_WIDTH ? (1 + Math.sin(FREQUENCY * u)) / 2 : Number(u > 0);
    return (1 - TAIL) * arch + TAIL * logistic.below(u);
  },
  draw: (random) => (random.next() < TAIL ? logistic.draw(random) : Math.asin(2 * random.next() - 1) / FREQUENCY),
  reach: 7,
};

export const kernelShapes = { gaussian, logistic, cosine };

export type KernelName = keyof typeof kernelShapes;
