// What some circuits can do and others cannot. A version lists an operation only if nothing here stands in its way.
import { type Column, isDiscrete, MOST_WHOLE_NUMBERS } from "../data/column.js";
import type { JsonObject } from "../model/model.js";
import { quote } from "../wording.js";
import type { Circuit } from "./circuit.js";
import type { Leaf } from "./leaves/leaf.js";
import { isOne } from "./normalisation.js";

const nameOf = ({ columns }: Circuit, { column }: Leaf): string => quote(columns[column].name);

function hasFewValues(leaf: Leaf, column: Column): boolean {
  if (column.type !== "integer") return column.type === "categorical";
  const { min: low = NaN, max: high = NaN } = column;
  if (!(high - low < MOST_WHOLE_NUMBERS)) return false;
  for (let unit = 0; unit < leaf.width; unit++) if (!isOne(Math.exp(leaf.logMass(unit, { low, high })))) return false;
  return true;
}

/** Each gives the reason why a circuit with these properties lacks the capability, or nothing if it has it. */
const obstacles: Record<string, (circuit: Circuit, properties: JsonObject) => string | undefined> = {
  fittable(circuit) {
    const fixed = circuit.leaves.find(({ isFixed }) => isFixed);
    return (
      fixed &&
      `Column ${nameOf(circuit, fixed)} has ${fixed.family} leaves, which cannot be fitted again. ` +
        "The learner hclt makes models that can."
    );
  },

  density(circuit) {
    const bare = circuit.leaves.find(({ hasNoDensity }) => hasNoDensity);
    return (
      bare &&
      `Column ${nameOf(circuit, bare)} has empirical leaves, so a whole row has no density. ` +
        'Train "characteristic-circuit" with normal or stable leaves.'
    );
  },

  countable(circuit, { deterministic }) {
    const advice = "The learner psdd makes models whose rows can be counted.";
    const endless = circuit.leaves.find(({ atoms, column }) => !atoms || !isDiscrete(circuit.columns[column]));
    if (endless) return `Column ${nameOf(circuit, endless)} has no finite list of values. ${advice}`;
    return deterministic ? undefined : `It is not known to be deterministic, so a row could count twice. ${advice}`;
  },

  multipliable(circuit, { structuredDecomposable }) {
    const odd = circuit.leaves.find((leaf) => !hasFewValues(leaf, circuit.columns[leaf.column]));
    if (odd) {
      return (
        `Column ${nameOf(circuit, odd)} is neither categorical nor held to at most ${MOST_WHOLE_NUMBERS} whole numbers. ` +
        "Declare it categorical in training, or remove it with sum-out."
      );
    }
    return structuredDecomposable
      ? undefined
      : "Its products do not follow one tree of columns. " +
          "Those of the learners psdd, chow-liu and hclt do, and so do those of a compiled network.";
  },

  univariate: ({ leaves }) =>
    leaves.some(({ joint }) => joint)
      ? "It has joint Gaussian leaves, which tie columns together. Train it with the learner hclt."
      : undefined,

  classes: ({ leaves }) =>
    leaves.some(({ atoms }) => atoms)
      ? undefined
      : "None of its columns is a class. Train a model that has a column of categories.",
};

export function capabilitiesOf(circuit: Circuit, properties: JsonObject): string[] {
  return ["circuit", ...Object.keys(obstacles).filter((name) => !obstacles[name](circuit, properties))];
}

export function whyLacking(capability: string, circuit: Circuit, properties: JsonObject): string | undefined {
  return obstacles[capability]?.(circuit, properties);
}

/** For a kind whose circuit must stay in step with something else that it keeps. */
export function withoutFitting(capabilities: readonly string[]): string[] {
  return capabilities.filter((capability) => capability !== "fittable");
}
