import { edgeCount } from "../../circuit/circuit.js";
import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { fingerprint, restoreFolds } from "../../circuit/folds.js";
import type { CircuitModel } from "../../circuit/kind.js";
import { blankRow, gapsOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { nextUp } from "../../data/numbers.js";
import { columnValues, type Table } from "../../data/table.js";
import { clamp, concatenate, countBelow, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { completeByDescent } from "../../query/completion.js";
import { priorsOf } from "../../query/distributions/priors.js";
import { type Levelled, levelled, type Noise, noisesOf } from "./noise.js";

/** A category counts as no rarer than the rows can show a number to be. */
const LEAST_SHARE = 1e-4;

/** A circuit, and ordinary complete rows that it was not fitted to. */
interface Judge {
  readonly circuit: CompiledCircuit;
  readonly rows: Levelled;
  readonly fingerprints: Int32Array;
}

/** Draws from the circuit stand in for real rows, as many as a pass over them all can afford. */
function drawnRows(circuit: CompiledCircuit): Table {
  const { columns } = circuit;
  const count = Math.round(clamp(Math.min(2 ** 19 / columns.length, 4e8 / edgeCount(circuit.source)), 1000, 20_000));
  const blank = blankRow(columns);
  const [pass] = circuit.passes(stackRows(columns, [blank]));
  const gaps = gapsOf(blank);
  return stackRows(
    columns,
    Array.from({ length: count }, (_, i) => completeByDescent(circuit, pass, blank, gaps, new Random(0, i))),
  );
}

/** What ordinary rows look like to a model: its folds if it has any, and else the model with its own draws. */
export class Reference {
  readonly circuit: CompiledCircuit;
  readonly noises: readonly Noise[];
  readonly judges: readonly Judge[];
  private readonly kept = new Map<string, object>();
  private readonly sortedColumns: Float64Array[] = [];

  private static readonly known = new WeakMap<CircuitModel, Reference>();

  static of(model: CircuitModel): Reference {
    let reference = Reference.known.get(model);
    if (!reference) {
      reference = new Reference(model);
      Reference.known.set(model, reference);
      model.extras.push(reference);
    }
    return reference;
  }

  private constructor({ circuit, stored }: CircuitModel) {
    this.circuit = circuit;
    this.noises = noisesOf(circuit);
    const judges = restoreFolds(stored)
      .filter(({ rows }) => rows.rows > 0)
      .map(({ judge, rows, fingerprints }) => ({ circuit: new CompiledCircuit(judge), rows, fingerprints }));
    if (judges.length === 0) judges.push({ circuit, rows: drawnRows(circuit), fingerprints: new Int32Array() });
    this.judges = judges.map((judge) => ({ ...judge, rows: levelled(this.noises, judge.rows) }));
  }

  /** If this is a training row: the circuit that was learned without it, and so cannot have memorised its errors. */
  strangerTo(values: Float64Array): CompiledCircuit | undefined {
    const hash = fingerprint(values);
    return this.judges.find(({ fingerprints }) => fingerprints[countBelow(fingerprints, hash)] === hash)?.circuit;
  }

  /**
   * Minus the log of the share of ordinary rows that are as far out in this column: towards either end for a number,
   * and in a rarer category for a category. Ties count half, and so nearly do categories that are nearly as rare.
   */
  extremeness(column: number, value: number): number {
    if (this.circuit.columns[column].type === "categorical") {
      const shares = priorsOf(this.circuit)[column].listedPoints();
      const own = Math.max(shares[value] ?? 0, LEAST_SHARE);
      return -Math.log(sum(shares.map((share) => (share * own) / (share + own))));
    }
    this.sortedColumns[column] ??= concatenate(this.judges.map(({ rows }) => columnValues(rows, column))).sort();
    const sorted = this.sortedColumns[column];
    const rank = (countBelow(sorted, value) + countBelow(sorted, nextUp(value))) / 2;
    return -Math.log((2 * Math.min(rank, sorted.length - rank) + 1) / (sorted.length + 1));
  }

  /** Works something out from the judges' rows once, for as long as it is among the latest 256 things asked for. */
  remember<Value extends object>(key: string, make: () => Value): Value {
    const value = (this.kept.get(key) as Value | undefined) ?? make();
    this.kept.delete(key);
    this.kept.set(key, value);
    if (this.kept.size > 256) this.kept.delete(this.kept.keys().next().value as string);
    return value;
  }

  bytes(): number {
    const ofJudge = ({ circuit, rows }: Judge) =>
      (circuit === this.circuit ? 0 : circuit.bytes()) + 4 * rows.floors.byteLength + 8 * rows.rows * this.kept.size;
    return this.judges.reduce((bytes, judge) => bytes + ofJudge(judge), 0);
  }
}
