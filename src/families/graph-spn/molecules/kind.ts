// A model of molecules is a model of graphs with a part named "smiles", which holds what novelty is judged by.
import { fingerprint } from "../../../circuit/folds.js";
import { Fault } from "../../../errors.js";
import type { ModelKind } from "../../../model/model.js";
import { arrayOf } from "../../../model/stored-arrays.js";
import { countBelow } from "../../../numeric/arrays.js";
import { canonicalOrder } from "../canonical.js";
import type { Design } from "../design.js";
import { type CodedGraph, encodeGraph, reorder } from "../encoding.js";
import type { LabelledGraph } from "../graph.js";
import { type GraphSpn, graphSpnKind } from "../model.js";
import type { Notation } from "../notation.js";
import { ATOMS, BOND_LABELS, isMolecule } from "./atoms.js";
import { loadSmiles, type Smiles } from "./smiles.js";

const NAME = "smiles";
const CHEMISTRY = { nodeLabels: [...ATOMS.keys()], edgeLabels: BOND_LABELS };

/** The capability `molecules`. */
export interface MoleculeModel extends GraphSpn {
  readonly smiles: Smiles;
  /** Whether no training row was this molecule. Absent once the model has been exported without its rows. */
  isNovel?(spelled: string): boolean;
}

function fingerprintOf(molecule: LabelledGraph): number {
  const coded = encodeGraph(molecule, CHEMISTRY, true) as CodedGraph;
  return fingerprint(Float64Array.from(reorder(coded, canonicalOrder(coded, "depth-first").order).cells));
}

export async function smilesNotation(): Promise<Notation> {
  const smiles = await loadSmiles();
  return {
    name: NAME,
    read: smiles.read,
    write: (graph) => (isMolecule(graph) ? smiles.write(graph) : undefined),
    remember(graphs, checkCancelled) {
      if (!graphs.every(isMolecule)) {
        throw new Fault(
          "invalid-dataset",
          "The column mixes SMILES with graphs that are not molecules. Keep to one kind.",
        );
      }
      const fingerprints = Int32Array.from(graphs, (graph) => {
        checkCancelled();
        return fingerprintOf(graph);
      }).sort();
      return { kind: NAME, columns: [], leftOut: [], meta: {}, arrays: { fingerprints }, parts: {} };
    },
  };
}

export async function moleculeKind(): Promise<ModelKind> {
  const smiles = await loadSmiles();
  const graphs = graphSpnKind(await smilesNotation());
  return {
    inspect(stored) {
      const facts = graphs.inspect(stored);
      const { nodeLabels, edgeLabels } = stored.meta as Design;
      if (!nodeLabels.every((label) => ATOMS.has(label)) || !edgeLabels.every((label) => BOND_LABELS.includes(label))) {
        throw new Fault("invalid-model", "The labels of a model of molecules must be atoms and orders of bonds.");
      }
      if (stored.parts[NAME].arrays.fingerprints) arrayOf(stored.parts[NAME], "fingerprints", Int32Array);
      return { ...facts, capabilities: [...facts.capabilities, "molecules"] };
    },

    open(stored, facts): MoleculeModel {
      const known = stored.parts[NAME].arrays.fingerprints;
      function isNovel(spelled: string): boolean {
        // Reading it back gives the Kekulé form that training saw.
        const molecule = smiles.read(spelled);
        if ("error" in molecule) return true;
        const own = fingerprintOf(molecule);
        return known[countBelow(known, own)] !== own;
      }
      return { ...(graphs.open(stored, facts) as GraphSpn), smiles, isNovel: known && isNovel };
    },
  };
}
