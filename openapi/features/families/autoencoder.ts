import { Type } from "typebox";
import type { AutoencoderModel } from "../../../src/families/autoencoder/kind.js";
import { defineLearner, defineOperation, type Family, type Variant } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { count, ReadingOptions, Row, Seed } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    /** A circuit that was trained to encode. */
    autoencoder: AutoencoderModel;
    /** One whose code is among its variables. */
    "code-density": AutoencoderModel;
  }
}

const rate = (description: string) => Type.Optional(Type.Number({ exclusiveMinimum: 0, description }));
const weight = Type.Optional(Type.Number({ minimum: 0, maximum: 1e6 }));

export const learnerOptions = {
  method: Type.Optional(
    Type.Enum(["apc", "circuit-decoder", "spae", "act", "cat"], {
      description:
        "By default `apc`: a Gaussian code and a network. In `circuit-decoder` the circuit decodes that code, and in " +
        "`spae` its own activations. `act` and `cat` give a network its activations, or its sums' choices.",
    }),
  ),
  embeddingDim: shared.embeddingDim("By default 4, 16, 32 or 64, rising with the number of columns."),
  encoder: Type.Optional(
    Type.Enum(["random-trees", "convolutional"], {
      description: "By default `convolutional` if there is an image column.",
    }),
  ),
  depth: count(1, 12, "How often the columns are halved. By default at most 4."),
  units: count(1, 512, "Leaves or sums in each region. By default 32, or 16 in a convolutional encoder."),
  repetitions: count(1, 64, "Random trees under the root. By default 1."),
  hiddenLayers: shared.hiddenLayers("From the code outwards. By default 64 and 128, but an image gets convolutions."),
  channels: count(1, 256, "Of those convolutions, at the image's own size. By default 8, or fewer on a large image."),
  gradientEstimator: Type.Optional(
    Type.Enum(["simple", "gumbel-softmax", "none"], {
      description: "How gradients pass through the drawing of a code. By default `simple`.",
    }),
  ),
  lossWeights: Type.Optional(
    Type.Object(
      { reconstruction: weight, kl: weight, likelihood: weight },
      {
        additionalProperties: false,
        description: "By default 1 each, or 4, 1.3 and 1 with a convolutional encoder. 0 switches a term off.",
      },
    ),
  ),
  reconstructionLoss: Type.Optional(
    Type.Enum(["cross-entropy", "squared-error"], {
      description: "For categories and pixels. By default `cross-entropy`.",
    }),
  ),
  hideRate: Type.Optional(
    Type.Number({
      minimum: 0,
      maximum: 1,
      description:
        "Each training row hides a share of its cells from the encoder, from 0 up to this. " +
        "By default 0, or 0.6 with a convolutional encoder.",
    }),
  ),
  epochs: shared.epochs("By default what the time limit allows, up to 5,000 batches."),
  batchSize: shared.batchSize("By default 128, or 32 with a convolutional encoder.", { maximum: 4096 }),
  learningRate: shared.learningRate("This is the circuit's. By default 0.1."),
  decoderLearningRate: rate("By default 0.003."),
};

const learner = defineLearner({
  name: "autoencoding-circuit",
  summary: "A circuit over the columns and a short code, trained with a decoder. It embeds rows with any gaps.",
  options: Type.Object(learnerOptions),
  async check(options, plan) {
    (await import("../../../src/families/autoencoder/learn/options.js")).checkAutoencoderOptions(options);
    const columns = plan.columns.map(({ column }) => column);
    (await import("../../../src/families/autoencoder/learn/designs.js")).checkDesign(options, columns);
  },
  load: async () => (await import("../../../src/families/autoencoder/learn/learner.js")).autoencodingCircuit,
});

const queries = () => import("../../../src/families/autoencoder/queries.js");
const exampleTraining = { dataset: "penguins", learner: learner.name, options: { units: 8, epochs: 10 } };
const Numbers = (description: string) => Type.Array(Type.Number(), { description });

const generate = defineOperation({
  name: "generate",
  summary: "New rows from a decoder",
  description: "Draws codes exactly from an autoencoding circuit's own distribution over them, and decodes each.",
  needs: "code-density",
  input: "none",
  options: Type.Object({ count: Type.Integer({ minimum: 1 }), seed: Type.Optional(Seed) }),
  output: "list",
  result: Type.Object({ row: Row, code: Numbers("What the row was decoded from.") }),
  csvField: "row",
  example: { count: 3, seed: 1 },
  exampleTraining,
  load: async () => (await queries()).generate,
});

const novelty = defineOperation({
  name: "novelty",
  summary: "How unusual each row's code is",
  description:
    "The exact density of the row's code under an autoencoding circuit, beside those of its validation rows.",
  needs: "code-density",
  input: "rows",
  options: Type.Object({
    falseAlarmRate: shared.falseAlarmRate("It is measured on the validation rows."),
    minLogDensity: Type.Optional(
      Type.Number({ description: "In place of that: the log density below which a row is flagged." }),
    ),
    ...ReadingOptions,
  }),
  output: "per-row",
  result: Type.Object({
    logDensity: Type.Number({ description: "log p(z), for the code that `encode` gives." }),
    pValue: Type.Optional(
      Type.Number({ description: "The share of validation rows, and this one, whose codes are no likelier." }),
    ),
    outlier: Type.Boolean(),
  }),
  remarks: { minLogDensity: Type.Optional(Type.Number({ description: "Rows below this were flagged." })) },
  example: { rows: [{ species: "Gentoo", body_mass_g: 5200 }] },
  exampleTraining,
  load: async () => (await queries()).novelty,
});

export const variants = (["encode", "reconstruct"] as const).map(
  (operation): Variant => ({
    operation,
    needs: "autoencoder",
    description: "The `learned` code of an autoencoding circuit has a `mode`.",
    when: ({ kind = "learned" }) => kind === "learned",
    options: {
      mode: Type.Optional(
        Type.Enum(["map", "sample"], {
          description: "By default `map`, which takes each sum's likeliest child. `sample` draws from p(code | row).",
        }),
      ),
    },
    result:
      operation === "encode"
        ? {
            means: Type.Optional(Numbers("Of the Gaussian leaves in which an autoencoding circuit's code ended.")),
            variances: Type.Optional(Numbers("Of the same leaves.")),
          }
        : undefined,
    load: async () => (await import("../../../src/query/codes/coding.js"))[operation],
  }),
);

export const autoencoder: Family = {
  learners: [learner],
  operations: [generate, novelty],
  variants,
  kinds: [
    {
      name: "circuit",
      part: "autoencoder",
      load: async () => (await import("../../../src/families/autoencoder/kind.js")).autoencoderKind,
    },
  ],
};
