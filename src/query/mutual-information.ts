import type { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { CircuitModel } from "../circuit/kind.js";
import type { Context } from "../context.js";
import { type EvidenceRow, gapsOf, stackRows, withCells } from "../data/evidence/evidence-rows.js";
import type { ListRun } from "../model/operation.js";
import { Mixture } from "./distributions/mixture.js";
import { type Partition, partitionOf, sharesOfParts } from "./distributions/partition.js";
import { columnsNamed, impossibleGiven, optionRow, type ReadingOptions } from "./rows.js";

interface MutualInformationOptions extends ReadingOptions {
  target?: string;
  given?: object;
}

interface Dependence {
  columns: string[];
  nats: number;
  exact: boolean;
}

function informationIn(conditionals: readonly Float64Array[], shares: Float64Array): number {
  const pooled = conditionals[0].map((_, j) => conditionals.reduce((p, row, i) => p + shares[i] * row[j], 0));
  let nats = 0;
  conditionals.forEach((row, i) => {
    row.forEach((p, j) => {
      if (shares[i] * p > 0) nats += shares[i] * p * Math.log(p / pooled[j]);
    });
  });
  return Math.max(nats, 0);
}

/** The information between `source` and each of `others`, from one up and down pass for each part of `source`. */
export function informationBetween(
  circuit: CompiledCircuit,
  given: EvidenceRow,
  source: Partition,
  others: readonly Partition[],
  context: Context,
): number[] {
  const rows = source.parts.map((part) => withCells(given, [[source.column, part]]));
  const [passOfGiven] = circuit.passes(stackRows(circuit.columns, [given]));
  const shares = sharesOfParts(passOfGiven, source);
  const conditionals = others.map((): Float64Array[] => []);
  for (const pass of circuit.passes(stackRows(circuit.columns, rows))) {
    for (const [i, other] of others.entries()) {
      // With joint Gaussians, each of these is many integrals.
      context.checkCancelled();
      conditionals[i].push(sharesOfParts(pass, other));
    }
  }
  return conditionals.map((ofOther) => informationIn(ofOther, shares));
}

export function mutualInformation(
  model: CircuitModel,
  options: MutualInformationOptions,
  context: Context,
): ListRun<Dependence> {
  const { circuit } = model;
  const targets = columnsNamed(model, options.target === undefined ? [] : [options.target]);
  const given = optionRow(model, options.given ?? {}, options, targets);
  const evidence = stackRows(circuit.columns, [given]);
  if (circuit.logMarginals(evidence)[0] === -Infinity) throw impossibleGiven();
  const open = [...targets, ...gapsOf(given).filter((column) => column !== targets[0])];
  const sources = targets.length > 0 ? 1 : open.length - 1;

  return {
    count: targets.length > 0 ? open.length - 1 : (open.length * (open.length - 1)) / 2,
    *results() {
      const [pass] = circuit.passes(evidence);
      const partitions = open.map((column) => {
        context.checkCancelled();
        return partitionOf(Mixture.of(pass, column, given.regions?.[column]), column);
      });
      for (let i = 0; i < sources; i++) {
        context.checkCancelled();
        context.progress(i / sources, `Paired ${i} of ${sources} columns`);
        const [source, ...others] = partitions.slice(i);
        const pairs = informationBetween(circuit, given, source, others, context).map((nats, j) => ({
          columns: [source, others[j]].map(({ column }) => circuit.columns[column].name),
          nats,
          exact: source.exact && others[j].exact,
        }));
        yield targets.length > 0 ? pairs.sort((a, b) => b.nats - a.nats) : pairs;
      }
    },
  };
}
