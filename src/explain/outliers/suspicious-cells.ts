import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { spell } from "../../data/values.js";
import type { ListRun } from "../../model/operation.js";
import { argMax, concatenate } from "../../numeric/arrays.js";
import { NullDistribution } from "../../numeric/null-distribution.js";
import { warnOfFailures } from "../../query/rows.js";
import { FALSE_ALARM_RATE, type OutlierOptions } from "./outlier-score.js";
import { pointReader } from "./read-points.js";
import { Reference } from "./reference.js";
import { repairByExpectation } from "./repair.js";
import { answerQuestions, blamesFrom, type Suspect, suspectOf } from "./suspect.js";

interface AuditOptions extends OutlierOptions {
  limit?: number;
}

interface SuspiciousCell {
  index: number;
  keep?: object;
  column: string;
  value: unknown;
  suggested: string | number;
  pValue: number;
  blame: number;
}

const LIMIT = 1000;
/** The judges' rows give at most this many cells, each of which costs a look at its column's prior. */
const MOST_NULL_CELLS = 100_000;

/** Takes the worst cell of each row while it `isSuspicious`, so that a wrong cell does not get its neighbours blamed. */
function peel(suspects: readonly Suspect[], isSuspicious: (blame: number) => boolean, context: Context) {
  const states = suspects.map((suspect) => ({ suspect, hidden: [] as number[], blames: [] as number[] }));
  for (let open = states; open.length > 0; ) {
    open = answerQuestions(open, context, (pass, state) => {
      const blames = blamesFrom(pass, state);
      const worst = argMax(blames);
      if (blames[worst] === -Infinity || !isSuspicious(blames[worst])) return [];
      state.hidden.push(worst);
      state.blames.push(blames[worst]);
      return state;
    }).flat();
  }
  return states;
}

/** The blames that peeling gives the cells of ordinary rows. It stops once they are too low to matter at any rate. */
function nullOfCells(reference: Reference, context: Context): NullDistribution {
  return reference.remember("cells", () => {
    const { judges, noises } = reference;
    const most = Math.ceil(MOST_NULL_CELLS / noises.length / judges.length);
    const suspects = judges.flatMap(({ circuit, rows }) =>
      Array.from({ length: Math.min(rows.rows, most) }, (_, row) =>
        suspectOf(circuit, noises, rowOf(rows, row).values),
      ),
    );
    const peeled = peel(suspects, (blame) => blame > 1, context);
    const rests = answerQuestions(peeled, context, (pass, state) => blamesFrom(pass, state).filter(Number.isFinite));
    return new NullDistribution(concatenate([...peeled.map(({ blames }) => blames), ...rests]));
  });
}

export function suspiciousCells(model: CircuitModel, options: AuditOptions, context: Context): ListRun<SuspiciousCell> {
  const read = pointReader(model, options);
  const { columns } = model.circuit;
  const { falseAlarmRate = FALSE_ALARM_RATE, limit = LIMIT } = options;
  let cells: SuspiciousCell[] = [];
  let found = 0;
  const keepWorst = () => {
    cells = cells.sort((a, b) => b.blame - a.blame || a.index - b.index).slice(0, limit);
  };

  return {
    add(frame, kept) {
      const reference = Reference.of(model);
      const ordinary = nullOfCells(reference, context);
      // The ordinary rows may hold errors too, which would hide their like. A blame is the log of a likelihood ratio,
      // so Markov's inequality gives a p-value that needs no rows.
      const pValueOf = (blame: number) => Math.min(ordinary.pValue(blame), Math.exp(-blame));
      const { rows, failures, spelled } = read(frame);
      warnOfFailures(failures, frame, context);
      const suspects = rows.map((values) =>
        suspectOf(reference.strangerTo(values) ?? reference.circuit, reference.noises, values),
      );
      const peeled = peel(suspects, (blame) => pValueOf(blame) <= falseAlarmRate, context);
      const repaired = repairByExpectation(
        peeled.map(({ suspect, hidden }) => ({ suspect, causes: hidden })),
        context,
      );
      peeled.forEach(({ hidden, blames }, row) => {
        for (const [i, column] of failures[row] ? [] : hidden.entries()) {
          found++;
          cells.push({
            index: frame.offset + row,
            ...(kept && { keep: kept[row] }),
            column: columns[column].name,
            value: spelled(row, column),
            suggested: spell(columns[column], repaired[row][column]),
            pValue: pValueOf(blames[i]),
            blame: blames[i],
          });
        }
      });
      if (cells.length > 2 * limit) keepWorst();
    },
    *results() {
      keepWorst();
      if (found > limit && options.limit === undefined)
        context.warn(`These are the worst ${limit} of ${found} cells. Raise "limit" for more.`);
      for (let first = 0; first < cells.length; first += 1000) yield cells.slice(first, first + 1000);
    },
  };
}
