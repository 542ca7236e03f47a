// Four ways to choose k cells to blame (chapter 6 of Khosravi, 2023). The thesis ranks subsets by their probability;
// here each cell's probability is taken relative to its `Noise`, so that units and numbers of values do not matter.
import type { Context } from "../../context.js";
import { argMax, sum } from "../../numeric/arrays.js";
import { bracketCrossing } from "../../numeric/optimise/search-line.js";
import { sigmoid } from "../../numeric/special/logistic.js";
import { MOST_BLAME } from "./noise.js";
import { answerQuestions, blamesFrom, blamesOfDoubted, type Suspect } from "./suspect.js";

/**
 * Once one cell of a clashing pair is gone, the other looks as innocent as any bystander. So each cell keeps this
 * share of the blame that it had in the whole row.
 */
const LINGERING = 0.1;
/**
 * Where no cell is plainly wrong, blame says more of how well a column can be predicted than of its value, and cells
 * that are extreme together excuse each other. So this share of each cell's extremeness counts too.
 */
const EXTREME = 0.5;

/** What counts against a cell whichever others are chosen, from its blame in the whole row and its extremeness. */
export function suspicionOf(blame: number, extremeness: number): number {
  return LINGERING * blame + EXTREME * extremeness;
}

export interface Task {
  readonly suspect: Suspect;
  /** By column, its `suspicionOf`, or the log of 0 at a gap. */
  readonly suspicions: Float64Array;
  /** From 1 to the number of observed cells. */
  readonly k: number;
}

type Search = (tasks: readonly Task[], context: Context) => number[][];

/** Adds the cell with the highest gain to each task's set, a pass a round. */
function grow(
  tasks: readonly Task[],
  gainsOf: (open: readonly { task: Task; chosen: number[] }[]) => Float64Array[],
): number[][] {
  const states = tasks.map((task) => ({ task, chosen: [] as number[] }));
  for (let open = states; open.length > 0; open = open.filter(({ task, chosen }) => chosen.length < task.k)) {
    gainsOf(open).forEach((gains, i) => {
      open[i].chosen.push(argMax(gains.map((gain, column) => gain + open[i].task.suspicions[column])));
    });
  }
  return states.map(({ chosen }) => chosen);
}

/** Greedy on the most likely remainder (Definition 17). */
const greedy: Search = (tasks, context) =>
  grow(tasks, (open) =>
    answerQuestions(
      open.map(({ task, chosen }) => ({ suspect: task.suspect, hidden: chosen })),
      context,
      blamesFrom,
    ),
  );

/** Greedy on the least likely subset (Definition 13), which starts from nothing and reveals the worst cell each time. */
const submodular: Search = (tasks, context) =>
  grow(tasks, (open) => {
    const questions = open.map(({ task: { suspect }, chosen }) => {
      const revealed = new Set(chosen);
      return { suspect, hidden: suspect.observed.filter((column) => !revealed.has(column)) };
    });
    return answerQuestions(questions, context, (pass, { suspect, hidden }) => blamesOfDoubted(pass, suspect, hidden));
  });

const RELAXED_STEPS = 8;
const STEP_SIZE = 0.7;
/** Odds beyond this add nothing, and would let the circuit's values overflow. */
const MOST_LOG_ODDS = 4;

/** Shifts the log-odds alike until the doubts add up to k: the projection on to the box and the budget, in KL. */
function project(logOdds: Float64Array, k: number): Float64Array {
  const finite = logOdds.filter(Number.isFinite);
  const reach = finite.reduce((most, odds) => Math.max(most, Math.abs(odds)), 0) + 40;
  const [, shift] = bracketCrossing(
    (shift) => sum(finite.map((odds) => sigmoid(odds + shift))) - k,
    [-reach, reach],
    false,
  );
  return logOdds.map((odds) => odds + shift);
}

/**
 * The relaxed circuit (Definitions 21 and 22): each cell is doubted to a degree, which mixes noise into its leaves.
 * Mirror ascent then moves each cell's log-odds by its blame given the others as doubted. The objective is a saddle,
 * not concave as the thesis has it, so this is a heuristic. Its cost does not grow with k.
 */
const relaxed: Search = (tasks, context) => {
  let states = tasks.map((task) => ({ task, logOdds: task.suspicions.map((log) => (log === -Infinity ? log : 0)) }));
  for (let step = 0; step < RELAXED_STEPS; step++) {
    const questions = states.map(({ task, logOdds: unprojected }) => {
      const { suspect } = task;
      const logOdds = project(unprojected, Math.min(task.k, suspect.observed.length - 0.5));
      const floors = logOdds.map((odds, column) =>
        Math.exp(Math.max(Math.min(odds, MOST_LOG_ODDS), -MOST_BLAME) + suspect.logNoises[column]),
      );
      return { task, suspect, hidden: [], logOdds, floors };
    });
    states = answerQuestions(questions, context, (pass, { task, suspect, logOdds }) => {
      const blames = blamesOfDoubted(pass, suspect, suspect.observed);
      return {
        task,
        logOdds: logOdds.map((odds, column) => odds + STEP_SIZE * (blames[column] + task.suspicions[column])),
      };
    });
  }
  return states.map(({ task, logOdds }) =>
    task.suspect.observed.toSorted((a, b) => logOdds[b] - logOdds[a]).slice(0, task.k),
  );
};

export const MOST_SUBSETS = 200_000;

export function subsetCount(cells: number, k: number): number {
  let count = 1;
  for (let i = 0; i < Math.min(k, cells - k); i++) count = (count * (cells - i)) / (i + 1);
  return count;
}

function* subsetsOf(items: readonly number[], k: number): Generator<number[]> {
  const places = Array.from({ length: k }, (_, i) => i);
  for (let last = 0; last >= 0; ) {
    yield places.map((place) => items[place]);
    last = places.findLastIndex((place, i) => place < items.length - k + i);
    for (let i = last; last >= 0 && i < k; i++) places[i] = i === last ? places[i] + 1 : places[i - 1] + 1;
  }
}

/** The best of all subsets, by the measure that `greedy` and `relaxed` pursue. */
const exhaustive: Search = (tasks, context) =>
  tasks.map(({ suspect, suspicions, k }) => {
    const subsets = [...subsetsOf(suspect.observed, k)];
    const merits = new Float64Array(subsets.length);
    for (let first = 0; first < subsets.length; first += 256) {
      const questions = subsets.slice(first, first + 256).map((hidden) => ({ suspect, hidden }));
      const meritOf = (log: number, hidden: number[]) =>
        hidden.reduce((merit, column) => merit + suspect.logNoises[column] + suspicions[column], log);
      merits.set(
        answerQuestions(questions, context, (pass, { hidden }) => meritOf(pass.logValue, hidden)),
        first,
      );
    }
    return subsets[argMax(merits)];
  });

/** With no more subsets than this, trying them all costs little more than relaxing. */
const FEW_SUBSETS = 128;

/** The best method that is quick. For one cell `greedy` is exact too, and `relaxed` finds more than it for several. */
export function methodFor(cells: number, k: number): Method {
  if (k === 1) return "greedy";
  return subsetCount(cells, k) <= FEW_SUBSETS ? "exhaustive" : "relaxed";
}

export const searches = { greedy, submodular, relaxed, exhaustive };
export type Method = keyof typeof searches;
