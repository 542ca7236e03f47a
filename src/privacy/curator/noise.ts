import { clamp } from "../../numeric/arrays.js";
import type { Mechanisms } from "../mechanisms.js";
import type { PrivatePlan } from "../plan.js";

/** Outweighs the rounding of the few products between a share and its noise. */
const MARGIN = 1 - 2 ** -40;

export interface Noisy {
  readonly values: Float64Array;
  /** Of the noise on each value. */
  readonly variance: number;
}

/** Turns a share into noise, for a statistic that one row moves by at most `bound`, in one place. */
export class Noise {
  readonly name: string;
  /** The whole budget for one row. For a person with k rows, epsilon grows by k and rho by k². */
  readonly #budget: number;

  constructor(
    private readonly mechanisms: Mechanisms,
    { epsilon, person }: PrivatePlan,
    private readonly rho?: number,
  ) {
    const most = person?.maxRows ?? 1;
    this.#budget = MARGIN * (rho === undefined ? epsilon / most : rho / most ** 2);
    this.name = rho === undefined ? "discrete-laplace" : "discrete-gaussian";
  }

  variance(share: number, bound = 1): number {
    const cost = share * this.#budget;
    return this.rho === undefined ? 0.5 / Math.sinh(cost / bound / 2) ** 2 : bound ** 2 / (2 * cost);
  }

  add(exact: Float64Array, share: number, bound = 1): Noisy {
    const variance = this.variance(share, bound);
    const scale = bound / (share * this.#budget);
    const draw = () => (this.rho === undefined ? this.mechanisms.laplace(scale) : this.mechanisms.gaussian(variance));
    // Past 2^53 the sum would be rounded, in a way that depends on the exact value.
    return { values: exact.map((value) => clamp(value + draw(), -(2 ** 52), 2 ** 52)), variance };
  }

  /** An exponential mechanism with this epsilon has bounded range, so it costs epsilon²/8 (Cesar and Rogers, 2021). */
  rate(share: number): number {
    const cost = share * this.#budget;
    return (this.rho === undefined ? cost : Math.sqrt(8 * cost)) / 2;
  }

  choose(scores: Float64Array, share: number): number {
    return this.mechanisms.exponential(scores, this.rate(share));
  }
}
