import { type Circuit, isProduct, Layer, leafIndexOf, unitCount } from "../../circuit/circuit.js";
import { edgesOf, reachedUnits } from "../../circuit/pair-fold.js";
import type { Budget } from "../budget.js";
import { type Domain, domainOf } from "../rules/domain.js";
import type { Vtree } from "../vtree.js";
import { determiniser } from "./determinise.js";
import { multiplier, multiply } from "./multiply.js";
import { Psdds, type Weighted, ZERO } from "./psdds.js";
import { commonVtree, outlineOf } from "./recover-vtree.js";

/** How one column of a circuit is read as a variable of a store. */
export interface Binding {
  readonly variable: number;
  /** By state: the column's value, or NaN if it has no such value. */
  readonly values: readonly number[];
}

/** Binds each column to the domain of its name, and matches their values by label. */
export function bindingsOf({ columns }: Circuit, domains: readonly Domain[]): Binding[] {
  const variables = new Map(domains.map(({ name }, variable) => [name, variable]));
  return columns.map((column) => {
    const { labels, offset = 0 } = domainOf(column);
    const values = new Map(labels.map((label, state) => [label, offset + state]));
    const variable = variables.get(column.name) as number;
    return { variable, values: domains[variable].labels.map((label) => values.get(label) ?? NaN) };
  });
}

/**
 * The circuit's function in a store, worked out from the leaves up. If the circuit follows the store's vtree, that
 * takes linear time. If not, ask to `rebuild`: every sum is then made deterministic, which merges what can be merged.
 */
export function readCircuit(psdds: Psdds, circuit: Circuit, bindings: readonly Binding[], rebuild = false): Weighted {
  const nodes = new Int32Array(unitCount(circuit));
  const logConstants = new Float64Array(unitCount(circuit));
  const times = multiplier(psdds);
  const tidied = rebuild ? determiniser(psdds) : (weighted: Weighted) => weighted;

  function functionOf(unit: number): Weighted {
    const layer = circuit.layerOfUnit[unit];
    if (circuit.kinds[layer] === Layer.leaf) {
      const leaf = circuit.leaves[leafIndexOf(circuit, layer)];
      const { variable, values } = bindings[leaf.column];
      const offset = unit - circuit.firstUnit[layer];
      return psdds.terminal(
        variable,
        values.map((value) => (Number.isNaN(value) ? 0 : Math.exp(leaf.logPoint(offset, value)))),
      );
    }
    const { children, weights } = edgesOf(circuit, unit);
    psdds.budget.step(children.length);
    const below = children.map((child, i) => ({
      node: nodes[child],
      logConstant: logConstants[child] + Math.log(weights[i] ?? 1),
    }));
    if (!isProduct(circuit.kinds[layer])) return tidied(psdds.mixture(below));
    if (below.some(({ node }) => node < 0)) return ZERO;
    // A vtree chains a product's parts from its lowest places up.
    below.sort((a, b) => psdds.placeOf(a.node) - psdds.placeOf(b.node));
    return below.reduce((product, factor) => multiply(psdds, factor, product, times));
  }

  let last = ZERO;
  for (const unit of reachedUnits(circuit)) {
    last = functionOf(unit);
    nodes[unit] = last.node;
    logConstants[unit] = last.logConstant;
  }
  return last;
}

/** The vtree and the nodes of a structured decomposable circuit over finite columns. Variable i is column i. */
export function fromCircuit(circuit: Circuit, budget: Budget): { psdds: Psdds; root: Weighted } {
  const domains = circuit.columns.map(domainOf);
  const arities = domains.map(({ labels }) => labels.length);
  const psdds = new Psdds(commonVtree([outlineOf(circuit)], budget) as Vtree, arities, budget);
  return { psdds, root: readCircuit(psdds, circuit, bindingsOf(circuit, domains)) };
}
