// Conditional PSDDs (Shen, 2020, Section 4.4), as the list of cases that the top of the diagram chooses between.

import type { Random } from "../../numeric/random.js";
import type { Budget } from "../budget.js";
import type { Sdds } from "../sdd/sdds.js";
import { TRUE } from "../sdd/sdds.js";
import { variablesUnder } from "../vtree.js";
import { Flows } from "./flows.js";
import type { Psdds } from "./psdds.js";

export interface Case {
  /** An SDD over the parents. */
  readonly context: number;
  /** The PSDD that holds there. */
  readonly node: number;
}

/** For each variable that the evidence speaks of: 1 at each state that it leaves open, and 0 at the others. */
export type Allowed = readonly (ArrayLike<number> | undefined)[];

interface Outcome {
  /** In the order of the conditional's `variables`. */
  readonly states: readonly number[];
  readonly log: number;
}

/**
 * A distribution over some variables for each state of some others. The contexts exclude each other and cover every state,
 * and the nodes all have one place. A row has a state for each variable of the whole network.
 */
export class ConditionalPsdd {
  readonly place: number;
  /** From left to right in the vtree. */
  readonly variables: readonly number[];
  /** The variables that some context reads. */
  readonly parents: readonly number[];
  private flows?: Flows;

  constructor(
    readonly sdds: Sdds,
    readonly psdds: Psdds,
    readonly cases: readonly Case[],
  ) {
    this.place = psdds.placeOf(cases[0].node);
    this.variables = variablesUnder(psdds.vtree, this.place);
    const terminals = cases.flatMap(({ context }) =>
      sdds.reachable(context).filter((node) => node > TRUE && !sdds.isDecision(node)),
    );
    this.parents = [...new Set(terminals.map((terminal) => sdds.variableOf(terminal)))];
  }

  size(): { contexts: number; parameters: number } {
    return {
      contexts: this.cases.length,
      parameters: this.psdds.sizeOf(this.cases.map(({ node }) => node)).parameters,
    };
  }

  caseOf(row: ArrayLike<number>): number {
    return this.cases.findIndex(({ context }) => this.sdds.evaluate(context, row));
  }

  /** The row must have the parents' states. Gaps among `variables` are summed out. */
  logProbability(row: ArrayLike<number>): number {
    this.flows ??= new Flows(this.psdds);
    return this.flows.logProbability(this.cases[this.caseOf(row)].node, row);
  }

  /** Fills in `variables`, given the parents' states in the row. */
  draw(row: Float64Array, random: Random): void {
    const { psdds } = this;
    const reached = [this.cases[this.caseOf(row)].node];
    for (const node of reached) {
      const first = psdds.firstOf(node);
      const element = first + random.pick(psdds.logThetas.subarray(first, psdds.endOf(node)).map(Math.exp));
      const variable = psdds.variableOf(node);
      if (variable >= 0) row[variable] = psdds.primes[element];
      else reached.push(psdds.primes[element], psdds.subs[element]);
    }
  }
}

/** Every state that a node and the evidence allow. There can be exponentially many. */
export function outcomesOf(psdds: Psdds, root: number, allowed: Allowed, budget: Budget): Outcome[] {
  const lists = new Map<number, Outcome[]>();
  let cells = 0;
  for (const node of psdds.below([root])) {
    const variable = psdds.variableOf(node);
    const outcomes = psdds.elementsOf(node).flatMap(({ prime, sub, logWeight }): Outcome[] => {
      if (variable >= 0) return allowed[variable]?.[prime] === 0 ? [] : [{ states: [prime], log: logWeight }];
      const [lefts, rights] = [lists.get(prime), lists.get(sub)] as Outcome[][];
      if (lefts.length === 0 || rights.length === 0) return [];
      cells += lefts.length * rights.length * (lefts[0].states.length + rights[0].states.length);
      budget.hold(cells);
      budget.step(lefts.length * rights.length);
      return lefts.flatMap((left) =>
        rights.map((right) => ({ states: [...left.states, ...right.states], log: logWeight + left.log + right.log })),
      );
    });
    lists.set(node, outcomes);
  }
  return lists.get(root) as Outcome[];
}
