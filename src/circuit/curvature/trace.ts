import { rowOf } from "../../data/evidence/evidence-rows.js";
import type { Table } from "../../data/table.js";
import type { Kernel } from "../../kernels/kernel.js";
import { LANES, Op, STEP_WORDS, StepWord } from "../../kernels/layout.js";
import { dot, sum } from "../../numeric/arrays.js";
import { type Circuit, isSum } from "../circuit.js";
import { TileRunner } from "../compiled/tile-runner.js";
import { TangentPass } from "./tangent-pass.js";

interface Traces {
  /** NaN for an impossible row. */
  readonly byRow: Float64Array;
  /** Over all the possible rows. */
  readonly byLayer: Float64Array;
}

/** The sum of the squares of one lane in a run of slots. */
function squaresOf(doubles: Float64Array, first: number, slots: number): number {
  let total = 0;
  for (let at = first; at < first + slots * LANES; at += LANES) total += doubles[at] * doubles[at];
  return total;
}

/** One lane's squared gradients in a sum step. Each is a unit's gradient times a child's value, so a dense one's factorise. */
function squaresOfStep({ words, doubles }: Kernel, step: number, toGradient: number, lane: number): number {
  const width = words[step + StepWord.width];
  const arity = words[step + StepWord.count];
  const gradients = ((words[step + StepWord.out] + toGradient) >> 3) + lane;
  let operand = words[step + StepWord.operands] >> 2;
  if (words[step + StepWord.op] === Op.denseSum) {
    return squaresOf(doubles, gradients, width) * squaresOf(doubles, (words[operand] >> 3) + lane, arity);
  }
  let total = 0;
  for (let unit = 0; unit < width; unit++) {
    for (const end = operand + arity; operand < end; operand++) {
      const gradient = doubles[gradients + unit * LANES] * doubles[(words[operand] >> 3) + lane];
      total += gradient * gradient;
    }
  }
  return total;
}

/**
 * Sharpness: the trace of the Hessian of the negative log-likelihood in the sums' weights. A circuit is linear in each
 * weight, so this is the sum of each row's squared gradients (Suresh et al., 2026, Proposition 4).
 */
export class TraceMeter {
  private readonly runner: TileRunner;
  private readonly sumLayers: readonly number[];
  /** For the rows that the kernel cannot keep in range. */
  private fallback?: TangentPass;

  constructor(private circuit: Circuit) {
    this.runner = new TileRunner(circuit);
    this.sumLayers = [...circuit.kinds.keys()].filter((layer) => isSum(circuit.kinds[layer]));
  }

  replaceParameters(circuit: Circuit): void {
    this.circuit = circuit;
    this.runner.replaceParameters(circuit);
    this.fallback?.replaceParameters(circuit);
  }

  measure(table: Table, checkCancelled?: () => void): Traces {
    const { runner, sumLayers } = this;
    const { kernel } = runner;
    const { firstStep, endOfSteps, toGradient } = runner.keptProgram();
    const steps: number[] = [];
    for (let step = firstStep / 4; step < endOfSteps / 4; step += STEP_WORDS) {
      const op = kernel.words[step + StepWord.op];
      if (op === Op.denseSum || op === Op.sparseSum) steps.push(step);
    }
    const traces = { byRow: new Float64Array(table.rows), byLayer: new Float64Array(this.circuit.layers) };
    const parts = new Float64Array(steps.length);
    for (let first = 0; first < table.rows; first += LANES) {
      checkCancelled?.();
      const lanes = runner.up(table, first, "sum", true);
      runner.down(false);
      for (let lane = 0; lane < lanes; lane++) {
        for (let i = 0; i < steps.length; i++) parts[i] = squaresOfStep(kernel, steps[i], toGradient, lane);
        const isSound = Number.isFinite(runner.logValues[lane] + sum(parts));
        const isPossible = isSound || this.measureSlowly(rowOf(table, first + lane).values, parts);
        traces.byRow[first + lane] = isPossible ? sum(parts) : Number.NaN;
        if (isPossible) for (let i = 0; i < parts.length; i++) traces.byLayer[sumLayers[i]] += parts[i];
      }
    }
    return traces;
  }

  private measureSlowly(cells: Float64Array, parts: Float64Array): boolean {
    const { firstWeight } = this.circuit;
    this.fallback ??= new TangentPass(this.circuit);
    if (!this.fallback.load(cells)) return false;
    for (const [i, layer] of this.sumLayers.entries()) {
      const gradient = this.fallback.gradient.subarray(firstWeight[layer], firstWeight[layer + 1]);
      parts[i] = dot(gradient, gradient);
    }
    return true;
  }
}
