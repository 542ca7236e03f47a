import { Type } from "typebox";
import type { Family, Variant } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { ByName, count, Exact, StableSeed, Value } from "../options/values.js";
import { ColumnDescription } from "../queries.js";

const ENGINES = ["rin", "particles", "variational", "grid"] as const;

const EngineOptions = {
  engine: Type.Optional(
    Type.Enum(ENGINES, {
      description:
        "A `structured-output` model has `grid` by default, unless an output has two parents. " +
        "`rin` is one pass of the inference network, and takes no values of outputs.",
    }),
  ),
  gridPoints: count(16, 2048, "For each output, with the engine `grid`. By default 256."),
  particles: count(10, 10_000, "For each output, with the engine `particles`. By default 400."),
  iterations: shared.iterations("Each refreshes the particles. By default 2, or 0 where the first are exact draws.", {
    minimum: 0,
    maximum: 100,
  }),
  samples: count(4, 4096, "In each step of the engine `variational`. By default 64."),
  steps: count(1, 10_000, "Of the engine `variational`. By default 300."),
};

const seed = Type.Optional(StableSeed);
export const engine = Type.Optional(
  Type.Enum([...ENGINES, "ancestral"], { description: "Which engine answered for a `structured-output` model." }),
);

const OutputDescription = Type.Object({
  ...ColumnDescription.properties,
  modes: Type.Optional(
    Type.Array(Type.Object({ value: Value, probability: Type.Number() }), {
      description: "Of an output: its peaks, tallest first, each with the mass between the valleys on its two sides.",
    }),
  ),
  mixture: Type.Optional(
    Type.Array(Type.Object({ weight: Type.Number(), mean: Value, std: Type.Number() }), {
      description: "Of an output: each kernel's part of its distribution, heaviest first.",
    }),
  ),
});

const variants: Variant[] = [
  {
    operation: "conditional",
    needs: "outputs",
    description:
      "A `structured-output` model answers approximately, by an `engine`, and by default for all its outputs.",
    options: { ...EngineOptions, seed },
    result: { targets: Type.Optional(ByName(OutputDescription)), engine },
    load: async () => (await import("../../../src/families/structured-output/engines/conditional.js")).conditional,
  },
  {
    operation: "mpe",
    needs: "outputs",
    description: "A `structured-output` model completes its outputs, by an `engine`.",
    options: {
      ...EngineOptions,
      maxMarginals: Type.Optional(
        Type.Boolean({ description: "Asks a `structured-output` model for each output's profile." }),
      ),
      seed,
    },
    result: {
      engine,
      maxMarginals: Type.Optional(
        ByName(
          Type.Object({
            values: Type.Array(Value),
            heights: Type.Array(Type.Number(), {
              description: "The highest joint density with the output at each value, as a share of the highest of all.",
            }),
          }),
        ),
      ),
    },
    load: async () => (await import("../../../src/families/structured-output/engines/mpe.js")).mpe,
  },
  {
    operation: "impute",
    needs: "outputs",
    description: "A `structured-output` model fills its outputs alone, by an `engine`.",
    options: EngineOptions,
    result: { engine },
    load: async () => (await import("../../../src/families/structured-output/engines/impute.js")).impute,
  },
  {
    operation: "sample",
    needs: "outputs",
    description:
      "A `structured-output` model draws its outputs for the inputs in `given`: exactly, unless `given` has an output " +
      "without its parents, or a range. An `engine` then draws them.",
    options: EngineOptions,
    result: { engine, exact: Type.Optional(Exact) },
    load: async () => (await import("../../../src/families/structured-output/sample.js")).sample,
  },
];

export const structuredOutputEngines: Family = { variants };
