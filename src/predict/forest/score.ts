import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { dot } from "../../numeric/arrays.js";
import { type Binding, columnsBound } from "../binding.js";
import { boxScore } from "../boxes/box-score.js";
import { addTerm, type BoxSum } from "../boxes/box-sum.js";
import type { Score } from "../score.js";
import { BoundForest } from "./bound-forest.js";
import type { Forest } from "./forest.js";

export function forestScore(
  forest: Forest,
  circuit: CompiledCircuit,
  bindings: readonly (Binding | undefined)[],
): Score {
  const bound = new BoundForest(forest, bindings);
  const { space, nodes, roots } = bound;
  const { bases, trees } = forest;
  const outputs = bases.length;

  function given(row: EvidenceRow): BoxSum {
    const sum: BoxSum = new Map([[space.whole, Float64Array.from(bases)]]);
    for (const { tree, node, plus, minus } of bound.reach(row)) {
      const { output } = trees[tree];
      addTerm(sum, plus, outputs, output, nodes[node].value);
      for (let less = minus; less; less = less.rest) addTerm(sum, less.box, outputs, output, -nodes[node].value);
    }
    return sum;
  }

  return {
    ...boxScore(circuit, { space, outputs, given }),
    columns: columnsBound(bindings),

    evaluate(values, scores) {
      scores.set(bases);
      for (let tree = 0; tree < roots.length; tree++)
        scores[trees[tree].output] += nodes[bound.follow(roots[tree], values)].value;
    },

    upperBound(row, weights) {
      const highest = new Float64Array(trees.length).fill(-Infinity);
      for (const { tree, node } of bound.reach(row)) {
        highest[tree] = Math.max(highest[tree], weights[trees[tree].output] * nodes[node].value);
      }
      return highest.reduce((total, value) => total + value, dot(weights, bases));
    },

    cuts: (column) =>
      nodes
        .filter(({ binding }) => binding?.column === column)
        .flatMap((node) => bound.branchesOf(node))
        .flatMap(({ condition: { region } }) => ("points" in region ? region.points : region.high))
        .filter(Number.isFinite),
  };
}
