import type { Evidence } from "../../../data/evidence/evidence.js";
import type { FactorGraph } from "../../../logic/factor.js";
import { normalise } from "../../../numeric/arrays.js";
import { tableSize } from "../network.js";
import { type CliqueTree, cliqueTreeOf } from "./clique-tree.js";
import { type Inference, readAllowed } from "./inference.js";
import { Projection } from "./projection.js";

/** A table is scaled back up once its total falls below this. */
const TINY = 1e-100;
/** Each entry takes 16 bytes, and about 20 ns for a row. */
const MOST_ENTRIES = 2 ** 24;

/** A small table, and the clique that covers its variables. */
interface Attachment {
  readonly clique: number;
  readonly projection: Projection;
  readonly values: Float64Array;
}

interface Separator {
  readonly child: Attachment;
  readonly parent: Attachment;
}

/** Exact inference by Hugin's two passes (Darwiche, 2009, chapter 7). */
export class Jointree implements Inference {
  readonly marginals: readonly Float64Array[];
  /** Entries in all its cliques, to which the time for a row is proportional. */
  readonly entries: number;
  /** Each clique's product of factors, before any evidence. */
  private readonly priors: readonly Float64Array[];
  private readonly tables: readonly Float64Array[];
  private readonly factors: readonly Attachment[];
  private readonly variables: readonly Attachment[];
  /** Children come first. The last clique is the root, and has no variables. */
  private readonly separators: readonly Separator[];
  private logScale = 0;

  /** Nothing if the graph is so wide that its cliques would hold more than `mostEntries`. */
  static of(graph: FactorGraph, mostEntries = MOST_ENTRIES, checkCancelled?: () => void): Jointree | undefined {
    const tree = cliqueTreeOf(graph, mostEntries, checkCancelled);
    return tree && new Jointree(graph, tree);
  }

  private constructor({ arities, factors }: FactorGraph, { cliques, parents, homeOf }: CliqueTree) {
    const attach = (variables: readonly number[], clique = homeOf(variables)): Attachment => ({
      clique,
      projection: new Projection(arities, cliques[clique], variables),
      values: new Float64Array(tableSize(arities, variables)),
    });
    this.priors = cliques.map((variables) => new Float64Array(tableSize(arities, variables)));
    this.tables = this.priors.map((prior) => prior.slice());
    this.entries = this.priors.reduce((entries, prior) => entries + prior.length, 0);
    this.factors = factors.map(({ variables }) => attach(variables));
    this.variables = arities.map((_, variable) => attach([variable]));
    this.separators = parents.map((parent, child) => {
      const shared = cliques[child].filter((variable) => cliques[parent].includes(variable));
      return { child: attach(shared, child), parent: attach(shared, parent) };
    });
    this.marginals = this.factors.map(({ values }) => values);
    this.load(factors.map(({ values }) => values));
  }

  load(tables: readonly Float64Array[]): void {
    for (const prior of this.priors) prior.fill(1);
    this.logScale = 0;
    for (const [factor, { clique, projection }] of this.factors.entries()) {
      projection.multiply(this.priors[clique], tables[factor]);
      this.logScale += Math.log(normalise(this.priors[clique]));
    }
  }

  infer(evidence: Evidence, row: number): number {
    const log = this.logWeight(evidence, row);
    if (log === -Infinity) return log;
    const { tables, separators } = this;
    for (let i = separators.length - 1; i >= 0; i--) {
      const { child, parent } = separators[i];
      const ratios = parent.values;
      parent.projection.sum(tables[parent.clique], ratios);
      for (let at = 0; at < ratios.length; at++) if (ratios[at] > 0) ratios[at] /= child.values[at];
      child.projection.multiply(tables[child.clique], ratios);
    }
    for (const { clique, projection, values } of this.factors) projection.sum(tables[clique], values);
    return log;
  }

  /** What `infer` returns, for under half its cost: this is only the pass towards the root. */
  logWeight(evidence: Evidence, row: number): number {
    const { tables, priors, variables } = this;
    let log = this.logScale;
    for (let clique = 0; clique < tables.length; clique++) tables[clique].set(priors[clique]);
    for (let variable = 0; variable < variables.length; variable++) {
      if (readAllowed(evidence, row, variable, variables[variable].values)) log += this.absorb(variables[variable]);
    }
    for (const { child, parent } of this.separators) {
      child.projection.sum(tables[child.clique], child.values);
      for (let at = 0; at < child.values.length; at++) parent.values[at] = child.values[at];
      log += Math.log(normalise(parent.values)) + this.absorb(parent);
    }
    return log + Math.log(normalise(tables[tables.length - 1]));
  }

  /** Multiplies a table into its clique, and returns the log of whatever scale that took out. */
  private absorb({ clique, projection, values }: Attachment): number {
    const table = this.tables[clique];
    return projection.multiply(table, values) < TINY ? Math.log(normalise(table)) : 0;
  }
}
