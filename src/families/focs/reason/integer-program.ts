// Programs over variables that are 0 or 1, solved by HiGHS.
import type { Highs, ModelData } from "highs";
import { Fault } from "../../../errors.js";

/** Pairs of a variable and its coefficient. No variable comes twice. */
export type Sum = readonly (readonly [variable: number, coefficient: number])[];

interface Solution {
  /** Missing if the solver found none in time, or if there is none. */
  readonly values?: Float64Array;
  /** No solution gains more than this. */
  readonly bound: number;
  readonly isFinished: boolean;
}

/** The value of `primal_solution_status` for a solution that keeps every constraint. */
const FEASIBLE = 2;
/** Far more than can be solved, and few enough to fit in the solver's memory. */
const MOST_COEFFICIENTS = 1_000_000;

export class IntegerProgram {
  private readonly gains: number[] = [];
  private readonly rows: { sum: Sum; least: number; most: number }[] = [];
  private coefficients = 0;

  /** A new variable, which adds `gain` to the objective where it is 1. */
  variable(gain = 0): number {
    return this.gains.push(gain) - 1;
  }

  /** New variables, of which just one is 1. */
  choice(gains: readonly number[]): number[] {
    const variables = gains.map((gain) => this.variable(gain));
    this.require(
      variables.map((variable) => [variable, 1]),
      1,
      1,
    );
    return variables;
  }

  require(sum: Sum, least: number, most: number): void {
    const kept = sum.filter(([, coefficient]) => coefficient !== 0);
    this.coefficients += kept.length;
    if (this.coefficients > MOST_COEFFICIENTS) {
      throw new Fault(
        "limit-exceeded",
        `The integer program has more than ${MOST_COEFFICIENTS} coefficients. Give more of the parents, or send "method": "max-product".`,
      );
    }
    this.rows.push({ sum: kept, least, most });
  }

  /** `checkCancelled` may throw. The solver calls it between nodes of its search. */
  maximise(highs: Highs, seconds: number, checkCancelled: () => void): Solution {
    const { callbackType, modelStatus } = highs.constants;
    return highs.withModel(this.dataFor(highs), (model) => {
      model.options.set({ output_flag: false, time_limit: seconds, mip_rel_gap: 0, mip_abs_gap: 0 });
      const { modelStatus: status } = model.run({
        [callbackType.mipInterrupt](event) {
          try {
            checkCancelled();
          } catch {
            // The solver unwinds by itself, and the fault is raised again below.
            event.interrupt();
          }
        },
      });
      checkCancelled();
      if (status === modelStatus.infeasible) return { bound: -Infinity, isFinished: true };
      const isFinished = status === modelStatus.optimal;
      const isFeasible = model.info.get("primal_solution_status") === FEASIBLE;
      return {
        values: isFeasible ? model.getSolution().colValue : undefined,
        bound: isFinished ? model.getObjectiveValue() : Infinity,
        isFinished,
      };
    });
  }

  private dataFor({ constants }: Highs): ModelData {
    const { gains, rows } = this;
    const size = { numCols: gains.length, numRows: rows.length };
    const starts = [0];
    for (const { sum } of rows) starts.push(starts[starts.length - 1] + sum.length);
    const entries = rows.flatMap(({ sum }) => sum);
    return {
      ...size,
      sense: constants.objectiveSense.maximize,
      colCost: gains,
      colLower: gains.map(() => 0),
      colUpper: gains.map(() => 1),
      integrality: gains.map(() => constants.variableType.integer),
      rowLower: rows.map(({ least }) => least),
      rowUpper: rows.map(({ most }) => most),
      matrix: {
        ...size,
        format: "csr",
        starts,
        indices: entries.map(([variable]) => variable),
        values: entries.map(([, coefficient]) => coefficient),
      },
    };
  }
}

let loading: Promise<Highs> | undefined;

/** One solver serves the whole thread. */
export function loadSolver(): Promise<Highs> {
  // The package declares its types as CommonJS, though what is imported is a module whose default is the loader.
  loading ??= import("highs").then((module) => (module.default as unknown as () => Promise<Highs>)());
  return loading;
}
