// Relax, compensate and integrate (Algorithm 1 of Zeng et al., 2020).
import type { NormalForm } from "../model/normal-form.js";
import type { SolverBudget } from "../solver/budget.js";
import type { Density } from "../solver/density.js";
import { Solution } from "../solver/solution.js";
import { edgesToDelete } from "./deletion.js";
import { instancesOf, type Relaxation, relaxedForm } from "./relaxation.js";
import { type RecoinSettings, settingsOf } from "./settings.js";
import { chooseThresholds, logMassesOf } from "./thresholds.js";
import { damped, disagreement, updates } from "./updates.js";

export type Approximation = {
  readonly relaxation: Relaxation;
  /** How many times the weights were updated. */
  readonly iterations: number;
  /** How far the instances of a variable are from agreeing, as a probability. It is no bound on the error. */
  readonly residual: number;
  readonly converged: boolean;
};

interface SolvedApproximation extends Approximation {
  /** Of the relaxed model. Its `logZ` means nothing, unless it is -Infinity: then the true support is empty too. */
  readonly solution: Solution;
}

interface Copied {
  readonly instances: readonly number[];
  readonly thresholds: readonly number[];
  readonly logLengths: Float64Array;
  readonly logWeights: readonly Float64Array[];
}

function startOf(form: NormalForm, instances: number[], beliefs: Density[], count: number, budget: SolverBudget) {
  const [variable, { clauses }] = [form.variables[instances[0]], form.unary[instances[0]]];
  const alone = { variables: [variable], unary: [{ clauses, weights: [] }], edges: [] };
  const allowed = new Solution(alone, budget).belief(0, budget);
  const isSplit = (thresholds: number[]) => logMassesOf(allowed, thresholds).every(Number.isFinite);
  const thresholds =
    variable.type === "real" ? chooseThresholds(allowed, beliefs, count, budget) : count && isSplit([0.5]) ? [0.5] : [];
  const logLengths = logMassesOf(allowed, thresholds);
  return { instances, thresholds, logLengths, logWeights: instances.map(() => new Float64Array(logLengths.length)) };
}

function compensationOf({ instances, thresholds, logWeights }: Copied) {
  const listed = logWeights.map((weights) => Array.from(weights, (weight) => (weight === -Infinity ? null : weight)));
  return { variable: instances[0], thresholds, logWeights: listed };
}

/** Gives the iterate with the least residual. With no edge to delete, that is the exact solution. */
export function recoin(
  form: NormalForm,
  options: Partial<RecoinSettings>,
  budget: SolverBudget,
  onIteration?: (iterations: number, residual: number) => void,
): SolvedApproximation {
  const settings = settingsOf(options);
  const deletedEdges = edgesToDelete(form, settings.deleteEdges, budget);
  let relaxation: Relaxation = { deletedEdges, compensations: [] };
  let solution = new Solution(relaxedForm(form, relaxation), budget);
  let copied: Copied[] | undefined;
  let best: Omit<SolvedApproximation, "iterations" | "converged"> | undefined;
  const beliefsOf = (instances: readonly number[]) => instances.map((instance) => solution.belief(instance, budget));

  for (let iterations = 0; ; iterations++) {
    if (solution.logZ === -Infinity) return { relaxation, solution, iterations, residual: 0, converged: true };
    copied ??= [...instancesOf(form, deletedEdges).values()].map((instances) =>
      startOf(form, instances, beliefsOf(instances), settings.thresholds, budget),
    );
    let residual = 0;
    const next = copied.map((one): Copied => {
      const logMasses = beliefsOf(one.instances).map((belief) => logMassesOf(belief, one.thresholds));
      const step = updates[settings.method]({ ...one, logMasses });
      residual = Math.max(residual, disagreement(logMasses, step.logGoal));
      return { ...one, logWeights: one.logWeights.map((old, c) => damped(old, step.logWeights[c], settings.damping)) };
    });
    if (!best || residual < best.residual) {
      best = { relaxation: { deletedEdges, compensations: copied.map(compensationOf) }, solution, residual };
    }
    onIteration?.(iterations, residual);
    const converged = residual <= settings.tolerance;
    if (converged || iterations === settings.iterations) return { ...best, iterations, converged };
    copied = next;
    relaxation = { deletedEdges, compensations: copied.map(compensationOf) };
    solution = new Solution(relaxedForm(form, relaxation), budget);
  }
}
