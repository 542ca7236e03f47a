import { Type } from "typebox";
import type { VaeModel } from "../../../src/families/autoencoder/vae/kind.js";
import { defineLearner, defineOperation, type Family, type Variant } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { ByName, Exact, Seed } from "../options/values.js";
import { variants as codeVariants, learnerOptions } from "./autoencoder.js";

declare module "../../define.js" {
  interface Capabilities {
    vae: VaeModel;
  }
}

const { method, embeddingDim, ...studentOptions } = learnerOptions;
const { hiddenLayers, channels, lossWeights } = learnerOptions;
const { reconstruction, kl } = lossWeights.properties;
const loadKind = () => import("../../../src/families/autoencoder/vae/kind.js");

const learner = defineLearner({
  name: "vae",
  summary:
    "A variational autoencoder for tables or images. It reads gaps as zeros, and can teach a circuit by `distil`.",
  options: Type.Object({
    embeddingDim,
    hiddenLayers,
    channels,
    lossWeights: Type.Optional(
      Type.Object({ reconstruction, kl }, { additionalProperties: false, description: "Each is 1 by default." }),
    ),
    epochs: shared.epochs("By default what the time limit allows, up to 10,000 batches."),
    batchSize: shared.batchSize("By default 128, or 32 on images.", { maximum: 4096 }),
    learningRate: shared.learningRate("By default 0.003."),
  }),
  async check(options, plan) {
    const columns = plan.columns.map(({ column }) => column);
    (await import("../../../src/families/autoencoder/learn/options.js")).checkVaeOptions(options, columns);
  },
  load: async () => (await import("../../../src/families/autoencoder/vae/learner.js")).learnVae,
});

const distil = defineOperation({
  name: "distil",
  summary: "Turn a VAE into an autoencoding circuit, with no data",
  description:
    "A job that adds to `saveAs` a circuit that has learned from rows which the VAE makes up. " +
    "Its code is as long as the VAE's, and it copes with gaps.",
  needs: "vae",
  input: "none",
  options: Type.Object({
    ...studentOptions,
    epochs: shared.epochs("Each is 10,000 made-up rows. By default what the time limit allows."),
    timeLimitSeconds: shared.timeLimitSeconds("", { default: 60 }),
    seed: Type.Optional(Seed),
  }),
  output: "model",
  result: Type.Object({
    rows: Type.Integer({ description: "0, since it reads none." }),
    method: Type.String(),
    embeddingDim: Type.Integer(),
    epochs: Type.Number(),
    curve: Type.Array(Type.Object({ epoch: Type.Number(), train: Type.Number() })),
    losses: Type.Array(ByName(Type.Number()), { description: "Each term of the loss, by `epoch`." }),
  }),
  example: { saveAs: "penguins-student", units: 4, epochs: 1, seed: 1 },
  exampleTraining: { dataset: "penguins", learner: learner.name, options: { hiddenLayers: [16], epochs: 20 } },
  load: async () => (await import("../../../src/families/autoencoder/vae/distil.js")).distil,
});

const variants: Variant[] = [
  ...codeVariants.map(
    ({ operation, options, result, load }): Variant => ({
      operation,
      needs: "vae",
      description: "So has a VAE's, which reads each gap as 0 and is never exact.",
      options,
      result: { ...result, exact: Type.Optional(Exact) },
      load: async () => (await loadKind()).inexact((await load()) as never),
    }),
  ),
  {
    operation: "sample",
    needs: "vae",
    description: "A VAE decodes draws from its prior, and takes no `given`.",
    load: async () => (await loadKind()).sample,
  },
];

export const vae: Family = {
  learners: [learner],
  operations: [distil],
  variants,
  kinds: [{ name: "vae", load: async () => (await loadKind()).vaeKind }],
};
