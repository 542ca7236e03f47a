// The Bayesian Interchange Format, version 0.15 (Cozman), as JavaBayes, bnlearn, pgmpy and pyAgrum write it.

import { openingOf } from "../../../model/files/text-file.js";
import { type Lexicon, Tokens } from "../../../model/files/tokens.js";
import { counted, quote, quoteAll } from "../../../wording.js";
import { type Network, statesAt } from "../network.js";
import { checkDirected, checkLength, linesOfTable, NamedNetwork, networkFormat, soleFile } from "./network-format.js";

/** A word may hold anything but punctuation or a comment: real states have names such as `<5`, `12+` and `Asy/Patch`. */
const LEXICON: Lexicon = {
  blank: /\s+|\/\/.*|\/\*[\s\S]*?(\*\/|$)/y,
  token: /"(?:[^"\\\n]|\\.){0,65536}"|[^\s{}()[\],;|"]+?(?=[\s{}()[\],;|"]|\/[/*]|$)|\S/y,
};
const PUNCTUATION = /^[{}()[\],;|"]$/;

/** Names between commas. Each run of words is one name with spaces in it, or else several names. */
type Runs = string[][];

interface Entry {
  readonly place: number;
  readonly states: Runs | "table" | "default";
  readonly values: number[];
}

interface Block {
  readonly place: number;
  readonly family: string[];
  readonly entries: Entry[];
}

function readName(tokens: Tokens, what: string): string {
  const token = tokens.take(what);
  if (PUNCTUATION.test(token)) throw tokens.fault(`expected ${what}, not ${quote(token)}`);
  if (!token.startsWith('"')) return token;
  try {
    return JSON.parse(token);
  } catch {
    // Other writers have no escapes, so their backslashes stand for themselves.
    return token.slice(1, -1);
  }
}

function readRuns(tokens: Tokens, closing: string): Runs {
  const runs: Runs = [[]];
  while (!tokens.accept(closing)) {
    if (tokens.accept(",") || tokens.accept("|")) runs.push([]);
    else runs[runs.length - 1].push(readName(tokens, `a name or ${quote(closing)}`));
  }
  return runs.filter((run) => run.length > 0);
}

function namesIn(runs: Runs, count: number): string[] {
  return runs.length === count ? runs.map((run) => run.join(" ")) : runs.flat();
}

/** Calls `readStatement` for each statement between braces that is not a property. */
function readBody(tokens: Tokens, readStatement: () => void): void {
  tokens.expect("{");
  while (!tokens.accept("}")) {
    if (!tokens.accept("property")) readStatement();
    else {
      if (tokens.next?.startsWith('"')) tokens.take("a property");
      tokens.skipPast(";");
    }
  }
}

function readVariable(tokens: Tokens): { name: string; categories: string[] } {
  const name = readName(tokens, "a variable's name");
  let categories: string[] = [];
  readBody(tokens, () => {
    for (const token of ["type", "discrete", "["]) tokens.expect(token);
    const count = tokens.count("the number of states");
    for (const token of ["]", "{"]) tokens.expect(token);
    categories = namesIn(readRuns(tokens, "}"), count);
    if (categories.length !== count) {
      throw tokens.fault(`${quote(name)} declares ${counted(count, "state")} but lists ${categories.length}`);
    }
    tokens.expect(";");
  });
  return { name, categories };
}

function readProbabilities(tokens: Tokens): Block {
  tokens.expect("(");
  const block: Block = { place: tokens.place, family: readRuns(tokens, ")").flat(), entries: [] };
  if (block.family.length === 0) throw tokens.fault("the table names no variable");
  readBody(tokens, () => {
    const opening = tokens.take('"}"');
    const { place } = tokens;
    if (opening !== "table" && opening !== "default" && opening !== "(") {
      throw tokens.fault(`expected "table", "default" or states in brackets, not ${quote(opening)}`);
    }
    const entry: Entry = { place, states: opening === "(" ? readRuns(tokens, ")") : opening, values: [] };
    while (!tokens.accept(";")) if (!tokens.accept(",")) entry.values.push(tokens.weight("a probability"));
    block.entries.push(entry);
  });
  return block;
}

function fillTable(network: NamedNetwork, { place, family: [child, ...parents], entries }: Block, tokens: Tokens) {
  const { variables, values: table } = network.addTable(child, parents, (complaint) => tokens.fault(complaint, place));
  const arity = network.arities[variables[parents.length]];
  const rows = table.length / arity;
  const listed = new Set<number>();
  let fallback: number[] | undefined;
  for (const { place, states, values } of entries) {
    const complain = (complaint: string) => tokens.fault(complaint, place);
    checkLength(child, values.length, states === "table" ? table.length : arity, complain);
    if (states === "default") fallback = values;
    // In a whole table, the child varies slowest.
    else if (states === "table")
      for (const [i, p] of values.entries()) table[(i % rows) * arity + Math.floor(i / rows)] = p;
    else {
      const names = namesIn(states, parents.length);
      if (names.length !== parents.length) throw complain(`${quote(child)} has ${counted(parents.length, "parent")}`);
      const row = names.reduce((row, name, i) => {
        const { categories } = network.columns[variables[i]];
        const state = categories.indexOf(name);
        if (state >= 0) return row * categories.length + state;
        throw complain(`${quote(parents[i])} has no state ${quote(name)}. It has ${quoteAll(categories)}`);
      }, 0);
      if (listed.has(row)) throw complain(`${quote(child)} has a second row for ${quoteAll(names)}`);
      listed.add(row);
      table.set(values, row * arity);
    }
  }
  for (let start = 0; fallback && start < table.length; start += arity) {
    if (Number.isNaN(table[start])) table.set(fallback, start);
  }
}

function read(tokens: Tokens): Network {
  const variables: ReturnType<typeof readVariable>[] = [];
  const blocks: Block[] = [];
  while (tokens.next !== undefined) {
    const keyword = tokens.take("a block");
    if (keyword === "variable") variables.push(readVariable(tokens));
    else if (keyword === "probability") blocks.push(readProbabilities(tokens));
    else if (keyword === "network") {
      while (tokens.next !== "{") readName(tokens, "the network's name");
      readBody(tokens, () => tokens.expect("property"));
    } else throw tokens.fault(`expected "network", "variable" or "probability", not ${quote(keyword)}`);
  }
  const network = new NamedNetwork(variables);
  for (const block of blocks) fillTable(network, block, tokens);
  return network.finish();
}

function spelt(name: string): string {
  return /^\w[\w.%-]*$/.test(name) ? name : JSON.stringify(name);
}

function write(network: Network): string {
  checkDirected(network);
  const { columns, arities, factors } = network;
  const variables = columns.map(({ name, categories }) => {
    const states = categories.map(spelt).join(", ");
    return `variable ${spelt(name)} {\n  type discrete [ ${categories.length} ] { ${states} };\n}\n`;
  });
  const tables = factors.map(({ variables, values }, child) => {
    const parents = variables.slice(0, -1);
    const given = parents.length > 0 ? ` | ${parents.map((parent) => spelt(columns[parent].name)).join(", ")}` : "";
    const lines = linesOfTable(values, arities[child], ", ").map((line, row) => {
      const states = statesAt(arities, parents, row).map((state, i) => spelt(columns[parents[i]].categories[state]));
      return `  ${parents.length > 0 ? `(${states.join(", ")})` : "table"} ${line};\n`;
    });
    return `probability ( ${spelt(columns[child].name)}${given} ) {\n${lines.join("")}}\n`;
  });
  return ["network unknown {\n}\n", ...variables, ...tables].join("");
}

export const bifFormat = networkFormat({
  recognises(files) {
    if (files.length !== 1) return false;
    const opening = openingOf(files[0]).replace(new RegExp(LEXICON.blank, "g"), " ");
    return /^(network|variable)\b[^{]*\{/.test(opening.trimStart());
  },
  read: (request) => read(new Tokens(soleFile(request, "BIF"), LEXICON)),
  write,
});
