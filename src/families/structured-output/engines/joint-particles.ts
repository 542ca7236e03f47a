// Where an output has two parents, messages between single outputs would be wrong. A particle is then a value for
// every output: drawn parents first, weighed by the findings, resampled, and refreshed by Metropolis steps.
import { argMax, sum } from "../../../numeric/arrays.js";
import { childrenOf } from "../../../numeric/graphs/directed.js";
import { toShares } from "../../../numeric/log-space.js";
import type { Random } from "../../../numeric/random.js";
import { weightedSpreadOf } from "../../../numeric/spread.js";
import { conditionalOf, type KernelMixture, logDensities, logDensityAt, type Prediction } from "../potentials.js";
import { confine, resample } from "./draws.js";
import type { ParticleSettings } from "./particles.js";
import { type Belief, type Check, type Findings, informedNodes, type Posterior } from "./posterior.js";

/** A belief is the mean of this many particles' conditionals at most, which bounds the cost of describing it. */
const MOST_COMPONENTS = 4096;

/** The mean of some mixtures of one potential. Without slopes they differ in their weights alone. */
function meanOf(mixtures: readonly KernelMixture[], hasSlopes: boolean): Belief {
  const [first] = mixtures;
  const kernels = first.weights.length;
  if (!hasSlopes) {
    const weights = first.weights.map((_, j) => sum(mixtures.map((one) => one.weights[j])) / mixtures.length);
    return { mixture: { ...first, weights }, kernels };
  }
  const stride = Math.ceil((mixtures.length * kernels) / MOST_COMPONENTS);
  const kept = mixtures.filter((_, s) => s % stride === 0);
  const joined = (field: "weights" | "centres" | "bandwidths") =>
    Float64Array.from(kept.flatMap((one) => [...one[field]]));
  const weights = joined("weights").map((weight) => weight / kept.length);
  return { mixture: { ...first, weights, centres: joined("centres"), bandwidths: joined("bandwidths") }, kernels };
}

export function jointParticlePosterior(
  prediction: Prediction,
  findings: Findings,
  { particles: count, iterations }: ParticleSettings,
  random: Random,
  check: Check,
): Posterior {
  const { graph, potentials } = prediction;
  const children = childrenOf(graph.parents);
  const informed = informedNodes(graph, findings);
  const given = (node: number, particle: Float64Array) =>
    confine(conditionalOf(prediction, node, particle), findings[node]);
  let particles = Array.from({ length: count }, () => new Float64Array(potentials.length));
  let logEvidence = 0;
  for (const node of graph.order.filter((one) => informed[one])) {
    const shares = Float64Array.from(particles, (particle) => {
      check();
      const { logMass, draw } = given(node, particle);
      particle[node] = draw(random);
      return logMass;
    });
    logEvidence += toShares(shares) - Math.log(count);
    if (findings[node] !== undefined) particles = resample(shares, count, random).map((s) => particles[s].slice());
  }

  /** Of the children that bear on a finding. The others are summed out. */
  const logLikelihood = (node: number, particle: Float64Array) =>
    sum(
      children[node].map((child) =>
        informed[child] ? logDensityAt(conditionalOf(prediction, child, particle), particle[child]) : 0,
      ),
    );
  const hidden = graph.order.filter((node) => informed[node] && typeof findings[node] !== "number");
  const uninformed = graph.order.filter((node) => !informed[node]);
  const complete = (particle: Float64Array, from: Random) => {
    for (const node of uninformed) particle[node] = given(node, particle).draw(from);
    return particle;
  };
  for (const particle of particles) {
    for (let round = 0; round < iterations; round++) {
      check();
      for (const node of hidden) {
        const [value, log] = [particle[node], logLikelihood(node, particle)];
        particle[node] = given(node, particle).draw(random);
        if (!(Math.log(random.next()) < logLikelihood(node, particle) - log)) particle[node] = value;
      }
    }
    check();
    complete(particle, random);
  }

  const valuesOf = (node: number) => Float64Array.from(particles, (particle) => particle[node]);
  return {
    logEvidence,
    belief(node) {
      const { shape, slopes } = potentials[node];
      if (!informed[node])
        return meanOf(
          particles.map((particle) => conditionalOf(prediction, node, particle)),
          Boolean(slopes),
        );
      // A kernel estimate by Scott's rule, shrunk so that it keeps the particles' variance.
      const [values, weights] = [valuesOf(node), new Float64Array(count).fill(1 / count)];
      const { mean, std } = weightedSpreadOf(values, weights);
      const share = count ** -0.2 / 2;
      const centres = values.map((value) => mean + Math.sqrt(1 - share ** 2) * (value - mean));
      const bandwidth = share * (std || Math.min(...conditionalOf(prediction, node, particles[0]).bandwidths));
      return { mixture: { shape, weights, centres, bandwidths: weights.map(() => bandwidth) }, kernels: 1 };
    },
    maxima() {
      const logs = particles.map((particle) => {
        check();
        return sum(logDensities(prediction, particle));
      });
      const profileOf = (node: number) => {
        const sorted = [...particles.keys()].sort((a, b) => particles[a][node] - particles[b][node]);
        const size = Math.ceil(Math.sqrt(count));
        // The best of each run of neighbours traces the envelope.
        const tops = Array.from({ length: Math.ceil(count / size) }, (_, run) =>
          sorted.slice(run * size, (run + 1) * size).reduce((a, b) => (logs[b] > logs[a] ? b : a)),
        );
        return {
          values: Float64Array.from(tops, (s) => particles[s][node]),
          logHeights: Float64Array.from(tops, (s) => logs[s]),
        };
      };
      return { best: particles[argMax(logs)].slice(), profiles: () => potentials.map((_, node) => profileOf(node)) };
    },
    draw: (from) => complete(particles[from.below(count)].slice(), from),
  };
}
