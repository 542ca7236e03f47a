import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import type { Context } from "../../context.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { dot } from "../../numeric/arrays.js";
import { MOST_BLAME, type Noise } from "./noise.js";

/** A row under investigation. Its arrays go by column. */
export interface Suspect {
  /** The circuit that questions it. */
  readonly circuit: CompiledCircuit;
  readonly values: Float64Array;
  readonly observed: readonly number[];
  /** The log probability or density of each value, were it wrong. */
  readonly logNoises: Float64Array;
  /** The least that each value can count for. */
  readonly floors: Float64Array;
  /** Each value's probability under each of its column's leaves, over its noise. Filled as they are needed. */
  readonly likelihoods: Float64Array[];
}

/** A suspect with some of its cells hidden. */
interface Question {
  readonly suspect: Suspect;
  readonly hidden: Iterable<number>;
  /** In place of the suspect's own. */
  readonly floors?: Float64Array;
}

export function suspectOf(circuit: CompiledCircuit, noises: readonly Noise[], values: Float64Array): Suspect {
  const observed = [...values.keys()].filter((column) => !Number.isNaN(values[column]));
  const logNoises = values.map((value, column) => (Number.isNaN(value) ? -Infinity : noises[column].log(value)));
  return {
    circuit,
    values,
    observed,
    logNoises,
    likelihoods: [],
    floors: logNoises.map((log) => Math.exp(log - MOST_BLAME)),
  };
}

function evidenceOf({ columns }: CompiledCircuit, questions: readonly Question[]): Evidence {
  const [values, floors] = [0, 1].map(() => new Float64Array(questions.length * columns.length));
  questions.forEach(({ suspect, hidden, floors: own = suspect.floors }, i) => {
    const start = i * columns.length;
    values.set(suspect.values, start);
    floors.set(own, start);
    for (const column of hidden) {
      values[start + column] = Number.NaN;
      floors[start + column] = 0;
    }
  });
  return { columns, rows: questions.length, values, floors };
}

/** Answers each question from its pass. Those that share a circuit share the kernel's tiles. */
export function answerQuestions<Asked extends Question, Answer>(
  questions: readonly Asked[],
  context: Context,
  answer: (pass: RowPass, question: Asked) => Answer,
): Answer[] {
  const answers = new Array<Answer>(questions.length);
  for (const circuit of new Set(questions.map(({ suspect }) => suspect.circuit))) {
    const places = [...questions.keys()].filter((place) => questions[place].suspect.circuit === circuit);
    for (const pass of circuit.passes(
      evidenceOf(
        circuit,
        places.map((place) => questions[place]),
      ),
    )) {
      context.checkCancelled();
      answers[places[pass.row]] = answer(pass, questions[places[pass.row]]);
    }
  }
  return answers;
}

/**
 * Each cell's blame: the log of how much likelier its value is as a wrong one than given the cells that are not
 * hidden. One down pass gives them all. A cell that is hidden or absent has none, which is the log of 0.
 */
export function blamesFrom(pass: RowPass, { suspect, hidden }: Question): Float64Array {
  const { observed, logNoises } = suspect;
  const blames = new Float64Array(logNoises.length).fill(-Infinity);
  for (const column of observed) blames[column] = pass.logWithout(column) - pass.logValue + logNoises[column];
  for (const column of hidden) blames[column] = -Infinity;
  return blames;
}

/** As `blamesFrom`, for cells that the pass hides or doubts, which takes their values' likelihoods under each leaf. */
export function blamesOfDoubted(pass: RowPass, suspect: Suspect, columns: readonly number[]): Float64Array {
  const { circuit, values, logNoises, likelihoods } = suspect;
  const blames = new Float64Array(values.length).fill(-Infinity);
  for (const column of columns) {
    const { leafOf, unitOf, count } = pass.leavesOf(column);
    // The leaves of a joint Gaussian change with the cells that are hidden.
    if (!likelihoods[column] || circuit.hasJoints) {
      likelihoods[column] = Float64Array.from(leafOf, (leaf, i) =>
        Math.exp(leaf.logPoint(unitOf[i], values[column]) - logNoises[column]),
      );
    }
    const weights = scratch(count);
    pass.leaveOut(column, weights);
    blames[column] = Math.min(-Math.log(dot(weights, likelihoods[column])), MOST_BLAME);
  }
  return blames;
}

const scratches: Float64Array[] = [];

function scratch(length: number): Float64Array {
  scratches[length] ??= new Float64Array(length);
  return scratches[length];
}
