import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { exampleNetwork } from "./graph.js";
import { shared } from "./options/shared-options.js";

export const compile = defineOperation({
  name: "compile",
  summary: "Turn a network or a continuous mixture into a circuit, or approximate constraints with loops",
  description: "A job that adds the new model to `saveAs`. It fails with `limit-exceeded` if the budget is too small.",
  needs: "compile",
  input: "optional-rows",
  options: Type.Object({
    maxNodes: shared.maxNodes("By default, and at most, the limit compileNodes."),
    timeLimitSeconds: shared.timeLimitSeconds("By default, and at most, the limit compileSeconds."),
  }),
  output: "model",
  result: Type.Object({
    nodes: Type.Optional(Type.Integer({ description: "Of the new circuit." })),
    edges: Type.Optional(Type.Integer({ description: "Of the new circuit." })),
    seconds: Type.Optional(Type.Number()),
  }),
  example: { saveAs: "penguins-compiled" },
  exampleTraining: exampleNetwork,
  load: async () => (await import("../../src/model/capabilities/compile.js")).compile,
});
