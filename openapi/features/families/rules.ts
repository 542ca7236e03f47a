import { Type } from "typebox";
import type { Model } from "../../../src/model/model.js";
import { defineLearner, defineOperation, type Family, type FormatDefinition } from "../../define.js";
import { BrokenRows, Rules } from "../options/rules-schema.js";
import { shared } from "../options/shared-options.js";
import { LogValue, ReadingOptions, Row } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    /** A formula that no row satisfies. */
    contradiction: Model;
  }
}

const loadSettings = () => import("../../../src/families/rules/settings.js");
const loadCounting = () => import("../../../src/families/rules/model-count.js");

const learner = defineLearner({
  name: "psdd",
  summary: "Rows plus rules, over categories and small whole numbers. A row that breaks a rule has probability 0.",
  options: Type.Object({
    rules: Type.Optional(Rules),
    brokenRows: BrokenRows,
    vtree: Type.Optional(
      Type.Union([Type.Enum(["chosen", "balanced", "right-linear"]), Type.Array(Type.Unknown(), { minItems: 1 })], {
        description:
          'The tree of columns: by default chosen from the rules and the rows, or nested as [["a", "b"], "c"].',
      }),
    ),
    minimise: shared.minimise("By default, only a chosen one, and only if the rules are large."),
    capacity: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 4096,
        description:
          "The most copies of a node, to tell apart what the rules do not. By default, held-out rows choose.",
      }),
    ),
    pseudocount: shared.pseudocount(
      "Added to every count. Without it, counts are smoothed towards a simpler model of the rows.",
    ),
    maxNodes: shared.maxNodes(),
  }),
  replan: async (options, plan, columns) => {
    const shared = await import("../../../src/logic/rules/columns.js");
    return shared.keepingNamed(shared.namesIn(options.rules), plan, columns);
  },
  check: async (options, plan) => (await loadSettings()).checkPlan(options, plan),
  load: async () => (await import("../../../src/families/rules/learner.js")).psddLearner,
});

const modelCount = defineOperation({
  name: "model-count",
  summary: "How many rows the model allows",
  description:
    "Exact, for a deterministic circuit over finite columns. Without rows there is one result, for the whole model. " +
    "With rows there is one for each, which counts the ways to fill its gaps.",
  needs: "countable",
  input: "optional-rows",
  options: Type.Object({
    given: Type.Optional({ ...Row, description: "Only rows that agree with this one are counted." }),
    ...ReadingOptions,
  }),
  output: "list",
  result: Type.Object({
    count: Type.Optional(Type.String({ description: "In decimal digits, since it can be far beyond 2^53." })),
    logCount: Type.Optional(LogValue),
    error: Type.Optional(
      Type.Object(
        { code: Type.String(), column: Type.Optional(Type.String()), message: Type.String() },
        { description: "In place of the count, for a row that could not be read." },
      ),
    ),
  }),
  example: { given: { species: "Gentoo" } },
  exampleTraining: {
    dataset: "penguins",
    learner: "psdd",
    exclude: ["culmen_length_mm", "culmen_depth_mm", "flipper_length_mm", "body_mass_g"],
    options: { rules: ["if species = Gentoo then island = Biscoe"] },
  },
  load: async () => (await loadCounting()).modelCount,
});

type Formats = typeof import("../../../src/families/rules/formats.js");

const format = (name: string, extension: string, own: keyof Formats, summary: string): FormatDefinition => ({
  name,
  summary,
  mediaType: "text/plain",
  extension,
  load: async () => (await import("../../../src/families/rules/formats.js"))[own],
});

export const rules: Family = {
  learners: [learner],
  operations: [modelCount],
  variants: [
    {
      operation: "model-count",
      needs: "contradiction",
      description: "For an unsatisfiable formula it is 0.",
      load: async () => (await loadCounting()).countOfContradiction,
    },
  ],
  kinds: [
    {
      name: "contradiction",
      load: async () => (await import("../../../src/families/rules/stored-rules.js")).contradictionKind,
    },
  ],
  formats: [
    format(
      "cnf",
      "cnf",
      "cnfFormat",
      "A DIMACS formula, with or without a .vtree, as the uniform model of its solutions",
    ),
    format("dnf", "dnf", "dnfFormat", "The same for a file whose lines are terms, of which one must hold"),
    format("sdd", "sdd", "sddFormat", "A sentential decision diagram: a .sdd file with its .vtree"),
    format("sdd-vtree", "vtree", "sddVtreeFormat", "The .vtree that goes with a model's export as sdd"),
  ],
};
