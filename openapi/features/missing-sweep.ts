import { Type } from "typebox";
import { defineOperation, type Variant } from "../define.js";
import { CodeOptions } from "./codes.js";
import { ReadingOptions, StableSeed } from "./options/values.js";

const masks = [
  "random",
  "left-to-right",
  "right-to-left",
  "top-to-bottom",
  "bottom-to-top",
  "border-to-centre",
  "centre-to-border",
  "horizontal-band",
  "vertical-band",
  "salt-and-pepper",
] as const;

const score = (description: string) => Type.Optional(Type.Number({ description }));

const Scores = {
  mse: score("A row's total squared error, with each number in units of its column's range."),
  ssim: score("The structural similarity of the model's image."),
  accuracy: score("Of the linear probe for `target`."),
};

export const missingSweep = defineOperation({
  name: "missing-sweep",
  summary: "How reconstructions and codes hold up as cells go missing",
  description:
    "Hides ever more of each row and reconstructs it. The summary's scores are trapezoid means over `points`.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    ...CodeOptions,
    mask: Type.Optional(
      Type.Enum(masks, { description: "By default `random` cells. The others hide an image's pixels." }),
    ),
    rates: Type.Optional(
      Type.Array(Type.Number({ minimum: 0, maximum: 1 }), {
        minItems: 1,
        maxItems: 101,
        uniqueItems: true,
        description: "The shares to hide. By default 0, 0.05, ... 0.95.",
      }),
    ),
    keepObserved: Type.Optional(
      Type.Boolean({ default: true, description: "If false, the cells that were not hidden also come from the code." }),
    ),
    target: Type.Optional(
      Type.String({ description: "A class for a logistic regression to read off the codes. The model never sees it." }),
    ),
    probeRows: Type.Optional(
      Type.Integer({
        minimum: 2,
        description: "The first so many rows train that probe, and are not scored. By default every other row does.",
      }),
    ),
    seed: Type.Optional(StableSeed),
    ...ReadingOptions,
  }),
  alsoReads: ({ target }) => (target === undefined ? [] : [target]),
  output: "summary",
  result: Type.Object({
    rows: Type.Integer(),
    ...Scores,
    points: Type.Array(Type.Object({ rate: Type.Number(), ...Scores, failedRows: Type.Integer() })),
  }),
  example: { rows: [{ species: "Gentoo", island: "Biscoe", body_mass_g: 5200 }], rates: [0, 0.5] },
  load: async () => (await import("../../src/explain/sweep/missing-sweep.js")).missingSweep,
});

export const sweepOfOwnCode: Variant = {
  operation: missingSweep.name,
  needs: "coder",
  description: "A model that has learned a code of its own uses that by default.",
  load: missingSweep.load,
};
