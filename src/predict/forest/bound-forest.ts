import type { EvidenceRow } from "../../data/evidence/evidence-rows.js";
import type { Binding } from "../binding.js";
import { type Box, BoxSpace, type Condition } from "../boxes/box-space.js";
import { decides } from "../boxes/box-sum.js";
import { type Forest, goesLeft, type TreeNode } from "./forest.js";

type SplitNode = Exclude<TreeNode, { value: number }>;

interface Branch {
  readonly condition: Condition;
  readonly child: number;
}

/** A node in the circuit's terms. Nodes are numbered through all the trees, and a leaf has no `split`. */
interface BoundNode {
  readonly value: number;
  readonly split?: SplitNode;
  readonly binding?: Binding;
  readonly column: number;
  readonly left: number;
  readonly right: number;
  /** Shortcuts to the test, which sampling makes millions of times: on the cell itself, or else by its category. */
  readonly threshold: number;
  readonly leftByCode?: Uint8Array;
  /** Made when the node first meets a gap. There may be several ways to one child. */
  branches?: readonly Branch[];
}

const MOST_TABULATED = 256;

function bindNode(node: TreeNode, root: number, bindings: readonly (Binding | undefined)[]): BoundNode {
  const split = "value" in node ? undefined : node;
  const binding = split && bindings[split.feature];
  const cells = binding?.cells ?? [];
  const isTabulated = split && binding && cells.length <= MOST_TABULATED && cells.every((cell, i) => cell === i);
  return {
    value: "value" in node ? node.value : 0,
    split,
    binding,
    column: binding?.column ?? -1,
    left: root + (split?.left ?? 0),
    right: root + (split?.right ?? 0),
    threshold: binding?.isDirect && "threshold" in node ? node.threshold : Number.NaN,
    leftByCode: isTabulated
      ? Uint8Array.from(cells, (cell) => Number(goesLeft(split, binding.featureAt(cell))))
      : undefined,
    branches: undefined,
  };
}

function isLeft({ split, binding, threshold, leftByCode }: BoundNode, cell: number): boolean {
  if (!Number.isNaN(threshold)) return cell <= threshold;
  const listed = leftByCode?.[cell];
  return listed === undefined ? goesLeft(split as SplitNode, (binding as Binding).featureAt(cell)) : listed === 1;
}

/** A list that shares its tail with others. */
interface Boxes {
  readonly box: Box;
  readonly rest?: Boxes;
}

/**
 * A leaf that a row can reach, and the box in which it does. That box is also `plus` less all of `minus`: a split's
 * last branch is what its others leave, which saves a pass of the circuit and lets more boxes coincide.
 */
interface Reach {
  readonly tree: number;
  readonly node: number;
  readonly box: Box;
  readonly plus: Box;
  readonly minus?: Boxes;
}

/** A forest whose features are tied to a circuit's columns. */
export class BoundForest {
  readonly space = new BoxSpace();
  readonly nodes: BoundNode[] = [];
  readonly roots: number[] = [];

  constructor(
    readonly forest: Forest,
    bindings: readonly (Binding | undefined)[],
  ) {
    for (const tree of forest.trees) {
      const root = this.nodes.length;
      this.roots.push(root);
      for (const node of tree.nodes) this.nodes.push(bindNode(node, root, bindings));
    }
  }

  /** Follows the splits on values that the row has, as far as a leaf or a split on a gap. */
  follow(start: number, values: Float64Array): number {
    let at = start;
    for (let node = this.nodes[at]; node.column >= 0 && !Number.isNaN(values[node.column]); node = this.nodes[at]) {
      at = isLeft(node, values[node.column]) ? node.left : node.right;
    }
    return at;
  }

  branchesOf(node: BoundNode): readonly Branch[] {
    const { split, binding, column, left, right } = node;
    if (!split || !binding) return [];
    node.branches ??= binding
      .split((value) => goesLeft(split, value), "threshold" in split ? split.threshold : Number.NaN)
      .map(({ region, passes }) => ({ condition: this.space.condition(column, region), child: passes ? left : right }));
    return node.branches;
  }

  /** Every leaf that some completion of the row leads to. Boxes hold only what the row leaves open. */
  reach(row: EvidenceRow): Reach[] {
    const { whole } = this.space;
    const reached: Reach[] = [];
    const pending: Reach[] = this.roots.map((node, tree) => ({
      tree,
      node,
      box: whole,
      plus: whole,
      minus: undefined,
    }));
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { tree, box, plus } = next;
      let { minus } = next;
      const node = this.follow(next.node, row.values);
      if (!this.nodes[node].split) {
        reached.push({ tree, node, box, plus, minus });
        continue;
      }
      const open = this.branchesOf(this.nodes[node]).flatMap(({ condition, child }) => {
        const narrowed = decides(row, condition) === false ? null : this.space.narrow(box, condition);
        return narrowed ? { child, narrowed } : [];
      });
      for (const [i, { child, narrowed }] of open.entries()) {
        const isLast = i === open.length - 1;
        if (isLast) pending.push({ tree, node: child, box: i === 0 ? box : narrowed, plus, minus });
        else pending.push({ tree, node: child, box: narrowed, plus: narrowed, minus: undefined });
        minus = { box: narrowed, rest: minus };
      }
    }
    return reached;
  }
}
