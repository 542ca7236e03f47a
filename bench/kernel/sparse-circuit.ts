import type { Circuit } from "../../src/circuit/circuit.js";
import { circuitFromNodes, type Node } from "../../src/circuit/formats/node-list.js";
import { categoricalLeaf } from "../../src/circuit/leaves/categorical.js";
import type { Column } from "../../src/data/column.js";
import { indices } from "../../src/numeric/arrays.js";
import type { Random } from "../../src/numeric/random.js";

/** A cluster with fewer rows than this is modelled as independent columns. It sets the circuit's size. */
const FEWEST_ROWS = 205;
const INDEPENDENT_CHANCE = 0.15;

/**
 * A random tree over binary columns, shaped as LearnSPN (Gens and Domingos 2013) would leave it after seeing `rows`
 * rows: sums split the rows in two, and products split off the columns that look independent in each part.
 */
export function sparseCircuit(names: readonly string[], rows: number, random: Random): Circuit {
  const nodes: Node[] = [];
  const add = (node: Node) => nodes.push(node) - 1;
  const share = () => 0.1 + 0.8 * random.next();

  function leaf(column: number): number {
    const p = share();
    return add({ leaf: categoricalLeaf(column, [0, 1], [1 - p, p]) });
  }

  function sum(scope: readonly number[], rows: number): number {
    const first = share();
    const weights = [first, 1 - first];
    return add({ children: weights.map((weight) => product(scope, weight * rows)), weights });
  }

  function product(scope: readonly number[], rows: number): number {
    const dependent = rows < FEWEST_ROWS ? [] : scope.filter(() => random.next() >= INDEPENDENT_CHANCE);
    if (dependent.length < 2) return add({ children: scope.map(leaf) });
    if (dependent.length === scope.length) return sum(scope, rows);
    const independent = scope.filter((column) => !dependent.includes(column));
    return add({ children: [...independent.map(leaf), sum(dependent, rows)] });
  }

  sum([...indices(names.length)], rows);
  const columns = names.map((name): Column => ({ name, type: "categorical", categories: ["0", "1"] }));
  return circuitFromNodes(columns, nodes, () => "A node");
}
