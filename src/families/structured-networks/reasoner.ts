// Exact answers from the clusters themselves: directly where a row allows, and else by a sparse jointree.
import type { Context } from "../../context.js";
import type { EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { contains } from "../../data/evidence/region.js";
import { Budget, isOverrun } from "../../logic/budget.js";
import { SparseJointree } from "../../logic/clusters/sparse-jointree.js";
import type { StructuredNetwork } from "../../logic/clusters/structured-network.js";
import type { Allowed } from "../../logic/psdd/conditional.js";
import type { Random } from "../../numeric/random.js";
import type { Reasoner } from "../../query/reasoner.js";

/** Rows of tables, in the one jointree that a model keeps and in one that is planned for a single row. */
const MOST_ROWS = { kept: 1_000_000, once: 2_000_000 };
const ADVICE = "Leave fewer gaps, or ask a compiled model without `engine`.";

/** The jointree that serves all evidence. It is planned when first needed, and `tree` is then empty if it is too large. */
export interface KeptJointree {
  planned?: { readonly tree?: SparseJointree };
}

export class ClusterReasoner implements Reasoner {
  readonly isExact = true;

  /** `offsets` has the value of each variable's state 0. */
  constructor(
    private readonly network: StructuredNetwork,
    private readonly offsets: readonly number[],
    private readonly kept: KeptJointree,
    private readonly context: Context,
  ) {}

  logProbability(row: EvidenceRow): { log: number; exact: boolean } {
    const { network } = this;
    const allowed = this.allowedBy(row);
    const clusters = network.ancestorsOf(spokenOf(allowed));
    const states = this.statesOf(row);
    const isKnown = (variable: number) => states[variable] >= 0 && states[variable] < network.arities[variable];
    const isDirect =
      !row.regions?.some(Boolean) && clusters.every((cluster) => network.conditionals[cluster].parents.every(isKnown));
    const log = isDirect ? network.logProbability(states, clusters) : this.treeFor(allowed, clusters).up(allowed);
    return { log, exact: true };
  }

  beliefs(row: EvidenceRow, wanted: readonly number[]): Float64Array[] | undefined {
    const allowed = this.allowedBy(row);
    const tree = this.treeFor(allowed, this.network.ancestorsOf([...spokenOf(allowed), ...wanted]));
    if (tree.up(allowed) === -Infinity) return undefined;
    const beliefs: Float64Array[] = [];
    for (const [i, belief] of tree.marginals(wanted).entries()) beliefs[wanted[i]] = belief;
    return beliefs;
  }

  bestCompletion(row: EvidenceRow): EvidenceRow | undefined {
    const allowed = this.allowedBy(row);
    const tree = this.treeFor(allowed, this.network.order);
    if (tree.up(allowed, true) === -Infinity) return undefined;
    const states = new Float64Array(row.values.length);
    tree.descend(states);
    return { values: this.valuesOf(states) };
  }

  drawsExactly(): boolean {
    return true;
  }

  drawer(row: EvidenceRow): ((random: Random) => Float64Array) | undefined {
    const { network } = this;
    const allowed = this.allowedBy(row);
    const above = new Set(network.ancestorsOf(spokenOf(allowed)));
    const below = network.order.filter((cluster) => !above.has(cluster));
    // Not the kept tree, which other requests may use between batches.
    const tree = new SparseJointree(network, this.budgetOf(MOST_ROWS.once), [...above], allowed);
    if (tree.up(allowed) === -Infinity) return undefined;
    return (random) => {
      this.context.checkCancelled();
      const states = new Float64Array(row.values.length);
      tree.descend(states, random);
      return this.valuesOf(network.draw(random, states, below));
    };
  }

  /** Where the whole network is too wide, evidence may still cut it into small pieces. */
  private treeFor(allowed: Allowed, clusters: readonly number[]): SparseJointree {
    this.kept.planned ??= this.planWhole();
    return this.kept.planned.tree ?? new SparseJointree(this.network, this.budgetOf(MOST_ROWS.once), clusters, allowed);
  }

  private planWhole(): { tree?: SparseJointree } {
    try {
      return { tree: new SparseJointree(this.network, this.budgetOf(MOST_ROWS.kept)) };
    } catch (error) {
      if (isOverrun(error)) return {};
      throw error;
    }
  }

  private budgetOf(nodes: number): Budget {
    return new Budget("a jointree for this evidence", ADVICE, { nodes, checkCancelled: this.context.checkCancelled });
  }

  private allowedBy({ values, regions }: EvidenceRow): Allowed {
    this.context.checkCancelled();
    return this.offsets.map((offset, variable) => {
      const [value, region] = [values[variable], regions?.[variable]];
      if (!region && Number.isNaN(value)) return undefined;
      const allowed = new Array<number>(this.network.arities[variable]).fill(0);
      return allowed.map((_, state) => +(region ? contains(region, offset + state) : offset + state === value));
    });
  }

  private statesOf({ values }: EvidenceRow): Float64Array {
    return values.map((value, variable) => value - this.offsets[variable]);
  }

  private valuesOf(states: Float64Array): Float64Array {
    return states.map((state, variable) => state + this.offsets[variable]);
  }
}

function spokenOf(allowed: Allowed): number[] {
  return [...allowed.keys()].filter((variable) => allowed[variable]);
}
