import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { stackRows } from "../../data/evidence/evidence-rows.js";
import type { RowRun } from "../../model/operation.js";
import { concatenate, sum } from "../../numeric/arrays.js";
import { NullDistribution } from "../../numeric/null-distribution.js";
import type { ReadingOptions } from "../../query/rows.js";
import { type Levelled, levelled } from "./noise.js";
import { isUnseen, pointReader } from "./read-points.js";
import { Reference } from "./reference.js";

export const FALSE_ALARM_RATE = 0.01;

export interface OutlierOptions extends ReadingOptions {
  falseAlarmRate?: number;
}

interface Verdict {
  score: number;
  pValue: number;
}

/** The most that any cell is to blame, or 0 if none is. */
function worstBlame(pass: RowPass, logNoises: Float64Array): number {
  return logNoises.reduce((worst, log, column) => Math.max(worst, pass.logWithout(column) - pass.logValue + log), 0);
}

/**
 * Adding the worst cell's blame keeps one wrong cell from being lost among many that are fine. It is left out where it
 * is costly: its down pass would double the work for each new pattern of gaps, and factorise a joint for each cell.
 */
function surprisesTo(circuit: CompiledCircuit, { additions, logNoises, ...rows }: Levelled): Float64Array {
  const width = circuit.columns.length;
  const surprises = new Float64Array(rows.rows);
  for (const pass of circuit.passes(rows)) {
    const [start, end] = [pass.row * width, (pass.row + 1) * width];
    let surprise = -pass.logValue;
    let isCostly = circuit.hasJoints;
    for (let i = start; i < end; i++) {
      if (Number.isNaN(rows.values[i])) isCostly = true;
      else surprise += additions[i];
    }
    surprises[pass.row] = isCostly ? surprise : surprise + worstBlame(pass, logNoises.subarray(start, end));
  }
  return surprises;
}

/** The surprise of ordinary rows, each to its own judge, with the same gaps as this row. */
function nullFor(reference: Reference, row: Float64Array): NullDistribution {
  const gaps = [...row.keys()].filter((column) => Number.isNaN(row[column]));
  return reference.remember(`rows without ${gaps}`, () => {
    const surprises = reference.judges.map(({ circuit, rows }) => {
      const masked = { ...rows, values: rows.values.slice(), floors: rows.floors.slice() };
      for (let start = 0; start < masked.values.length; start += row.length) {
        for (const column of gaps) {
          masked.values[start + column] = Number.NaN;
          masked.floors[start + column] = 0;
        }
      }
      return surprisesTo(circuit, masked);
    });
    return new NullDistribution(concatenate(surprises));
  });
}

/** A row's surprise is its mean over the judges, or for a training row that of its one entry in `strangers`. */
export function judgeRows(
  reference: Reference,
  rows: readonly Float64Array[],
  strangers: readonly (CompiledCircuit | undefined)[],
  context: Context,
): Verdict[] {
  const { columns } = reference.circuit;
  const evidence = levelled(
    reference.noises,
    stackRows(
      columns,
      rows.map((values) => ({ values })),
    ),
  );
  const opinions = reference.judges.map(({ circuit }) => ({ circuit, surprises: surprisesTo(circuit, evidence) }));
  return rows.map((row, i) => {
    context.checkCancelled();
    const ordinary = nullFor(reference, row);
    const heard = opinions.filter(({ circuit }) => !strangers[i] || strangers[i] === circuit);
    const surprise = sum(heard.map(({ surprises }) => surprises[i])) / heard.length;
    const hasUnseen = row.some((value, column) => isUnseen(columns[column], value));
    return { score: surprise - ordinary.median, pValue: hasUnseen ? 0 : ordinary.pValue(surprise) };
  });
}

export function outlierScore(
  model: CircuitModel,
  options: OutlierOptions,
  context: Context,
): RowRun<Verdict & { outlier: boolean }> {
  const read = pointReader(model, options);
  const { falseAlarmRate = FALSE_ALARM_RATE } = options;
  return {
    answer(frame) {
      const reference = Reference.of(model);
      const { rows, failures } = read(frame);
      const verdicts = judgeRows(
        reference,
        rows,
        rows.map((row) => reference.strangerTo(row)),
        context,
      );
      return verdicts.map((verdict, row) => failures[row] ?? { ...verdict, outlier: verdict.pValue <= falseAlarmRate });
    },
  };
}
