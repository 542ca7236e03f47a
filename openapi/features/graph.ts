import { Type } from "typebox";
import { defineOperation } from "../define.js";

const Position = Type.Integer({ minimum: 0, description: "A position in `nodes`." });

/** The request that trains a network from the example dataset. */
export const exampleNetwork = {
  dataset: "penguins",
  learner: "bayesian-network",
  options: { parents: { island: ["species"], sex: ["species"] } },
};

export const graph = defineOperation({
  name: "graph",
  summary: "The graph of a network, to draw",
  description: "A node is one variable, or a cluster of them. In a directed graph, edges lead from parent to child.",
  needs: "graph",
  input: "none",
  options: Type.Object({}),
  output: "summary",
  result: Type.Object({
    directed: Type.Boolean(),
    nodes: Type.Array(Type.Object({ name: Type.String(), columns: Type.Array(Type.String()) })),
    edges: Type.Array(Type.Object({ from: Position, to: Position })),
  }),
  example: {},
  exampleTraining: exampleNetwork,
  load: async () => (await import("../../src/model/capabilities/graph.js")).graph,
});
