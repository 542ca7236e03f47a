// The graph that a request gives, and whether its tables can be held.
import type { Column } from "../../../data/column.js";
import { columnIndex } from "../../../data/column-names.js";
import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { topologicalOrder } from "../../../logic/topological-order.js";
import { counted, quote } from "../../../wording.js";
import { parentsOf, tableSize } from "../network.js";
import { MOST_STATES } from "./gappy-rows.js";
import type { NetworkOptions } from "./options.js";

/** Every variable, with its parents. */
export type NamedGraph = ReadonlyMap<string, readonly string[]>;

export type Parents = readonly (readonly number[])[];

const MOST_FAMILY_CELLS = 2 ** 20;
/** Thirteen variables of two states fit. A lattice keeps a few numbers a cell, and one more for each variable. */
const MOST_LATTICE_CELLS = 2 ** 21;

export function namedGraphOf({ parents, edges, network: stored, latent }: NetworkOptions): NamedGraph {
  if (stored) {
    if (parents || edges || latent) {
      throw new Fault(
        "invalid-request",
        "`network` brings its own graph and states. Leave out `parents`, `edges` and `latent`.",
      );
    }
    const { type, columns } = stored.network;
    if (type !== "bayesian") {
      throw new Fault(
        "invalid-request",
        "`network` names a Markov network, whose graph has no directions. Give `parents`.",
      );
    }
    return new Map(
      parentsOf(stored.network).map((own, i) => [columns[i].name, own.map((parent) => columns[parent].name)]),
    );
  }
  const graph = new Map<string, Set<string>>();
  const parentsFor = (name: string) => graph.get(name) ?? (graph.set(name, new Set()).get(name) as Set<string>);
  const arcs = [...Object.entries(parents ?? {}), ...(edges ?? []).map(([from, to]) => [to, [from]] as const)];
  for (const [child, own] of arcs) {
    parentsFor(child);
    for (const parent of own) {
      parentsFor(parent);
      parentsFor(child).add(parent);
    }
  }
  if (graph.size > 0) return new Map([...graph].map(([name, own]) => [name, [...own]]));
  throw new Fault(
    "invalid-request",
    'The learner bayesian-network needs a graph. In `options`, give `parents`, such as {"wet": ["rain", "sprinkler"]}, ' +
      "or `edges`, or the name of an imported `network`. To have a structure learned, use the learner chow-liu or auto.",
  );
}

/** The graph by position in `columns`, which are its variables. Refuses a cycle. */
export function parentsIn(columns: readonly Column[], graph: NamedGraph): Parents {
  const parents = columns.map(({ name }) => (graph.get(name) ?? []).map((parent) => columnIndex(columns, parent)));
  topologicalOrder(parents, columns, "invalid-request");
  return parents;
}

export function checkTableSizes(columns: readonly Column[], arities: readonly number[], parents: Parents): void {
  const advice = "Give it fewer parents, or merge states.";
  let entries = 0;
  for (const [variable, own] of parents.entries()) {
    const name = quote(columns[variable].name);
    if (arities[variable] > MOST_STATES) {
      throw new Fault(
        "invalid-request",
        `Column ${name} has more than ${MOST_STATES} states. Merge some, or take it out of the graph.`,
      );
    }
    const cells = tableSize(arities, [...own, variable]);
    if (cells > MOST_FAMILY_CELLS) {
      const message = `With ${counted(own.length, "parent")}, the table of ${name} has more than ${MOST_FAMILY_CELLS} entries.`;
      throw new Fault("invalid-request", `${message} ${advice}`);
    }
    entries += cells;
    if (entries > limitsInForce.compileNodes) {
      const message = `The tables up to ${name} have more than ${limitsInForce.compileNodes} entries (the limit compileNodes).`;
      throw new Fault("invalid-request", `${message} ${advice}`);
    }
  }
}

/** The first variable whose family is too large for factored deletion, or -1. */
export function tooWideToFactor(arities: readonly number[], parents: Parents): number {
  const withGaps = arities.map((arity) => arity + 1);
  return parents.findIndex((own, variable) => tableSize(withGaps, [...own, variable]) > MOST_LATTICE_CELLS);
}
