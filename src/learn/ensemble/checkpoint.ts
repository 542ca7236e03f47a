// The trees that are finished, as a checkpoint. A tree depends on its recipe alone, so a run that resumes ends the same.
import { restoreCircuit, storeCircuit } from "../../circuit/stored-circuit.js";
import type { Checkpoints } from "../../model/learner.js";
import type { StoredModel } from "../../model/model.js";
import type { Recipe, Tree } from "./tree.js";

const keyOf = ({ fold, states, budget, mu = 0, spread = 1 }: Recipe) => [fold, states, budget, mu, spread].join();

function checkpointOf(meta: StoredModel["meta"], parts: StoredModel["parts"]): StoredModel {
  return { kind: "checkpoint", columns: [], leftOut: [], meta, arrays: {}, parts };
}

/** For the way to another thread, or to a checkpoint. */
export function storeTree({ best, final, ...record }: Tree): StoredModel {
  const circuits = { best: storeCircuit(best), ...(final !== best && { final: storeCircuit(final) }) };
  return checkpointOf(record as StoredModel["meta"] & typeof record, circuits);
}

export function restoreTree({ meta, parts }: StoredModel): Tree {
  const best = restoreCircuit(parts.best);
  const record = meta as StoredModel["meta"] & Omit<Tree, "best" | "final">;
  return { ...record, best, final: parts.final ? restoreCircuit(parts.final) : best };
}

export class Archive {
  readonly isResumed: boolean;
  private readonly trees: Map<string, Tree>;

  constructor(private readonly checkpoints?: Checkpoints) {
    const { meta, parts } = checkpoints?.last ?? checkpointOf({ recipes: [] }, {});
    this.trees = new Map((meta.recipes as string[]).map((key, i) => [key, restoreTree(parts[`tree${i}`])]));
    this.isResumed = this.trees.size > 0;
  }

  find(recipe: Recipe): Tree | undefined {
    return this.trees.get(keyOf(recipe));
  }

  /** The next attempt has the whole time again, so a tree that the clock cut short is not kept. JSON has no infinity. */
  async keep(recipe: Recipe, tree: Tree | undefined): Promise<void> {
    if (!tree || tree.interrupted || !Number.isFinite(tree.validationScore ?? 0) || this.find(recipe)) return;
    const { trees } = this;
    trees.set(keyOf(recipe), tree);
    await this.checkpoints?.offer(() => {
      const parts = Object.fromEntries([...trees.values()].map((kept, i) => [`tree${i}`, storeTree(kept)]));
      return checkpointOf({ recipes: [...trees.keys()] }, parts);
    });
  }
}
