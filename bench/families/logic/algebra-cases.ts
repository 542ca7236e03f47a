// Seeded cases for each operation on PSDDs. Each gives its largest gap from the same sum done over every row.
import type { Circuit } from "../../../src/circuit/circuit.js";
import { type CircuitModel, circuitKind } from "../../../src/circuit/kind.js";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import type { Context } from "../../../src/context.js";
import type { CategoricalColumn } from "../../../src/data/column.js";
import { Fault } from "../../../src/errors.js";
import { type MultiplyOptions, multiply } from "../../../src/families/algebra/multiply.js";
import { sumOut } from "../../../src/families/algebra/sum-out.js";
import { Budget } from "../../../src/logic/budget.js";
import { compileGraph } from "../../../src/logic/psdd/compile-graph.js";
import { fromSdd } from "../../../src/logic/psdd/from-sdd.js";
import { Psdds } from "../../../src/logic/psdd/psdds.js";
import { toCircuit } from "../../../src/logic/psdd/to-circuit.js";
import { Sdds } from "../../../src/logic/sdd/sdds.js";
import { projectVtree, unfoldVtree, type Vtree } from "../../../src/logic/vtree.js";
import type { StoredModel } from "../../../src/model/model.js";
import { indices, sum } from "../../../src/numeric/arrays.js";
import type { Random } from "../../../src/numeric/random.js";

/** A category for each column, by its name. */
type Row = Readonly<Record<string, string>>;
type Columns = readonly CategoricalColumn[];
type Result = { readonly model: CircuitModel; readonly logConstant: number };

const context: Context = { seed: 1, checkCancelled() {}, progress() {}, warn() {} };
export const freshBudget = () => new Budget("the case", "");
const times = <Item>(length: number, make: (i: number) => Item) => Array.from({ length }, (_, i) => make(i));
const someOf = (random: Random, count: number, most = count) =>
  [...random.shuffle(indices(count))].slice(0, 1 + random.below(most));
const opened = (stored: StoredModel) => circuitKind.open(stored, circuitKind.inspect(stored)) as CircuitModel;
export const modelOf = (circuit: Circuit) => opened(storeCircuit(circuit));
const aritiesOf = (columns: Columns) => columns.map(({ categories }) => categories.length);
const stateIn = (row: Row, { name, categories }: CategoricalColumn) => categories.indexOf(row[name]);

function randomColumns(random: Random): Columns {
  const categories = () => ["a", "b", "c"].slice(0, [1, 2, 2, 2, 2, 3, 3][random.below(7)]);
  return times(2 + random.below(7), (i) => ({ name: `x${i}`, type: "categorical", categories: categories() }));
}

function randomVtree(random: Random, count: number): Vtree {
  return unfoldVtree([...random.shuffle(indices(count))], (own) => {
    if (own.length === 1) return { variable: own[0] };
    const middle = 1 + random.below(own.length - 1);
    return { left: own.slice(0, middle), right: own.slice(middle) };
  });
}

function rowsOf(columns: Columns): Row[] {
  const extend = (rows: Row[], { name, categories }: CategoricalColumn) =>
    rows.flatMap((row) => categories.map((category) => ({ ...row, [name]: category })));
  return columns.reduce(extend, [{}]);
}

/** A column that the rows lack is a gap. */
function probabilitiesOf({ circuit }: CircuitModel, rows: readonly Row[]): Float64Array {
  const columns = circuit.columns as Columns;
  const cells = rows.flatMap((row) => columns.map((column) => (column.name in row ? stateIn(row, column) : NaN)));
  return circuit.logMarginals({ columns, rows: rows.length, values: Float64Array.from(cells) }).map(Math.exp);
}

/** Clauses that one hidden row keeps, so that they never clash. */
function randomClauses(random: Random, columns: Columns) {
  const hidden = columns.map(({ categories }) => random.below(categories.length));
  const clauses = times(1 + random.below(6), () =>
    someOf(random, columns.length, 4).map((variable, i) => ({
      variable,
      state: i === 0 ? hidden[variable] : random.below(columns[variable].categories.length),
    })),
  );
  return {
    holds: (row: Row) =>
      clauses.every((own) => own.some(({ variable, state }) => stateIn(row, columns[variable]) === state)),
    nodeIn: (sdds: Sdds) =>
      sdds.all(clauses.map((own) => sdds.any(own.map(({ variable, state }) => sdds.literal(variable, state))))),
    rules: clauses.map((own) =>
      own.map(({ variable, state }) => `x${variable} = ${columns[variable].categories[state]}`).join(" or "),
    ),
  };
}

