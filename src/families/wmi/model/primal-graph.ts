import { isFault } from "../../../errors.js";
import { counted, quoteAll } from "../../../wording.js";
import { rulesBudget } from "./budget.js";
import type { NormalForm } from "./normal-form.js";
import { normalForm } from "./normalise.js";
import type { Problem } from "./problem.js";

/** Two variables are neighbours if a clause or a weight has both (Zeng et al. 2020, Definition 2.1). */
export interface PrimalGraph {
  readonly neighbours: readonly (readonly number[])[];
  readonly components: readonly (readonly number[])[];
  /** The edges that a spanning forest leaves out. A forest has none. */
  readonly loops: number;
  /** The most edges on a shortest path. */
  readonly diameter: number;
}

/** Breadth first, so the last entry is a farthest one. */
export function distancesFrom(start: number, neighbours: PrimalGraph["neighbours"]): Map<number, number> {
  const distances = new Map([[start, 0]]);
  for (const [variable, distance] of distances) {
    for (const next of neighbours[variable]) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  return distances;
}

export function primalGraph({ unary, edges }: NormalForm, budget = rulesBudget()): PrimalGraph {
  const neighbours = unary.map((): number[] => []);
  for (const { x, y } of edges) {
    neighbours[x].push(y);
    neighbours[y].push(x);
  }
  const components: number[][] = [];
  const seen = new Set<number>();
  let diameter = 0;
  for (const start of neighbours.keys()) {
    if (seen.has(start)) continue;
    const members = [...distancesFrom(start, neighbours).keys()];
    for (const member of members) seen.add(member);
    const edgeCount = members.reduce((sum, member) => sum + neighbours[member].length, 0) / 2;
    // In a tree, what is farthest from any variable ends a longest path.
    for (const end of edgeCount < members.length ? members.slice(-1) : members) {
      budget.step(edgeCount);
      diameter = Math.max(diameter, ...distancesFrom(end, neighbours).values());
    }
    components.push(members.sort((a, b) => a - b));
  }
  return { neighbours, components, loops: edges.length - unary.length + components.length, diameter };
}

/** What is left when leaves are plucked until there are none: the loops, and the paths between them. */
function core({ neighbours }: PrimalGraph): number[] {
  const degrees = neighbours.map(({ length }) => length);
  const leaves = [...degrees.keys()].filter((variable) => degrees[variable] === 1);
  for (const leaf of leaves) for (const next of neighbours[leaf]) if (--degrees[next] === 1) leaves.push(next);
  return [...degrees.keys()].filter((variable) => degrees[variable] > 1);
}

type Classification = { readonly reason: string } & (
  | { readonly solver: "mp-wmi" | "recoin"; readonly form: NormalForm; readonly graph: PrimalGraph }
  | { readonly solver: "none" }
);

/** Forests of logarithmic diameter are tractable; longer ones and loops are #P-hard (Theorems 3.3 and 3.4). */
export function classify(problem: Problem, budget = rulesBudget()): Classification {
  let form: NormalForm;
  try {
    form = normalForm(problem, budget);
  } catch (error) {
    if (!isFault(error, "unsupported-operation")) throw error;
    return { solver: "none", reason: error.message };
  }
  const graph = primalGraph(form, budget);
  if (graph.loops > 0) {
    const names = quoteAll(core(graph).map((variable) => form.variables[variable].name));
    const reason = `The graph has ${counted(graph.loops, "loop")}, among ${names}, so ReCoIn approximates it with a forest.`;
    return { solver: "recoin", reason, form, graph };
  }
  const isLong = graph.diameter > 2 * Math.log2(form.variables.length + 1);
  const caution = isLong
    ? " That is long for its size, and pieces can double at each link, so it may pass a budget."
    : "";
  const reason = `The graph is a forest, so message passing is exact. Its diameter is ${graph.diameter}.${caution}`;
  return { solver: "mp-wmi", reason, form, graph };
}
