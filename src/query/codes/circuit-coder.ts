// Any circuit as an encoder and a decoder (Vergari et al., 2018).
import { Layer } from "../../circuit/circuit.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { type RowResult, rowFailure } from "../../errors.js";
import type { Coder, Decoded, Encoded } from "../../model/capabilities/coder.js";
import { impossibleEvidence } from "../rows.js";
import { invertLeaf } from "./invert-leaf.js";
import type { MaxNetwork } from "./max-network.js";
import { type CircuitCodeKind, isCategorical, isSubset, type NodeSubset, positionsOf } from "./positions.js";

/** The CAT entry of a sum that the row's tree does not reach. */
export const OFF_TREE = -1;
/** The ACT entry for the log of 0, since null in a code means unknown. It fits a float32. */
const LOG_OF_ZERO = -1e30;

export class CircuitCoder implements Coder {
  readonly takesGaps = true;
  readonly length: number;
  readonly selection?: string;
  /** The node at each position. */
  readonly nodes: Int32Array;
  private readonly positionOf: Int32Array;
  private readonly logs: Float64Array;

  constructor(
    readonly network: MaxNetwork,
    readonly kind: CircuitCodeKind,
    subset: NodeSubset = {},
    private readonly checkCancelled = () => {},
  ) {
    this.nodes = positionsOf(network.circuit, kind, subset);
    this.length = this.nodes.length;
    if (isSubset(subset)) this.selection = this.nodes.join();
    this.logs = new Float64Array(network.root + 1);
    this.positionOf = new Int32Array(network.root + 1).fill(-1);
    for (let position = 0; position < this.length; position++) this.positionOf[this.nodes[position]] = position;
  }

  encode(evidence: Evidence): RowResult<Encoded>[] {
    return Array.from({ length: evidence.rows }, (_, row) => {
      this.checkCancelled();
      const logs = this.network.up(rowOf(evidence, row), this.logs);
      return logs[this.network.root] > LOG_OF_ZERO ? { code: this.codeOf(logs) } : impossibleEvidence;
    });
  }

  private codeOf(logs: Float64Array): Float64Array {
    const { network, nodes, positionOf } = this;
    const code = new Float64Array(this.length);
    if (this.kind === "cat") {
      code.fill(OFF_TREE);
      network.descend((sum) => {
        const edge = network.bestEdge(sum, logs);
        if (positionOf[sum] >= 0) code[positionOf[sum]] = edge;
        return edge;
      });
    } else if (this.kind === "cat-dense") {
      for (let i = 0; i < code.length; i++) code[i] = Math.max(0, network.bestEdge(nodes[i], logs));
    } else {
      for (let i = 0; i < code.length; i++) code[i] = Math.max(logs[nodes[i]], LOG_OF_ZERO);
    }
    return code;
  }

  decode(codes: readonly Float64Array[]): RowResult<Decoded>[] {
    return codes.map((code) => {
      this.checkCancelled();
      const filledPositions: number[] = [];
      for (let i = 0; i < code.length; i++) if (Number.isNaN(code[i])) filledPositions.push(i);
      return isCategorical(this.kind)
        ? this.followEdges(code, filledPositions)
        : this.followLogs(code, filledPositions);
    });
  }

  private followEdges(code: Float64Array, filledPositions: number[]): RowResult<Decoded> {
    const { network, nodes, positionOf } = this;
    for (let i = 0; i < code.length; i++) {
      const arity = network.arityOf(nodes[i]);
      if (Number.isNaN(code[i]) || (Number.isInteger(code[i]) && code[i] >= OFF_TREE && code[i] < arity)) continue;
      return rowFailure(
        `Entry ${i} of the code must be null or a whole number from -1 to ${arity - 1}, not ${code[i]}.`,
      );
    }
    const leaves = network.descend((sum) => {
      const edge = positionOf[sum] < 0 ? Number.NaN : code[positionOf[sum]];
      if (edge >= 0 && network.logWeight(sum, edge) > -Infinity) return edge;
      // A predicted code may disown a sum that it leads to, or take an edge that the circuit rules out.
      if (!Number.isNaN(edge)) filledPositions.push(positionOf[sum]);
      return network.usualEdge(sum);
    });
    return { values: network.emit(leaves), more: { filledPositions: filledPositions.sort((a, b) => a - b) } };
  }

  private followLogs(code: Float64Array, filledPositions: number[]): Decoded {
    const { network, nodes, logs } = this;
    logs.fill(Number.NaN);
    for (let i = 0; i < code.length; i++) logs[nodes[i]] = code[i] <= LOG_OF_ZERO ? -Infinity : code[i];
    if (filledPositions.length > 0 || this.selection) this.fillInnerGaps();
    const leaves = network.descend((sum) => {
      for (let edge = network.arityOf(sum) - 1; edge >= 0; edge--) {
        const child = network.child(sum, edge);
        if (Number.isNaN(logs[child])) logs[child] = network.blank[child];
      }
      const edge = network.bestEdge(sum, logs);
      return edge < 0 ? network.usualEdge(sum) : edge;
    });
    const invert = this.kind === "act-full" ? (leaf: number) => invertLeaf(network, leaf, logs) : undefined;
    return { values: network.emit(leaves, invert), more: { filledPositions } };
  }

  /** Works out each unknown node whose children are all known. */
  private fillInnerGaps(): void {
    const { network, logs } = this;
    for (let node = 0; node < logs.length; node++) {
      if (!Number.isNaN(logs[node]) || network.kindOf(node) === Layer.leaf) continue;
      let edge = network.arityOf(node) - 1;
      while (edge >= 0 && !Number.isNaN(logs[network.child(node, edge)])) edge--;
      if (edge < 0) logs[node] = network.fromChildren(node, logs);
    }
  }
}
