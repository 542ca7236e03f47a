import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import { JointGiven } from "../../circuit/joint/joint-given.js";
import { needsQuadrature } from "../../circuit/joint/joints.js";
import type { Joint } from "../../circuit/leaves/leaf.js";
import { logMassIn } from "../../circuit/leaves/on-region.js";
import { foldMoments } from "../../circuit/moment-fold.js";
import { cellOf, type EvidenceRow, stackRows } from "../../data/evidence/evidence-rows.js";
import { EVERYTHING } from "../../data/evidence/region.js";
import { dot, sum } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { shiftMoments } from "../../numeric/moments.js";
import { varianceAlong } from "../../numeric/normal/multinormal.js";
import { addNormalMoments } from "../../numeric/normal/normal-moments.js";
import { type Binding, columnsBound } from "../binding.js";
import type { HeavyTail, Score, ScoreMoments } from "../score.js";
import { ColumnTerm, type ComponentMoments, type Reader } from "./column-term.js";
import type { Linear } from "./linear.js";

/** A gap's term under each component, and its mean given the row, both about the term's centres. */
interface OpenTerm extends ComponentMoments {
  readonly term: ColumnTerm;
  readonly means: Float64Array;
}

/** The moments of the open terms on a joint's columns, less their means. Returns the log of the joint's evidence. */
function jointMoments(
  joint: Joint,
  row: EvidenceRow,
  open: ReadonlyMap<number, OpenTerm>,
  output: number,
  moments: Float64Array,
): number {
  const given = JointGiven.of(joint, row);
  const terms = joint.columns.map((column) => open.get(column));
  const slopes = terms.map((own) => own?.term.slopes[output] ?? 0);
  for (const { normal, share } of given.logValue > -Infinity ? given.mixture() : []) {
    const offsets = terms.map((own, axis) =>
      own ? own.term.offsetAt(normal.mean[axis], output) - own.means[output] : 0,
    );
    addNormalMoments(moments, sum(offsets), varianceAlong(normal, slopes), share);
  }
  return given.logValue;
}

/** One output's central moments, which ride up the circuit as those of the gaps' terms less their means. */
function centralMoments(
  circuit: CompiledCircuit,
  row: EvidenceRow,
  open: ReadonlyMap<number, OpenTerm>,
  output: number,
  order: number,
): Float64Array {
  const { leaves } = circuit.source;
  // The fold meets a column's components in the order in which `ColumnLeaves` lists them.
  const met = new Int32Array(circuit.columns.length);
  const central = foldMoments(circuit.source, order, (index, unit, moments) => {
    const leaf = leaves[index];
    const term = open.get(leaf.column);
    const component = met[leaf.column]++;
    if (leaf.joint?.columns[0] === leaf.column) return jointMoments(leaf.joint, row, open, output, moments);
    if (term && !leaf.joint) {
      moments.set(term.moments[component][output].subarray(0, order + 1));
      shiftMoments(moments, -term.means[output]);
      return term.logMasses[component];
    }
    moments[0] = 1;
    const cell = cellOf(row, leaf.column);
    if (cell === undefined || leaf.joint) return 0;
    return typeof cell === "number" ? leaf.logPoint(unit, cell) : logMassIn(leaf, unit, cell);
  });
  return central.map((moment, k) => (k < 2 ? 1 - k : k % 2 ? moment : Math.max(moment, 0)));
}

/** The lowest order, of the first two, that some component with a share lacks. */
function lowestLacking({ moments }: ComponentMoments, shares: Float64Array): number | undefined {
  return [1, 2].find((order) => moments.some((own, i) => shares[i] > 0 && own.some((m) => Number.isNaN(m[order]))));
}

function termsOf(linear: Linear, circuit: CompiledCircuit, bindings: readonly (Binding | undefined)[]): ColumnTerm[] {
  const readers = new Map(columnsBound(bindings).map((column) => [column, [] as Reader[]]));
  bindings.forEach((binding, feature) => {
    if (binding) readers.get(binding.column)?.push({ binding, coefficients: linear.coefficients[feature] });
  });
  return [...readers].map(
    ([column, own]) => new ColumnTerm(column, circuit.leavesOf(column), own, linear.intercepts.length),
  );
}

