import Type from "typebox";
import { expect, test } from "vitest";
import { ByName, LogValue } from "../../openapi/features/options/values.js";
import { nullable } from "../../openapi/schemas/common.js";
import { ResultFields } from "../../workers/results/result-fields.js";

const result = Type.Object({
  score: Type.Number(),
  rare: Type.Optional(Type.Boolean()),
  never: Type.Optional(Type.Boolean()),
  filled: ByName(Type.Object({ mean: Type.Optional(Type.Number()), std: Type.Optional(Type.Number()) })),
});
const columns = ["b", "__proto__", "1"].map((name) => ({ name, type: "real" }));
const failure = { error: { code: "invalid-value", column: "b", message: "" } };

function headers(results) {
  const fields = new ResultFields({ output: "per-row", result }, columns, ["id"]);
  for (const one of results) fields.see(one);
  return fields.list().map(({ header }) => header);
}

test("columns follow the schema and the model, whatever order the data shows them in", () => {
  const results = [
    failure,
    { filled: { 1: { std: 1 } }, score: 1, never: undefined },
    JSON.parse('{"filled": {"__proto__": {"std": 1}, "1": {"mean": 1}}, "score": null}'),
    { rare: true, filled: { b: { mean: 1 } }, score: 1 },
  ];
  const expected =
    "index keep.id score rare filled.b.mean filled.__proto__.std filled.1.mean filled.1.std error.code error.message";
  expect(headers(results).join(" ")).toBe(expected);
  expect(headers(results.toReversed()).join(" ")).toBe(expected);
});

test("required fields are there when every row failed", () => {
  expect(headers([failure])).toEqual(["index", "keep.id", "score", "error.code", "error.message"]);
});

test("a field that may be null keeps its type when it always is", () => {
  const result = Type.Object({ log: LogValue, count: nullable(Type.Integer()) });
  const fields = new ResultFields({ output: "summary", result }, columns);
  fields.see({ log: null, count: null });
  expect(fields.list().map(({ type }) => type)).toEqual(["real", "integer"]);
});
