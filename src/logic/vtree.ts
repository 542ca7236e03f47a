import type { Vtree } from "../circuit/formats/psdd/vtree.js";

export type { Vtree };

/** A variable, or a left and a right subtree. */
export type NestedVtree = number | readonly [NestedVtree, NestedVtree];

/** What a node of some other tree stands for: a variable, or two children. */
export type Branching<Node> = { readonly variable: number } | { readonly left: Node; readonly right: Node };

/** Joins subtrees from the leaves up. A variable that gets no leaf has -1 in `leaves`. */
export class VtreeBuilder {
  private readonly nodes: Branching<number>[] = [];
  private readonly parents: number[] = [];
  private readonly leaves: number[] = [];

  leaf(variable: number): number {
    while (this.leaves.length <= variable) this.leaves.push(-1);
    if (this.leaves[variable] !== -1) throw new RangeError(`Variable ${variable} cannot have this leaf.`);
    this.leaves[variable] = this.nodes.length;
    return this.add({ variable });
  }

  join(left: number, right: number): number {
    this.parents[left] = this.parents[right] = this.nodes.length;
    return this.add({ left, right });
  }

  /** Joins one or more subtrees, in order, as evenly as can be. */
  balanced(subtrees: readonly number[]): number {
    if (subtrees.length === 0) throw new RangeError("A vtree needs a variable.");
    if (subtrees.length === 1) return subtrees[0];
    const half = subtrees.length >> 1;
    return this.join(this.balanced(subtrees.slice(0, half)), this.balanced(subtrees.slice(half)));
  }

  /** Joins one or more subtrees, each to the left of all that follow. */
  chain(subtrees: readonly number[]): number {
    return subtrees.reduceRight((right, left) => this.join(left, right));
  }

  /** Copies any binary tree, however deep. */
  graft<Node>(root: Node, open: (node: Node) => Branching<Node>): number {
    const preorder: Branching<Node>[] = [];
    for (const stack = [root]; stack.length > 0; ) {
      const node = open(stack.pop() as Node);
      preorder.push(node);
      if ("left" in node) stack.push(node.left, node.right);
    }
    const built: number[] = [];
    for (const node of preorder.reverse()) {
      const [left, right] = "left" in node ? built.splice(-2) : [];
      built.push("left" in node ? this.join(left, right) : this.leaf(node.variable));
    }
    return built[0];
  }

  finish(): Vtree {
    if (this.parents.indexOf(-1) !== this.nodes.length - 1) throw new RangeError("The subtrees are not all joined.");
    return { nodes: this.nodes, parents: this.parents, leaves: this.leaves };
  }

  private add(node: Branching<number>): number {
    this.parents.push(-1);
    return this.nodes.push(node) - 1;
  }
}

export function unfoldVtree<Node>(root: Node, open: (node: Node) => Branching<Node>): Vtree {
  const builder = new VtreeBuilder();
  builder.graft(root, open);
  return builder.finish();
}

export function balancedVtree(variables: Iterable<number>): Vtree {
  const builder = new VtreeBuilder();
  builder.balanced(Array.from(variables, (variable) => builder.leaf(variable)));
  return builder.finish();
}

export function rightLinearVtree(variables: Iterable<number>): Vtree {
  const builder = new VtreeBuilder();
  builder.chain(Array.from(variables, (variable) => builder.leaf(variable)));
  return builder.finish();
}

export function vtreeFromNested(nested: NestedVtree): Vtree {
  return unfoldVtree(nested, (node) =>
    typeof node === "number" ? { variable: node } : { left: node[0], right: node[1] },
  );
}

export function rootOf(vtree: Vtree): number {
  return vtree.nodes.length - 1;
}

/** The variables below a node, from left to right. */
export function variablesUnder(vtree: Vtree, top = rootOf(vtree)): number[] {
  const variables: number[] = [];
  for (const stack = [top]; stack.length > 0; ) {
    const node = vtree.nodes[stack.pop() as number];
    if ("left" in node) stack.push(node.right, node.left);
    else variables.push(node.variable);
  }
  return variables;
}

export function lowestCommonAncestor(vtree: Vtree, a: number, b: number): number {
  while (a !== b) {
    if (a < b) a = vtree.parents[a];
    else b = vtree.parents[b];
  }
  return a;
}

/**
 * The vtree over the variables that `keep` accepts, of which there must be one (Shen, 2020, Definition 12).
 * `images` has each old node's new one, or -1 where nothing below it is kept.
 */
export function projectVtree(
  vtree: Vtree,
  keep: (variable: number) => boolean,
  rename: (variable: number) => number = (variable) => variable,
): { vtree: Vtree; images: number[] } {
  const builder = new VtreeBuilder();
  const images: number[] = [];
  for (const node of vtree.nodes) {
    if ("left" in node) {
      const [left, right] = [images[node.left], images[node.right]];
      images.push(left < 0 || right < 0 ? Math.max(left, right) : builder.join(left, right));
    } else {
      images.push(keep(node.variable) ? builder.leaf(rename(node.variable)) : -1);
    }
  }
  return { vtree: builder.finish(), images };
}

/** The text of a .vtree file, in which the nodes have these ids. */
export function vtreeText(vtree: Vtree, ids: ArrayLike<number>): string {
  const lines = vtree.nodes.map((node, at) =>
    "left" in node ? `I ${ids[at]} ${ids[node.left]} ${ids[node.right]}` : `L ${ids[at]} ${node.variable + 1}`,
  );
  return `vtree ${lines.length}\n${lines.join("\n")}\n`;
}
