import { type Column, MOST_WHOLE_NUMBERS } from "../../data/column.js";
import { unknownColumn } from "../../data/column-names.js";
import { Fault } from "../../errors.js";
import { nearestName } from "../../nearest-name.js";
import { quote, quoteAll } from "../../wording.js";
import type { Formula } from "./formula.js";

/** A variable as rules speak of it. */
export interface Domain {
  readonly name: string;
  /** One for each state. There are none for a column that is not finite, which rules cannot name. */
  readonly labels: readonly string[];
  /** For whole numbers, the value of state 0. */
  readonly offset?: number;
}

export function domainOf(column: Column): Domain {
  const { name } = column;
  if (column.type === "categorical") return { name, labels: column.categories };
  if (column.type !== "integer") return { name, labels: [] };
  const { min = NaN, max = NaN } = column;
  const length = max - min < MOST_WHOLE_NUMBERS ? max - min + 1 : 0;
  return { name, offset: min, labels: Array.from({ length }, (_, state) => String(min + state)) };
}

const comparisons = {
  "<": (a: number, b: number) => a < b,
  "<=": (a: number, b: number) => a <= b,
  ">": (a: number, b: number) => a > b,
  ">=": (a: number, b: number) => a >= b,
};

export type Comparison = keyof typeof comparisons;

export function isComparison(text: string): text is Comparison {
  return Object.hasOwn(comparisons, text);
}

export function isNumeral(text: string): boolean {
  return /^[-+]?(\d+(\.\d*)?|\.\d+)$/.test(text);
}

const TRUTH_WORDS = [
  ["0", "1"],
  ["false", "true"],
  ["no", "yes"],
  ["n", "y"],
  ["f", "t"],
  ["off", "on"],
];

/** The pair of words for false and true that all these labels come from, if there is one. */
function truthWordsOf(labels: readonly string[]): string[] | undefined {
  return TRUTH_WORDS.find((words) => labels.every((label) => words.includes(label.toLowerCase())));
}

/** Turns the names in a rule into variables and states. Its faults leave the place for the caller to add. */
export class Vocabulary {
  private readonly positions: ReadonlyMap<string, number>;

  constructor(readonly domains: readonly Domain[]) {
    this.positions = new Map(domains.map(({ name }, variable) => [name, variable]));
  }

  has(name: string): boolean {
    return this.positions.has(name);
  }

  variable(name: string): number {
    const variable = this.positions.get(name);
    if (variable === undefined) throw unknownColumn(name, [...this.positions.keys()]);
    if (this.domains[variable].labels.length > 0) return variable;
    throw new Fault(
      "invalid-request",
      `Rules speak of categories, or of at most ${MOST_WHOLE_NUMBERS} whole numbers, and ${quote(name)} holds neither.`,
    );
  }

  where(variable: number, test: (label: string) => boolean): Formula {
    const states = this.domains[variable].labels.flatMap((label, state) => (test(label) ? [state] : []));
    return { op: "in", variable, states };
  }

  /** A column named alone. */
  isTrue(variable: number): Formula {
    const { name, labels } = this.domains[variable];
    const words = truthWordsOf(labels);
    if (words) return this.where(variable, (label) => label.toLowerCase() === words[1]);
    throw new Fault(
      "invalid-request",
      `${quote(name)} is not a column of yes and no. Compare it with a value, as in ${name} = ${quote(labels[0])}.`,
    );
  }

  /** Whether the label makes sense for the variable, even if no row has had it: any number, or the other of yes and no. */
  admits(variable: number, label: string): boolean {
    const { labels, offset } = this.domains[variable];
    if (offset !== undefined) return isNumeral(label);
    return labels.includes(label) || (labels.length === 1 && truthWordsOf([labels[0], label]) !== undefined);
  }

  among(variable: number, wanted: readonly string[]): Formula {
    const { name, labels, offset } = this.domains[variable];
    const stray = wanted.find((label) => !this.admits(variable, label));
    if (stray === undefined) {
      const isFolded = labels.length === 1;
      const spelled = (label: string) =>
        offset !== undefined ? String(+label) : isFolded ? label.toLowerCase() : label;
      const set = new Set(wanted.map(spelled));
      return this.where(variable, (label) => set.has(spelled(label)));
    }
    const nearest = nearestName(stray, labels) ?? nearestName(stray, this.positions.keys());
    const hint = nearest === undefined ? `It has ${quoteAll(labels)}.` : `Did you mean ${quote(nearest)}?`;
    const advice = offset === undefined ? ' If no training row has it, list the categories in "columns".' : "";
    throw new Fault("unknown-category", `Column ${quote(name)} has no value ${quote(stray)}. ${hint}${advice}`);
  }

  compared(variable: number, comparison: Comparison, bound: number): Formula {
    const { name, labels } = this.domains[variable];
    if (labels.every(isNumeral)) return this.where(variable, (label) => comparisons[comparison](+label, bound));
    throw new Fault(
      "invalid-request",
      `${quote(name)} holds no numbers, so it has no order. List its values with "in".`,
    );
  }

  /** Two columns, compared by their labels. */
  related(a: number, relation: Comparison | "=", b: number): Formula {
    const { name, labels } = this.domains[b];
    const statesOfA = new Map(this.domains[a].labels.map((label, state) => [label, [state]]));
    if (relation !== "=") this.compared(b, relation, 0);
    else if (!labels.some((label) => statesOfA.has(label)) && !this.admits(a, labels[0])) {
      throw new Fault("invalid-request", `${quote(this.domains[a].name)} and ${quote(name)} have no value in common.`);
    }
    const cases = labels.map((label, state): Formula => {
      const other: Formula =
        relation === "="
          ? { op: "in", variable: a, states: statesOfA.get(label) ?? [] }
          : this.compared(a, relation, +label);
      return { op: "and", of: [other, { op: "in", variable: b, states: [state] }] };
    });
    return { op: "or", of: cases };
  }
}
