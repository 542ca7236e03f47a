// Simulated annealing over hierarchies (section 3.4.2 of the thesis).
import type { Vtree } from "../../logic/vtree.js";
import { VtreeShape } from "../../logic/vtree-shape.js";
import { sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import type { Cluster, Joiner } from "./clusters.js";

const COOLING = 0.98;
/** The thesis cools from 5 to 0.001. */
const TEMPERATURES = Math.ceil(Math.log(0.001 / 5) / Math.log(COOLING));
/** In nats a row. */
const FIRST_TEMPERATURE = 0.02;
/** A rotation scores two groups again, and a swap all those between its items. */
const ROTATION_SHARE = 0.75;
/** What it costs, for each item, to copy a tree or to mirror one. */
const ITEM_STEPS = { copy: 200, mirror: 10 };
const MOVES_BETWEEN_CHECKS = 256;

/** A change that has been made to the shape. */
interface Move {
  /** The groups to score again, with parts before their groups. */
  readonly changed: readonly number[];
  undo(): void;
}

class ScoredTree {
  readonly shape: VtreeShape;
  loss: number;
  private readonly leaves: readonly number[];
  private readonly groups: number[] = [];
  private readonly clusters: Cluster[] = [];
  /** A second cluster for each group, which holds its old one while a move is on trial. */
  private readonly spares: Cluster[] = [];

  constructor(
    private readonly joiner: Joiner,
    start: Vtree,
  ) {
    const { clusters } = this;
    this.shape = new VtreeShape(start);
    this.leaves = start.leaves;
    for (const [node, parts] of start.nodes.entries()) {
      if ("left" in parts) {
        clusters.push(joiner.join(clusters[parts.left], clusters[parts.right]));
        this.groups.push(node);
        this.spares[node] = joiner.blank();
      } else {
        clusters.push(joiner.items[parts.variable]);
      }
    }
    this.loss = sum(clusters.map(({ loss }) => loss));
  }

  /** Makes a random move, and keeps it unless it adds more than `allowance` to the loss. */
  attempt(random: Random, allowance: number): void {
    const { shape, clusters, spares } = this;
    const { changed, undo } = random.next() < ROTATION_SHARE ? this.rotate(random) : this.swap(random);
    const flip = (group: number) => {
      [clusters[group], spares[group]] = [spares[group], clusters[group]];
    };
    let rise = 0;
    for (const group of changed) {
      const joined = this.joiner.join(clusters[shape.left[group]], clusters[shape.right[group]], spares[group]);
      rise += joined.loss - clusters[group].loss;
      flip(group);
    }
    if (rise <= allowance) {
      this.loss += rise;
    } else {
      changed.forEach(flip);
      undo();
    }
  }

  private rotate(random: Random): Move {
    const { shape, groups } = this;
    let group = shape.root;
    while (group === shape.root) group = groups[random.below(groups.length)];
    // The order of two parts changes no score, but decides which of them a rotation moves.
    if (random.next() < 0.5) {
      shape.swapChildren(group);
      this.joiner.steps += ITEM_STEPS.mirror * (shape.last[group] - shape.first[group]);
    }
    const top = shape.parent[group];
    const turn = (lifted: number, above: number) =>
      shape.left[above] === lifted ? shape.rotateRight(above) : shape.rotateLeft(above);
    turn(group, top);
    return { changed: [top, group], undo: () => turn(top, group) };
  }

  private swap(random: Random): Move {
    const { shape, clusters, leaves } = this;
    const first = random.below(leaves.length);
    const [a, b] = [leaves[first], leaves[(first + 1 + random.below(leaves.length - 1)) % leaves.length]];
    const top = shape.lowestCommonAncestor(a, b);
    const changed: number[] = [];
    for (const leaf of [a, b]) {
      for (let group = shape.parent[leaf]; group !== top; group = shape.parent[group]) changed.push(group);
    }
    function exchange(): void {
      shape.swapLeaves(a, b);
      [clusters[a], clusters[b]] = [clusters[b], clusters[a]];
    }
    exchange();
    return { changed: [...changed, top], undo: exchange };
  }
}

interface Schedule {
  /** The most moves at each temperature. */
  readonly moves: number;
  /** The most steps in all, which the temperatures share evenly. */
  readonly steps: number;
  carryOn(fraction: number): boolean;
}

/** The best tree that the search meets, and what it gains on the first in nats a row. */
export function anneal(joiner: Joiner, start: Vtree, schedule: Schedule, random: Random) {
  const tree = new ScoredTree(joiner, start);
  const [firstLoss, firstStep] = [tree.loss, joiner.steps];
  const hasOthers = start.leaves.length > 2;
  let best = { vtree: start, loss: firstLoss };
  let moves = 0;
  for (let round = 0; hasOthers && round < TEMPERATURES && schedule.carryOn(round / TEMPERATURES); round++) {
    const temperature = FIRST_TEMPERATURE * joiner.rows * COOLING ** round;
    const lastStep = firstStep + (schedule.steps * (round + 1)) / TEMPERATURES;
    for (let move = 0; move < schedule.moves && joiner.steps < lastStep; move++, moves++) {
      // Under a long time limit one temperature can take seconds.
      if (move % MOVES_BETWEEN_CHECKS === MOVES_BETWEEN_CHECKS - 1 && !schedule.carryOn(round / TEMPERATURES)) break;
      tree.attempt(random, temperature * random.exponential());
      if (tree.loss > best.loss - 1e-6) continue;
      best = { vtree: tree.shape.toVtree(), loss: tree.loss };
      joiner.steps += ITEM_STEPS.copy * start.leaves.length;
    }
  }
  return { vtree: best.vtree, moves, gain: (firstLoss - best.loss) / joiner.rows };
}
