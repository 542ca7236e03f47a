import { type Static, type TObject, Type } from "typebox";
import type { PrivateLearner } from "../../src/privacy/learner.js";
import { shared } from "./options/shared-options.js";

/** A learner for `dp-train`. It reaches the rows through noisy answers alone. */
interface PrivateLearnerDefinition<Options extends TObject = TObject> {
  readonly name: string;
  readonly summary: string;
  readonly options: Options;
  load(): Promise<PrivateLearner<Static<Options>>>;
}

function define<Options extends TObject>(definition: PrivateLearnerDefinition<Options>): PrivateLearnerDefinition {
  const options = { ...definition.options, additionalProperties: false };
  return { ...definition, options } as unknown as PrivateLearnerDefinition;
}

const auto = define({
  name: "auto",
  summary: "Private clusters with a private tree in each, sized to the budget. It has no settings.",
  options: Type.Object({}),
  load: async () => (await import("../../src/privacy/learn/auto.js")).auto,
});

const dpTree = define({
  name: "dp-tree",
  summary: "A privately chosen tree over the columns, with noisy pairwise tables for each class of the target.",
  options: Type.Object({
    maxEdges: Type.Optional(
      Type.Integer({
        minimum: 0,
        description: "At most this many. 0 gives independent columns. By default, as many as the budget supports.",
      }),
    ),
  }),
  load: async () => (await import("../../src/privacy/learn/dp-tree.js")).dpTree,
});

const dpSpn = define({
  name: "dp-spn",
  summary: "LearnDPSPN: private 2-means, random column splits and noisy histograms, for each class of the target.",
  options: Type.Object({
    depth: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 10,
        description: "The most private steps on a path, the leaf included. By default, by the budget.",
      }),
    ),
    minRows: shared.minRows("They are counted with noise.", { minimum: 0 }),
    splitFailure: Type.Optional(
      Type.Number({ minimum: 0, maximum: 1, description: "The chance that a random split of the columns is skipped." }),
    ),
    iterations: shared.iterations("For each 2-means.", { maximum: 20 }),
  }),
  load: async () => (await import("../../src/privacy/learn/dp-spn.js")).dpSpn,
});

export const privateLearners: readonly PrivateLearnerDefinition[] = [auto, dpSpn, dpTree];
