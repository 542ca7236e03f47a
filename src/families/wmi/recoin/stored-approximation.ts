// An approximate model is stored as its problem, with what ReCoIn found beside it.
import { isRecord } from "../../../data/records.js";
import type { JsonObject, StoredModel } from "../../../model/model.js";
import * as Q from "../../../numeric/rational.js";
import { refuse } from "../files/assemble.js";
import { fromUnit, type NormalForm } from "../model/normal-form.js";
import { primalGraph } from "../model/primal-graph.js";
import type { Approximation } from "./recoin.js";
import { type DeletedEdge, instancesOf, relaxedForm } from "./relaxation.js";
import { DELETIONS, MOST_ITERATIONS, MOST_THRESHOLDS, type RecoinSettings, UPDATES } from "./settings.js";

/** The settings serve again for new evidence. */
export type StoredApproximation = Approximation & { readonly settings: RecoinSettings };

export function withApproximation(stored: StoredModel, approximation: StoredApproximation): StoredModel {
  return { ...stored, meta: { ...stored.meta, approximation } };
}

/** In the problem's own names and units. */
export function reportOf(
  { variables }: Pick<NormalForm, "variables">,
  { relaxation, iterations, residual, converged }: Approximation,
) {
  const inUnits = (variable: number, unit: number) => Q.toNumber(fromUnit(variables[variable], Q.fromNumber(unit)));
  return {
    deletedEdges: relaxation.deletedEdges.map((edge) => edge.map((variable) => variables[variable].name)),
    thresholds: Object.fromEntries(
      relaxation.compensations
        .filter(({ variable }) => variables[variable].type === "real")
        .map(({ variable, thresholds }) => [variables[variable].name, thresholds.map((at) => inUnits(variable, at))]),
    ),
    iterations,
    residual,
    converged,
  } satisfies JsonObject;
}

const isWithin = (value: unknown, low: number, high: number) =>
  typeof value === "number" && value >= low && value <= high;
const isCount = (value: unknown, most: number) => Number.isInteger(value) && isWithin(value, 0, most);

function isList<Item>(value: unknown, fits: (item: Item, index: number) => boolean, length?: number): value is Item[] {
  return Array.isArray(value) && value.length === (length ?? value.length) && value.every(fits);
}

function areSettings(settings: unknown): boolean {
  return (
    isRecord(settings) &&
    DELETIONS.some((known) => known === settings.deleteEdges) &&
    UPDATES.some((known) => known === settings.method) &&
    isCount(settings.thresholds, MOST_THRESHOLDS) &&
    isCount(settings.iterations, MOST_ITERATIONS) &&
    [settings.damping, settings.tolerance].every((value) => isWithin(value, 0, 1) && value !== 1)
  );
}

function areDeleted(edges: unknown, form: NormalForm): edges is DeletedEdge[] {
  const left = new Set(form.edges.map(({ x, y }) => `${x},${y}`));
  const isNew = ([a, b]: number[]) => left.delete(`${a},${b}`) || left.delete(`${b},${a}`);
  return isList(edges, (edge) => isList<number>(edge, Number.isInteger, 2) && isNew(edge));
}

function compensates(compensation: unknown, instances: readonly number[]): boolean {
  if (!isRecord(compensation) || compensation.variable !== instances[0]) return false;
  const { thresholds, logWeights } = compensation;
  if (!isList<number>(thresholds, (at) => isWithin(at, 0, 1)) || thresholds.length > MOST_THRESHOLDS) return false;
  const isLogWeight = (weight: unknown) => weight === null || (Number.isFinite(weight) && Number(weight) <= 0);
  return (
    thresholds.every((at, k) => k === 0 || at > thresholds[k - 1]) &&
    isList(logWeights, (weights) => isList(weights, isLogWeight, thresholds.length + 1), instances.length)
  );
}

export const isApproximate = ({ meta }: StoredModel) => meta.approximation !== undefined;

/** Trusts nothing in the model. `form` is what was relaxed. */
export function approximationOf({ meta }: StoredModel, form: NormalForm): StoredApproximation {
  const stated: unknown = meta.approximation;
  const broken = (part: string) => `The model's approximation has unusable ${part}. Compile its problem again.`;
  if (!isRecord(stated) || !areSettings(stated.settings)) refuse(broken("settings"));
  const { relaxation, iterations, residual, converged } = stated;
  if (!isCount(iterations, MOST_ITERATIONS) || !isWithin(residual, 0, 1) || typeof converged !== "boolean") {
    refuse(broken("figures"));
  }
  if (!isRecord(relaxation) || !areDeleted(relaxation.deletedEdges, form)) refuse(broken("deleted edges"));
  const { deletedEdges, compensations } = relaxation;
  if (primalGraph(relaxedForm(form, { deletedEdges, compensations: [] })).loops > 0) refuse(broken("deleted edges"));
  const copied = [...instancesOf(form, deletedEdges).values()];
  const fits = (compensation: unknown, i: number) => compensates(compensation, copied[i]);
  if (!isList(compensations, fits, copied.length)) refuse(broken("weights"));
  return stated as StoredApproximation;
}
