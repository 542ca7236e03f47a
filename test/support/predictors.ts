// Predictors twice over: as models for the code under test, and as plain functions of a row for the oracle.
import { Random } from "../../src/numeric/random.js";
import { forestKind } from "../../src/predict/forest/kind.js";
import { storeForest } from "../../src/predict/forest/stored-forest.js";
import { withHead } from "../../src/predict/head.js";
import { completions, marginal } from "./oracle.js";

export const openForest = (stored) => forestKind.open(stored, forestKind.inspect(stored));

export function randomForest(features, seed, { trees = 4, depth = 3, outputs = 1, link = "identity", target } = {}) {
  const random = new Random(seed, 77);
  function grow(nodes, levels) {
    const id = nodes.push({ value: random.normal() }) - 1;
    if (levels === 0 || (id > 0 && random.next() < 0.15)) return id;
    const feature = random.below(features.length);
    const { categories } = features[feature];
    const test = categories
      ? { categories: [random.below(categories.length)], listedGoLeft: random.next() < 0.5 }
      : { threshold: random.below(5) - 2 };
    nodes[id] = { feature, ...test, left: grow(nodes, levels - 1), right: grow(nodes, levels - 1) };
    return id;
  }
  const forest = {
    bases: Array.from({ length: outputs }, () => random.normal() / 4),
    trees: Array.from({ length: trees }, (_, i) => {
      const nodes = [];
      grow(nodes, depth);
      return { output: i % outputs, nodes };
    }),
    averaged: false,
  };
  const head = { features, outputs: forest.bases.map((_, i) => `out${i}`), link: { name: link }, target };
  return {
    forest,
    predictor: openForest(storeForest(head, forest)),
    scoresOf: (row) => forestScores(forest, features, row),
  };
}

/** The same forest as `calibrate` would leave it. */
export function calibratedForest({ predictor, scoresOf }, scale, shifts) {
  return {
    predictor: openForest(withHead(predictor.stored, { ...predictor.head, calibration: { scale, shifts } })),
    scoresOf: (row) => scoresOf(row).map((score, output) => scale * score + shifts[output]),
  };
}

export function leafOf({ nodes }, features, row) {
  let id = 0;
  while (!("value" in nodes[id])) {
    const { feature, threshold, categories, listedGoLeft, left, right } = nodes[id];
    const cell = row[features[feature].name];
    const isLeft = categories
      ? categories.includes(features[feature].categories.indexOf(cell)) === listedGoLeft
      : cell <= threshold;
    id = isLeft ? left : right;
  }
  return id;
}

export function forestScores({ bases, trees }, features, row) {
  const scores = [...bases];
  for (const tree of trees) scores[tree.output] += tree.nodes[leafOf(tree, features, row)].value;
  return scores;
}

/** Every completion of a row over categorical columns, with its probability given the row. */
export function weighedCompletions(document, row) {
  const total = marginal(document, row);
  return completions(document, row).map((full) => ({ full, weight: marginal(document, full) / total }));
}

export const expectation = (weighed, f) => weighed.reduce((total, { full, weight }) => total + weight * f(full), 0);
