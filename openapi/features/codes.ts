import { Type } from "typebox";
import { defineOperation, type Variant } from "../define.js";
import { ByName, Exact, LogValue, ReadingOptions, Row, Seed } from "./options/values.js";

const coding = () => import("../../src/query/codes/coding.js");

export const CodeOptions = {
  kind: Type.Optional(
    Type.String({
      description:
        "Any circuit has `cat` (each sum's child on the row's best tree, else -1), `cat-dense` (every sum's best " +
        "child), `act` (the logs of the inner nodes) and `act-full` (those of the leaves too). " +
        "The default is the model's own code if it has one, and else `cat`.",
    }),
  ),
  nodes: Type.Optional(
    Type.Array(Type.Integer({ minimum: 0 }), {
      minItems: 1,
      uniqueItems: true,
      description: "Keeps only these nodes of a circuit's code, in this order.",
    }),
  ),
  minColumns: Type.Optional(
    Type.Integer({ minimum: 1, description: "Keeps the nodes over at least so many columns." }),
  ),
  maxColumns: Type.Optional(Type.Integer({ minimum: 1, description: "Keeps the nodes over at most so many columns." })),
};

export const circuitCode = (description: string) =>
  Type.Optional(Type.Enum(["cat", "cat-dense", "act", "act-full"], { description }));

const score = (description: string) => Type.Optional(Type.Number({ minimum: 0, maximum: 1, description }));

export const setScores = {
  jaccard: score("The mean over rows of what two sets share, over what either holds."),
  hamming: score("The mean share of a row's cells that are right."),
  exactMatch: score("The share of rows with every cell right."),
};

const seed = Type.Optional({ ...Seed, description: "For a model that draws its code. A circuit's is never random." });

const layoutInReply = {
  codeLayout: Type.Optional(
    Type.String({ description: "Names the model's contents, the kind of code and its nodes." }),
  ),
};

const coin = (column: string, heads: number) => ({ type: "categorical", column, probabilities: [heads, 1 - heads] });

const twoCoins = JSON.stringify({
  format: "circuit-json",
  columns: ["first", "second"].map((name) => ({ name, type: "categorical", categories: ["heads", "tails"] })),
  nodes: [
    ...[coin("first", 0.9), coin("second", 0.8), coin("first", 0.2), coin("second", 0.3)],
    { type: "product", children: [0, 1] },
    { type: "product", children: [2, 3] },
    { type: "sum", children: [4, 5], weights: [0.6, 0.4] },
  ],
});

const encode = defineOperation({
  name: "encode",
  summary: "A vector for each row",
  description: "Rows may have any gaps. A circuit's codes come from its max-product pass, with no further training.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({ ...CodeOptions, seed, ...ReadingOptions }),
  output: "per-row",
  result: Type.Object({ code: Type.Array(Type.Number()) }),
  remarks: layoutInReply,
  example: { rows: [{ species: "Gentoo", body_mass_g: 5200 }], kind: "cat", minColumns: 4 },
  load: async () => (await coding()).encode,
});

const decode = defineOperation({
  name: "decode",
  summary: "A row for each vector",
  description: "Each input row is `{code}`. A circuit's code may have null for an unknown entry.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    ...CodeOptions,
    codeLayout: Type.Optional(
      Type.String({ description: "What `encode` replied. It gives the kind, and another version's is refused." }),
    ),
  }),
  rowKeys: () => ["code", "codeLayout"],
  output: "per-row",
  result: Type.Object({
    row: Row,
    filledPositions: Type.Optional(
      Type.Array(Type.Integer(), { description: "The positions that had to be filled in." }),
    ),
  }),
  remarks: layoutInReply,
  example: { rows: [{ code: [1] }, { code: [null] }] },
  exampleImport: twoCoins,
  load: async () => (await coding()).decode,
});

