import { firstRepeat } from "../../data/column-names.js";
import { Fault } from "../../errors.js";
import { counted, quote } from "../../wording.js";
import { type Dimacs, readDimacs } from "./dimacs.js";
import { type Domain, Vocabulary } from "./domain.js";
import { type Constraint, type Formula, joined, not } from "./formula.js";
import { parseRule } from "./parser.js";

/** A rule that is not text. It has just one of `cnf`, `count` and `ranking`. */
export interface StructuredRule {
  /** DIMACS text, or lists of literals. Variable i is the i-th of `columns`, or else of all the columns. */
  readonly cnf?: string | readonly (readonly number[])[];
  readonly columns?: readonly string[];
  /** Columns of yes and no, or statements, of which so many must hold. */
  readonly count?: readonly string[];
  readonly exactly?: number;
  readonly atLeast?: number;
  readonly atMost?: number;
  /** Columns that never repeat a value, or a square of yes-and-no columns with one yes in each row and each column. */
  readonly ranking?: readonly string[] | readonly (readonly string[])[];
}

export type Rule = string | StructuredRule;

const companions = { cnf: ["columns"], count: ["exactly", "atLeast", "atMost"], ranking: [] };

const invalid = (complaint: string) => new Fault("invalid-request", complaint);

/** Checks rules and resolves their names. Variable i is `domains[i]`. `owner`, such as ` of cluster "a"`, goes in their names. */
export function readRules(rules: readonly Rule[], domains: readonly Domain[], owner = ""): Constraint[] {
  const vocabulary = new Vocabulary(domains);
  return rules.flatMap((rule, index) => {
    const label = `rule ${index + 1}${owner}`;
    if (typeof rule === "string") {
      const name = `${label} (${quote(rule)})`;
      return [{ name, formula: parseRule(rule, name, vocabulary) }];
    }
    try {
      return readStructured(rule, label, vocabulary);
    } catch (error) {
      if (!(error instanceof Fault) || error.message.startsWith("In ")) throw error;
      throw new Fault(error.code, `In ${label}: ${error.message}`);
    }
  });
}

function readStructured(rule: StructuredRule, label: string, vocabulary: Vocabulary): Constraint[] {
  const fields = Object.keys(rule);
  const [kind, allowed] = Object.entries<string[]>(companions).find(([key]) => fields.includes(key)) ?? [];
  if (!allowed) throw invalid('It must be text, or have one of "cnf", "count" and "ranking".');
  const stray = fields.find((field) => field !== kind && !allowed.includes(field));
  if (stray) throw invalid(`${quote(stray)} does not go with ${quote(kind)}.`);
  if (rule.cnf !== undefined) return readCnf(rule.cnf, rule.columns, label, vocabulary);
  if (rule.ranking) return readRanking(rule.ranking, label, vocabulary);

  const { count = [], exactly, atLeast = exactly ?? 0, atMost = exactly ?? Infinity } = rule;
  if (fields.length === 1 || (exactly !== undefined && fields.length > 2)) {
    throw invalid('A count needs either "exactly", or one or both of "atLeast" and "atMost".');
  }
  const of = count.map((item, i) =>
    vocabulary.has(item)
      ? vocabulary.isTrue(vocabulary.variable(item))
      : parseRule(item, `item ${i + 1} of ${label}`, vocabulary),
  );
  return [{ name: `${label} (a count)`, formula: { op: "count", of, least: atLeast, most: atMost } }];
}

function readCnf(
  cnf: NonNullable<StructuredRule["cnf"]>,
  columns: readonly string[] | undefined,
  label: string,
  vocabulary: Vocabulary,
): Constraint[] {
  const names = columns ?? vocabulary.domains.map(({ name }) => name);
  const dimacs: Dimacs =
    typeof cnf === "string"
      ? readDimacs(cnf, (complaint, line) => invalid(`On line ${line} of the CNF, ${complaint}.`))
      : { form: "cnf", clauses: cnf };
  return constraintsOf(dimacs, label, (number) => {
    if (number >= 1 && number <= names.length) return vocabulary.isTrue(vocabulary.variable(names[number - 1]));
    throw invalid(`There is no variable ${number}: they count from 1, over ${counted(names.length, "column")}.`);
  });
}

/** One constraint for each clause, so that a compiler can order them and a message can name them. */
export function constraintsOf(
  { form, clauses }: Dimacs,
  label: string,
  isTrue: (number: number) => Formula,
): Constraint[] {
  const literalsOf = (clause: readonly number[]) =>
    clause.map((literal) => (literal > 0 ? isTrue(literal) : not(isTrue(Math.abs(literal)))));
  if (form === "dnf") {
    return [
      { name: `${label} (a DNF)`, formula: { op: "or", of: clauses.map((term) => joined("and", literalsOf(term))) } },
    ];
  }
  return clauses.map((clause, i) => ({
    name: `clause ${i + 1} of ${label}`,
    formula: joined("or", literalsOf(clause)),
  }));
}

export function isColumnList(ranking: NonNullable<StructuredRule["ranking"]>): ranking is readonly string[] {
  return ranking.every((entry) => typeof entry === "string");
}

function readRanking(
  ranking: NonNullable<StructuredRule["ranking"]>,
  label: string,
  vocabulary: Vocabulary,
): Constraint[] {
  const repeat = firstRepeat(ranking.flat());
  if (repeat !== undefined) throw invalid(`The ranking lists ${quote(repeat)} twice.`);
  const once = (what: string, of: Formula[], least: number): Constraint => ({
    name: `${label} (a ranking, with ${what})`,
    formula: { op: "count", of, least, most: 1 },
  });
  if (isColumnList(ranking)) {
    const variables = ranking.map((name) => vocabulary.variable(name));
    const items = [...new Set(variables.flatMap((variable) => vocabulary.domains[variable].labels))];
    if (items.length < variables.length) {
      throw invalid(
        `The ranking has ${variables.length} columns, but only ${counted(items.length, "value")} to fill them.`,
      );
    }
    const placesOf = (item: string) => variables.map((variable) => vocabulary.where(variable, (own) => own === item));
    return items.map((item) => once(`${quote(item)} once`, placesOf(item), items.length === variables.length ? 1 : 0));
  }
  if (ranking.some((row) => row.length !== ranking.length)) {
    throw invalid(`A ranking of indicators is a square: each of its ${ranking.length} lists needs as many columns.`);
  }
  const cells = ranking.map((row) => row.map((name) => vocabulary.isTrue(vocabulary.variable(name))));
  const down = (place: number) => cells.map((row) => row[place]);
  return [
    ...cells.map((row, i) => once(`one yes in list ${i + 1}`, row, 1)),
    ...cells.map((_, i) => once(`one yes in place ${i + 1}`, down(i), 1)),
  ];
}
