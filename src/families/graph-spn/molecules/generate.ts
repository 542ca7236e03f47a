// Samples as molecules, and the four measures of a batch of them (Papež et al., 2024, section 4).
import type { Context } from "../../../context.js";
import type { ListRun, SummaryRun } from "../../../model/operation.js";
import { isAveraged } from "../design.js";
import { decodeGraph } from "../encoding.js";
import { placeAnywhere } from "../query/placements.js";
import { askGiven, drawBatches, type SampleOptions } from "../query/sample.js";
import { GraphScorer } from "../query/scorer.js";
import type { Molecule } from "./atoms.js";
import type { MoleculeModel } from "./kind.js";
import { judge, repair, type ValencyRule } from "./valency.js";

interface MoleculeOptions extends SampleOptions {
  valency?: ValencyRule;
  repair?: boolean;
  placement?: "anywhere" | "first";
}

interface Generated {
  readonly graph: Molecule;
  readonly spelled?: string;
  /** As it was drawn. */
  readonly valid: boolean;
  readonly repaired: boolean;
}

interface Measures {
  validity: number;
  uniqueness?: number;
  novelty?: number;
}

interface Quality {
  samples: number;
  valency: ValencyRule;
  beforeRepair: Measures;
  afterRepair: Measures;
}

function generatorFor(model: MoleculeModel, options: MoleculeOptions, context: Context) {
  const { count, valency = "strict", repair: mayRepair = true, placement = "anywhere" } = options;
  const scorer = new GraphScorer(model, options, context);
  const first = askGiven(scorer, options.given);
  const kept = first.graph.size;
  // The modes that average over orders favour no slots.
  const isSearched = kept > 0 && placement === "anywhere" && !isAveraged(model.design);

  function finish(molecule: Molecule): Generated {
    context.checkCancelled();
    const { drawn, isValid } = judge(molecule, valency, kept);
    const mended = !isValid && mayRepair ? repair(molecule, valency, kept) : undefined;
    // Repair fails where the flaw is the fragment's own, such as two pieces that the draw did not join.
    const repaired = mended !== undefined && judge(mended, "strict").isValid;
    const graph = repaired ? mended : drawn;
    return { graph, spelled: model.smiles.write(graph), valid: isValid, repaired };
  }

  function* batches(from = 0, to = count): Generator<Generated[]> {
    const asked = isSearched ? placeAnywhere(scorer, first) : first;
    for (const batch of drawBatches(model, asked, context.seed, from, Math.min(to, count))) {
      yield batch.map((coded) => finish(decodeGraph(coded, model.design) as Molecule));
    }
  }
  return { batches, kept, exact: first.exact && !isSearched };
}

export function sample(model: MoleculeModel, options: MoleculeOptions, context: Context): ListRun<object> {
  const { batches, kept, exact } = generatorFor(model, options, context);
  const resultOf = ({ graph, spelled, valid, repaired }: Generated) => ({
    row: { [model.column.name]: spelled ?? graph },
    graph,
    fragmentAtoms: kept || undefined,
    valid,
    repaired,
    novel: spelled && (valid || repaired) ? model.isNovel?.(spelled) : undefined,
    exact: exact && !repaired,
  });
  return {
    count: options.count,
    isDivisible: true,
    *results(from, to) {
      for (const batch of batches(from, to)) yield batch.map(resultOf);
    },
  };
}

export function sampleQuality(model: MoleculeModel, options: MoleculeOptions, context: Context): SummaryRun<Quality> {
  const { batches } = generatorFor(model, options, context);
  const { count, valency = "strict" } = options;
  const novelty = new Map<string, boolean | undefined>();

  /** Each share is of the one before it, as in the authors' code. */
  function measuresOf(valid: readonly string[]): Measures {
    const distinct = [...new Set(valid)];
    const novel = distinct.filter((spelled) => novelty.get(spelled));
    return {
      validity: valid.length / count,
      uniqueness: valid.length > 0 ? distinct.length / valid.length : undefined,
      novelty: valid.length > 0 && model.isNovel ? novel.length / distinct.length : undefined,
    };
  }

  return {
    add() {},
    summary() {
      const [before, after]: string[][] = [[], []];
      let done = 0;
      for (const batch of batches()) {
        for (const { spelled, valid, repaired } of batch) {
          if (!spelled || !(valid || repaired)) continue;
          if (!novelty.has(spelled)) novelty.set(spelled, model.isNovel?.(spelled));
          if (valid) before.push(spelled);
          after.push(spelled);
        }
        done += batch.length;
        context.progress(done / count, `Judged ${done} of ${count} molecules`);
      }
      return { samples: count, valency, beforeRepair: measuresOf(before), afterRepair: measuresOf(after) };
    },
  };
}
