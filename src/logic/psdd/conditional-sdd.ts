// A cluster's rules as a modular SDD (Shen, 2020, Definitions 2 and 3, and Theorem 3).

import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import type { Budget } from "../budget.js";
import { compileFormula, compileRules } from "../rules/compile-rules.js";
import { type Compiled, vtreeFor } from "../rules/compile-small.js";
import type { Domain } from "../rules/domain.js";
import { type Constraint, type Formula, variablesOf } from "../rules/formula.js";
import { Minimiser } from "../sdd/minimise.js";
import { FALSE, Sdds, TRUE } from "../sdd/sdds.js";
import { projectVtree, rightLinearVtree, rootOf, type Vtree, VtreeBuilder, variablesUnder } from "../vtree.js";

const MOST_SHOWN = 12;

export interface Space {
  /** Over the parents. */
  readonly context: number;
  /** The states that the rules allow the cluster there. */
  readonly space: number;
}

export interface ConditionalSdd extends Compiled {
  /** As messages name it. */
  readonly owner: string;
  /** The vtree node that has just the cluster's variables. Those of the parents are all to its left. */
  readonly place: number;
  readonly parents: readonly number[];
  /** The parent states that the parents' own rules allow. */
  readonly possible: number;
  /** Their contexts are a partition. */
  readonly cases: readonly Space[];
}

export interface ClusterRules {
  readonly owner: string;
  readonly variables: readonly number[];
  readonly constraints: readonly Constraint[];
  /** Statements about the parents. States that differ on one get different cases. */
  readonly distinctions: readonly Formula[];
}

/** Up to this many columns start in the order that they were listed in, and more in one that suits the rules. */
const MOST_AS_LISTED = 16;
const SEARCH_WORK = 500_000;

function ownVtree({ variables, constraints }: ClusterRules, arities: readonly number[], budget: Budget): Vtree {
  if (variables.length <= MOST_AS_LISTED) return rightLinearVtree(variables);
  const own = new Set(variables);
  return projectVtree(vtreeFor(constraints, arities, budget), (variable) => own.has(variable)).vtree;
}

/** The parents keep their own vtrees, which the joint PSDD will have too. */
function conditionalVtree(parents: readonly ConditionalSdd[], own: Vtree): Vtree {
  const builder = new VtreeBuilder();
  const graft = (vtree: Vtree, place: number) => builder.graft(place, (node) => vtree.nodes[node]);
  const left = parents.length > 0 ? [builder.chain(parents.map(({ sdds, place }) => graft(sdds.vtree, place)))] : [];
  builder.chain([...left, graft(own, rootOf(own))]);
  return builder.finish();
}

/** The search stays under the cluster's own node, so the vtree stays conditional. */
function compileOn(
  vtree: Vtree,
  rules: ClusterRules,
  arities: readonly number[],
  budget: Budget,
  searches: boolean,
): Compiled {
  const sdds = new Sdds(vtree, arities, budget);
  const minimiser = searches && rules.variables.length > 2 ? new Minimiser(sdds, SEARCH_WORK) : undefined;
  const root = compileRules(sdds, rules.constraints);
  if (!minimiser) return { sdds, root };
  const { shape } = sdds;
  const hasParents = vtree.nodes.length > 2 * rules.variables.length;
  sdds.nodes.retain(root);
  minimiser.search(hasParents ? shape.right[shape.root] : shape.root, 1);
  const found = new Sdds(shape.toVtree(), arities, budget);
  return { sdds: found, root: sdds.copyTo(found, root) };
}

/** One model of the formula, as the values of these variables. */
function exampleOf(sdds: Sdds, formula: number, variables: readonly number[], domains: readonly Domain[]): string {
  let rest = formula;
  const values = variables.slice(0, MOST_SHOWN).map((variable) => {
    const { name, labels } = domains[variable];
    const state = labels.findIndex((_, state) => sdds.and(rest, sdds.literal(variable, state)) !== FALSE);
    rest = sdds.and(rest, sdds.literal(variable, state));
    return `${quote(name)} is ${quote(labels[state])}`;
  });
  return values.join(" and ") + (variables.length > MOST_SHOWN ? ", among others" : "");
}

/** `above` has the parents' rules. It is a fault if these rule out a parent state which those allow. */
export function conditionalSdd(
  rules: ClusterRules,
  above: readonly ConditionalSdd[],
  domains: readonly Domain[],
  budget: Budget,
  searches: boolean,
): ConditionalSdd {
  const { owner, constraints, distinctions } = rules;
  const arities = domains.map(({ labels }) => labels.length);
  const start = conditionalVtree(above, ownVtree(rules, arities, budget));
  const { sdds, root } = compileOn(start, rules, arities, budget, searches);
  const { vtree } = sdds;
  const top = rootOf(vtree);
  if (above.length === 0) {
    return { owner, sdds, root, place: top, parents: [], possible: TRUE, cases: [{ context: TRUE, space: root }] };
  }

  const { left, right } = vtree.nodes[top] as { left: number; right: number };
  const parents = variablesUnder(vtree, left);
  const possible = sdds.all(
    above.map((parent) => parent.sdds.copyTo(sdds, parent.sdds.any(parent.cases.map(({ space }) => space)))),
  );
  const canOccur = ({ context }: Space) => sdds.and(context, possible) !== FALSE;
  let cases = sdds
    .elementsOf(root, top)
    .map(([context, space]): Space => ({ context, space }))
    .filter(canOccur);
  const dead = cases.find(({ space }) => space === FALSE);
  if (dead) {
    const named = new Set(constraints.flatMap(({ formula }) => [...variablesOf(formula)]));
    const shown = parents.filter((parent) => named.has(parent));
    throw new Fault(
      "invalid-request",
      `The rules of ${owner} are not modular: they leave it no values when ${exampleOf(sdds, sdds.and(dead.context, possible), shown, domains)}. ` +
        "Loosen them, or rule that out in the parent's cluster.",
    );
  }
  for (const formula of distinctions) {
    const holds = compileFormula(sdds, formula);
    cases = cases
      .flatMap(({ context, space }) =>
        [holds, sdds.not(holds)].map((side) => ({ context: sdds.and(context, side), space })),
      )
      .filter(canOccur);
  }
  // Parent states that never occur still need a case, and any will do.
  const others = sdds.any(cases.slice(1).map(({ context }) => context));
  cases[0] = { context: sdds.not(others), space: cases[0].space };
  return { owner, sdds, root, place: right, parents, possible, cases };
}
