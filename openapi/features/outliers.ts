import { Type } from "typebox";
import { defineOperation, type FormatDefinition } from "../define.js";
import { shared } from "./options/shared-options.js";
import { Exact, ReadingOptions, Row, Seed, StableSeed, Value } from "./options/values.js";

const PValue = (description: string) => Type.Number({ minimum: 0, maximum: 1, description });

const OutlierReading = {
  ...ReadingOptions,
  unknownCategories: Type.Optional(
    Type.Enum(["error", "missing"], { description: "By default a category that the model lacks is an outlier." }),
  ),
};

const heavyAdelie = {
  species: "Adelie",
  culmen_length_mm: 38.5,
  culmen_depth_mm: 18,
  flipper_length_mm: 188,
  body_mass_g: 8200,
};

export const outlierScore = defineOperation({
  name: "outlier-score",
  summary: "How strange each row is",
  description: "The p-value is calibrated on ordinary rows with the same gaps. No row's answer depends on another's.",
  needs: "density",
  input: "rows",
  options: Type.Object({ falseAlarmRate: shared.falseAlarmRate("A case is a row."), ...OutlierReading }),
  output: "per-row",
  isQuick: true,
  result: Type.Object({
    score: Type.Number({ description: "Nats of surprise above the median ordinary row. Higher is stranger." }),
    pValue: PValue("The share of ordinary rows that are at least as strange."),
    outlier: Type.Boolean(),
  }),
  example: { rows: [heavyAdelie, { ...heavyAdelie, body_mass_g: 3600 }] },
  load: async () => (await import("../../src/explain/outliers/outlier-score.js")).outlierScore,
});

export const outlierExplanation = defineOperation({
  name: "outlier-explanation",
  summary: "Which cells make a row strange, and what they should be",
  description: "Blames `k` cells, or without `k` as few as leave a row that is no outlier.",
  needs: "density",
  input: "rows",
  options: Type.Object({
    k: Type.Optional(Type.Integer({ minimum: 1 })),
    method: Type.Optional(
      Type.Enum(["greedy", "submodular", "relaxed", "exhaustive"], {
        description: "By default `relaxed`, or an exact search where that is as quick.",
      }),
    ),
    falseAlarmRate: shared.falseAlarmRate("A case is a row."),
    repair: Type.Optional(Type.Enum(["expected", "sample"], { default: "expected" })),
    seed: Type.Optional(Seed),
    ...OutlierReading,
  }),
  output: "per-row",
  result: Type.Object({
    causes: Type.Array(
      Type.Object({ name: Type.String(), value: Type.Unknown(), expected: Value, contribution: Type.Number() }),
      { description: "Most to blame first." },
    ),
    pValue: PValue("Of the whole row."),
    pValueWithout: PValue("Of the row without its causes."),
    repaired: Row,
    exact: Exact,
  }),
  example: { rows: [heavyAdelie] },
  load: async () => (await import("../../src/explain/outliers/outlier-explanation.js")).outlierExplanation,
});

export const suspiciousCells = defineOperation({
  name: "suspicious-cells",
  summary: "Audit a table: its likeliest wrong cells, worst first",
  description: "A row that the model was learned from is judged by a circuit that never saw it.",
  needs: "density",
  input: "rows",
  options: Type.Object({
    falseAlarmRate: shared.falseAlarmRate("A case is a cell."),
    limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1_000_000, default: 1000 })),
    ...OutlierReading,
  }),
  output: "list",
  result: Type.Object({
    index: Type.Integer({ description: "The cell's row, from 0." }),
    column: Type.String(),
    value: Type.Unknown(),
    suggested: Value,
    pValue: PValue("The share of ordinary cells that are at least as much to blame."),
    blame: Type.Number({ description: "The log of how much likelier the value is as an error than given its row." }),
  }),
  example: { rows: [heavyAdelie] },
  load: async () => (await import("../../src/explain/outliers/suspicious-cells.js")).suspiciousCells,
});

export const drift = defineOperation({
  name: "drift",
  summary: "Whether these rows still look like the training data, and where not",
  description: "A permutation test of each column's own distribution, and of its dependence on the others.",
  needs: "density",
  input: "rows",
  options: Type.Object({ seed: Type.Optional(StableSeed), ...OutlierReading }),
  output: "summary",
  result: Type.Object({
    rows: Type.Integer(),
    failedRows: Type.Integer(),
    pValue: PValue("For all the tests together."),
    columns: Type.Array(
      Type.Object({
        name: Type.String(),
        pValue: PValue("For this column's two tests together."),
        shift: Type.Number({
          description:
            "Of a number's mean (median, if it has no variance), in deviations; for categories, the total variation.",
        }),
        marginalPValue: PValue("Whether its own distribution has moved."),
        dependencePValue: PValue("Whether the other columns predict it less well than they did."),
      }),
      { description: "Most drifted first." },
    ),
  }),
  example: { rows: [heavyAdelie, { ...heavyAdelie, body_mass_g: 5900 }, { ...heavyAdelie, body_mass_g: 6050 }] },
  load: async () => (await import("../../src/explain/drift/drift.js")).drift,
});

export const nativeWithoutRows: FormatDefinition = {
  name: "native-without-rows",
  summary: "The native file, less the training rows that a learned model keeps to calibrate its p-values",
  mediaType: "application/octet-stream",
  extension: "sumprod",
  load: async () => (await import("../../src/circuit/formats/native-without-rows.js")).nativeWithoutRowsFormat,
};
