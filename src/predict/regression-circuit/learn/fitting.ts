// Given its structure, a circuit is a linear model on conjunctions of literals, so fitting it is convex.
import { minimise } from "../../../numeric/optimise/minimise.js";
import type { LinkName } from "../../link.js";
import { losses } from "../../supervised/loss.js";
import { type Flow, gapShare, type Literal, massByState, narrowFlow, type Sample } from "./literals.js";

/**
 * Parameters that act on the rows which pass all of `context`: a level, and one for each literal of one feature.
 * A copied gate keeps its terms, so L2 draws the two sides of a split towards each other and not towards zero.
 */
export interface Term {
  readonly context: readonly Literal[];
  readonly feature: number;
  readonly literals: readonly Literal[];
  /** The term's L2 penalty, as a multiple of the fit's. */
  readonly penalty: number;
}

/** A term's parameters: those of its level and then of each literal, with one for each output. */
export function parameterCount({ literals }: Term, outputs: number): number {
  return (1 + literals.length) * outputs;
}

interface Layout {
  readonly flow: Flow;
  /** What multiplies each parameter, by state. Literals are centred, so a gap adds just the level. */
  readonly bases: readonly Float64Array[];
  /** The sum over rows of each basis squared. */
  readonly norms: readonly number[];
}

/** The loss of some terms on one sample. */
export class Fitting {
  private readonly layouts = new WeakMap<Term, Layout>();
  /** By row and output, as of the last call of `loss`: the scores, and the loss's derivatives by them. */
  readonly scores: Float64Array;
  readonly slopes: Float64Array;
  readonly curvatures: Float64Array;

  constructor(
    readonly sample: Sample,
    private readonly link: LinkName,
    readonly outputs: number,
  ) {
    [this.scores, this.slopes, this.curvatures] = [0, 1, 2].map(
      () => new Float64Array(sample.targets.length * outputs),
    );
  }

  private layoutOf(term: Term): Layout {
    const known = this.layouts.get(term);
    if (known) return known;
    const { sample } = this;
    const flow = term.context.reduce((flow, literal) => narrowFlow(sample, flow, literal), sample.everyRow);
    const masses = massByState(sample, flow, term.feature, term.literals[0].passes.length - 1);
    const centred = term.literals.map((literal) => literal.passes.map((pass) => pass - gapShare(literal)));
    const bases = [masses.map(() => 1), ...centred];
    const norms = bases.map((basis) => basis.reduce((norm, value, state) => norm + masses[state] * value ** 2, 0));
    this.layouts.set(term, { flow, bases, norms });
    return { flow, bases, norms };
  }

  /** The total over the rows, with no penalty. */
  loss(terms: readonly Term[], parameters: Float64Array): number {
    const { scores, outputs, sample } = this;
    scores.fill(0);
    let at = 0;
    for (const term of terms) {
      const {
        flow: { rows, shares },
        bases,
      } = this.layoutOf(term);
      const states = sample.states[term.feature];
      const table = new Float64Array(bases[0].length);
      for (let output = 0; output < outputs; output++) {
        table.fill(0);
        for (const [i, basis] of bases.entries()) {
          for (let state = 0; state < table.length; state++)
            table[state] += parameters[at + i * outputs + output] * basis[state];
        }
        for (let i = 0; i < rows.length; i++) scores[rows[i] * outputs + output] += shares[i] * table[states[rows[i]]];
      }
      at += parameterCount(term, outputs);
    }
    return this.lossOfScores();
  }

  private lossOfScores(): number {
    const { outputs, scores, slopes, curvatures } = this;
    const { targets } = this.sample;
    const [score, slope, curvature] = [0, 1, 2].map(() => new Float64Array(outputs));
    const lossOf = losses[this.link];
    let total = 0;
    for (let row = 0; row < targets.length; row++) {
      for (let output = 0; output < outputs; output++) score[output] = scores[row * outputs + output];
      total += lossOf(score, targets[row], slope, curvature);
      for (let output = 0; output < outputs; output++) {
        slopes[row * outputs + output] = slope[output];
        curvatures[row * outputs + output] = curvature[output];
      }
    }
    return total;
  }

  /** Adds the derivatives of the last `loss` by each parameter. */
  private addGradient(terms: readonly Term[], gradient: Float64Array): void {
    const { slopes, outputs, sample } = this;
    let at = 0;
    for (const term of terms) {
      const {
        flow: { rows, shares },
        bases,
      } = this.layoutOf(term);
      const states = sample.states[term.feature];
      const table = new Float64Array(bases[0].length);
      for (let output = 0; output < outputs; output++) {
        table.fill(0);
        for (let i = 0; i < rows.length; i++) table[states[rows[i]]] += shares[i] * slopes[rows[i] * outputs + output];
        for (const [i, basis] of bases.entries()) {
          for (let state = 0; state < table.length; state++)
            gradient[at + i * outputs + output] += table[state] * basis[state];
        }
      }
      at += parameterCount(term, outputs);
    }
  }

  /** The parameters that minimise the loss under L2. `start` may lack those of the latest terms. */
  fit(terms: readonly Term[], start: Float64Array, l2: number, steps: number, carryOn: () => boolean): Float64Array {
    const rows = this.sample.targets.length;
    const perParameter = (value: (term: Term, norm: number) => number) =>
      Float64Array.from(
        terms.flatMap((term) =>
          this.layoutOf(term).norms.flatMap((norm) => new Array(this.outputs).fill(value(term, norm))),
        ),
      );
    const penalties = perParameter((term) => l2 * term.penalty);
    // The optimiser sees each parameter in units that give it a curvature of about 1.
    const typicalCurvature = this.link === "identity" ? 1 : 0.1;
    const units = perParameter((term, norm) => Math.sqrt(rows / (typicalCurvature * norm + l2 * term.penalty)));
    const inUnits = (x: Float64Array) => x.map((value, i) => value * units[i]);

    const objective = (x: Float64Array, gradient: Float64Array) => {
      const parameters = inUnits(x);
      let total = this.loss(terms, parameters);
      this.addGradient(terms, gradient);
      for (let i = 0; i < x.length; i++) {
        total += (penalties[i] * parameters[i] ** 2) / 2;
        gradient[i] = ((gradient[i] + penalties[i] * parameters[i]) * units[i]) / rows;
      }
      return total / rows;
    };
    const from = units.map((unit, i) => (start[i] ?? 0) / unit);
    return inUnits(minimise(objective, from, { steps, tolerance: 1e-4, carryOn }));
  }
}
