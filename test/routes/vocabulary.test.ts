import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { learners, operations } from "../../openapi/features/index.js";
import { shared } from "../../openapi/features/options/shared-options.js";
import { privateLearners } from "../../openapi/features/private-learners.js";

const fieldsOf = (owner, properties = {}) =>
  Object.entries(properties).map(([name, schema]) => ({ owner, name, schema }));

// A variant's fields are listed apart, since the operation's schema keeps only one of each name.
const options = [...learners, ...privateLearners, ...operations].flatMap(({ name, options, variants = [] }) => [
  ...fieldsOf(name, options.properties),
  ...variants.flatMap((variant) => fieldsOf(name, variant.options)),
]);
const results = operations.flatMap(({ name, result, variants = [] }) => [
  ...fieldsOf(name, result.properties),
  ...variants.flatMap((variant) => fieldsOf(name, variant.result)),
]);

function typeOf(schema) {
  if (schema.anyOf) return [...new Set(schema.anyOf.map(typeOf))].join(" or ");
  if (schema.enum) return "string";
  // A log is a number or null.
  const [type = "any"] = [schema.type].flat();
  return type === "array" ? `list of ${typeOf(schema.items)}` : type;
}

function withSeveralTypes(fields, describe = typeOf) {
  const types = new Map();
  for (const { name, schema } of fields) types.set(name, new Set(types.get(name)).add(describe(schema)));
  return [...types].flatMap(([name, own]) => (own.size > 1 ? [name] : [])).sort();
}

test("an option has one type wherever it is taken", () => {
  const excused = {
    bins: "`conditional` also takes the edges themselves",
    clusters: "each is its paper's term: of rows in LearnSPN, and of columns in a structured network",
    edges: "always a list of edges, written as that kind of graph names them",
    repair: "whether to mend a drawn molecule, or how to mend an outlier",
  };
  expect(withSeveralTypes(options)).toEqual(Object.keys(excused).sort());
});

test("a result's field has one type wherever it is given", () => {
  const excused = {
    columns: "`drift` says more of each than its name",
    edges: "a size, or the list itself where the result is a graph",
    nodes: "as with `edges`",
    points: "a mixture's size, or the points of a sweep's curve",
    prediction: "a predictor has a list, with an entry for each output",
    probabilities: "by the number of picks, or by label",
    repaired: "whether a drawn molecule was mended, or an outlier's mended row",
    standardError: "it has the shape of its estimate",
    value: "a cell of any type, or a moment",
  };
  // A count may be fractional, where rows have weights.
  expect(withSeveralTypes(results, (schema) => typeOf(schema).replace("integer", "number"))).toEqual(
    Object.keys(excused).sort(),
  );
});

test("a shared option has its shared meaning everywhere, and a line in the manual", () => {
  const manual = readFileSync("docs/reference/vocabulary.md", "utf8");
  for (const [name, make] of Object.entries(shared)) {
    const takers = options.filter((option) => option.name === name);
    expect(new Set(takers.map(({ owner }) => owner)).size, name).toBeGreaterThan(1);
    for (const { owner, schema } of takers)
      expect(schema.description, `${owner}: ${name}`).toContain(make().description);
    expect(manual).toContain(`\`${name}\``);
  }
});

test("names are in camel case, choices are in lower case with hyphens, and both are spelt the British way", () => {
  const [names, choices] = [new Set(), new Set()];
  JSON.stringify(
    [...options, ...results].map(({ name, schema }) => ({ properties: { [name]: schema } })),
    (_, value) => {
      for (const name of Object.keys(value?.properties ?? {})) names.add(name);
      for (const choice of value?.enum ?? []) choices.add(choice);
      return value;
    },
  );
  expect([names.has("lossWeights"), names.has("kl"), choices.has("max-marginals")]).toEqual([true, true, true]);
  expect([...names].filter((name) => !/^[a-z][a-zA-Z0-9]*$/.test(name))).toEqual([]);
  expect([...choices].filter((choice) => !/^[a-z0-9]+(-[a-z0-9]+)*$/.test(choice))).toEqual([]);
  expect(
    [...names, ...choices].filter((word) => /(?<!s)iz(e|ing|ation)|yze|center|color|neighbor/i.test(word)),
  ).toEqual([]);
});
