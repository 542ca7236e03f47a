import type { Column } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { quickLogAdd, toShares } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import { logGamma } from "../../numeric/special/gamma.js";
import { drawShares, type Likelihood } from "./likelihoods.js";

/** The Dirichlet prior on a leaf's weights for its likelihoods, which favours a single one. */
const FAMILY_PRIOR = 0.1;
const LOG_GAMMA_OF_PRIOR = logGamma(FAMILY_PRIOR);
const oneLog = new Float64Array(1);

/**
 * What a leaf says of one column: a mixture of likelihoods (Eq. 9). Each cell has one indicator of its likelihood,
 * which it keeps while scopes move. A cell with its indicator is conjugate in any leaf, so that step stays exact.
 *
 * Statistics: each likelihood's in turn. Parameters: the logs of the weights, then each likelihood's.
 */
export class ColumnModel {
  readonly statistics: number = 0;
  readonly parameters: number;
  readonly statisticsAt: number[] = [];
  readonly parametersAt: number[] = [];
  private readonly chances: Float64Array;
  private terms = new Float64Array();

  /** `listed` is the range of an integer column with so few values that the circuit gives it a table. */
  constructor(
    readonly column: Column,
    readonly likelihoods: readonly Likelihood[],
    readonly listed?: Interval,
  ) {
    this.parameters = likelihoods.length;
    for (const { statistics, parameters } of likelihoods) {
      this.statisticsAt.push(this.statistics);
      this.parametersAt.push(this.parameters);
      this.statistics += statistics;
      this.parameters += parameters;
    }
    this.chances = new Float64Array(likelihoods.length);
  }

  /** As a likelihood's `logPoints`, for leaves that follow one another. */
  logPoints(parameters: Float64Array, at: number, value: number, logs: Float64Array): void {
    const { likelihoods, parametersAt, parameters: stride } = this;
    likelihoods[0].logPoints(parameters, at + parametersAt[0], stride, value, logs);
    if (likelihoods.length === 1) return;
    if (this.terms.length !== logs.length) this.terms = new Float64Array(logs.length);
    const { terms } = this;
    for (let i = 0; i < logs.length; i++) logs[i] += parameters[at + i * stride];
    for (let family = 1; family < likelihoods.length; family++) {
      likelihoods[family].logPoints(parameters, at + parametersAt[family], stride, value, terms);
      for (let i = 0; i < logs.length; i++)
        logs[i] = quickLogAdd(logs[i], terms[i] + parameters[at + i * stride + family]);
    }
  }

  drawIndicator(parameters: Float64Array, at: number, value: number, random: Random): number {
    const { chances, likelihoods, parametersAt } = this;
    for (let family = 0; family < chances.length; family++) {
      likelihoods[family].logPoints(parameters, at + parametersAt[family], 0, value, oneLog);
      chances[family] = parameters[at + family] + oneLog[0];
    }
    toShares(chances);
    return random.pick(chances);
  }

  logEvidence(statistics: Float64Array, at: number): number {
    const { likelihoods, statisticsAt } = this;
    const isMixed = likelihoods.length > 1;
    let log = 0;
    let cells = 0;
    for (let family = 0; family < likelihoods.length; family++) {
      const own = statistics[at + statisticsAt[family]];
      if (own === 0) continue;
      cells += own;
      log += likelihoods[family].logEvidence(statistics, at + statisticsAt[family]);
      if (isMixed) log += logGamma(FAMILY_PRIOR + own) - LOG_GAMMA_OF_PRIOR;
    }
    const strength = FAMILY_PRIOR * likelihoods.length;
    return isMixed && cells > 0 ? log + logGamma(strength) - logGamma(strength + cells) : log;
  }

  draw(statistics: Float64Array, at: number, into: Float64Array, to: number, random: Random, isMean: boolean): void {
    const { likelihoods, statisticsAt, parametersAt } = this;
    const count = likelihoods.length;
    for (let family = 0; family < count; family++) {
      into[to + family] = FAMILY_PRIOR + statistics[at + statisticsAt[family]];
      likelihoods[family].draw(statistics, at + statisticsAt[family], into, to + parametersAt[family], random, isMean);
    }
    if (count === 1) {
      into[to] = 0;
      return;
    }
    drawShares(into, to, to + count, random, isMean);
    for (let family = 0; family < count; family++) into[to + family] = Math.log(into[to + family]);
  }
}
