import type { Context } from "../../../context.js";
import { type EvidenceRow, gapsOf, stackRows } from "../../../data/evidence/evidence-rows.js";
import { contains, EVERYTHING } from "../../../data/evidence/region.js";
import { argMax } from "../../../numeric/arrays.js";
import { logAdd } from "../../../numeric/log-space.js";
import { Random } from "../../../numeric/random.js";
import type { Reasoner } from "../../../query/reasoner.js";
import { forwardSampler } from "../forward-sampling.js";
import { BeliefPropagation } from "../inference/belief-propagation.js";
import type { Estimate } from "../log-total.js";
import { logWeightOf, type Network } from "../network.js";
import { Completer, factorsAround } from "./completer.js";

/** A draw is picked by weight from this many candidates (Rubin's sampling and importance resampling). */
const CANDIDATES = 32;
const MOST_DEAD_ENDS = 2000;
const TOLERANCE = 1e-6;

/** Answers one request about a network that is not compiled. */
export class Approximator implements Reasoner {
  readonly isExact = false;
  private readonly propagation: BeliefPropagation;
  private maximiser?: BeliefPropagation;
  private completer?: Completer;
  private logTotal?: number;

  constructor(
    private readonly network: Network,
    private readonly context: Context,
    /** A Markov network's log Z, if it is known exactly. */
    private readonly logZ?: number,
  ) {
    this.propagation = new BeliefPropagation(network, { tolerance: TOLERANCE, checkCancelled: context.checkCancelled });
  }

  logProbability(row: EvidenceRow): Estimate {
    const { type, arities, factors } = this.network;
    const isKnown = (variable: number) => !Number.isNaN(row.values[variable]);
    if (type === "bayesian" && !row.regions?.some(Boolean)) {
      // Where every observed variable's parents are observed too, the other tables sum to 1.
      const observed = factors.filter((_, variable) => isKnown(variable));
      if (observed.every(({ variables }) => variables.every(isKnown))) {
        return { log: logWeightOf({ arities, factors: observed }, row.values), exact: true };
      }
    }
    if (this.logZ !== undefined && gapsOf(row).length === 0) {
      return { log: logWeightOf(this.network, row.values) - this.logZ, exact: true };
    }
    // An estimate over an estimate, so that their errors partly cancel and a blank row has probability 1.
    this.logTotal ??= type === "bayesian" ? 0 : this.propagate({ values: row.values.map(() => Number.NaN) });
    const log = gapsOf(row).length > 0 ? this.propagate(row) : logWeightOf(this.network, row.values);
    return log === -Infinity ? { log, exact: true } : { log: Math.min(log - this.logTotal, 0), exact: false };
  }

  /** Each variable's distribution given the row, until the next call. Nothing if the row is impossible. */
  beliefs(row: EvidenceRow): readonly Float64Array[] | undefined {
    return this.propagate(row) > -Infinity ? this.propagation.beliefs : undefined;
  }

  /** Whether `drawer` is exact for this row. */
  drawsExactly({ values, regions }: EvidenceRow): boolean {
    return this.network.type === "bayesian" && values.every(Number.isNaN) && !regions?.some(Boolean);
  }

  /** Draws completions of the row, until the next call. Nothing if it is impossible, or a draw if none was found. */
  drawer(row: EvidenceRow): ((random: Random) => Float64Array | undefined) | undefined {
    if (this.drawsExactly(row)) {
      const draw = forwardSampler(this.network);
      return (random) => {
        const values = row.values.slice();
        draw(random, values);
        return values;
      };
    }
    if (!this.beliefs(row)) return undefined;
    const completer = this.guidedBy(this.propagation, "sum");
    return (random) => {
      const candidate = row.values.slice();
      let chosen: Float64Array | undefined;
      for (
        let found = 0, tried = 0, logTotal = -Infinity;
        found < CANDIDATES && tried < found + MOST_DEAD_ENDS;
        tried++
      ) {
        this.context.checkCancelled();
        const logWeight = completer.fill(candidate, random);
        if (logWeight === -Infinity) continue;
        found++;
        logTotal = logAdd(logTotal, logWeight);
        if (random.next() < Math.exp(logWeight - logTotal)) chosen = candidate.slice();
      }
      return chosen;
    };
  }

  /** Max-product's completion and, if it `searches`, a draw's, each climbed to a peak. Nothing if none was found. */
  bestCompletion(row: EvidenceRow, searches: boolean): EvidenceRow | undefined {
    const { network, context } = this;
    const { checkCancelled } = context;
    this.maximiser ??= new BeliefPropagation(network, { maximise: true, tolerance: TOLERANCE, checkCancelled });
    if (this.maximiser.infer(stackRows(network.columns, [row]), 0) === -Infinity) return undefined;
    const decoded = row.values.slice();
    const starts: Float64Array[] = this.guidedBy(this.maximiser, "max").fill(decoded) > -Infinity ? [decoded] : [];
    const drawn = searches || starts.length === 0 ? this.drawer(row)?.(new Random(0)) : undefined;
    if (drawn) starts.push(drawn);
    if (searches) for (const start of starts) this.climb(row, start);
    const values = starts[argMax(starts.map((start) => logWeightOf(network, start)))];
    return values && { values };
  }

  /** Changes one gap at a time while that makes the row likelier. */
  private climb(row: EvidenceRow, values: Float64Array): void {
    const { arities, factors } = this.network;
    const blankets = factorsAround(this.network).map((own) => ({ arities, factors: own.map((i) => factors[i]) }));
    for (let hasMoved = true; hasMoved; ) {
      this.context.checkCancelled();
      hasMoved = false;
      for (const gap of gapsOf(row)) {
        let [best, high] = [values[gap], logWeightOf(blankets[gap], values)];
        for (let state = 0; state < arities[gap]; state++) {
          values[gap] = state;
          const log = contains(row.regions?.[gap] ?? EVERYTHING, state)
            ? logWeightOf(blankets[gap], values)
            : -Infinity;
          if (log > high + 1e-12) [best, high, hasMoved] = [state, log, true];
        }
        values[gap] = best;
      }
    }
  }

  private guidedBy(propagation: BeliefPropagation, how: "sum" | "max"): Completer {
    this.completer ??= new Completer(this.network);
    this.completer.follow(propagation, how);
    return this.completer;
  }

  private propagate(row: EvidenceRow): number {
    const log = this.propagation.infer(stackRows(this.network.columns, [row]), 0);
    if (log > -Infinity && !this.propagation.converged) {
      this.context.warn("Belief propagation did not come to rest for every row, so some answers may be far off.");
    }
    return log;
  }
}
