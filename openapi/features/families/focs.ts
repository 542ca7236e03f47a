import { Type } from "typebox";
import type { ChildModel } from "../../../src/families/focs/kind.js";
import type { StepModel } from "../../../src/families/focs/reason/kind.js";
import { defineLearner, type Family, type Variant } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { count, Exact } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    /** The distribution of one column given all the others, and no more. */
    child: ChildModel;
    /** Tables with step units, and the priors of their parents. */
    steps: StepModel;
  }
}

const loadLearner = () => import("../../../src/families/focs/learn/targets.js");
const loadKinds = () => import("../../../src/families/focs/reason/kind.js");
const loadQueries = () => import("../../../src/families/focs/queries.js");

const learner = defineLearner({
  name: "focs",
  summary: "A `target` with two values given many parents, as a few contexts cut from a network's score.",
  options: Type.Object({
    targets: Type.Optional(
      Type.Array(Type.String(), {
        minItems: 1,
        uniqueItems: true,
        description: "In place of `target`: columns that each get a table with step units, given all the rest.",
      }),
    ),
    method: Type.Optional(
      Type.Enum(["contexts", "mlp", "tree"], {
        description: "By default `contexts`. The baselines are the network alone, and a decision tree.",
      }),
    ),
    maxContexts: count(1, 1024, "The most contexts, or leaves. Validation rows may settle on fewer. By default 16."),
    hiddenLayers: shared.hiddenLayers("There is one, by default of 16.", { minItems: 1, maxItems: 1 }),
    activation: Type.Optional(
      Type.Enum(["relu", "step"], { description: "By default `relu`. Only steps can be compiled." }),
    ),
    restarts: shared.restarts("By default 3.", { maximum: 100 }),
    epochs: shared.epochs("In each fit, by default 200."),
  }),
  check: async (options, plan) => (await loadLearner()).checkTargets(options, plan),
  load: async () => (await loadLearner()).learnTargets,
});

const variants: Variant[] = [
  {
    operation: "conditional",
    needs: "child",
    description: "A `focs` model answers for its own target, and not exactly where a parent is missing.",
    result: {
      exact: Type.Optional(Exact),
      context: Type.Optional(
        Type.Integer({ description: "Which of a `focs` model's contexts the row is in, from 0." }),
      ),
    },
    load: async () => (await loadQueries()).conditional,
  },
  {
    operation: "evaluate",
    needs: "child",
    description: "A `focs` model is scored on its own target alone.",
    result: {
      logLoss: Type.Optional(Type.Number({ description: "Of a `focs` model's target given the rest, in nats a row." })),
    },
    load: async () => (await loadQueries()).evaluate,
  },
  {
    operation: "mpe",
    needs: "steps",
    description: "A `focs` model with step units answers by integer programming.",
    options: {
      timeLimitSeconds: shared.timeLimitSeconds(
        "For each row, by default 10. The best completion found by then has `exact: false`.",
      ),
    },
    load: async () => (await import("../../../src/families/focs/reason/mpe.js")).loadMpe(),
  },
];

export const focs: Family = {
  learners: [learner],
  variants,
  kinds: [
    { name: "focs", load: async () => (await loadKinds()).tableKind },
    { name: "focs-network", load: async () => (await loadKinds()).networkKind },
  ],
};
