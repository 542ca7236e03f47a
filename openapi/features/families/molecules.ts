import { Type } from "typebox";
import type { MoleculeModel } from "../../../src/families/graph-spn/molecules/kind.js";
import { defineOperation, type Family, type Variant } from "../../define.js";
import { Exact, Seed } from "../options/values.js";
import { Given } from "../queries.js";
import { orderSeed } from "./graph-spn.js";

declare module "../../define.js" {
  interface Capabilities {
    /** A distribution over graphs that was learned from SMILES. */
    molecules: MoleculeModel;
  }
}

const loadGenerate = () => import("../../../src/families/graph-spn/molecules/generate.js");

const Valency = Type.Enum(["strict", "cations"], {
  description:
    "For a model of molecules. Under `cations`, a nitrogen or an oxygen with one bond too many takes a positive " +
    "charge and is valid. By default `strict`.",
});
const placement = Type.Optional(
  Type.Enum(["anywhere", "first"], {
    description:
      "For a model of molecules: the slots of the fragment in `given`. `anywhere`, the default, searches for those " +
      "where the model expects it. `first` is the paper's way, which is exact but gives fewer valid molecules.",
  }),
);
const flag = (description: string) => Type.Optional(Type.Boolean({ description }));

const sample: Variant = {
  operation: "sample",
  needs: "molecules",
  description: "A model of molecules gives SMILES, each checked for valency and repaired if need be.",
  options: {
    orderSeed,
    placement,
    valency: Type.Optional(Valency),
    repair: flag("For a model of molecules. `false` leaves invalid draws as they are."),
  },
  result: {
    graph: Type.Optional(
      Type.Object(
        {
          nodes: Type.Array(Type.String()),
          edges: Type.Array(Type.Array(Type.Union([Type.Integer(), Type.String()]))),
        },
        { description: "The molecule's heavy atoms, and each bond as its two atoms and its order." },
      ),
    ),
    fragmentAtoms: Type.Optional(Type.Integer({ description: "How many of the first atoms are the fragment's." })),
    valid: flag("Whether the molecule was drawn in one piece, with no atom over its valence."),
    repaired: flag("Whether bonds or pieces were taken away, and it is now valid."),
    novel: flag("Whether it is none of the training molecules. Absent if it is not valid."),
    exact: Type.Optional(Exact),
  },
  load: async () => (await loadGenerate()).sample,
};

const share = (description: string) => Type.Number({ minimum: 0, maximum: 1, description });
const Measures = Type.Object({
  validity: share("The share of the samples that are valid."),
  uniqueness: Type.Optional(share("Distinct valid molecules, as a share of the valid ones.")),
  novelty: Type.Optional(share("The share of those that are none of the training molecules.")),
});

const sampleQuality = defineOperation({
  name: "sample-quality",
  summary: "Validity, uniqueness and novelty of generated molecules",
  description: "Draws the molecules that `sample` would with this seed, and measures them before and after repair.",
  needs: "molecules",
  input: "none",
  options: Type.Object({
    count: Type.Integer({ minimum: 1, maximum: 100_000 }),
    given: Given,
    placement,
    valency: Type.Optional(Valency),
    seed: Type.Optional(Seed),
    orderSeed,
  }),
  output: "summary",
  result: Type.Object({ samples: Type.Integer(), valency: Valency, beforeRepair: Measures, afterRepair: Measures }),
  example: { count: 100, seed: 1 },
  exampleTable: "smiles\nCCO\nCCN\nCC=O\nCOC\nCC#N\nC1CC1\nOCCO\nCC(C)O\n",
  exampleTraining: { dataset: "molecules", learner: "graph-spn", seed: 1 },
  load: async () => (await loadGenerate()).sampleQuality,
});

export const molecules: Family = {
  operations: [sampleQuality],
  variants: [sample],
  kinds: [
    {
      name: "graph-spn",
      part: "smiles",
      load: async () => (await import("../../../src/families/graph-spn/molecules/kind.js")).moleculeKind(),
    },
  ],
};
