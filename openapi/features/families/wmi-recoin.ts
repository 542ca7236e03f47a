import { Type } from "typebox";
import { DELETIONS, MOST_ITERATIONS, MOST_THRESHOLDS, UPDATES } from "../../../src/families/wmi/recoin/settings.js";
import type { Variant } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { ByName, Row } from "../options/values.js";

export const Approximation = Type.Object({
  deletedEdges: Type.Array(Type.Array(Type.String()), { description: "The first variable of each pair is copied." }),
  thresholds: ByName(Type.Array(Type.Number())),
  iterations: Type.Integer(),
  residual: Type.Number({ description: "The most that a variable and its copies disagree. It is no error bound." }),
  converged: Type.Boolean(),
});

const options = Type.Partial(
  Type.Object({
    given: {
      ...Row,
      description: "Evidence to build in: a row, which may hold a `formula`. A real that it fixes is dropped.",
    },
    deleteEdges: Type.Enum([...DELETIONS], { description: "By default `loops`, which keeps a spanning forest." }),
    thresholds: Type.Integer({
      minimum: 0,
      maximum: MOST_THRESHOLDS,
      description: "Cuts in the range of each copied real. By default 4.",
    }),
    method: Type.Enum([...UPDATES], { description: "By default `cells`. `literals` is the paper's, and less steady." }),
    damping: Type.Number({
      minimum: 0,
      exclusiveMaximum: 1,
      description: "The share of the old log weights that an iteration keeps. By default 0.5.",
    }),
    iterations: shared.iterations("By default 30.", { minimum: 0, maximum: MOST_ITERATIONS }),
    tolerance: shared.tolerance("It bounds the residual. By default 0.001."),
  }),
).properties;

export const recoinVariant: Variant = {
  operation: "compile",
  needs: "constraints",
  description: "Linear constraints with loops become an approximate model, by ReCoIn, whose answers are not exact.",
  options,
  result: Type.Partial(Approximation).properties,
  load: async () => (await import("../../../src/families/wmi/queries/compile.js")).compileRecoin,
};
