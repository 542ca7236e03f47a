// What every reader of a circuit does once it has the file's nodes.
import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { ImportRequest } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { sum } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { counted } from "../../wording.js";
import { isOne, NOISE, withLogTotal } from "../normalisation.js";
import { checkCircuitSize, storeCircuit } from "../stored-circuit.js";
import {
  circuitFromNodes,
  type InnerNode,
  type JointNode,
  type Node,
  type Placed,
  withoutUnreached,
} from "./node-list.js";
import { areaOf, dividedBy, flaw, leafFrom, type Shape, suitedTo } from "./shapes.js";
import { smoothed } from "./smoothing.js";

export interface ShapeNode {
  readonly column: number;
  readonly shape: Shape;
}

export type FileNode = (ShapeNode | JointNode | InnerNode) & Placed;

export interface CircuitFile {
  readonly columns: readonly Column[];
  readonly leftOut?: readonly string[];
  /** Children come first, and the root last. */
  readonly nodes: readonly FileNode[];
  /** A node's place in words, such as "Node 3". */
  nameOf(place: number): string;
  /** Weights and leaves whose total is this close to 1 were rounded by the writer, and are scaled without a word. */
  readonly rounding?: number;
  /** Whether a gap gives 1 at every leaf, as in other libraries, and not what the leaf adds up to. */
  readonly gapsCountAsOne: boolean;
}

/** Runs `read`, and puts the place's name before any fault that it throws. */
export function readAt<Place, Value>(
  nameOf: (place: Place) => string,
  place: Place,
  read: (place: Place) => Value,
): Value {
  try {
    return read(place);
  } catch (error) {
    if (!(error instanceof Fault) || error.code === "limit-exceeded") throw error;
    throw new Fault("invalid-model", `${nameOf(place)}: ${error.message}`);
  }
}

/**
 * Divides each node by its total, and moves that total into the weights above it. Only the root's is left over, so
 * the result is the file's circuit but for that one factor.
 */
class Scaling {
  readonly logTotals: number[] = [];
  /** The nodes whose own weights or probabilities do not add up to 1. */
  readonly rough: { place?: number; total: number }[] = [];
  keepsRoughLeaves = false;
  private tableCells = 0;

  constructor(
    private readonly file: CircuitFile,
    private readonly normalize: boolean,
  ) {}

  next(node: FileNode): Node {
    const [scaled, logTotal] = "shape" in node ? this.leaf(node) : "joint" in node ? [node, 0] : this.inner(node);
    this.logTotals.push(logTotal);
    return scaled;
  }

  private isRough(total: number, { place }: Placed): boolean {
    const isRough = Math.abs(total - 1) > (this.file.rounding ?? NOISE);
    if (isRough) this.rough.push({ place, total });
    return isRough;
  }

  private leaf(node: ShapeNode & Placed): [Node, number] {
    const { columns, gapsCountAsOne } = this.file;
    const shape = suitedTo(columns[node.column], node.shape);
    if (shape.type === "categorical") this.tableCells += shape.values.length;
    checkCircuitSize(0, this.tableCells);
    const area = areaOf(shape);
    const isRough = this.isRough(area, node);
    const staysRough = isRough && gapsCountAsOne && !this.normalize;
    this.keepsRoughLeaves ||= staysRough;
    const leaf = leafFrom(columns, node.column, staysRough || isOne(area) ? shape : dividedBy(shape, area));
    return [{ leaf, place: node.place }, isRough && !gapsCountAsOne ? Math.log(area) : 0];
  }

  private inner(node: InnerNode & Placed): [Node, number] {
    const below = node.children.map((child) => this.logTotals[child]);
    if (!node.weights) return [node, sum(below)];
    let weights = Float64Array.from(node.weights);
    const total = sum(weights);
    if (!(total < Infinity && weights.every((weight) => weight >= 0))) {
      throw flaw('"weights" must be finite and not negative');
    }
    const isRough = this.isRough(total, node);
    if (!isRough && !isOne(total)) weights = weights.map((weight) => weight / total);
    if (!isRough && below.every((log) => log === 0)) return [{ ...node, weights }, 0];
    weights = weights.map((weight, i) => Math.log(weight) + below[i]);
    // A sum that is 0 everywhere gets no weight from above, so any weights of its own will do.
    if (weights.every((log) => log === -Infinity))
      return [{ ...node, weights: weights.fill(1 / weights.length) }, -Infinity];
    const logTotal = toShares(weights);
    return [{ ...node, weights }, logTotal];
  }
}

/** Checks a file's nodes, and makes a smooth circuit of them. */
export function importCircuit(file: CircuitFile, { normalize = false, warn }: ImportRequest): StoredModel {
  const nameOf = ({ place }: Placed) => (place === undefined ? "The root" : file.nameOf(place));
  const inSentence = (node: Placed) => nameOf(node).replace(/^./, (first) => first.toLowerCase());
  const { nodes, dropped } = withoutUnreached(file.nodes);
  if (dropped.length > 0) {
    warn(
      `Dropped ${counted(dropped.length, "node")} that the root does not reach. The first is ${inSentence(dropped[0])}.`,
    );
  }

  const scaling = new Scaling(file, normalize);
  const scaled = nodes.map((node) => readAt(nameOf, node, () => scaling.next(node)));
  const logTotal = scaling.logTotals[nodes.length - 1];
  if (!Number.isFinite(logTotal)) throw flaw(`${nameOf(nodes[nodes.length - 1])}: its weights leave no row possible`);
  const keptTotal = normalize || Math.abs(logTotal) <= NOISE ? 0 : logTotal;
  if (keptTotal !== 0 || scaling.keepsRoughLeaves) {
    const [first] = scaling.rough;
    const others = scaling.rough.length > 1 ? `, and is the first of ${scaling.rough.length} such nodes` : "";
    warn(
      `The circuit is not normalised: ${inSentence(first)} adds up to ${first.total}${others}. ` +
        "Its values are kept as written. Send normalize=true to scale them.",
    );
  }

  const smooth = smoothed(file.columns, scaled);
  if (smooth.uneven.length > 0) {
    warn(
      `The circuit was not smooth, so ${counted(smooth.uneven.length, "sum")} had columns added to some children. ` +
        `The first is ${inSentence(smooth.uneven[0])}.`,
    );
  }
  const circuit = circuitFromNodes(file.columns, smooth.nodes, nameOf);
  return withLogTotal(storeCircuit(circuit, file.leftOut), keptTotal);
}
