// Codes of small random circuits, held to two enumerations: of induced trees, and of the augmented circuit's states.
import { CircuitBuilder, type Units } from "../../../src/circuit/builder.js";
import { CompiledCircuit } from "../../../src/circuit/compiled/compiled-circuit.js";
import { categoricalLeaf } from "../../../src/circuit/leaves/categorical.js";
import { checkScopes } from "../../../src/circuit/scopes.js";
import type { CategoricalColumn } from "../../../src/data/column.js";
import type { Decoded, Encoded } from "../../../src/model/capabilities/coder.js";
import { argMax, normalise } from "../../../src/numeric/arrays.js";
import type { Random } from "../../../src/numeric/random.js";
import { augmented } from "../../../src/query/codes/augment.js";
import { CircuitCoder } from "../../../src/query/codes/circuit-coder.js";
import { MaxNetwork } from "../../../src/query/codes/max-network.js";

const COLUMNS: CategoricalColumn[] = [2, 3, 2].map((size, i) => ({
  name: `c${i}`,
  type: "categorical",
  categories: ["a", "b", "c"].slice(0, size),
}));
const SUMS = { least: 2, most: 5 };

/** An induced tree: its weight, its edge at each sum that it holds, and each column's leaf. */
interface Tree {
  readonly weight: number;
  readonly edges: Readonly<Record<number, number>>;
  readonly leaves: Readonly<Record<number, Float64Array>>;
}

/** A circuit with shared units and sums of leaves, and all its induced trees. */
function randomCase(random: Random) {
  const builder = new CircuitBuilder(COLUMNS);
  type Part = { units: Units; trees: Tree[] };
  const built = new Map<string, Part>();
  let sums = 0;
  function distribution(length: number): Float64Array {
    const shares = Float64Array.from({ length }, () => 0.05 + random.next());
    normalise(shares);
    return shares;
  }
  function plain(scope: number[]): Part {
    if (scope.length === 1) {
      const shares = distribution(COLUMNS[scope[0]].categories.length);
      const units = builder.leaf(categoricalLeaf(scope[0], [...shares.keys()], shares));
      return { units, trees: [{ weight: 1, edges: {}, leaves: { [scope[0]]: shares } }] };
    }
    const apart = scope[random.below(scope.length)];
    const [left, right] = [over([apart]), over(scope.filter((column) => column !== apart))];
    const join = (a: Tree, b: Tree) => ({
      weight: a.weight * b.weight,
      edges: { ...a.edges, ...b.edges },
      leaves: { ...a.leaves, ...b.leaves },
    });
    const trees = left.trees.flatMap((a) => right.trees.map((b) => join(a, b)));
    return { units: builder.product([left.units, right.units]), trees };
  }
  function mixture(scope: number[], count: number): Part {
    const terms = Array.from({ length: count }, () => plain(scope));
    const [weights, sum] = [distribution(count), sums++];
    const trees = terms.flatMap((term, edge) =>
      term.trees.map((tree) => ({
        ...tree,
        weight: tree.weight * weights[edge],
        edges: { ...tree.edges, [sum]: edge },
      })),
    );
    const children = terms.map(({ units }) => units);
    return { units: builder.sum(children, weights), trees };
  }
  function over(scope: number[]): Part {
    const known = random.next() < 0.5 ? built.get(scope.join()) : undefined;
    const part = known ?? (random.next() < 0.5 ? plain(scope) : mixture(scope, 2 + random.below(2)));
    built.set(scope.join(), part);
    return part;
  }
  const { trees } = mixture([0, 1, 2], 2);
  return { circuit: builder.build(), trees, sums };
}

/** Every way to fill the gaps of a row. */
function completions(row: readonly number[], columns: readonly CategoricalColumn[]): number[][] {
  const choices = row.map((cell, i) => (Number.isNaN(cell) ? [...columns[i].categories.keys()] : [cell]));
  return choices.reduce<number[][]>((rows, own) => rows.flatMap((start) => own.map((cell) => [...start, cell])), [[]]);
}

/** On one random circuit and a few rows with gaps: how many answers were compared, and how many differ. */
export function checkRandomCircuit(random: Random): { compared: number; mismatches: number } {
  let drawn = randomCase(random);
  while (drawn.sums < SUMS.least || drawn.sums > SUMS.most) drawn = randomCase(random);
  const { circuit, trees, sums } = drawn;
  const network = new MaxNetwork(circuit);
  const larger = augmented(circuit);
  checkScopes(larger);
  const compiled = new CompiledCircuit(larger);
  const pairs: [ArrayLike<number>, ArrayLike<number>][] = [];
  for (let trial = 0; trial < 4; trial++) {
    const row = COLUMNS.map(({ categories }) => (random.next() < 0.3 ? Number.NaN : random.below(categories.length)));
    const cellsUnder = (tree: Tree) => row.map((cell, i) => (Number.isNaN(cell) ? argMax(tree.leaves[i]) : cell));
    const worth = (tree: Tree) => cellsUnder(tree).reduce((all, cell, i) => all * tree.leaves[i][cell], tree.weight);
    const best = trees[argMax(trees.map(worth))];

    const states = completions([...row, ...new Array(sums).fill(Number.NaN)], larger.columns as CategoricalColumn[]);
    const table = { columns: larger.columns, rows: states.length, values: Float64Array.from(states.flat()) };
    const likeliest = states[argMax(compiled.logMarginals(table))];
    pairs.push([likeliest.slice(0, row.length), cellsUnder(best)]);

    for (const kind of ["cat", "cat-dense", "act"] as const) {
      const coder = new CircuitCoder(network, kind);
      const [{ code }] = coder.encode({ columns: COLUMNS, rows: 1, values: Float64Array.from(row) }) as Encoded[];
      const [{ values }] = coder.decode([code]) as Decoded[];
      pairs.push([values, row.map((_, i) => argMax(best.leaves[i]))]);
      if (kind !== "cat") continue;
      pairs.push([code, Array.from({ length: sums }, (_, sum) => best.edges[sum] ?? -1)]);
      pairs.push([code, likeliest.slice(row.length).map((state) => state - 1)]);
    }
  }
  return { compared: pairs.length, mismatches: pairs.filter(([a, b]) => `${a}` !== `${b}`).length };
}
