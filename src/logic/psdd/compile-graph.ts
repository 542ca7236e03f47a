// Section 5.4 of Shen (2020) multiplies the factors' PSDDs up a decision vtree. This builds that product directly, with
// one node for each possible context of each variable, so no partial product is ever held. Equal nodes merge in the store.
import type { Circuit } from "../../circuit/circuit.js";
import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { PairNumbers } from "../../numeric/pair-numbers.js";
import type { Budget } from "../budget.js";
import { decisionVtree, type PseudoTree, pseudoTreeOf } from "../decision-vtree.js";
import { type Elimination, eliminationOf } from "../elimination.js";
import { type Factor, type FactorGraph, without } from "../factor.js";
import { type Element, NO_SUB, Psdds, type Weighted, ZERO } from "./psdds.js";
import { toCircuit } from "./to-circuit.js";

/** Zeros rule contexts out, but seldom all but one in this many. */
const MOST_SAVED_BY_ZEROS = 50;
const WORD = 2 ** 32;

/** The contexts of one variable that no factor above it rules out. Each is known by its place in a table. */
class Contexts {
  readonly keys: number[] = [];
  readonly numbers = new PairNumbers();
  /** By context, once built: the product of the factors from the variable down. */
  nodes = new Int32Array();
  logConstants = new Float64Array();

  numberOf(key: number): number {
    const number = this.numbers.numberOf((key / WORD) | 0, key | 0);
    this.keys[number] = key;
    return number;
  }
}

class Compiler {
  private readonly tree: PseudoTree;
  /** By variable: the factors, as logs, of which it is the lowest. */
  private readonly buckets: Factor[][];
  private readonly contexts: Contexts[];
  private readonly states: Int32Array;
  private logConstant = 0;

  constructor(
    private readonly psdds: Psdds,
    factors: readonly Factor[],
    private readonly elimination: Elimination,
  ) {
    this.tree = pseudoTreeOf(elimination);
    this.buckets = psdds.arities.map(() => []);
    this.contexts = psdds.arities.map(() => new Contexts());
    this.states = new Int32Array(psdds.arities.length);
    for (const factor of factors) this.place(factor);
  }

  /** Where a factor is 0 whatever its lowest variable is, that is noted higher up too, to end the search sooner. */
  private place(factor: Factor): void {
    const { turns } = this.tree;
    let rest = factor;
    for (const lowest of [...factor.variables].sort((a, b) => turns[a] - turns[b])) {
      this.buckets[lowest].push({ variables: rest.variables, values: rest.values.map(Math.log) });
      rest = without(rest, lowest, this.psdds.arities, (values) => (values.some((value) => value > 0) ? 1 : 0));
      if (!rest.values.includes(0)) return;
    }
    this.logConstant += Math.log(rest.values[0]);
  }

  private keyOf(variables: readonly number[]): number {
    let key = 0;
    for (const variable of variables) key = key * this.psdds.arities[variable] + this.states[variable];
    return key;
  }

  /** Sets `states` to the context and each state of the variable in turn, and visits those that its factors allow. */
  private branch(variable: number, key: number, visit: (state: number, logWeight: number) => void): void {
    const { states } = this;
    const { arities, budget } = this.psdds;
    const context = this.tree.contexts[variable];
    for (let i = context.length - 1, rest = key; i >= 0; i--) {
      const higher = Math.floor(rest / arities[context[i]]);
      states[context[i]] = rest - higher * arities[context[i]];
      rest = higher;
    }
    budget.step(arities[variable]);
    for (let state = 0; state < arities[variable]; state++) {
      states[variable] = state;
      let logWeight = 0;
      for (const { variables, values } of this.buckets[variable]) logWeight += values[this.keyOf(variables)];
      if (logWeight > -Infinity) visit(state, logWeight);
    }
  }

  private contextOf(variable: number): number {
    return this.contexts[variable].numberOf(this.keyOf(this.tree.contexts[variable]));
  }

