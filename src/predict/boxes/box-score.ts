import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { sharesJoint } from "../../circuit/joint/joints.js";
import type { Context } from "../../context.js";
import { type EvidenceRow, gapsOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import { LANES } from "../../kernels/layout.js";
import type { Score, ScoreMoments } from "../score.js";
import type { Box } from "./box-space.js";
import { addTerm, type BoxFunction, type BoxSum } from "./box-sum.js";
import { boxMeansAfter } from "./means-after.js";
import { boxProbabilities, easyProbabilities } from "./probabilities.js";

const MOST_PAIRS = 3e7;
const MOST_BOXES = 300_000;

/** Each output times itself (Lemma 15 of Khosravi, 2023): a product of indicators is that of the boxes' overlap. */
function multiply({ space, outputs }: BoxFunction, left: BoxSum, right: BoxSum, context: Context): BoxSum {
  const product: BoxSum = new Map();
  const terms = [...right];
  const isSquare = left === right;
  let place = 0;
  for (const [a, as] of left) {
    context.checkCancelled();
    if (left.size * right.size > MOST_PAIRS || product.size > MOST_BOXES) {
      const size = `${right.size} parts of the predictor depend on this row's gaps, which is too many for exact moments`;
      throw new Fault("limit-exceeded", `${size} of this order. Ask for fewer, or observe more of the row.`);
    }
    for (let i = isSquare ? place : 0; i < terms.length; i++) {
      const [b, bs] = terms[i];
      for (let output = 0; output < outputs; output++) {
        const value = as[output] * bs[output] * (isSquare && i > place ? 2 : 1);
        const overlap = value === 0 ? null : space.meet(a, b);
        if (overlap) addTerm(product, overlap, outputs, output, value);
      }
    }
    place++;
  }
  return product;
}

/** A possible row, the function on its completions, and the probabilities of its boxes as far as they are known. */
interface Given {
  readonly row: EvidenceRow;
  readonly logRow: number;
  readonly sum: BoxSum;
  readonly known: Map<Box, number>;
}

function givenEach(circuit: CompiledCircuit, f: BoxFunction, rows: readonly EvidenceRow[]): (Given | undefined)[] {
  return Array.from(circuit.passes(stackRows(circuit.columns, rows)), (pass) => {
    if (pass.logValue === -Infinity) return undefined;
    const row = rows[pass.row];
    const sum = f.given(row);
    return { row, logRow: pass.logValue, sum, known: easyProbabilities(circuit, pass, row, sum.keys()) };
  });
}

function momentsGiven(
  circuit: CompiledCircuit,
  f: BoxFunction,
  { row, logRow, sum, known }: Given,
  order: number,
  context: Context,
): ScoreMoments {
  const expect = (sum: BoxSum) => {
    const open = [...sum.keys()].filter((box) => !known.has(box));
    for (const [i, probability] of boxProbabilities(circuit, row, logRow, open, context).entries())
      known.set(open[i], probability);
    const totals = new Float64Array(f.outputs);
    let isSettled = true;
    for (const [box, values] of sum) {
      const probability = known.get(box) as number;
      for (let output = 0; output < f.outputs; output++) {
        totals[output] += probability * values[output];
        if (values[output] !== 0 && probability !== 0 && probability !== 1) isSettled = false;
      }
    }
    return { totals, isSettled };
  };

  const { totals: means, isSettled } = expect(sum);
  const central = Array.from(means, () => new Float64Array(order + 1).fill(1, 0, 1));
  const isIntegrated = !isSettled && sharesJoint(circuit.source, gapsOf(row));
  if (isSettled || order < 2) return { means, central, isSettled, isIntegrated };

  known.set(f.space.whole, 1);
  for (const [output, mean] of means.entries()) addTerm(sum, f.space.whole, f.outputs, output, -mean);
  for (let k = 2, power = sum; k <= order; k++) {
    power = multiply(f, power, sum, context);
    for (const [output, moment] of expect(power).totals.entries())
      central[output][k] = k % 2 ? moment : Math.max(moment, 0);
  }
  return { means, central, isSettled, isIntegrated };
}

/** Exact expectations of a sum of boxes under any smooth, decomposable circuit (Prop. 4.1): a pass for each box. */
export function boxScore(circuit: CompiledCircuit, f: BoxFunction): Pick<Score, "moments" | "meansAfter"> {
  return {
    moments(rows, order, context) {
      // Higher moments make so many boxes that they have to be forgotten between rows.
      const size = order < 2 ? LANES : 1;
      const moments: (ScoreMoments | undefined)[] = [];
      for (let first = 0; first < rows.length; first += size) {
        f.space.trim();
        for (const given of givenEach(circuit, f, rows.slice(first, first + size)))
          moments.push(given && momentsGiven(circuit, f, given, order, context));
      }
      return moments;
    },
    // That short cut needs leaves that are the same in every box.
    meansAfter: circuit.hasJoints
      ? undefined
      : (row, probes, context) => boxMeansAfter(circuit, f, row, probes, context),
  };
}
