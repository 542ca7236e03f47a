// The files of the UAI inference competitions: a model, and perhaps evidence for it.
import { checkColumns } from "../../../data/check-columns.js";
import type { CategoricalColumn, Column } from "../../../data/column.js";
import { Fault } from "../../../errors.js";
import type { Factor } from "../../../logic/factor.js";
import { openingOf, textFile } from "../../../model/files/text-file.js";
import { type Lexicon, Tokens } from "../../../model/files/tokens.js";
import type { ImportRequest, ModelFile } from "../../../model/format.js";
import { sum } from "../../../numeric/arrays.js";
import { counted, quote } from "../../../wording.js";
import { checkEntryCount, type Network, networkOf, tableSize } from "../network.js";
import { checkArities, linesOfTable, networkFormat, ROUNDING } from "./network-format.js";

const LEXICON: Lexicon = { blank: /\s+|#[^\n]*|c(?!\S)[^\n]*/y, token: /[^\s#]+/y };
/** The format has no names. Ours go in a comment after the last table, where other readers have stopped. */
const NAMES = "\n# columns ";

function isModel(file: ModelFile): boolean {
  return /^(BAYES|MARKOV)\s/.test(openingOf(file).replace(new RegExp(LEXICON.blank, "g"), " ").trimStart());
}

function numberedColumns(arities: readonly number[]): CategoricalColumn[] {
  return arities.map((length, variable) => ({
    name: `x${variable}`,
    type: "categorical",
    categories: Array.from({ length }, (_, state) => String(state)),
  }));
}

function writtenColumns(tokens: Tokens): Column[] | undefined {
  const start = tokens.text.lastIndexOf(NAMES);
  if (start < 0) return undefined;
  let parsed: unknown;
  try {
    parsed = JSON.parse(tokens.text.slice(start + NAMES.length));
  } catch {
    // It is somebody else's comment.
    return undefined;
  }
  return checkColumns(parsed);
}

function columnsFor(arities: readonly number[], stated: readonly Column[] | undefined): CategoricalColumn[] {
  if (!stated) return numberedColumns(arities);
  if (stated.length !== arities.length) {
    const message = `The file has ${counted(arities.length, "variable")}, so "columns" must list as many, in order.`;
    throw new Fault("invalid-model", message);
  }
  return stated.map((column, variable) => {
    if (column.type === "categorical" && column.categories.length === arities[variable]) return column;
    const wanted = `categorical, with the ${counted(arities[variable], "state")} of variable ${variable}`;
    throw new Fault("invalid-model", `Column ${quote(column.name)} must be ${wanted}.`);
  });
}

/** A count is refused before anything is allocated for it, if the rest of the file is too short to hold so many. */
function readLength(tokens: Tokens, what: string): number {
  const length = tokens.count(what);
  if (length > tokens.charactersLeft) throw tokens.fault(`${what} is ${length}, but the file is too short for that`);
  return length;
}

function readVariable(tokens: Tokens, count: number): number {
  const variable = tokens.count("a variable");
  if (variable >= count) throw tokens.fault(`there is no variable ${variable}: they run from 0 to ${count - 1}`);
  return variable;
}

function readModel(tokens: Tokens, { metadata, warn }: ImportRequest): Network {
  const type = tokens.take("BAYES or MARKOV");
  if (type !== "BAYES" && type !== "MARKOV") throw tokens.fault(`expected BAYES or MARKOV, not ${quote(type)}`);
  const count = readLength(tokens, "the number of variables");
  const arities = Array.from({ length: count }, (_, variable) => {
    const arity = tokens.count(`the number of states of variable ${variable}`);
    if (arity === 0) throw tokens.fault(`variable ${variable} has no states`);
    return arity;
  });
  checkArities(arities);
  const tables = readLength(tokens, "the number of tables");
  checkEntryCount(tables);
  const scopes = Array.from({ length: tables }, () =>
    Array.from({ length: readLength(tokens, "the size of a scope") }, () => readVariable(tokens, count)),
  );
  checkEntryCount(sum(scopes.map((variables) => tableSize(arities, variables))));
  const factors = scopes.map((variables, table): Factor => {
    const [length, size] = [readLength(tokens, `the length of table ${table}`), tableSize(arities, variables)];
    if (length !== size) throw tokens.fault(`table ${table} needs ${counted(size, "number")}, not ${length}`);
    const what = `an entry of table ${table}`;
    return { variables, values: new Float64Array(size).map(() => tokens.weight(what)) };
  });
  if (tokens.next !== undefined) throw tokens.fault(`the file should end before ${quote(tokens.take(""))}`);

  const columns = columnsFor(arities, metadata.columns ?? writtenColumns(tokens));
  if (type === "MARKOV") return networkOf("markov", columns, factors);
  const network = networkOf("bayesian", columns, byChild(factors, columns));
  if (!holdsEvidence(network)) return network;
  warn("The file's tables have evidence folded into them, so it was read as a Markov network.");
  return { ...network, type: "markov" };
}

function byChild(factors: readonly Factor[], columns: readonly Column[]): Factor[] {
  const own = new Map(factors.map((factor) => [factor.variables.at(-1), factor]));
  if (factors.length > columns.length)
    throw new Fault("invalid-model", "A BAYES file has one table for each variable.");
  return columns.map(({ name }, variable) => {
    const factor = own.get(variable);
    if (!factor) throw new Fault("invalid-model", `The file has no table whose last variable is ${quote(name)}.`);
    return factor;
  });
}

/** Linkage files drop the states that evidence rules out. That leaves variables of one state, and sums below 1. */
function holdsEvidence({ arities, factors }: Network): boolean {
  let [least, most] = [1, 1];
  for (const [variable, { values }] of factors.entries()) {
    for (let start = 0; start < values.length; start += arities[variable]) {
      const total = sum(values.subarray(start, start + arities[variable]));
      [least, most] = [Math.min(least, total), Math.max(most, total)];
    }
  }
  return arities.includes(1) && least < 1 - ROUNDING && most <= 1 + ROUNDING;
}

/** One factor for each observation, which is 1 at its state and 0 elsewhere. */
function readEvidence(tokens: Tokens, { arities }: Network): Factor[] {
  // The files of 2010 start with a number of cases, which makes their length even.
  const words = tokens.text.replace(new RegExp(LEXICON.blank, "g"), " ").match(/\S+/g) ?? [];
  if (words.length % 2 === 0 && words[0] === "1") tokens.take("the number of cases");
  const seen = new Set<number>();
  const factors = Array.from({ length: readLength(tokens, "the number of observations") }, () => {
    const variable = readVariable(tokens, arities.length);
    const state = tokens.count(`the state of variable ${variable}`);
    if (state >= arities[variable]) throw tokens.fault(`variable ${variable} has no state ${state}`);
    if (seen.has(variable)) throw tokens.fault(`variable ${variable} is observed twice`);
    seen.add(variable);
    return { variables: [variable], values: new Float64Array(arities[variable]).fill(1, state, state + 1) };
  });
  if (tokens.next !== undefined) throw tokens.fault(`the file should end before ${quote(tokens.take(""))}`);
  return factors;
}

function read(request: ImportRequest): Network {
  const { files } = request;
  if (files.length < 1 || files.length > 2) {
    throw new Fault("invalid-model", `A UAI model is one file, or two with its evidence, not ${files.length}.`);
  }
  const [model, evidence] = files.length === 2 && isModel(files[1]) ? files.toReversed() : files;
  const network = readModel(new Tokens(textFile(model, "UAI"), LEXICON), request);
  const observed = evidence ? readEvidence(new Tokens(textFile(evidence, "evidence"), LEXICON), network) : [];
  return observed.length > 0 ? networkOf("markov", network.columns, [...network.factors, ...observed]) : network;
}

function write({ type, columns, arities, factors }: Network): string {
  const scopes = factors.map(({ variables }) => [variables.length, ...variables].join(" "));
  const tables = factors.map(({ variables, values }) => {
    const lines = linesOfTable(values, tableSize(arities, variables.slice(-1)), " ");
    return `\n${values.length}\n${lines.join("\n")}`;
  });
  const names = JSON.stringify(checkColumns(columns));
  const comment = names === JSON.stringify(numberedColumns(arities)) ? [] : [NAMES + names];
  const preamble = [type === "bayesian" ? "BAYES" : "MARKOV", arities.length, arities.join(" "), factors.length];
  return `${[...preamble, ...scopes, ...tables, ...comment].join("\n")}\n`;
}

export const uaiFormat = networkFormat({
  recognises: (files) => files.length <= 2 && files.some(isModel),
  read,
  write,
});