function randomPsdd(random: Random, columns: Columns, vtree = randomVtree(random, columns.length)): CircuitModel {
  const sdds = new Sdds(vtree, aritiesOf(columns), freshBudget());
  const psdds = new Psdds(vtree, sdds.arities, sdds.budget);
  const { node } = fromSdd(psdds, sdds, randomClauses(random, columns).nodeIn(sdds));
  return modelOf(toCircuit(psdds, psdds.copies([node], () => random.normal())[0], columns));
}

/** The relative gap. It is infinite if the result is not proved deterministic, has a zero amiss, or is wrongly refused. */
function gapOf(
  rows: readonly Row[],
  expected: ArrayLike<number>,
  make: () => Result,
  mustBeDeterministic = true,
): number {
  const total = sum(expected);
  try {
    const { model, logConstant } = make();
    if (mustBeDeterministic && !(model.deterministic && model.structured)) return Infinity;
    const gaps = probabilitiesOf(model, rows).map((p, i) =>
      p === 0 && expected[i] === 0 ? 0 : Math.abs((p * total) / expected[i] - 1),
    );
    return Math.max(Math.abs(logConstant - Math.log(total)), ...gaps);
  } catch (error) {
    if (error instanceof Fault && total === 0) return 0;
    throw error;
  }
}

function product(model: CircuitModel, options: MultiplyOptions): Result {
  const made = multiply(model, options, context).finish();
  return { model: opened(made.model), logConstant: made.metrics.logPartitionFunction as number };
}

/** Each operand has some of the columns, in its own order and with its own order of categories. */
function multiplyModels(random: Random, shareVtree: boolean): number {
  const all = randomColumns(random);
  const whole = randomVtree(random, all.length);
  const [a, b] = times(2, () => {
    const own = random.below(2) ? [...random.shuffle(indices(all.length))] : someOf(random, all.length);
    const columns = own.map((i) =>
      random.below(2) ? all[i] : { ...all[i], categories: [...all[i].categories].reverse() },
    );
    const { vtree } = projectVtree(
      whole,
      (variable) => own.includes(variable),
      (variable) => own.indexOf(variable),
    );
    return randomPsdd(random, columns, shareVtree ? vtree : undefined);
  });
  const rows = rowsOf(
    all.filter(({ name }) => [a, b].some(({ circuit }) => circuit.columns.some((own) => own.name === name))),
  );
  const ofOther = probabilitiesOf(b, rows);
  return gapOf(
    rows,
    probabilitiesOf(a, rows).map((p, i) => p * ofOther[i]),
    () => product(a, { other: b }),
  );
}

function sumColumnsOut(random: Random, rebuild: boolean): number {
  const columns = randomColumns(random);
  const model = randomPsdd(random, columns);
  const gone = someOf(random, columns.length, columns.length - 1).map((i) => columns[i]);
  const rows = rowsOf(columns.filter((column) => !gone.includes(column)));
  const fillings = rowsOf(gone);
  const joint = probabilitiesOf(
    model,
    rows.flatMap((row) => fillings.map((filling) => ({ ...row, ...filling }))),
  );
  const expected = rows.map((_, i) => sum(joint.subarray(i * fillings.length, (i + 1) * fillings.length)));
  const run = sumOut(model, { columns: gone.map(({ name }) => name), rebuild }, context);
  return gapOf(rows, expected, () => ({ model: opened(run.finish().model), logConstant: 0 }), rebuild);
}

