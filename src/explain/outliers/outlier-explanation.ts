import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { record } from "../../data/records.js";
import { spell } from "../../data/values.js";
import type { RowFailure, RowResult } from "../../errors.js";
import type { RowRun } from "../../model/operation.js";
import { Random } from "../../numeric/random.js";
import { FALSE_ALARM_RATE, judgeRows, type OutlierOptions } from "./outlier-score.js";
import { type Points, pointReader } from "./read-points.js";
import { Reference } from "./reference.js";
import { repairByDrawing, repairByExpectation } from "./repair.js";
import { type Method, MOST_SUBSETS, methodFor, searches, subsetCount, suspicionOf, type Task } from "./searches.js";
import { answerQuestions, blamesFrom, blamesOfDoubted, type Suspect, suspectOf } from "./suspect.js";

interface ExplanationOptions extends OutlierOptions {
  k?: number;
  method?: Method;
  repair?: "expected" | "sample";
}

interface Explanation {
  causes: { name: string; value: unknown; expected: string | number; contribution: number }[];
  pValue: number;
  pValueWithout: number;
  repaired: Record<string, unknown>;
  exact: boolean;
}

/** One row's explanation as it takes shape. */
interface Case {
  readonly place: number;
  readonly suspect: Suspect;
  readonly blames: Float64Array;
  readonly pValue: number;
  causes: number[];
  pValueWithout: number;
  /** Whether the causes are known to be the best of their number. */
  exact: boolean;
  failure?: RowFailure;
}

/** A cell with this share of the leading cause's blame, which loses it when that one goes, is as likely to be the wrong one. */
const EQUAL_BLAME = 0.9;
/** Suspects hold a few numbers for each leaf, so wide rows are taken a few at a time. */
const BLOCK_CELLS = 2 ** 14;

class Inquiry {
  constructor(
    private readonly reference: Reference,
    private readonly method: Method | undefined,
    private readonly context: Context,
  ) {}

  open(rows: readonly Float64Array[], places: readonly number[]): Case[] {
    const { reference, context } = this;
    const suspects = places.map((place) =>
      suspectOf(reference.strangerTo(rows[place]) ?? reference.circuit, reference.noises, rows[place]),
    );
    const whole = suspects.map((suspect) => ({ suspect, hidden: [] }));
    const pValues = this.pValuesWithout(whole);
    return answerQuestions(whole, context, blamesFrom).map((blames, i) => {
      return {
        place: places[i],
        suspect: suspects[i],
        blames,
        pValue: pValues[i],
        causes: [],
        exact: true,
        pValueWithout: pValues[i],
      };
    });
  }

  private pValuesWithout(questions: readonly { suspect: Suspect; hidden: readonly number[] }[]): number[] {
    const rows = questions.map(({ suspect, hidden }) =>
      suspect.values.map((value, column) => (hidden.includes(column) ? Number.NaN : value)),
    );
    const strangers = questions.map(({ suspect }) => this.reference.strangerTo(suspect.values));
    return judgeRows(this.reference, rows, strangers, this.context).map(({ pValue }) => pValue);
  }

  private suspicionsIn({ suspect: { values }, blames }: Case): Float64Array {
    return blames.map((blame, column) =>
      Number.isNaN(values[column]) ? -Infinity : suspicionOf(blame, this.reference.extremeness(column, values[column])),
    );
  }

  /** The causes that the search finds for each size, and the p-value of the row without them. */
  private trySizes(
    sizes: ReadonlyMap<Case, number>,
  ): ({ of: Case } & Pick<Case, "causes" | "exact" | "pValueWithout">)[] {
    for (const [of, k] of sizes) {
      const cells = of.suspect.observed.length;
      if (this.method !== "exhaustive" || subsetCount(cells, k) <= MOST_SUBSETS) continue;
      const message = `There are over ${MOST_SUBSETS} ways to choose ${k} of ${cells} cells. Use a smaller "k" or another "method".`;
      of.failure = { error: { code: "limit-exceeded", message } };
    }
    const tasks = [...sizes]
      .filter(([of]) => !of.failure)
      .map(([of, k]) => ({ of, suspect: of.suspect, suspicions: this.suspicionsIn(of), k }));
    const methodOf = ({ suspect, k }: Task) => this.method ?? methodFor(suspect.observed.length, k);
    const found = [...new Set(tasks.map(methodOf))].flatMap((method) => {
      const own = tasks.filter((task) => methodOf(task) === method);
      return searches[method](own, this.context).map((hidden, i) => {
        const exact = method === "exhaustive" || (method === "greedy" && hidden.length === 1);
        return { ...own[i], hidden, exact };
      });
    });
    const pValues = this.pValuesWithout(found);
    return found.map(({ of, hidden, exact }, i) => ({ of, causes: hidden, exact, pValueWithout: pValues[i] }));
  }

  blameSome(cases: readonly Case[], k: number): void {
    const sizes = cases
      .map((of) => [of, Math.min(k, of.suspect.observed.length)] as const)
      .filter(([, size]) => size > 0);
    for (const { of, ...found } of this.trySizes(new Map(sizes))) Object.assign(of, found);
  }