  private findContexts(): void {
    const { tree, contexts } = this;
    let held = 0;
    for (const root of tree.roots) this.contextOf(root);
    for (const variable of [...this.elimination.order].reverse()) {
      const children = tree.children[variable];
      const found = () => children.reduce((count, child) => count + contexts[child].keys.length, 0);
      for (const key of contexts[variable].keys) {
        this.branch(variable, key, () => {
          for (const child of children) this.contextOf(child);
        });
        // Each context is a node with an element at the least.
        this.psdds.budget.hold(2 * (held + found()));
      }
      held += found();
    }
  }

  /** The product of independent pieces under the present `states`, along their chain in the vtree. */
  private productOf(pieces: readonly number[]): Weighted {
    const { psdds } = this;
    let product: Weighted | undefined;
    for (let i = pieces.length - 1; i >= 0 && product !== ZERO; i--) {
      const { nodes, logConstants } = this.contexts[pieces[i]];
      const context = this.contextOf(pieces[i]);
      if (nodes[context] < 0) return ZERO;
      const piece = { node: nodes[context], logConstant: logConstants[context] };
      product = product ? psdds.pair(psdds.vtree.parents[psdds.placeOf(piece.node)], piece, product) : piece;
    }
    return product as Weighted;
  }

  private build(variable: number): void {
    const { psdds } = this;
    const own = this.contexts[variable];
    const children = this.tree.children[variable];
    const leaf = psdds.vtree.leaves[variable];
    const literals: number[] = [];
    own.nodes = new Int32Array(own.keys.length);
    own.logConstants = new Float64Array(own.keys.length);
    own.keys.forEach((key, context) => {
      const elements: Element[] = [];
      this.branch(variable, key, (state, logWeight) => {
        if (children.length === 0) {
          elements.push({ prime: state, sub: NO_SUB, logWeight });
        } else {
          const { node, logConstant } = this.productOf(children);
          literals[state] ??= psdds.literal(variable, state);
          elements.push({ prime: literals[state], sub: node, logWeight: logWeight + logConstant });
        }
      });
      const { node, logConstant } = psdds.decision(children.length > 0 ? psdds.vtree.parents[leaf] : leaf, elements);
      own.nodes[context] = node;
      own.logConstants[context] = logConstant;
    });
    for (const child of children) this.contexts[child] = new Contexts();
  }

  run(): Weighted {
    this.findContexts();
    for (const variable of this.elimination.order) this.build(variable);
    const { node, logConstant } = this.productOf(this.tree.roots);
    return node < 0 || this.logConstant === -Infinity ? ZERO : { node, logConstant: logConstant + this.logConstant };
  }
}

/** The product of the factors, in a new store on a decision vtree. A graph that is plainly too wide overruns at once. */
function fromFactorGraph(graph: FactorGraph, budget: Budget): { psdds: Psdds; product: Weighted } {
  const hasZeros = graph.factors.some(({ variables, values }) => variables.length > 1 && values.includes(0));
  const mostEntries = Math.min(budget.nodes * (hasZeros ? MOST_SAVED_BY_ZEROS : 1), Number.MAX_SAFE_INTEGER);
  const elimination = eliminationOf(graph, { mostEntries, checkCancelled: () => budget.step(16) });
  if (!elimination) throw budget.tooManyNodes();
  const psdds = new Psdds(decisionVtree(elimination), graph.arities, budget);
  return { psdds, product: new Compiler(psdds, graph.factors, elimination).run() };
}

/** The graph's distribution as a deterministic circuit, with the log of the total that it was divided by. */
export function compileGraph(
  graph: FactorGraph,
  columns: readonly Column[],
  budget: Budget,
): { circuit: Circuit; logZ: number } {
  const { psdds, product } = fromFactorGraph(graph, budget);
  if (product === ZERO)
    throw new Fault("invalid-model", "The network's tables leave no row possible. Check their zeros.");
  return { circuit: toCircuit(psdds, product.node, columns), logZ: product.logConstant };
}
