import type { Joint, Leaf } from "../../circuit/leaves/leaf.js";
import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { Random } from "../../numeric/random.js";
import { quote } from "../../wording.js";
import { type AtLeaf, type Complex, ONE } from "./expectation.js";

/** The function exp(i (t · x + the phases of x's categories)) of a row x. A column with neither is summed out. */
export interface Wave {
  readonly frequencies: Float64Array;
  /** For a categorical column, a phase for each category in place of a frequency. */
  readonly phases: (Float64Array | undefined)[];
}

export function flatWave(columns: readonly Column[]): Wave {
  return { frequencies: new Float64Array(columns.length), phases: columns.map(() => undefined) };
}

/** Phases under which any two categories lie one unit apart, so that their order counts for nothing. */
export function drawPhases(categories: number, scale: number, random: Random): Float64Array {
  return new Float64Array(categories).map(() => Math.SQRT1_2 * scale * random.normal());
}

export function phaseOf({ frequencies, phases }: Wave, column: number, value: number): number {
  return phases[column]?.[value] ?? frequencies[column] * value;
}

const masses = new WeakMap<Leaf, Float64Array[]>();

/** The probabilities of a unit's atoms. */
export function massesOf(leaf: Leaf, unit: number): Float64Array {
  const known = masses.get(leaf) ?? [];
  masses.set(leaf, known);
  known[unit] ??= Float64Array.from(leaf.atoms ?? [], (low) => Math.exp(leaf.logMass(unit, { low, high: low })));
  return known[unit];
}

export function overAtoms(wave: Wave, column: number, atoms: Float64Array, probabilities: Float64Array): Complex {
  let [re, im] = [0, 0];
  for (let i = 0; i < atoms.length; i++) {
    const phase = phaseOf(wave, column, atoms[i]);
    re += probabilities[i] * Math.cos(phase);
    im += probabilities[i] * Math.sin(phase);
  }
  return [re, im];
}

function overJoint({ columns, mean, covariance }: Joint, frequencies: Float64Array): Complex {
  let [phase, decay] = [0, 0];
  for (let i = 0; i < columns.length; i++) {
    const t = frequencies[columns[i]];
    phase += t * mean[i];
    for (let j = 0; j < columns.length; j++) decay += t * covariance[i * columns.length + j] * frequencies[columns[j]];
  }
  const size = Math.exp(-decay / 2);
  return [size * Math.cos(phase), size * Math.sin(phase)];
}

export function characteristicAt(wave: Wave): AtLeaf {
  return (leaf, unit) => {
    const { column, joint, atoms } = leaf;
    if (joint) return column === joint.columns[0] ? overJoint(joint, wave.frequencies) : ONE;
    if (atoms && wave.phases[column]) return overAtoms(wave, column, atoms, massesOf(leaf, unit));
    const t = wave.frequencies[column];
    return (t !== 0 && leaf.characteristic?.(unit, t)) || ONE;
  };
}

/** Refuses a request that needs the characteristic function of a leaf that has none. */
export function checkCharacteristic(leaves: readonly Leaf[], columns: readonly Column[], used: Iterable<number>): void {
  const isUsed = new Set(used);
  const lacking = leaves.find(({ column, characteristic }) => !characteristic && isUsed.has(column));
  if (!lacking) return;
  throw new Fault(
    "unsupported-operation",
    `The ${lacking.family} leaves of column ${quote(columns[lacking.column].name)} have no characteristic function. ` +
      'Leave the column out, or train with the learner "characteristic-circuit".',
  );
}
