// Sum-product on a forest, with each integral taken over weighted points. The grid and the particles differ only in
// where they put those points (Lehrmann and Sigal, 2017, Eqs. 16-18).

import { addTo } from "../../../numeric/arrays.js";
import { childrenOf } from "../../../numeric/graphs/directed.js";
import { logSumExp, toShares } from "../../../numeric/log-space.js";
import type { Random } from "../../../numeric/random.js";
import { conditionalOf, conditionOn, drawValue, type Prediction } from "../potentials.js";
import type { Points } from "./cells.js";
import { maxProduct } from "./max-product.js";
import { logDensityOf, messageDown, messageUp, transitionsTo } from "./messages.js";
import {
  type Belief,
  type Check,
  evaluateAt,
  type Findings,
  informedNodes,
  type LogFunction,
  listedBy,
  type Maxima,
  type Posterior,
} from "./posterior.js";

interface Node {
  points: Points;
  belief: Belief;
  /** At each point: its measure times the belief's mixture. */
  logOutside: Float64Array;
  /** At each point: the likelihood of what is known beneath it. */
  logInside: Float64Array;
  /** To the parent, as a function and at the parent's points. It is 1 where nothing is known, and then absent. */
  message?: LogFunction;
  sent?: Float64Array;
}

export class Propagation implements Posterior {
  logEvidence = 0;
  /** The nodes whose points are free to move. */
  readonly open: readonly number[];
  private readonly nodes: Node[] = [];
  private readonly children: readonly number[][];
  private readonly informed: readonly boolean[];
  private readonly rows: ((parent: number) => Float64Array)[] = [];

  /** `place` gives a node its first points, from a belief that knows only what lies above it. */
  constructor(
    private readonly prediction: Prediction,
    private readonly findings: Findings,
    place: (node: number, belief: Belief) => Points,
    private readonly check: Check,
  ) {
    const { graph } = prediction;
    this.children = childrenOf(graph.parents);
    this.informed = informedNodes(graph, findings);
    this.open = graph.order.filter((node) => !listedBy(findings[node]));
    for (const node of graph.order) {
      const belief = this.fromAbove(node);
      const listed = listedBy(findings[node]);
      const points = listed
        ? { values: Float64Array.from(listed), logMeasures: new Float64Array(listed.length) }
        : place(node, belief);
      const logInside = new Float64Array(points.values.length);
      this.nodes[node] = { points, belief, logInside, logOutside: this.outside(belief, points) };
    }
    if (this.informed.includes(true)) this.sweep();
  }

  pointsOf(node: number): Points {
    return this.nodes[node].points;
  }

  /** The probability of each of the node's points. */
  sharesOf(node: number): Float64Array {
    const shares = addTo(this.nodes[node].logOutside.slice(), this.nodes[node].logInside);
    toShares(shares);
    return shares;
  }

  /** Gives the open nodes new points, and passes the messages again. */
  move(replace: (node: number) => Points): void {
    const moved = this.open.map(replace);
    for (const [i, node] of this.open.entries()) this.nodes[node].points = moved[i];
    this.sweep();
  }

  belief(node: number): Belief {
    const messages = this.children[node].flatMap((child) => this.nodes[child].message ?? []);
    const logLikelihood = (value: number) => messages.reduce((total, message) => total + message(value), 0);
    return { ...this.nodes[node].belief, logLikelihood: messages.length > 0 ? logLikelihood : undefined };
  }

  maxima(): Maxima {
    const values = this.nodes.map(({ points }) => points.values);
    return maxProduct(this.prediction, values, this.check);
  }

  /** Parents first. Only a node that has a finding at or beneath it needs the points. */
  draw(random: Random): Float64Array {
    const { graph, potentials } = this.prediction;
    const outputs = new Float64Array(potentials.length);
    for (const node of graph.order) {
      const finding = this.findings[node];
      if (typeof finding === "number") outputs[node] = finding;
      else if (!this.informed[node]) outputs[node] = drawValue(conditionalOf(this.prediction, node, outputs), random);
      else {
        const { points, logOutside, logInside } = this.nodes[node];
        const [parent] = graph.parents[node];
        if (parent !== undefined) this.rows[node] ??= transitionsTo(potentials[node], points.values);
        const logs =
          parent === undefined ? logOutside.slice() : addTo(this.rows[node](outputs[parent]), points.logMeasures);
        toShares(addTo(logs, logInside));
        const t = random.pick(logs);
        const { values, edges } = points;
        outputs[node] = edges ? edges[t] + random.next() * (edges[t + 1] - edges[t]) : values[t];
      }
    }
    return outputs;
  }

  private outside({ mixture }: Belief, { values, logMeasures }: Points): Float64Array {
    return addTo(evaluateAt(logDensityOf(mixture), values, this.check), logMeasures);
  }

  /** The node's distribution given all findings but those at and beneath it. */
  private fromAbove(node: number): Belief {
    const potential = this.prediction.potentials[node];
    const kernels = potential.logWeights.length;
    const [parent] = this.prediction.graph.parents[node];
    if (parent === undefined) return { mixture: conditionOn(potential, []), kernels };
    const { points, logOutside, logInside } = this.nodes[parent];
    const sent = this.nodes[node]?.sent;
    const shares = logOutside.map((log, s) =>
      logInside[s] === -Infinity ? -Infinity : log + logInside[s] - (sent?.[s] ?? 0),
    );
    toShares(shares);
    return { mixture: messageDown(potential, points.values, shares), kernels };
  }

  private sweep(): void {
    const { graph, potentials } = this.prediction;
    for (const node of graph.order.toReversed()) {
      const own = this.nodes[node];
      const { values, logMeasures } = own.points;
      own.logInside = new Float64Array(values.length);
      for (const child of this.children[node].map((child) => this.nodes[child])) {
        child.sent = child.message && evaluateAt(child.message, values, this.check);
        if (child.sent) addTo(own.logInside, child.sent);
      }
      if (this.informed[node] && graph.parents[node].length > 0) {
        own.message = messageUp(potentials[node], values, addTo(own.logInside.slice(), logMeasures));
      }
    }
    this.logEvidence = 0;
    for (const node of graph.order) {
      const own = this.nodes[node];
      own.belief = this.fromAbove(node);
      own.logOutside = this.outside(own.belief, own.points);
      if (this.informed[node] && graph.parents[node].length === 0) {
        this.logEvidence += logSumExp(addTo(own.logOutside.slice(), own.logInside));
      }
    }
    if (Number.isNaN(this.logEvidence)) this.logEvidence = -Infinity;
  }
}
