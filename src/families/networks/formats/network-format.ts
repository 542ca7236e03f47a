// What the three formats share.
import { isUtf8 } from "node:buffer";
import { checkColumns } from "../../../data/check-columns.js";
import type { CategoricalColumn } from "../../../data/column.js";
import { lineAt } from "../../../data/scanner.js";
import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import type { Factor } from "../../../logic/factor.js";
import { decodeText } from "../../../model/files/json-file.js";
import { type TextFile, textFile } from "../../../model/files/text-file.js";
import type { ImportRequest, ModelFormat } from "../../../model/format.js";
import { argMax, normalise, sum } from "../../../numeric/arrays.js";
import { counted, quote } from "../../../wording.js";
import { checkEntryCount, type Network, networkOf, tableSize } from "../network.js";
import { describeDistribution, networkPartOf, restoreNetwork } from "../stored-network.js";
import { modelOfNetwork } from "../to-model.js";

/** Probabilities that were written to three places can be this far from adding up to 1. */
export const ROUNDING = 0.005;

interface NetworkSyntax extends Pick<ModelFormat, "recognises"> {
  read(request: ImportRequest): Network;
  write(network: Network): string;
}

interface NetworkFormat extends ModelFormat {
  /** The tables alone, with no attempt to compile them. */
  readNetwork(request: ImportRequest): Network;
}

export function networkFormat({ recognises, read, write }: NetworkSyntax): NetworkFormat {
  const readNetwork = (request: ImportRequest) => withoutRounding(read(request));
  return {
    recognises,
    readNetwork,
    read: (request) => modelOfNetwork(readNetwork(request), request),
    write(model) {
      const part = networkPartOf(model);
      if (!part) throw new Fault("unsupported-operation", "It holds only networks.");
      return new TextEncoder().encode(write(restoreNetwork(part)));
    },
  };
}

function withoutRounding(network: Network): Network {
  if (network.type === "markov") return network;
  for (const [variable, { values }] of network.factors.entries()) {
    for (let start = 0, arity = network.arities[variable]; start < values.length; start += arity) {
      const distribution = values.subarray(start, start + arity);
      const total = sum(distribution);
      if (Math.abs(total - 1) > ROUNDING) {
        const subject = describeDistribution(network, variable, start);
        throw new Fault("invalid-model", `In the file, ${subject} add up to ${+total.toPrecision(6)}, not to 1.`);
      }
      // What is right to the last few bits is left alone, so that a file that we wrote comes back the same.
      if (Math.abs(total - 1) > 1e-13) normalise(distribution);
    }
  }
  return network;
}

/** The one file of a format that names its own variables. */
export function soleFile({ files, metadata, warn }: ImportRequest, role: string): TextFile {
  if (files.length !== 1) throw new Fault("invalid-model", `A network in ${role} is one file, not ${files.length}.`);
  if (metadata.columns) warn(`A file of ${role} names its own variables, so "metadata.columns" was ignored.`);
  const file = textFile(files[0], role);
  if (isUtf8(file.bytes)) return file;
  const text = decodeText(file.bytes);
  // A stray byte in what is otherwise UTF-8 must not garble the rest.
  if (/[\x80-\ufffc]/.test(text)) return file;
  warn(`The file is not UTF-8 at line ${lineAt(text, text.indexOf("\uFFFD"))}, so it was read as Windows-1252.`);
  // Without `stream`, Node 20 reads it as Latin-1.
  return { ...file, bytes: Buffer.from(new TextDecoder("windows-1252").decode(file.bytes, { stream: true })) };
}

/** Call it with each variable's number of states, before naming them. */
export function checkArities(arities: readonly number[]): void {
  const sizes = [
    ["tableColumns", "variables", arities.length],
    ["modelledCategories", "states for a variable", arities[argMax(arities)]],
    ["storedCategories", "states in all", sum(arities)],
  ] as const;
  for (const [limit, what, size] of sizes) {
    const most = limitsInForce[limit];
    if (size > most) throw new Fault("limit-exceeded", `A network has at most ${most} ${what} (the limit ${limit}).`);
  }
}

export function checkDirected({ type }: Network): void {
  if (type === "markov") throw new Fault("unsupported-operation", "It holds no Markov network.");
}

/** Makes a fault about some place in the file. */
export type Complain = (complaint: string) => Fault;

/** A Bayesian network whose tables refer to its variables by name. */
export class NamedNetwork {
  readonly columns: readonly CategoricalColumn[];
  readonly arities: readonly number[];
  private readonly positions: ReadonlyMap<string, number>;
  private readonly factors: (Factor | undefined)[] = [];
  private entries = 0;

  constructor(variables: readonly { name: string; categories: readonly string[] }[]) {
    this.arities = variables.map(({ categories }) => categories.length);
    checkArities(this.arities);
    const columns = variables.map(({ name, categories }) => ({ name, type: "categorical", categories }));
    this.columns = checkColumns(columns) as CategoricalColumn[];
    this.positions = new Map(variables.map(({ name }, position) => [name, position]));
  }

  /** The child's table, full of NaN for the caller to fill. */
  addTable(child: string, parents: readonly string[], complain: Complain): Factor {
    const variables = [...parents, child].map((name) => {
      const position = this.positions.get(name);
      if (position === undefined) throw complain(`the variable ${quote(name)} is not declared`);
      return position;
    });
    const own = variables[parents.length];
    if (this.factors[own]) throw complain(`${quote(child)} has a second table`);
    if (new Set(variables).size < variables.length) {
      throw complain(
        `${quote(child)} has ${parents.includes(child) ? "itself as a parent, a cycle" : "a parent twice"}`,
      );
    }
    const size = tableSize(this.arities, variables);
    this.entries += size;
    checkEntryCount(this.entries);
    this.factors[own] = { variables, values: new Float64Array(size).fill(Number.NaN) };
    return this.factors[own];
  }

  finish(): Network {
    const factors = this.columns.map(({ name }, variable) => {
      const factor = this.factors[variable];
      if (!factor) throw new Fault("invalid-model", `The file has no table for ${quote(name)}.`);
      return factor;
    });
    const network = networkOf("bayesian", this.columns, factors);
    for (const [variable, { values }] of factors.entries()) {
      const gap = values.findIndex(Number.isNaN);
      if (gap >= 0) throw new Fault("invalid-model", `The file lacks ${describeDistribution(network, variable, gap)}.`);
    }
    return network;
  }
}

export function checkLength(name: string, found: number, wanted: number, complain: Complain): void {
  if (found !== wanted) throw complain(`${quote(name)} needs ${counted(wanted, "number")} here, not ${found}`);
}

/** A table's values in runs of `length`, each as a line of text. */
export function linesOfTable(values: Float64Array, length: number, separator: string): string[] {
  return Array.from({ length: values.length / length }, (_, line) =>
    values.subarray(line * length, (line + 1) * length).join(separator),
  );
}