/** The mean needs only each gap's own distribution, which one up and one down pass give for all of them. */
export function linearScore(
  linear: Linear,
  circuit: CompiledCircuit,
  bindings: readonly (Binding | undefined)[],
): Score {
  const terms = termsOf(linear, circuit, bindings);

  function momentsGiven(pass: RowPass, row: EvidenceRow, order: number): ScoreMoments {
    const means = Float64Array.from(linear.intercepts);
    const open = new Map<number, OpenTerm>();
    let heavyTail: HeavyTail | undefined;
    for (const term of terms) {
      if (!Number.isNaN(row.values[term.column])) {
        term.addAt(row.values[term.column], means);
        continue;
      }
      const region = row.regions?.[term.column] ?? EVERYTHING;
      const { isHeavy } = circuit.leavesOf(term.column);
      const components = term.componentMoments(
        pass.leavesOf(term.column),
        region,
        isHeavy ? Math.max(order, 2) : order,
      );
      const shares = new Float64Array(components.logMasses.length);
      pass.leaveOut(term.column, shares);
      if (region !== EVERYTHING) {
        for (const [i, share] of shares.entries()) shares[i] = Math.log(share) + components.logMasses[i];
        toShares(shares);
      }
      const lacking = isHeavy && lowestLacking(components, shares);
      if (lacking && lacking < (heavyTail?.order ?? Infinity)) {
        heavyTail = { column: circuit.columns[term.column].name, order: lacking };
      }
      const own = means.map((_, output) =>
        shares.reduce((mean, share, i) => (share > 0 ? mean + share * components.moments[i][output][1] : mean), 0),
      );
      for (const [output, mean] of own.entries()) means[output] += term.centres[output] + mean;
      open.set(term.column, { ...components, term, means: own });
    }
    const isSettled = open.size === 0;
    const central = Array.from(means, (_, output) =>
      isSettled || order < 2
        ? new Float64Array(order + 1).fill(1, 0, 1)
        : centralMoments(circuit, row, open, output, order),
    );
    return {
      means,
      central,
      isSettled,
      heavyTail,
      isIntegrated: needsQuadrature(circuit.source, row, [...open.keys()]),
    };
  }

  return {
    columns: terms.map(({ column }) => column),

    evaluate(values, scores) {
      scores.set(linear.intercepts);
      for (const term of terms) term.addAt(values[term.column], scores);
    },

    moments: (rows, order, context) =>
      Array.from(circuit.passes(stackRows(circuit.columns, rows)), (pass) => {
        context.checkCancelled();
        return pass.logValue === -Infinity ? undefined : momentsGiven(pass, rows[pass.row], order);
      }),

    tailAgainstExp(row, weights) {
      const cause = terms.find(({ column, slopes }) => {
        const { leaves, leafOf, unitOf, count } = circuit.leavesOf(column);
        const [cell, slope] = [cellOf(row, column) ?? EVERYTHING, dot(slopes, weights)];
        if (typeof cell === "number" || "points" in cell || Number.isFinite(slope > 0 ? cell.high : cell.low))
          return false;
        if (!leaves.some((leaf) => leaf.outgrows)) return false;
        const [pass] = circuit.passes(stackRows(circuit.columns, [row]));
        const shares = new Float64Array(count);
        pass.leaveOut(column, shares);
        return shares.some((share, i) => share > 0 && leafOf[i].outgrows?.(unitOf[i], slope));
      });
      return cause && circuit.columns[cause.column].name;
    },

    upperBound: (row, weights) =>
      terms.reduce(
        (bound, term) => {
          const cell = cellOf(row, term.column) ?? EVERYTHING;
          return bound + term.highest(typeof cell === "number" ? { points: [cell] } : cell, weights);
        },
        dot(weights, linear.intercepts),
      ),
  };
}