const reconstruct = defineOperation({
  name: "reconstruct",
  summary: "Each row as its own code decodes",
  description: "Encodes and then decodes, which fills the row's gaps.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    ...CodeOptions,
    keepObserved: Type.Optional(
      Type.Boolean({ default: true, description: "If false, observed cells also come from the code." }),
    ),
    seed,
    ...ReadingOptions,
  }),
  output: "per-row",
  result: Type.Object({ row: Row }),
  remarks: layoutInReply,
  example: { rows: [{ species: "Gentoo", body_mass_g: 5200 }] },
  load: async () => (await coding()).reconstruct,
});

const reconstructionReport = defineOperation({
  name: "reconstruction-report",
  summary: "How much of these rows their codes keep",
  description: "Compares each row's observed cells with what its code decodes to.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({ ...CodeOptions, ...ReadingOptions }),
  output: "summary",
  result: Type.Object({
    rows: Type.Integer({ description: "Rows that were scored." }),
    failedRows: Type.Integer({ description: "Rows that could not be read, or are impossible." }),
    embeddingDim: Type.Integer({ description: "The length of a code." }),
    ...setScores,
    columnRmse: Type.Optional(
      ByName(Type.Number(), { description: "For numbers and dates, which the other scores omit." }),
    ),
  }),
  example: { rows: [{ species: "Gentoo", island: "Biscoe", body_mass_g: 5200 }] },
  load: async () => (await import("../../src/query/codes/report.js")).reconstructionReport,
});

const inspect = defineOperation({
  name: "inspect",
  summary: "What a circuit's nodes respond to, and what its codes mean",
  description:
    "`nodes` gives each node's favourite pattern, widest scope first. `layout` gives the node at each position of a " +
    "code. `groups` gathers the rows that share a code, largest group first.",
  needs: "circuit",
  input: "optional-rows",
  options: Type.Object({
    view: Type.Optional(
      Type.Enum(["nodes", "layout", "groups"], { description: "By default `groups` if there are rows, else `nodes`." }),
    ),
    ...CodeOptions,
    kind: circuitCode("By default `cat`, but the view `nodes` shows products too."),
    limit: Type.Optional(
      Type.Integer({ minimum: 1, description: "The most results: by default 1000, or a whole layout." }),
    ),
    ...ReadingOptions,
  }),
  output: "list",
  result: Type.Partial(
    Type.Object({
      position: Type.Integer(),
      node: Type.Integer({ description: "Its `id` in `structure`." }),
      type: Type.Enum(["sum", "product", "leaf"]),
      childCount: Type.Integer(),
      scope: Type.Array(Type.String(), { description: "The columns under the node." }),
      pattern: { ...Row, description: "The values that make the node largest, or that a group's code decodes to." },
      logValue: LogValue,
      exact: Exact,
      code: Type.Array(Type.Number()),
      rows: Type.Integer({ description: "Rows in the group." }),
      indices: Type.Array(Type.Integer(), { description: "The first 100 of them." }),
    }),
  ),
  example: { limit: 5 },
  load: async () => (await import("../../src/query/codes/inspect.js")).inspect,
});

const augment = defineOperation({
  name: "augment",
  summary: "Give each sum of a small circuit a column that holds its choice",
  description: "A job that adds the augmented circuit to `saveAs`. The new columns' `mpe` given a row is its CAT code.",
  needs: "circuit",
  input: "none",
  options: Type.Object({}),
  output: "model",
  result: Type.Object({
    selectors: Type.Array(Type.String(), { description: "The new columns, in the order of a CAT code." }),
    edges: Type.Integer({ description: "Of the new circuit." }),
  }),
  example: { saveAs: "augmented" },
  exampleImport: twoCoins,
  load: async () => (await import("../../src/query/codes/augment.js")).augment,
});

const ofAnyCoder = [encode, decode, reconstruct, reconstructionReport];

export const codeOperations = [...ofAnyCoder, inspect, augment];

/** A model that has a code of its own needs no circuit. */
export const codeVariants: Variant[] = ofAnyCoder.map(({ name, load }) => ({
  operation: name,
  needs: "coder",
  description: "A model that has learned a code of its own uses that by default.",
  load,
}));
