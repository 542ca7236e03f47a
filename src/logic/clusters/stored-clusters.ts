// A structured network as plain data. Each conditional is a run of whole numbers: a vtree, SDD nodes, PSDD nodes and cases.
import type { Column } from "../../data/column.js";
import { isRecord } from "../../data/records.js";
import { Fault } from "../../errors.js";
import type { StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { quote } from "../../wording.js";
import { Budget } from "../budget.js";
import { ConditionalPsdd } from "../psdd/conditional.js";
import { NO_SUB, Psdds } from "../psdd/psdds.js";
import { domainOf } from "../rules/domain.js";
import { FALSE, Sdds, TRUE } from "../sdd/sdds.js";
import { projectVtree, type Vtree, VtreeBuilder } from "../vtree.js";
import { type Cluster, StructuredNetwork } from "./structured-network.js";

/** The name of the kind, and of the part that a compiled circuit keeps. */
export const STRUCTURED_NETWORK = "structured-network";
/** In place of a variable, it marks a node with children. */
const INNER = -1;

function write(conditional: ConditionalPsdd, words: number[], logs: number[]): void {
  const { sdds, psdds, cases, variables, parents } = conditional;
  const list = <Item>(items: ArrayLike<Item>, each: (item: Item) => unknown) => {
    words.push(items.length);
    for (let i = 0; i < items.length; i++) each(items[i]);
  };
  const family = new Set([...variables, ...parents]);
  list(projectVtree(psdds.vtree, (variable) => family.has(variable)).vtree.nodes, (node) =>
    "left" in node ? words.push(INNER, node.left, node.right) : words.push(node.variable),
  );

  const formulas = [...new Set([FALSE, TRUE, ...cases.flatMap(({ context }) => sdds.reachable(context))])];
  const formulaIds = new Map(formulas.map((node, id) => [node, id]));
  const formulaId = (node: number) => formulaIds.get(node) as number;
  list(formulas.slice(2), (node) => {
    words.push(sdds.isDecision(node) ? INNER : sdds.variableOf(node));
    if (sdds.isDecision(node)) list(sdds.elementsOf(node), (element) => words.push(...element.map(formulaId)));
    else list(sdds.statesOf(node), (state) => words.push(state));
  });

  const nodes = psdds.below(cases.map(({ node }) => node));
  const nodeIds = new Map(Array.from(nodes, (node, id) => [node, id]));
  const nodeId = (node: number) => nodeIds.get(node) as number;
  list(nodes, (node) => {
    words.push(psdds.variableOf(node));
    list(psdds.elementsOf(node), ({ prime, sub, logWeight }) => {
      words.push(...(sub === NO_SUB ? [prime] : [nodeId(prime), nodeId(sub)]));
      logs.push(logWeight);
    });
  });
  list(cases, ({ context, node }) => words.push(formulaId(context), nodeId(node)));
}

export function storeClusters(
  { clusters, conditionals }: StructuredNetwork,
  columns: readonly Column[],
  leftOut: readonly string[] = [],
): StoredModel {
  const [words, logs]: number[][] = [[], []];
  for (const conditional of conditionals) write(conditional, words, logs);
  const meta = { clusters: clusters.map(({ name, parents }) => ({ name, parents })) };
  const arrays = { diagrams: Int32Array.from(words), logThetas: Float64Array.from(logs) };
  return { kind: STRUCTURED_NETWORK, columns, leftOut, meta, arrays, parts: {} };
}

function demand(holds: boolean, complaint: string): asserts holds {
  if (!holds) throw new Fault("invalid-model", `The structured network is damaged: ${complaint}.`);
}

class Reader {
  private readonly words: Int32Array;
  private readonly logs: Float64Array;
  private word = 0;
  private log = 0;

  constructor(
    stored: StoredModel,
    private readonly arities: readonly number[],
    private readonly budget: Budget,
  ) {
    this.words = arrayOf(stored, "diagrams", Int32Array);
    this.logs = arrayOf(stored, "logThetas", Float64Array);
  }

  conditional(): ConditionalPsdd {
    const vtree = this.vtree();
    const sdds = new Sdds(vtree, this.arities, this.budget);
    const psdds = new Psdds(vtree, this.arities, this.budget);
    const formulas = this.formulas(sdds);
    const nodes = this.nodes(psdds);
    const cases = this.list(() => ({ context: this.oneOf(formulas), node: this.oneOf(nodes) }));
    let covered = FALSE;
    for (const { context, node } of cases) {
      demand(context !== FALSE && sdds.and(covered, context) === FALSE, "a context is empty, or overlaps another");
      demand(psdds.placeOf(node) === psdds.placeOf(cases[0].node), "a cluster's cases are over different columns");
      covered = sdds.or(covered, context);
    }
    demand(covered === TRUE, "some parent state has no context");
    return new ConditionalPsdd(sdds, psdds, cases);
  }

  private vtree(): Vtree {
    const builder = new VtreeBuilder();
    const [loose, seen] = [new Set<number>(), new Set<number>()];
    const child = () => {
      const node = this.next(0, Infinity);
      demand(loose.delete(node), "a vtree is not a tree");
      return node;
    };
    this.list(() => {
      const variable = this.next(INNER, this.arities.length);
      demand(!seen.has(variable), "a vtree has a column twice");
      if (variable !== INNER) seen.add(variable);
      loose.add(variable === INNER ? builder.join(child(), child()) : builder.leaf(variable));
    });
    demand(loose.size === 1, "a vtree is not a tree");
    return builder.finish();
  }

  /** Built by apply, which trusts nothing of their form. */
  private formulas(sdds: Sdds): number[] {
    const formulas = [FALSE, TRUE];
    this.list(() => {
      const variable = this.variableIn(sdds.vtree);
      formulas.push(
        variable === INNER
          ? sdds.any(this.list(() => sdds.and(this.oneOf(formulas), this.oneOf(formulas))))
          : sdds.literal(
              variable,
              this.list(() => this.next(0, this.arities[variable])),
            ),
      );
    });
    return formulas;
  }

  private nodes(psdds: Psdds): number[] {
    const { vtree } = psdds;
    const nodes: number[] = [];
    this.list(() => {
      const variable = this.variableIn(vtree);
      const elements = this.list(() => {
        const logWeight = this.logs[this.log++];
        demand(logWeight <= 1e-9 && logWeight > -1e9, "a parameter is not a probability");
        if (variable !== INNER) return { prime: this.next(0, this.arities[variable]), sub: NO_SUB, logWeight };
        return { prime: this.oneOf(nodes), sub: this.oneOf(nodes), logWeight };
      });
      demand(elements.length > 0, "a node has no elements");
      const place = variable === INNER ? vtree.parents[psdds.placeOf(elements[0].prime)] : vtree.leaves[variable];
      const own = vtree.nodes[place];
      const fits = (prime: number, sub: number) =>
        "variable" in own || (psdds.placeOf(prime) === own.left && psdds.placeOf(sub) === own.right);
      demand(place >= 0 && elements.every(({ prime, sub }) => fits(prime, sub)), "a node does not fit its vtree");
      nodes.push(psdds.decision(place, elements, { unshared: true }).node);
    });
    return nodes;
  }

  private variableIn(vtree: Vtree): number {
    const variable = this.next(INNER, this.arities.length);
    demand(variable === INNER || vtree.leaves[variable] >= 0, "a node's column is not in its vtree");
    return variable;
  }

  private next(least: number, end: number): number {
    const word = this.words[this.word++];
    demand(word >= least && word < end, "a number in its diagrams is missing or out of range");
    return word;
  }

  private oneOf(items: readonly number[]): number {
    return items[this.next(0, items.length)];
  }

  private list<Item>(read: () => Item): Item[] {
    return Array.from({ length: this.next(0, this.words.length) }, read);
  }
}

/** The network, or an `invalid-model` fault. */
export function restoreClusters(stored: StoredModel): StructuredNetwork {
  const { columns } = stored;
  const arities = columns.map((column) => domainOf(column).labels.length);
  demand(!arities.includes(0), "a column has no finite list of values");
  const listed = stored.meta.clusters;
  demand(Array.isArray(listed) && listed.length <= columns.length, "it has no list of clusters");
  const budget = new Budget("the structured network", "Use fewer contexts.");
  const reader = new Reader(stored, arities, budget);
  const conditionals = listed.map(() => reader.conditional());
  const clusters = listed.map((cluster: unknown, at): Cluster => {
    demand(isRecord(cluster), "a cluster is not an object");
    const { name, parents } = cluster;
    demand(typeof name === "string" && Array.isArray(parents), "a cluster lacks its name or its parents");
    const isKnown = (parent: number) => Number.isInteger(parent) && parent in listed;
    demand(parents.every(isKnown) && new Set(parents).size === parents.length, `${quote(name)} has a stray parent`);
    return { name, parents, variables: [...conditionals[at].variables].sort((a, b) => a - b) };
  });
  const variables = clusters.flatMap(({ variables }) => variables);
  demand(
    variables.length === columns.length && new Set(variables).size === columns.length,
    "clusters overlap or miss a column",
  );
  const network = new StructuredNetwork(arities, clusters, conditionals);
  for (const [at, { name, parents }] of clusters.entries()) {
    const readsParentsAlone = network.parentsRead[at].every((parent) => parents.includes(parent));
    demand(readsParentsAlone, `${quote(name)} depends on a cluster that is not its parent`);
  }
  budget.close();
  return network;
}
