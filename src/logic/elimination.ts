import { Random } from "../numeric/random.js";

/** Counting the fill of a variable with more neighbours than this is slow, and it is a poor choice anyway. */
const MOST_NEIGHBOURS = 48;
/** Tries stop once they have looked at this many pairs of variables, or this many for each entry that they could save. */
const MOST_WORK = 4e7;
const WORK_AN_ENTRY = 300;

export interface Elimination {
  /** The variables, first eliminated first. */
  readonly order: readonly number[];
  /** By turn: the variable, then the neighbours that it has left, which all come later. */
  readonly cliques: readonly (readonly number[])[];
  /** The joint states of all the cliques together, which bounds the size of a jointree or a circuit. */
  readonly entries: number;
}

interface Search {
  readonly tries?: number;
  /** An order is dropped as soon as it has more entries than this. */
  readonly mostEntries?: number;
  checkCancelled?(): void;
}

/** Variables that share a factor or a clause are neighbours. A `FactorGraph` is one of these. */
interface Scopes {
  readonly arities: readonly number[];
  readonly factors: readonly { readonly variables: readonly number[] }[];
}

class MinFill {
  work = 0;
  private neighbours: Set<number>[] = [];

  constructor(
    private readonly graph: Scopes,
    private readonly checkCancelled?: () => void,
  ) {}

  /** Makes the variables neighbours, and returns the pairs that were not. */
  private join(variables: readonly number[]): number[][] {
    const added: number[][] = [];
    this.checkCancelled?.();
    this.work += variables.length ** 2;
    for (const a of variables) {
      for (const b of variables) {
        if (a >= b || this.neighbours[a].has(b)) continue;
        this.neighbours[a].add(b);
        this.neighbours[b].add(a);
        added.push([a, b]);
      }
    }
    return added;
  }

  /** The edges that eliminating the variable would add, each weighted by its joint states. */
  private fillOf(variable: number): number {
    const { neighbours, graph } = this;
    if (neighbours[variable].size > MOST_NEIGHBOURS) return 1e15 * neighbours[variable].size;
    const around = [...neighbours[variable]];
    this.work += around.length ** 2;
    let fill = 0;
    for (let i = 1; i < around.length; i++) {
      for (let j = 0; j < i; j++) {
        if (!neighbours[around[i]].has(around[j])) fill += graph.arities[around[i]] * graph.arities[around[j]];
      }
    }
    return fill;
  }

  /** `noise` is the share by which chance may raise a variable's cost. Chance also breaks ties. */
  run(random: Random, noise: number, mostEntries: number): Elimination | undefined {
    const { arities, factors } = this.graph;
    const neighbours = arities.map(() => new Set<number>());
    this.neighbours = neighbours;
    for (const { variables } of factors) this.join(variables);
    const costOf = (variable: number) => (this.fillOf(variable) + random.next()) * (1 + noise * random.next());
    const costs = Float64Array.from(arities, (_, variable) => costOf(variable));
    const cliques: number[][] = [];
    let entries = 0;
    while (cliques.length < arities.length) {
      let next = 0;
      for (let variable = 1; variable < costs.length; variable++) if (costs[variable] < costs[next]) next = variable;
      this.work += 20 + costs.length / 16;
      const around = [...neighbours[next]];
      entries += around.reduce((states, variable) => states * arities[variable], arities[next]);
      if (entries > mostEntries) return undefined;
      cliques.push([next, ...around]);
      costs[next] = Infinity;
      for (const other of around) neighbours[other].delete(next);
      const changed = new Set(around);
      for (const [a, b] of this.join(around)) {
        for (const other of neighbours[a]) if (neighbours[b].has(other)) changed.add(other);
      }
      for (const other of changed) costs[other] = costOf(other);
    }
    return { order: cliques.map(([variable]) => variable), cliques, entries };
  }
}

/** The best of some seeded tries at a weighted min-fill order, or nothing if each has more than `mostEntries`. */
export function eliminationOf(graph: Scopes, search: Search = {}): Elimination | undefined {
  const { tries = 200, mostEntries = Infinity, checkCancelled } = search;
  const minFill = new MinFill(graph, checkCancelled);
  let best: Elimination | undefined;
  for (let attempt = 0; attempt < tries; attempt++) {
    best = minFill.run(new Random(attempt), (attempt % 4) / 2, best?.entries ?? mostEntries) ?? best;
    if (minFill.work > Math.min(MOST_WORK, best ? WORK_AN_ENTRY * best.entries : MOST_WORK / 10)) break;
  }
  return best;
}
