import { type TProperties, Type } from "typebox";
import { ROUTE_KEYS } from "../../../src/families/routes/fields.js";
import type { RoutesModel } from "../../../src/families/routes/model.js";
import { defineLearner, type Family, type Variant } from "../../define.js";
import { ModelOption } from "../../model-options.js";
import { shared } from "../options/shared-options.js";
import { count } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    /** A circuit over the edges of a road map, which allows only simple paths. */
    routes: RoutesModel;
  }
}

const Name = Type.Union([Type.String(), Type.Number()]);
const Layout = (description: string) => Type.Optional(Type.Enum(["edges", "nodes"], { description }));

const learner = defineLearner({
  name: "routes",
  summary:
    "For trips on a road map. Only simple paths get any probability. With a `target`, it tells classes of trips apart.",
  options: Type.Object({
    map: Type.Optional(ModelOption("road-map", "An imported road map, or an earlier model of routes.")),
    edges: Type.Optional(
      Type.Array(
        Type.Object(
          { id: Type.Optional(Name), from: Name, to: Name, length: Type.Optional(Type.Number({ minimum: 0 })) },
          { additionalProperties: false },
        ),
        { minItems: 1, description: "The map itself, in place of `map`. Edges have no direction." },
      ),
    ),
    tripColumn: Type.Optional(
      Type.String({
        description: "The column of trips. By default `trip` or the like, or the only one that could be.",
      }),
    ),
    layout: Layout("What a trip lists. By default, whichever fits the map."),
    partition: Type.Optional(
      Type.Enum(["map", "learned", "random", "none"], {
        description: "Where the regions come from. By default `map` if that has any, and else `learned`.",
      }),
    ),
    regions: Type.Optional(
      Type.Array(Type.Unknown(), {
        minItems: 1,
        description: "In place of `partition`: a list of regions, each a list of nodes or of smaller regions.",
      }),
    ),
    binary: Type.Optional(
      Type.Boolean({
        default: false,
        description:
          "Pairs up the parts of each region that has more than two. That compiles sooner, and allows fewer routes.",
      }),
    ),
    leafEdges: count(1, 10_000, "The most edges inside a smallest region that is learned or random. By default 32."),
    boundaryEdges: count(2, 10_000, "The most edges that should lead out of such a region. By default 48."),
    pseudocount: shared.pseudocount("Added to every count.", { exclusiveMinimum: 0, default: 0.25 }),
    priorRows: shared.priorRows("In that, a class chooses as all the trips do, tilted by its logistic weights.", {
      default: 80,
    }),
    maxNodes: shared.maxNodes(),
  }),
  replan: async (...given) => (await import("../../../src/families/routes/learn/options.js")).planRoutes(...given),
  load: async () => (await import("../../../src/families/routes/learn/learner.js")).routes,
});

const Names = Type.Array(Type.String());
const tripPieces = Type.Optional(
  Type.Integer({
    description: "Set when trips were scored as so many valid pieces, each independent given the class.",
  }),
);
const baseline = Type.Optional(
  Type.Enum(["naive-bayes", "logistic"], { description: "For a model of routes: a simpler way to tell the class." }),
);
const withRoute = {
  options: {
    edgeColumns: Type.Optional(
      Type.Boolean({ description: "For a model of routes: adds a cell for each edge to `row`." }),
    ),
  },
  result: {
    route: Type.Optional(Type.Object({ edges: Names, nodes: Names }, { description: "A simple path, in order." })),
    tripPieces,
  },
};

/** `others` are options that only the operation itself takes. With one of those, the model is a circuit like any other. */
function variant(
  operation: string,
  description: string,
  { options, result, others = [] }: { options?: TProperties; result: TProperties; others?: string[] },
  load: Variant["load"],
): Variant {
  return {
    operation,
    needs: "routes",
    description: `On a model of routes, ${description}`,
    when: (given) => others.every((option) => !given[option]),
    options: {
      layout: Layout("For a model of routes: what trips list, if not what they did in training."),
      ...options,
    },
    result,
    rowKeys: ({ tripColumn }: RoutesModel) => [tripColumn, ...ROUTE_KEYS],
    load,
  };
}

const loadProbability = () => import("../../../src/families/routes/query/probability.js");
const loadComplete = () => import("../../../src/families/routes/query/complete.js");
const KEYS = "a row can hold `trip`, `batch`, `from`, `to`, `via` and `closed`";

const use = Type.Optional(
  Type.Array(Type.Object({ edge: Type.String(), probability: Type.Number() }), {
    description: "How likely the route is to use each edge, in the map's order.",
  }),
);

const variants: Variant[] = [
  variant(
    "marginal",
    `${KEYS}.`,
    { result: { tripPieces }, others: ["credible"] },
    async () => (await loadProbability()).marginal,
  ),
  variant(
    "conditional",
    `${KEYS}. With no \`targets\` and no \`event\`, it gives the use of each road.`,
    { options: { baseline }, result: { use, tripPieces }, others: ["credible", "leaveOneOut", "bins"] },
    async () => (await import("../../../src/families/routes/query/conditional.js")).conditional,
  ),
  variant("mpe", `${KEYS}. It gives the most likely route.`, withRoute, async () => (await loadComplete()).mpe),
  variant(
    "impute",
    "it gives the most likely route, or draws one.",
    withRoute,
    async () => (await loadComplete()).impute,
  ),
  variant(
    "sample",
    "it draws routes, and `given` can hold `trip`, `from`, `to`, `via` and `closed`.",
    { ...withRoute, others: ["hide"] },
    async () => (await loadComplete()).sample,
  ),
  variant(
    "evaluate",
    `${KEYS}.`,
    {
      options: { baseline },
      result: { cutRows: Type.Optional(Type.Integer({ description: "Rows with a trip that was scored in pieces." })) },
      others: ["predictor"],
    },
    async () => (await loadProbability()).evaluate,
  ),
];

export const routes: Family = {
  learners: [learner],
  variants,
  kinds: [
    {
      name: "circuit",
      part: "routes",
      load: async () => (await import("../../../src/families/routes/kind.js")).routesKind,
    },
  ],
};
