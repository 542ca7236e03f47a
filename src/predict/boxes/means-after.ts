import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import { logMassIn } from "../../circuit/leaves/on-region.js";
import type { Context } from "../../context.js";
import { cellOf, type EvidenceRow, stackRows } from "../../data/evidence/evidence-rows.js";
import { contains, intersect, isEmpty, isWithin, type Region } from "../../data/evidence/region.js";
import { dot } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import type { Probe } from "../score.js";
import type { Condition } from "./box-space.js";
import type { BoxFunction } from "./box-sum.js";
import { boxPasses } from "./probabilities.js";

/** How likely each component makes a probe, over exp(logTotal). */
interface Likelihoods {
  readonly shares: Float64Array;
  readonly logTotal: number;
}

/** Pools take memory for each output, and save little where an output has few boxes. */
const MOST_POOLED_OUTPUTS = 16;

const known = new WeakMap<Probe, Likelihoods>();

function logsOf({ leafOf, unitOf }: ColumnLeaves, cell: number | Region): Float64Array {
  return Float64Array.from(leafOf, (leaf, i) =>
    typeof cell === "number" ? leaf.logPoint(unitOf[i], cell) : logMassIn(leaf, unitOf[i], cell),
  );
}

function likelihoodsOf(leaves: ColumnLeaves, probe: Probe): Likelihoods {
  let likelihoods = known.get(probe);
  if (!likelihoods) {
    const shares = logsOf(leaves, probe.cell);
    likelihoods = { shares, logTotal: toShares(shares) };
    known.set(probe, likelihoods);
  }
  return likelihoods;
}

/** The same for the probe and a condition on its column together, or nothing if they exclude each other. */
function sharesWithin(leaves: ColumnLeaves, { cell }: Probe, own: Likelihoods, { region }: Condition) {
  if (typeof cell === "number") return contains(region, cell) ? own.shares : undefined;
  if (isWithin(cell, region)) return own.shares;
  const both = intersect(cell, region);
  return isEmpty(both) ? undefined : logsOf(leaves, both).map((log) => Math.exp(log - own.logTotal));
}

/** Adds up, over boxes, the probability of each of one column's probes together with the box, times its values. */
class ColumnTotals {
  private readonly weights: Float64Array;
  private readonly likelihoods: Likelihoods[];
  /** For each probe: its own probability, and a total for each output. Both are over its `logTotal`. */
  private masses: number[] = [];
  private readonly totals: Float64Array[];
  /** For each output: the weights of the boxes that leave the column alone, which then meet each probe only once. */
  private readonly pools?: Float64Array[];
  /** The log marginal of the row without this column. */
  private logWithout = 0;

  constructor(
    readonly column: number,
    private readonly leaves: ColumnLeaves,
    private readonly probes: readonly Probe[],
    row: EvidenceRow,
    outputs: number,
  ) {
    this.weights = new Float64Array(leaves.count);
    this.likelihoods = probes.map((probe) => likelihoodsOf(leaves, probe));
    this.totals = probes.map(() => new Float64Array(outputs));
    if (outputs <= MOST_POOLED_OUTPUTS && cellOf(row, column) === undefined)
      this.pools = Array.from({ length: outputs }, () => new Float64Array(leaves.count));
  }

  /** Takes the pass over the row itself, before any box. */
  start(pass: RowPass): void {
    this.logWithout = pass.leaveOut(this.column, this.weights);
    this.masses = this.likelihoods.map(({ shares }) => dot(this.weights, shares));
  }

  add(pass: RowPass, probability: number, condition: Condition | undefined, values: Float64Array): void {
    const { column, weights, pools } = this;
    if (pools && !condition && pass.addWeights) {
      for (let output = 0; output < values.length; output++) {
        if (values[output] !== 0) pass.addWeights(column, probability * values[output], pools[output]);
      }
      return;
    }
    const scale = Math.exp(pass.leaveOut(column, weights) - this.logWithout);
    this.likelihoods.forEach((own, i) => {
      const shares = condition ? sharesWithin(this.leaves, this.probes[i], own, condition) : own.shares;
      const mass = shares ? scale * dot(weights, shares) : 0;
      for (let output = 0; output < values.length; output++) this.totals[i][output] += mass * values[output];
    });
  }

  means(probe: number): Float64Array | undefined {
    const mass = this.masses[probe];
    const pooled = (output: number) => (this.pools ? dot(this.pools[output], this.likelihoods[probe].shares) : 0);
    return mass > 0 ? this.totals[probe].map((total, output) => (total + pooled(output)) / mass) : undefined;
  }
}

/**
 * The means after each probe. A circuit is linear in each column's leaves, so one down pass for a box gives its
 * probability together with every probe, where asking probe by probe would take a pass for each.
 */
export function boxMeansAfter(
  circuit: CompiledCircuit,
  f: BoxFunction,
  row: EvidenceRow,
  probes: readonly Probe[],
  context: Context,
): (Float64Array | undefined)[] {
  const [rowPass] = circuit.passes(stackRows(circuit.columns, [row]));
  const logRow = rowPass.logValue;
  if (logRow === -Infinity) return probes.map(() => undefined);
  const probesOf = new Map<number, Probe[]>(probes.map(({ column }) => [column, []]));
  const places = probes.map((probe) => (probesOf.get(probe.column) as Probe[]).push(probe) - 1);
  const byColumn = new Map<number, ColumnTotals>();
  for (const [column, own] of probesOf) {
    const totals = new ColumnTotals(column, circuit.leavesOf(column), own, row, f.outputs);
    totals.start(rowPass);
    byColumn.set(column, totals);
  }

  f.space.trim();
  const terms = [...f.given(row)].filter(([, values]) => values.some((value) => value !== 0));
  const boxes = terms.map(([box]) => box);
  const columns = [...byColumn.values()];
  const conditionOn = new Array<Condition | undefined>(circuit.columns.length);
  for (const [place, pass] of boxPasses(circuit, row, logRow, boxes, context)) {
    const [{ conditions }, values] = terms[place];
    const probability = Math.exp(pass.logValue - logRow);
    for (const condition of conditions) conditionOn[condition.column] = condition;
    for (const totals of columns) totals.add(pass, probability, conditionOn[totals.column], values);
    for (const { column } of conditions) conditionOn[column] = undefined;
  }
  return probes.map(({ column }, i) => byColumn.get(column)?.means(places[i]));
}