export const algebraCases: Record<string, (random: Random) => number> = {
  "multiply, on one vtree": (random) => multiplyModels(random, true),
  "multiply, on unrelated vtrees": (random) => multiplyModels(random, false),

  "multiply by rules"(random) {
    const columns = randomColumns(random);
    const [model, { holds, rules }, rows] = [
      randomPsdd(random, columns),
      randomClauses(random, columns),
      rowsOf(columns),
    ];
    return gapOf(
      rows,
      probabilitiesOf(model, rows).map((p, i) => (holds(rows[i]) ? p : 0)),
      () => product(model, { rules }),
    );
  },

  "sum-out, rebuilt": (random) => sumColumnsOut(random, true),
  "sum-out, by dropping leaves": (random) => sumColumnsOut(random, false),

  "literal weights"(random) {
    const columns = randomColumns(random);
    const [{ holds, rules }, rows] = [randomClauses(random, columns), rowsOf(columns)];
    const weights = columns.map(({ categories }) => Float64Array.from(categories, () => Math.exp(3 * random.normal())));
    const weightOf = (row: Row) => columns.reduce((weight, column, i) => weight * weights[i][stateIn(row, column)], 1);
    const factors = weights.map((values, variable) => ({ variables: [variable], values }));
    const { circuit, logZ } = compileGraph({ arities: aritiesOf(columns), factors }, columns, freshBudget());
    return gapOf(
      rows,
      rows.map((row) => (holds(row) ? weightOf(row) : 0)),
      () => {
        const { model, logConstant } = product(modelOf(circuit), { rules });
        return { model, logConstant: logZ + logConstant };
      },
    );
  },

  "compiling factors"(random) {
    const columns = randomColumns(random);
    const arities = aritiesOf(columns);
    const entry = () => [0, 1, 1, 0.5][random.below(10)] ?? Math.exp(3 * random.normal());
    const factors = times(random.below(10), () => {
      const variables = someOf(random, columns.length, 3);
      return {
        variables,
        values: new Float64Array(variables.reduce((size, own) => size * arities[own], 1)).map(entry),
      };
    });
    const seen = random.below(2) ? someOf(random, columns.length, 2) : [];
    const evidence = new Map(seen.map((variable) => [variable, random.below(arities[variable])]));
    const rows = rowsOf(columns);
    const expected = rows.map((row) => {
      const states = columns.map((column) => stateIn(row, column));
      if (seen.some((variable) => states[variable] !== evidence.get(variable))) return 0;
      const placeIn = (variables: number[]) => variables.reduce((place, own) => place * arities[own] + states[own], 0);
      return factors.reduce((weight, { variables, values }) => weight * values[placeIn(variables)], 1);
    });
    return gapOf(rows, expected, () => {
      const indicators = Array.from(evidence, ([variable, state]) => ({
        variables: [variable],
        values: new Float64Array(arities[variable]).fill(1, state, state + 1),
      }));
      const { circuit, logZ } = compileGraph({ arities, factors: [...factors, ...indicators] }, columns, freshBudget());
      return { model: modelOf(circuit), logConstant: logZ };
    });
  },
};

/** Examples 1, 3 and 4 of Shen (2020): what is computed here, and what the thesis gives. */
export function thesisExamples(): { name: string; measured: number; published: number }[] {
  const names = ["ML", "LG", "CP", "CX", "LA", "CL"];
  const columns: Columns = names.map((name) => ({ name, type: "categorical", categories: ["0", "1"] }));
  const popularities = [3, 2, 1, -1, -2, -3];
  const factors = popularities.map((theta, i) => ({ variables: [i], values: Float64Array.of(1, Math.exp(theta)) }));
  const { circuit, logZ } = compileGraph({ arities: aritiesOf(columns), factors }, columns, freshBudget());
  const { logConstant } = product(modelOf(circuit), { rules: [{ count: names, exactly: 3 }] });

  // The choices of Example 2, with each as a factor over the courses below it. The thesis gives none for theory.
  const choice = (variables: number[], left: number, chances: Record<string, number>, others: number) => ({
    variables,
    values: new Float64Array(2 ** variables.length).map((_, place) => {
      const taken = [...place.toString(2).padStart(variables.length, "0")].map(Number);
      return chances[`${sum(taken.slice(0, left))},${sum(taken.slice(left))}`] ?? others;
    }),
  });
  const choices = [
    choice([0, 1, 2, 3, 4, 5], 4, { "1,2": 0.1, "2,1": 0.3, "3,0": 0.6 }, 0),
    choice([0, 1, 2, 3], 2, { "0,2": 0.3, "1,1": 0.6, "2,0": 0.1, "1,0": 0.4, "0,1": 0.6 }, 0.5),
    choice([0, 1], 1, { "1,0": 0.4, "0,1": 0.6 }, 1),
    choice([2, 3], 1, { "1,0": 0.5, "0,1": 0.5 }, 1),
    choice([4, 5], 1, { "1,0": 0.3, "0,1": 0.7 }, 1),
  ];
  const recursive = modelOf(
    compileGraph({ arities: aritiesOf(columns), factors: choices }, columns, freshBudget()).circuit,
  );
  const pair = opened(sumOut(recursive, { columns: ["LG", "CP", "CX", "CL"] }, context).finish().model);
  const [ofRow] = probabilitiesOf(recursive, [{ ML: "1", LG: "1", CP: "0", CX: "0", LA: "1", CL: "0" }]);
  return [
    { name: "Example 1, Z", measured: Math.exp(logZ + logConstant), published: 529.0639 },
    { name: "Example 3, one selection", measured: ofRow, published: 0.009 },
    { name: "Example 4, two courses", measured: probabilitiesOf(pair, [{ ML: "1", LA: "1" }])[0], published: 0.0466 },
  ];
}
