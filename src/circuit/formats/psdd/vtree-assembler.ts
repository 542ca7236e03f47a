import type { Line } from "../../../model/files/text-file.js";
import { checkCircuitSize } from "../../stored-circuit.js";
import type { Vtree } from "./vtree.js";

/** A node of the circuit being built, and the vtree node whose variables it covers. */
export interface Placed {
  readonly node: number;
  readonly at: number;
}

/**
 * Lists a file's nodes so that they are smooth and follow its vtree. A node's place in the vtree comes from its
 * variables, and not from the vtree id on its line, since some writers number the vtree afresh without saving it.
 */
export class VtreeAssembler<Node> {
  private readonly nodes: Node[] = [];
  private readonly byId = new Map<number, Placed>();
  private readonly raised = new Map<number, Placed>();
  private readonly fillers: number[] = [];
  private last?: Placed;

  /** `filler` makes the node that stands in for a variable which the file skips. */
  constructor(
    private readonly vtree: Vtree,
    private readonly filler: (variable: number) => Node,
    private readonly product: (children: number[]) => Node,
  ) {}

  private add(node: Node): number {
    checkCircuitSize(this.nodes.length + 1, 0);
    return this.nodes.push(node) - 1;
  }

  /** Reads the ids that open a node's line, has `read` do the rest, and remembers the node. */
  define(line: Line, read: () => Placed): void {
    const id = line.integer("the node's id");
    if (this.byId.has(id)) throw line.fault(`the id ${id} is already taken`);
    line.integer("the vtree id");
    this.last = read();
    line.end();
    this.byId.set(id, this.last);
  }

  /** `written` counts from 1, as files do. */
  terminal(line: Line, written: number, make: (variable: number) => Node): Placed {
    const { leaves } = this.vtree;
    if (written < 1 || written > leaves.length) {
      throw line.fault(`the vtree has the variables 1 to ${leaves.length}, but not ${written}`);
    }
    return { node: this.add(make(written - 1)), at: leaves[written - 1] };
  }

  /** Reads the ids of a prime and a sub, and joins the two by the node that `make` gives. */
  element(line: Line, make: (children: number[]) => Node = this.product): Placed {
    const pair = ["prime", "sub"].map((role) => {
      const id = line.integer(`the id of a ${role}`);
      const placed = this.byId.get(id);
      if (!placed) throw line.fault(`the ${role} ${id} is not an earlier node`);
      return placed;
    });
    const at = this.ancestor(pair[0].at, pair[1].at);
    if (pair.some((part) => part.at === at)) {
      throw line.fault(
        "a prime and its sub must lie on the two sides of a vtree node. Check that the vtree is its own",
      );
    }
    const children = pair.map((part) => this.raiseUntil(part, (place) => this.vtree.parents[place] === at));
    return { node: this.add(make(children)), at };
  }

  decision(elements: readonly Placed[], make: (children: number[]) => Node): Placed {
    const at = elements.reduce((top, element) => this.ancestor(top, element.at), elements[0].at);
    return { node: this.add(make(elements.map((part) => this.raiseUntil(part, (place) => place === at)))), at };
  }

  /** The nodes up to the root, which is the last one defined, made to cover every variable. */
  finish(): Node[] {
    if (!this.last) return [];
    return this.nodes.slice(0, this.raiseUntil(this.last, (place) => this.vtree.parents[place] < 0) + 1);
  }

  private ancestor(a: number, b: number): number {
    const { parents } = this.vtree;
    while (a !== b) [a, b] = a < b ? [parents[a], b] : [a, parents[b]];
    return a;
  }

  private raiseUntil(start: Placed, isThere: (place: number) => boolean): number {
    let placed = start;
    while (!isThere(placed.at)) placed = this.raised.get(placed.node) ?? this.raise(placed);
    return placed.node;
  }

  private raise({ node, at }: Placed): Placed {
    const parent = this.vtree.parents[at];
    const { left, right } = this.vtree.nodes[parent] as { left: number; right: number };
    const raised = { node: this.add(this.product([node, this.fillerAt(left === at ? right : left)])), at: parent };
    this.raised.set(node, raised);
    return raised;
  }

  private fillerAt(place: number): number {
    const { fillers } = this;
    while (fillers.length <= place) {
      const next = this.vtree.nodes[fillers.length];
      const node =
        "variable" in next ? this.filler(next.variable) : this.product([fillers[next.left], fillers[next.right]]);
      fillers.push(this.add(node));
    }
    return fillers[place];
  }
}
