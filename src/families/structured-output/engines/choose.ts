// Which engine answers, and how it is run.
import type { Context } from "../../../context.js";
import { isEmpty } from "../../../data/evidence/region.js";
import { Fault } from "../../../errors.js";
import { Random } from "../../../numeric/random.js";
import type { OutputModel, Statistic } from "../model.js";
import type { KernelMixture, Prediction } from "../potentials.js";
import { gridPosterior } from "./grid.js";
import { independentPosterior } from "./independent.js";
import { jointParticlePosterior } from "./joint-particles.js";
import { particlePosterior } from "./particles.js";
import {
  type Check,
  type Findings,
  isAncestral,
  isForest,
  knownValues,
  LEAST_LOG,
  type Posterior,
} from "./posterior.js";
import { variationalPosterior } from "./variational.js";

export type EngineName = "rin" | "particles" | "variational" | "grid";

export interface EngineOptions {
  readonly engine?: EngineName;
  readonly gridPoints?: number;
  readonly particles?: number;
  readonly iterations?: number;
  readonly samples?: number;
  readonly steps?: number;
}

const OWNERS = {
  gridPoints: "grid",
  particles: "particles",
  iterations: "particles",
  samples: "variational",
  steps: "variational",
} as const;

const DEFAULTS = { gridPoints: 256, particles: 400, samples: 64, steps: 300 };
/** An engine may hold a few numbers for each kernel at each point, of each output of a tree. */
const MOST_TERMS = 2e7;

/** One row's inputs, as the networks read them. */
export interface Subject {
  readonly prediction: Prediction;
  /** The inference network's answer. */
  inferred(statistic: Statistic): readonly KernelMixture[];
}

const unsupported = (message: string) => new Fault("unsupported-operation", message);

const saysNothing = (findings: Findings): boolean => findings.every((finding) => finding === undefined);

/** The engines, as one request has set them. */
export class Engines {
  readonly check: Check;
  /** An engine that takes any findings, and knows how the outputs vary together. */
  readonly general: "grid" | "particles";
  private readonly named?: EngineName;

  /** `statistic` is what the inference network would be asked for. */
  constructor(
    private readonly model: OutputModel,
    private readonly options: EngineOptions,
    private readonly statistic: Statistic,
    private readonly seed: number,
    context: Context,
  ) {
    this.check = () => context.checkCancelled();
    this.general = isForest(model.graph) ? "grid" : "particles";
    this.named = options.engine;
    for (const [option, owner] of Object.entries(OWNERS)) {
      if (Reflect.get(options, option) === undefined) continue;
      this.named ??= owner;
      if (owner === this.named) continue;
      throw new Fault(
        "invalid-request",
        `\`${option}\` is for the engine "${owner}", not "${this.named}". Leave it out.`,
      );
    }
    if (this.named === "grid" && this.general !== "grid") {
      throw unsupported('The engine "grid" needs each output to have at most one parent. Use "particles".');
    }
    const termsEach = Number(model.stored.meta.kernels) * (this.general === "grid" ? model.outputs.length : 1);
    for (const size of ["gridPoints", "particles"] as const) {
      const most = Math.max(Math.floor(MOST_TERMS / termsEach), DEFAULTS[size]);
      if ((options[size] ?? 0) <= most) continue;
      throw new Fault("invalid-request", `For a model of this size, \`${size}\` may be at most ${most}.`);
    }
    if (this.named === "rin" && !model.statistics.includes(statistic)) {
      const advice = `Use the engine "${this.general}", or train with "${statistic}" in the option "inference"`;
      throw unsupported(`This model has no inference network for ${statistic}. ${advice}.`);
    }
  }

  /** The grid is the most accurate, and quick. Where it cannot go, the inference network is quicker than particles. */
  choose(findings: Findings, needsJoint = false): EngineName {
    const { named, general } = this;
    if (named === "rin" && !saysNothing(findings)) {
      throw unsupported(`The engine "rin" knows only the inputs. Leave the outputs out, or use "${general}".`);
    }
    if (named === "variational" && findings.some((finding) => typeof finding === "object")) {
      throw unsupported(`The engine "variational" takes no set or range. Send values, or use "${general}".`);
    }
    const canLearn = saysNothing(findings) && !needsJoint && this.model.statistics.includes(this.statistic);
    return named ?? (general === "particles" && canLearn ? "rin" : general);
  }

  /** Every run starts the same stream, so that a row's answer does not depend on its place. Nothing if it is impossible. */
  run(engine: EngineName, subject: Subject, findings: Findings): Posterior | undefined {
    const { check } = this;
    check();
    if (findings.some((one) => typeof one === "object" && (isEmpty(one) || ("low" in one && one.low === one.high))))
      return undefined;
    const { graph } = this.model;
    const { gridPoints, particles, samples, steps } = { ...DEFAULTS, ...this.options };
    // Without findings beneath them, the first particles are drawn from the beliefs already.
    const { iterations = isAncestral(graph, findings) ? 0 : 2 } = this.options;
    const [random, known] = [new Random(this.seed), knownValues(graph, findings)];
    const byParticles = this.general === "grid" ? particlePosterior : jointParticlePosterior;
    const posterior = {
      grid: () => gridPosterior(subject.prediction, findings, gridPoints, check),
      particles: () => byParticles(subject.prediction, findings, { particles, iterations }, random, check),
      variational: () => variationalPosterior(subject.prediction, known, { samples, steps }, random, check),
      rin: () => independentPosterior(subject.inferred(this.statistic), known, check),
    }[engine]();
    return (posterior.logEvidence ?? 0) > LEAST_LOG ? posterior : undefined;
  }
}
