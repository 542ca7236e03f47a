import { Type } from "typebox";
import type { Column } from "../../../src/data/column.js";
import type { TrainingPlan } from "../../../src/data/training-plan.js";
import type { ReasoningModel } from "../../../src/query/reasoner.js";
import { defineLearner, type Family, type Variant } from "../../define.js";
import { BrokenRows, Rules } from "../options/rules-schema.js";
import { shared } from "../options/shared-options.js";
import { count, Exact } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    /** A structured Bayesian network, compiled or not. */
    clusters: ReasoningModel;
  }
}

const closed = { additionalProperties: false };
const Columns = Type.Array(Type.String(), { minItems: 1 });

const clusterFields = {
  name: Type.String({ minLength: 1, maxLength: 200 }),
  columns: Columns,
  rules: Type.Optional(Rules),
  splitBy: Type.Optional(
    Type.Array(Type.String(), {
      description: "Statements about the parents. States that differ on one never share a distribution.",
    }),
  ),
};

const contexts = (usual: string) =>
  Type.Optional(
    Type.Enum(["learned", "separate", "tied"], {
      description:
        "Which parent states share a distribution: those that neither the rules nor the rows tell apart, none, " +
        `or all that the rules treat alike. By default, ${usual}.`,
    }),
  );

const sharedOptions = {
  maxContexts: count(1, 4096, "The most distributions that a cluster is split into.", 256),
  tableStates: count(0, 4096, "With at most this many joint states, a cluster may get a parameter for each.", 64),
  pseudocount: shared.pseudocount("Added to every count.", { default: 1 }),
  minimise: shared.minimise("Each cluster has its own.", { default: true }),
  brokenRows: BrokenRows,
  compile: Type.Optional(Type.Boolean({ default: true, description: "Whether to try for one joint circuit." })),
  maxNodes: shared.maxNodes("For the joint circuit.", { default: 1_000_000 }),
};

const loadNetwork = () => import("../../../src/families/structured-networks/learner.js");
const loadNaiveBayes = () => import("../../../src/families/structured-networks/naive-bayes.js");
const loadKinds = () => import("../../../src/families/structured-networks/kind.js");

/** A column that a cluster lists stays, even if it looks like text or an identifier. */
async function keeping(clusters: readonly { columns: string[] }[], plan: TrainingPlan, columns: readonly Column[]) {
  const names = clusters.flatMap((cluster) => cluster.columns);
  return (await import("../../../src/logic/rules/columns.js")).keepingNamed(names, plan, columns);
}

const network = defineLearner({
  name: "structured-bayesian-network",
  summary: "A graph of clusters of columns, each with rules about itself and its parents.",
  options: Type.Object({
    clusters: Type.Array(
      Type.Object(
        { ...clusterFields, parents: Type.Optional(Type.Array(Type.String(), { description: "Other clusters." })) },
        closed,
      ),
      { minItems: 1, description: "Every column is in one." },
    ),
    contexts: contexts("`learned`"),
    ...sharedOptions,
  }),
  replan: ({ clusters }, plan, columns) => keeping(clusters, plan, columns),
  check: async (options, plan) => (await loadNetwork()).checkNetwork(options, plan),
  load: async () => (await loadNetwork()).structuredNetwork,
});

const naiveBayes = defineLearner({
  name: "structured-naive-bayes",
  summary: "Naive Bayes in which the label, or a feature, is a group of columns with rules.",
  options: Type.Object({
    targetGroup: Type.Optional(
      Type.Object(
        { columns: Columns, rules: Type.Optional(Rules) },
        { ...closed, description: "In place of `target`." },
      ),
    ),
    groups: Type.Optional(
      Type.Array(Type.Object(clusterFields, closed), { description: "Every other column is a feature on its own." }),
    ),
    contexts: contexts("`separate` for a label of one column, and else `learned`"),
    ...sharedOptions,
  }),
  replan: ({ targetGroup, groups = [] }, plan, columns) =>
    keeping(targetGroup ? [targetGroup, ...groups] : groups, plan, columns),
  check: async (options, plan) => (await loadNaiveBayes()).checkNaiveBayes(options, plan),
  load: async () => (await loadNaiveBayes()).structuredNaiveBayes,
});

const byJointree = (["marginal", "conditional", "mpe", "impute", "sample", "evaluate"] as const).map(
  (operation): Variant => ({
    operation,
    needs: "clusters",
    description: "A structured network answers by a sparse jointree if it is not compiled, or if `engine` says so.",
    when: ({ engine }) => engine === "jointree",
    result: operation === "mpe" ? undefined : { exact: Type.Optional(Exact) },
    options: {
      engine: Type.Optional(Type.Enum(["jointree"], { description: "`jointree` is for a structured network." })),
    },
    load: async () => (await import("../../../src/query/reasoner-queries.js"))[operation],
  }),
);

export const structuredNetworks: Family = {
  learners: [network, naiveBayes],
  variants: byJointree,
  formats: [
    {
      name: "sbn-archive",
      summary: "A tar archive of a structured network's clusters and their .sdd constraints",
      mediaType: "application/x-tar",
      extension: "tar",
      load: async () => (await import("../../../src/families/structured-networks/archive-format.js")).archiveFormat,
    },
  ],
  kinds: [
    { name: "structured-network", load: async () => (await loadKinds()).clustersKind },
    { name: "circuit", part: "structured-network", load: async () => (await loadKinds()).compiledClustersKind },
  ],
};
