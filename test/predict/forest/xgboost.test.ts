import fc from "fast-check";
import { expect, test } from "vitest";
import { nextUp } from "../../../src/data/numbers.js";
import { parseUbjson } from "../../../src/predict/forest/formats/ubjson.js";
import { xgboostFormat } from "../../../src/predict/forest/formats/xgboost.js";
import { applyLink } from "../../../src/predict/link.js";
import { filesOf, importer, refusal, ubjsonOf, xgboostFile, xgboostLeaf, xgboostStump } from "./files.js";

const read = importer(xgboostFormat);
const categorical = (codes) =>
  xgboostStump(0, 1, 2, {
    split_type: [1, 0, 0],
    categories: codes,
    categories_nodes: [0],
    categories_segments: [0],
    categories_sizes: [codes.length],
  });

test("a double goes left just when it rounds to a float below the condition", () => {
  const float = fc.float({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(float, (condition) => {
      const { forest, score } = read(xgboostFile([xgboostStump(condition)]));
      const { threshold } = forest.trees[0].nodes[0];
      for (const x of [condition, threshold, nextUp(threshold)].filter(Number.isFinite)) {
        expect(score(x)).toBe(Math.fround(x) < condition ? 1 : 2);
      }
    }),
    { seed: 1, numRuns: 500, examples: [[0], [3], [-1], [2 ** -149]] },
  );
});

test.each([
  ["binary:logistic", "2E-1", Math.log(0.25)],
  ["binary:logistic", "[2E-1]", Math.log(0.25)],
  ["count:poisson", "[2E-1]", Math.log(0.2)],
  ["binary:logitraw", "2E-1", 0.2],
])("under %s the base score %s is a prediction of 0.2", (objective, base_score, raw) => {
  const { head, score } = read(xgboostFile([xgboostLeaf(0)], { objective, parameters: { base_score } }));
  expect(score(0)).toBeCloseTo(raw, 6);
  expect(applyLink(head.link, Float64Array.of(score(0)))[0]).toBeCloseTo(0.2, 6);
});

test("each tree adds to the class that tree_info gives it", () => {
  const parameters = { num_class: "3", base_score: "[5E-1,0E0,-1E0]" };
  const file = xgboostFile([xgboostLeaf(4), xgboostStump(3)], {
    objective: "multi:softprob",
    parameters,
    model: { tree_info: [2, 0] },
  });
  const { head, scores } = read(file, { outputs: ["a", "b", "c"] });
  expect(scores(5)).toEqual([2.5, 0, 3]);
  expect(head).toMatchObject({ outputs: ["a", "b", "c"], link: { name: "softmax" } });
});

test.each([
  ["by node", { base_weights: [0, 0, 1, 10, 2, 20] }],
  ["listed apart", { right_children: [2, 1, 0], leaf_weights: [2, 20, 1, 10] }],
])("vector leaves %s give every target", (_, fields) => {
  const tree = xgboostStump(3, 0, 0, { tree_param: { size_leaf_vector: "2" }, ...fields });
  const { scores } = read(xgboostFile([tree], { parameters: { num_target: "2" } }));
  expect([...scores(0), ...scores(3)]).toEqual([1, 10, 2, 20]);
});

test("DART's weights scale the trees, in the old layout and the new", () => {
  const trees = [xgboostLeaf(8), xgboostLeaf(100)];
  const gbtree = xgboostFile(trees).learner.gradient_booster;
  const weight_drop = [0.5, 0.25];
  expect(
    read(xgboostFile(trees, { learner: { gradient_booster: { name: "dart", gbtree, weight_drop } } })).score(0),
  ).toBe(29);
  expect(read(xgboostFile(trees, { model: { weight_drop } })).score(0)).toBe(29);
});

test("a single round of parallel trees is an averaged forest", () => {
  const isAveraged = (num_parallel_tree) =>
    read(xgboostFile([xgboostLeaf(1), xgboostLeaf(2)], { model: { gbtree_model_param: { num_parallel_tree } } })).forest
      .averaged;
  expect([isAveraged("2"), isAveraged("1")]).toEqual([true, false]);
});

test("after early stopping the model predicts as the object that saved it, and says so", () => {
  const stopped = (attributes) => read(xgboostFile([1, 10, 100].map(xgboostLeaf), { learner: { attributes } }));
  const [booster, wrapper] = [stopped({ best_iteration: "1" }), stopped({ best_iteration: "1", scikit_learn: "{}" })];
  expect([booster.score(0), wrapper.score(0), stopped({ best_iteration: "-1" }).score(0)]).toEqual([111, 11, 111]);
  expect([booster.warnings[0], wrapper.warnings[0]]).toEqual([
    expect.stringMatching(/all 3 trees/),
    expect.stringMatching(/2 of 3/),
  ]);
});

test("a round holds as many trees as the file's iteration_indptr says", () => {
  const learner = { attributes: { best_iteration: "0", scikit_learn: "{}" } };
  const model = { iteration_indptr: [0, 2, 4] };
  expect(read(xgboostFile([1, 10, 100, 1000].map(xgboostLeaf), { learner, model })).score(0)).toBe(11);
});

test("listed categories go right, by the file's labels, whatever order the metadata has", () => {
  const enc = [{ offsets: [0, 3, 4], values: [122, -61, -87, 97] }];
  const columns = [{ name: "f", type: "categorical", categories: ["a", "zé"] }];
  const { score } = read(xgboostFile([categorical([0])], { model: { cats: { enc } } }), { columns });
  expect(["zé", "a", "new"].map((label) => score(label))).toEqual([2, 1, 1]);
});

test("without labels the categories are codes, until the metadata names them", () => {
  // Older versions write NaN as the condition of a categorical split.
  const file = JSON.stringify(xgboostFile([categorical([1])], { learner: { feature_names: ["NaN"] } })).replace(
    "[0,1,2]",
    "[NaN,1,2]",
  );
  expect(read(file)).toMatchObject({
    head: { features: [{ name: "NaN", categories: ["0", "1"] }] },
    warnings: [expect.stringMatching(/no labels/)],
  });
  const { score, warnings } = read(file, {
    columns: [{ name: "NaN", type: "categorical", categories: ["p", "q", "r"] }],
  });
  expect([score("p"), score("q"), score("r"), warnings]).toEqual([1, 2, 1, []]);
});

test("an unnamed, ordinally encoded feature takes its name and labels from the metadata", () => {
  const file = xgboostFile([xgboostStump(2, 1, 2, { default_left: [true, false, false] })], {
    learner: { feature_names: [] },
  });
  expect(read(file).head.features).toEqual([{ name: "x0", type: "real" }]);
  const { score } = read(file, { columns: [{ name: "size", type: "categorical", categories: ["S", "M", "L"] }] });
  expect(["S", "M", "L", "new"].map((label) => score(label))).toEqual([1, 1, 2, 1]);
});

test("pruned nodes are dropped, and a child may come before its parent", () => {
  const tree = {
    left_children: [4, -1, -1, -1, 1, -1],
    right_children: [5, -1, -1, -1, 2, -1],
    split_indices: [0, 0, 0, 2 ** 31 - 1, 0, 0],
    split_conditions: [5, 10, 20, 99, 2, 30],
  };
  const { score } = read(xgboostFile([tree]));
  expect([1, 3, 7].map((x) => score(x))).toEqual([10, 20, 30]);
});

test("a tree may be 50,000 splits deep", () => {
  const depth = 50_000;
  const byNode = (split, leaf) =>
    Array.from({ length: 2 * depth + 1 }, (_, id) => (id % 2 || id === 2 * depth ? leaf(id) : split(id)));
  const tree = {
    left_children: byNode(
      (id) => id + 1,
      () => -1,
    ),
    right_children: byNode(
      (id) => id + 2,
      () => -1,
    ),
    split_indices: byNode(
      () => 0,
      () => 0,
    ),
    split_conditions: byNode(
      (id) => id,
      (id) => id,
    ),
  };
  expect(read(xgboostFile([tree])).score(1e9)).toBe(2 * depth);
});

test("UBJSON gives the same forest as JSON", () => {
  const file = xgboostFile([xgboostStump(0.1, -1.5, 2.7), xgboostLeaf(3)], { learner: { feature_names: ["é"] } });
  const { head, forest } = read(file);
  expect(xgboostFormat.recognises(filesOf(ubjsonOf(file)))).toBe(true);
  expect(read(ubjsonOf(file))).toMatchObject({ head, forest });
});

test.each([
  ["i", "fe", -2],
  ["U", "fe", 254],
  ["I", "fffe", -2],
  ["l", "00010000", 65536],
  ["L", "fffffffefffffffe", -(2 ** 32) - 2],
  ["d", "bfc00000", -1.5],
  ["D", "3fb999999999999a", 0.1],
])("UBJSON reads a number of type %s, alone and in a typed list", (marker, hex, value) => {
  const after = (opening) => parseUbjson(Buffer.concat([Buffer.from(opening), Buffer.from(hex, "hex")]));
  expect([after(marker), after(`[$${marker}#U\x01`)]).toEqual([value, [value]]);
});

const stumpWith = (fields) => xgboostFile([xgboostStump(3, 1, 2, fields)]);

test.each([
  [/"binary:hinge" is not supported/, xgboostFile([], { objective: "binary:hinge" })],
  [/"gblinear".*linear-json/, xgboostFile([], { learner: { gradient_booster: { name: "gblinear" } } })],
  [/dump_model.*save_model/, '[\n  { "nodeid": 0, "leaf": 1 }]'],
  [/dump_model.*save_model/, "booster[0]:\n0:leaf=1"],
  [/pickle.*save_model/, Buffer.from("\x80\x04\x8c\x0cxgboost.core", "latin1")],
  [
    /base_score must be a prediction/,
    xgboostFile([], { objective: "binary:logistic", parameters: { base_score: "1" } }),
  ],
  [/trees\[0\] is not a tree/, stumpWith({ left_children: [0, -1, -1] })],
  [/trees\[0\] has no node 7/, stumpWith({ right_children: [7, -1, -1] })],
  [/trees\[0\].split_indices must have 3 entries/, stumpWith({ split_indices: [0] })],
  [/node 0 on feature 1/, stumpWith({ split_indices: [1, 0, 0] })],
  [/node 2 is a leaf worth NaN/, stumpWith({ split_conditions: [3, 1, null] })],
  [/codes span more than/, xgboostFile([categorical([2 ** 30])])],
  [/ends too soon, at byte/, ubjsonOf(stumpWith({})).subarray(0, 200)],
])("a file is recognised and refused: %s", (pattern, file) => {
  expect(xgboostFormat.recognises(filesOf(file))).toBe(true);
  expect(() => read(file)).toThrow(refusal(pattern));
});

test.each([
  [/names "g", but the file's features are "f"/, { columns: [{ name: "g", type: "real" }] }],
  [
    /gives "f" 1 label, but the file uses the codes 0 to 1/,
    { columns: [{ name: "f", type: "categorical", categories: ["p"] }] },
  ],
  [/lists 2, but the predictor has 1 output/, { outputs: ["a", "b"] }],
  [/"f", which is one of the predictor's features/, { target: "f" }],
  [/"metadata.features" names "g"/, { features: { g: { column: "f" } } }],
])("metadata that does not fit is refused: %s", (pattern, metadata) => {
  expect(() => read(xgboostFile([categorical([1])]), metadata)).toThrow(refusal(pattern));
});
