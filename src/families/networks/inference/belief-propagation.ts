import type { Evidence } from "../../../data/evidence/evidence.js";
import type { FactorGraph } from "../../../logic/factor.js";
import { argMax, dot, normalise } from "../../../numeric/arrays.js";
import { type Inference, readAllowed } from "./inference.js";
import { Projection } from "./projection.js";

/** Loops can drive a message towards 0 without end. It stops here, so that 0 always means impossible. */
const LEAST = 1e-20;
/** Later sweeps go half way, which calms oscillation. */
const UNDAMPED_SWEEPS = 12;

interface PropagationOptions {
  readonly maxSweeps?: number;
  /** It has converged once no message moves by more. */
  readonly tolerance?: number;
  /** Max-product: beliefs then weigh the best completion of each state, and `infer` only tells if there may be one. */
  readonly maximise?: boolean;
  checkCancelled?(): void;
}

/** Joins a factor to one of its variables. */
interface Edge {
  readonly variable: number;
  readonly projection: Projection;
  readonly toFactor: Float64Array;
  readonly toVariable: Float64Array;
  readonly logToVariable: Float64Array;
}

/** Loopy belief propagation, with Bethe's estimate of the total weight. Exact where the factors form no loop. */
export class BeliefPropagation implements Inference {
  readonly marginals: readonly Float64Array[];
  /** Each variable's distribution given the last row. */
  readonly beliefs: readonly Float64Array[];
  /** Whether the last row's messages came to rest. */
  converged = true;
  private tables: readonly Float64Array[];
  private readonly edges: readonly (readonly Edge[])[];
  /** The log of the evidence times every message to the variable. */
  private readonly logProducts: readonly Float64Array[];

  constructor(
    { arities, factors }: FactorGraph,
    private readonly options: PropagationOptions = {},
  ) {
    this.tables = factors.map(({ values }) => values);
    this.marginals = factors.map(({ values }) => new Float64Array(values.length));
    this.beliefs = arities.map((arity) => new Float64Array(arity));
    this.logProducts = arities.map((arity) => new Float64Array(arity));
    this.edges = factors.map(({ variables }) =>
      variables.map((variable) => ({
        variable,
        projection: new Projection(arities, variables, [variable]),
        toFactor: new Float64Array(arities[variable]),
        toVariable: new Float64Array(arities[variable]),
        logToVariable: new Float64Array(arities[variable]),
      })),
    );
  }

  load(tables: readonly Float64Array[]): void {
    this.tables = tables;
  }

  infer(evidence: Evidence, row: number): number {
    const { maxSweeps = 100, tolerance = 1e-8, checkCancelled } = this.options;
    const { length } = this.edges;
    this.start(evidence, row);
    this.converged = false;
    for (let sweep = 0; sweep < maxSweeps && !this.converged; sweep++) {
      checkCancelled?.();
      let moved = 0;
      for (let i = 0; i < length; i++) {
        const factor = sweep % 2 === 0 ? i : length - 1 - i;
        if (this.gather(factor) === 0) return -Infinity;
        moved = Math.max(moved, this.scatter(factor, sweep < UNDAMPED_SWEEPS ? 0 : 0.5));
      }
      this.converged = moved <= tolerance;
    }
    return this.finish();
  }

  private start(evidence: Evidence, row: number): void {
    for (let variable = 0; variable < this.logProducts.length; variable++) {
      const logs = this.logProducts[variable];
      const isNarrowed = readAllowed(evidence, row, variable, logs);
      for (let state = 0; state < logs.length; state++) logs[state] = isNarrowed && !logs[state] ? -Infinity : 0;
    }
    for (const edges of this.edges) {
      for (const { toVariable, logToVariable } of edges) {
        for (let state = 0; state < toVariable.length; state++) {
          toVariable[state] = 1;
          logToVariable[state] = 0;
        }
      }
    }
  }

  /** Sets a factor's marginal to its table times what its variables tell it, and returns the total. */
  private gather(factor: number): number {
    const marginal = this.marginals[factor];
    marginal.set(this.tables[factor]);
    let total = marginal[0];
    for (const { variable, projection, toFactor, logToVariable } of this.edges[factor]) {
      const logs = this.logProducts[variable];
      for (let state = 0; state < logs.length; state++) {
        toFactor[state] = logs[state] === -Infinity ? -Infinity : logs[state] - logToVariable[state];
      }
      exponentiate(toFactor, toFactor);
      total = projection.multiply(marginal, toFactor);
    }
    return total;
  }

  /** Sends a factor's messages, and returns the most that one moved. */
  private scatter(factor: number, damping: number): number {
    let moved = 0;
    for (const { variable, projection, toFactor, toVariable, logToVariable } of this.edges[factor]) {
      const logs = this.logProducts[variable];
      const message = this.beliefs[variable];
      if (this.options.maximise) projection.max(this.marginals[factor], message);
      else projection.sum(this.marginals[factor], message);
      // A state that the variable has ruled out stays so, whatever it is told.
      for (let state = 0; state < logs.length; state++) if (message[state] > 0) message[state] /= toFactor[state];
      normalise(message);
      for (let state = 0; state < logs.length; state++) {
        const old = toVariable[state];
        const next = message[state] > 0 ? Math.max(damping * old + (1 - damping) * message[state], LEAST) : 0;
        if (next === old) continue;
        moved = Math.max(moved, Math.abs(next - old) / Math.max(next, old));
        const log = Math.log(next);
        if (logs[state] > -Infinity) logs[state] += log - logToVariable[state];
        toVariable[state] = next;
        logToVariable[state] = log;
      }
    }
    return moved;
  }

  /** Bethe's estimate: the totals at factors and variables, over those at the edges (Mézard and Montanari, 2009, 14.2.4). */
  private finish(): number {
    let log = 0;
    for (let factor = 0; factor < this.edges.length; factor++) {
      if (this.gather(factor) === 0) return -Infinity;
      log += Math.log(normalise(this.marginals[factor]));
      for (const { toFactor, toVariable } of this.edges[factor]) log -= Math.log(dot(toFactor, toVariable));
    }
    for (let variable = 0; variable < this.beliefs.length; variable++) {
      const belief = this.beliefs[variable];
      log += exponentiate(this.logProducts[variable], belief) + Math.log(normalise(belief));
    }
    return log;
  }
}

/** Writes exp(logs), scaled so that the largest is 1, and returns the log of that scale. */
function exponentiate(logs: Float64Array, into: Float64Array): number {
  const high = logs[argMax(logs)];
  for (let state = 0; state < logs.length; state++) {
    const log = logs[state];
    into[state] = log === -Infinity ? 0 : log === high ? 1 : Math.max(Math.exp(log - high), LEAST);
  }
  return high;
}
