// Particle belief propagation (Ihler and McAllester, 2009): Eq. 18 of Lehrmann and Sigal, 2017.
import { contains } from "../../../data/evidence/region.js";
import { addTo } from "../../../numeric/arrays.js";
import { logSumExp } from "../../../numeric/log-space.js";
import type { Random } from "../../../numeric/random.js";
import type { Prediction } from "../potentials.js";
import { byKernel, type Points } from "./cells.js";
import { confine, resample } from "./draws.js";
import { logBeliefOf, logDensityOf } from "./messages.js";
import {
  type Belief,
  type Check,
  evaluateAt,
  type Findings,
  intervalOf,
  LEAST_LOG,
  type Posterior,
} from "./posterior.js";
import { Propagation } from "./propagation.js";

export interface ParticleSettings {
  readonly particles: number;
  /** How many times the particles are refreshed. */
  readonly iterations: number;
}

const METROPOLIS_STEPS = 4;

/** For a graph in which no output has two parents. */
export function particlePosterior(
  prediction: Prediction,
  findings: Findings,
  { particles, iterations }: ParticleSettings,
  random: Random,
  check: Check,
): Posterior {
  /** A particle that was drawn from a density stands for 1 / (particles x density) of the line. */
  const weighed = (values: Float64Array, logProposal: (value: number) => number): Points => ({
    values: values.sort(),
    logMeasures: evaluateAt((value) => -Math.log(particles) - logProposal(value), values, check),
  });

  function drawn(node: number, belief: Belief): Points {
    const mixture = byKernel(belief);
    const { logMass, draw } = confine(mixture, findings[node]);
    const logDensity = logDensityOf(mixture);
    const values = new Float64Array(particles).map(() => draw(random));
    if (logMass === -Infinity) return { values, logMeasures: new Float64Array(particles).fill(logMass) };
    return weighed(values, (value) => logDensity(value) - logMass);
  }

  /** Resampling leaves the particles near the current belief, and Metropolis steps spread the copies out. */
  function refreshed(node: number): Points {
    const old = tree.pointsOf(node);
    const belief = tree.belief(node);
    const logBelief = logBeliefOf(belief);
    const logs = evaluateAt(logBelief, old.values, check);
    const logTotal = logSumExp(addTo(logs.slice(), old.logMeasures));
    const { weights, bandwidths } = byKernel(belief);
    const interval = intervalOf(findings[node]);
    const values = Float64Array.from(resample(tree.sharesOf(node), particles, random), (s) => {
      check();
      let [value, log] = [old.values[s], logs[s]];
      for (let step = 0; step < METROPOLIS_STEPS; step++) {
        const proposed = value + 2 * random.next() * bandwidths[random.pick(weights)] * random.normal();
        const logProposed = contains(interval, proposed) ? logBelief(proposed) : -Infinity;
        if (Math.log(random.next()) < logProposed - log) [value, log] = [proposed, logProposed];
      }
      return value;
    });
    return weighed(values, (value) => logBelief(value) - logTotal);
  }

  const tree = new Propagation(prediction, findings, drawn, check);
  for (let round = 0; round < iterations && tree.logEvidence > LEAST_LOG; round++) tree.move(refreshed);
  return tree;
}
