import Type from "typebox";
import { ColumnSchema } from "../features/options/values.js";
import { closed, Name, Next, openObject, Time, VersionId, VersionNumber, Warnings } from "./common.js";
import { Delta, Epsilon } from "./privacy.js";

export const UploadParameters = closed({
  header: Type.Optional(Type.Boolean({ description: "Whether the first row names the columns" })),
  delimiter: Type.Optional(Type.String({ minLength: 1, description: "The character between cells" })),
  decimal: Type.Optional(Type.Enum([".", ","], { description: "The decimal mark" })),
  missing: Type.Optional(
    Type.Array(Type.String(), { description: "The cells that are gaps; by default the empty cell, NA, NaN and ?" }),
  ),
  guessMissing: Type.Optional(
    Type.Boolean({ description: 'Also read the other usual markers as gaps, such as N/A, null, - and "unknown"' }),
  ),
  thousands: Type.Optional(Type.Enum([",", ".", "'", "space", "none"], { description: "The thousands separator" })),
  dateFormat: Type.Optional(
    Type.Array(Type.String(), { maxItems: 10, description: "How dates are written, such as dd/MM/yyyy" }),
  ),
  case: Type.Optional(Type.Enum(["lower", "upper"], { description: "Puts labels in one letter case" })),
  encoding: Type.Optional(Type.String({ description: "The encoding of text, such as windows-1252 or shift_jis" })),
  skipRows: Type.Optional(Type.Integer({ minimum: 0, description: "How many lines or rows are above the table" })),
  skipFooter: Type.Optional(
    Type.Integer({ minimum: 0, maximum: 1000, description: "How many rows of totals or notes are below the table" }),
  ),
  ragged: Type.Optional(Type.Enum(["fill", "skip"], { description: "What becomes of a row of the wrong width" })),
  emptyRows: Type.Optional(Type.Enum(["keep", "skip"], { description: "What becomes of a row of empty cells" })),
  sheet: Type.Optional(Type.String({ description: "A workbook's sheet, by its name or its position from 1" })),
  keys: Type.Optional(
    Type.Array(Type.String(), {
      uniqueItems: true,
      description: "The keys of JSON objects, or the arrays of an npz file, to read",
    }),
  ),
  tensor: Type.Optional(
    Type.Array(Type.String(), { uniqueItems: true, description: "Columns of lists of numbers to read as tensors" }),
  ),
  flat: Type.Optional(Type.Boolean({ description: "Give each element of an image or an array a column of its own" })),
  shape: Type.Optional(
    Type.String({
      pattern: "^[1-9][0-9]{0,8}(x[1-9][0-9]{0,8}){0,7}$",
      description: "The shape of each row of an array, such as 28x28",
    }),
  ),
  replace: Type.Optional(Type.Boolean({ description: "Add a version if the name holds another file" })),
  epsilon: Type.Optional(
    Epsilon("Makes the dataset private, with this lifetime budget. `header` must then be stated."),
  ),
  delta: Type.Optional(Delta("The lifetime budget of delta; 0 by default")),
});

export const DatasetSchema = Type.Object(
  {
    dataset: VersionId,
    name: Name,
    version: VersionNumber,
    private: Type.Optional(Type.Boolean({ description: "Of a private dataset, only the columns' names are shown" })),
    rows: Type.Optional(Type.Integer()),
    columns: Type.Array(Type.Union([ColumnSchema, closed({ name: Type.String() })])),
    warnings: Type.Optional(Warnings),
    createdAt: Time,
  },
  { title: "Dataset" },
);

export const DatasetRows = Type.Object({
  dataset: VersionId,
  items: Type.Array(openObject("A row, keyed by column name. A gap is null.")),
  next: Next,
});