  /** Finds how few cells have to go for the rest to pass: by ones at first, then by doubling and halving. */
  blameEnough(cases: readonly Case[], falseAlarmRate: number): void {
    const outliers = cases.filter(({ pValue }) => pValue <= falseAlarmRate);
    const brackets = new Map(outliers.map((of) => [of, { tooFew: 0, enough: Infinity }]));
    while (brackets.size > 0) {
      const sizes = [...brackets].map(([of, { tooFew, enough }]) => {
        const further = Math.min(tooFew < 4 ? tooFew + 1 : 2 * tooFew, of.suspect.observed.length);
        return [of, enough === Infinity ? further : (tooFew + enough) >> 1] as const;
      });
      for (const { of, ...found } of this.trySizes(new Map(sizes))) {
        const bracket = brackets.get(of) as { tooFew: number; enough: number };
        const passes = found.pValueWithout > falseAlarmRate || found.causes.length === of.suspect.observed.length;
        bracket[passes ? "enough" : "tooFew"] = found.causes.length;
        if (passes) Object.assign(of, found);
      }
      for (const [of, { tooFew, enough }] of brackets) if (of.failure || enough - tooFew <= 1) brackets.delete(of);
    }
    this.addEquals(outliers.filter(({ causes, failure }) => causes.length === 1 && !failure));
  }

  /** Of two cells that clash, losing either is enough. If nothing says which is wrong, both are named. */
  private addEquals(cases: readonly Case[]): void {
    const questions = cases.map((of) => ({ of, suspect: of.suspect, hidden: of.causes }));
    const grown = answerQuestions(questions, this.context, (pass, question) => {
      const { of, suspect, hidden } = question;
      const after = blamesFrom(pass, question);
      const bar = EQUAL_BLAME * of.blames[hidden[0]];
      const equals = suspect.observed.filter(
        (column) => column !== hidden[0] && of.blames[column] - Math.max(after[column], 0) >= bar,
      );
      return bar > 1 && equals.length > 0 ? { of, suspect, hidden: [...hidden, ...equals] } : [];
    }).flat();
    for (const [i, pValueWithout] of this.pValuesWithout(grown).entries())
      Object.assign(grown[i].of, { causes: grown[i].hidden, pValueWithout, exact: false });
  }

  /** The mean of each cause's blame in the whole row and with the other causes gone. For two, these are Shapley values. */
  contributions(cases: readonly Case[]): Float64Array[] {
    const questions = cases.map(({ suspect, causes, blames }) => ({ suspect, hidden: causes, blames }));
    return answerQuestions(questions, this.context, (pass, { suspect, hidden, blames }) =>
      blamesOfDoubted(pass, suspect, hidden).map((alone, column) => (alone + blames[column]) / 2),
    );
  }
}

export function outlierExplanation(
  model: CircuitModel,
  options: ExplanationOptions,
  context: Context,
): RowRun<Explanation> {
  const read = pointReader(model, options);
  const { columns } = model.circuit;
  const { k, method, falseAlarmRate = FALSE_ALARM_RATE } = options;

  function explain(points: Points, places: readonly number[], offset: number): RowResult<Explanation>[] {
    const inquiry = new Inquiry(Reference.of(model), method, context);
    const cases = inquiry.open(points.rows, places);
    if (k === undefined) inquiry.blameEnough(cases, falseAlarmRate);
    else inquiry.blameSome(cases, k);

    const contributions = inquiry.contributions(cases);
    for (const [i, { causes }] of cases.entries()) causes.sort((a, b) => contributions[i][b] - contributions[i][a]);
    const expected = repairByExpectation(cases, context);
    const repaired =
      options.repair === "sample"
        ? repairByDrawing(
            cases.map((of) => ({ ...of, random: new Random(context.seed, offset + of.place) })),
            context,
          )
        : expected;
    return cases.map(({ place, suspect, causes, pValue, pValueWithout, exact, failure }, i) => {
      const cellOf = (column: number) =>
        causes.includes(column) ? spell(columns[column], repaired[i][column]) : points.spelled(place, column);
      return (
        failure ?? {
          causes: causes.map((column) => ({
            name: columns[column].name,
            value: points.spelled(place, column),
            expected: spell(columns[column], expected[i][column]),
            contribution: contributions[i][column],
          })),
          pValue,
          pValueWithout,
          repaired: record(suspect.observed.map((column) => [columns[column].name, cellOf(column)])),
          exact,
        }
      );
    });
  }

  return {
    answer(frame) {
      const points = read(frame);
      const results = [...points.failures] as RowResult<Explanation>[];
      const places = [...results.keys()].filter((place) => !points.failures[place]);
      const step = Math.max(16, Math.floor(BLOCK_CELLS / columns.length / 16) * 16);
      for (let first = 0; first < places.length; first += step) {
        const block = places.slice(first, first + step);
        for (const [i, result] of explain(points, block, frame.offset).entries()) results[block[i]] = result;
      }
      return results;
    },
  };
}
