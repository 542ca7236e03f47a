import { type TProperties, Type } from "typebox";
import type { GraphSpn } from "../../../src/families/graph-spn/model.js";
import { defineLearner, type Family, type Variant } from "../../define.js";
import { fitOptions } from "../options/fitting.js";
import { ByName, count, Exact, Seed } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    /** A distribution over small labelled graphs. */
    "labelled-graphs": GraphSpn;
  }
}

const { sharpness: _, ...fitting } = fitOptions;
const loadOptions = () => import("../../../src/families/graph-spn/learn/options.js");

const learner = defineLearner({
  name: "graph-spn",
  summary: "For a column of small labelled graphs, such as molecules. It scores, completes and generates them.",
  takesGraphs: true,
  options: Type.Object({
    invariance: Type.Optional(
      Type.Enum(["sort", "none", "exact", "rand", "kary"], {
        default: "sort",
        description:
          "What to do about the numbering of nodes: put them in a canonical order, keep it, or average over all " +
          "orders, over random orders, or over subgraphs.",
      }),
    ),
    maxGraphNodes: count(1, 1000, "The most nodes in a graph. By default, as many as the largest training graph has."),
    traversal: Type.Optional(
      Type.Enum(["depth-first", "breadth-first"], {
        description: "For `sort`: the walk that fills the slots. By default `breadth-first`.",
      }),
    ),
    orders: count(1, 1000, "For `rand`: the orders to average over. By default 20."),
    k: count(1, 1000, "For `kary`: the nodes of a subgraph. By default 2."),
    states: count(
      1,
      512,
      "Makes the circuit a hidden chain with so many states. `sort` has one of up to 128, unless one of the next four options asks for an Einsum network.",
    ),
    depth: count(1, 14, "How often the cells of the encoding are halved. By default once."),
    repetitions: count(1, 256, "Random splits to mix. By default up to 10."),
    sums: count(1, 256, "Sum units in each inner region. By default as many as `leaves`."),
    leaves: count(1, 256, "Distributions in each leaf region. By default up to 40."),
    ...fitting,
    optimiser: Type.Optional(
      Type.Enum(["adam", "em"], { description: "By default `em` for a hidden chain, and else `adam`." }),
    ),
  }),
  replan: async (_options, plan) => (await loadOptions()).planGraphs(plan),
  check: async (options) => (await loadOptions()).checkOptions(options),
  load: async () => (await import("../../../src/families/graph-spn/learn/learner.js")).graphSpn,
});

const meaning = Type.Optional(
  Type.Enum(["canonical-form", "slots", "as-numbered", "any-numbering", "subgraphs"], {
    description:
      "For a model of graphs, what has the probability. `canonical-form`: the graph in its canonical order, a lower " +
      "bound on the chance of drawing it. `slots`: these cells in the first slots of the encoding, not anywhere in a " +
      "graph. `as-numbered`: the graph with its nodes in the order given. `any-numbering`: one numbering of the graph, " +
      "each being as likely. `subgraphs`: the same, where one subgraph is modelled and the rest is uniform.",
  }),
);
const exact = Type.Optional(Exact);
export const orderSeed = Type.Optional({
  ...Seed,
  description: "For a model of graphs in the mode `rand`: picks the orders. By default 0.",
});
const fragment = Type.Optional(
  Type.Boolean({ description: "For a model of graphs: each graph is the first nodes of one that may have more." }),
);

const Node = Type.Integer({ minimum: 0 });
const place = { node: Type.Optional(Node), edge: Type.Optional(Type.Array(Node, { minItems: 2, maxItems: 2 })) };

const factors = Type.Optional(
  Type.Array(
    Type.Object(
      {
        ...place,
        each: Type.Optional(Type.Enum(["node", "edge"], { description: "Every node, or every pair of nodes." })),
        values: ByName(Type.Number(), { description: "By label. A pair that is not joined has the label `none`." }),
        otherwise: Type.Optional(Type.Number({ default: 1, description: "For the other labels." })),
      },
      { additionalProperties: false },
    ),
    { minItems: 1, maxItems: 1000, description: "For a model of graphs: asks for the expectation of their product." },
  ),
);

const unknowns = Type.Optional(
  Type.Array(
    Type.Object({
      ...place,
      distribution: Type.Array(Type.Object({ value: Type.String(), probability: Type.Number() })),
      mode: Type.String(),
    }),
    { description: "For a model of graphs: each label that the row leaves unknown." },
  ),
);

function variant(
  operation: string,
  says: string,
  options: TProperties,
  result: TProperties,
  load: Variant["load"],
): Variant {
  return { operation, needs: "labelled-graphs", description: `On a model of graphs, ${says}`, options, result, load };
}

const loadScores = () => import("../../../src/families/graph-spn/query/scores.js");
const loadComplete = () => import("../../../src/families/graph-spn/query/complete.js");

const variants = [
  variant(
    "marginal",
    "labels that are null are summed out.",
    { fragment, orderSeed },
    { meaning, exact },
    async () => (await loadScores()).marginal,
  ),
  variant(
    "conditional",
    "it describes each label that is null, or gives the chance of an `event` or the expectation of `factors`.",
    { fragment, orderSeed, factors },
    {
      unknowns,
      expectation: Type.Optional(Type.Number({ description: "Of the product of `factors`." })),
      meaning,
      exact,
    },
    async () => (await import("../../../src/families/graph-spn/query/conditional.js")).conditional,
  ),
  variant(
    "mpe",
    "it fills in the labels that are null.",
    { orderSeed },
    { meaning },
    async () => (await loadComplete()).mpe,
  ),
  variant(
    "impute",
    "it fills in the labels that are null.",
    { orderSeed },
    { meaning, exact },
    async () => (await loadComplete()).impute,
  ),
  variant(
    "sample",
    "`given` holds a fragment, whose nodes come first in every graph that is drawn.",
    { orderSeed },
    { exact },
    async () => (await import("../../../src/families/graph-spn/query/sample.js")).sample,
  ),
  variant(
    "evaluate",
    "it scores the graphs.",
    { orderSeed },
    { meaning, exact },
    async () => (await loadScores()).evaluate,
  ),
  variant("outlier-score", "each graph must be whole.", {}, { exact }, async () => (await loadScores()).outlierScore),
];

export const graphSpn: Family = {
  learners: [learner],
  variants,
  kinds: [
    { name: "graph-spn", load: async () => (await import("../../../src/families/graph-spn/model.js")).graphSpnKind() },
  ],
};
