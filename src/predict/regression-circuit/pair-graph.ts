// Pairs a circuit's units with the gates of a regression circuit on the same vtree, after Propositions 3.1 to 3.4
// of Khosravi (2023). A pair stands for the unit's distribution on the rows that satisfy the gate.
import { type Circuit, isProduct, isSum, leafIndexOf, unitCount } from "../../circuit/circuit.js";
import type { Leaf } from "../../circuit/leaves/leaf.js";
import { logMassIn } from "../../circuit/leaves/on-region.js";
import { edgesOf, type Pair, pairFold } from "../../circuit/pair-fold.js";
import { checkScopes } from "../../circuit/scopes.js";
import type { Region } from "../../data/evidence/region.js";
import { logAdd } from "../../numeric/log-space.js";
import type { BoundFeature } from "./bound-feature.js";
import type { Gate } from "./gates.js";

const MOST_EDGES = 4e6;

/** In place of a gate, beside a unit none of whose columns the predictor reads. */
export const NO_GATE = -1;
/** In place of a step, for a pair that no row satisfies. */
export const NEVER = -1;

export const Step = { leaf: 0, sum: 1, product: 2 } as const;

export interface LeafStep {
  readonly step: number;
  readonly leaf: Leaf;
  readonly unit: number;
  /** Where the literal holds, if there is one. */
  readonly regions?: readonly Region[];
  readonly logMass: number;
}

/** The pairs as steps in flat arrays, children first. */
export interface PairGraph {
  readonly root: number;
  readonly kinds: Uint8Array;
  /** The gate whose weights each step adds to the score, or `NO_GATE`. */
  readonly gates: Int32Array;
  /** Where each step's edges start, and then their total. */
  readonly firstEdge: Int32Array;
  readonly children: Int32Array;
  readonly logWeights: Float64Array;
  readonly leaves: readonly LeafStep[];
}

type Steps = Generator<Pair, number | undefined, number>;

export function logMassInAll(leaf: Leaf, unit: number, regions: readonly Region[]): number {
  return regions.reduce((log, region) => logAdd(log, logMassIn(leaf, unit, region)), -Infinity);
}

class Pairer {
  private readonly kinds: number[] = [];
  private readonly added: number[] = [];
  private readonly firstEdge = [0];
  private readonly children: number[] = [];
  private readonly logWeights: number[] = [];
  private readonly leaves: LeafStep[] = [];
  private readonly layerScopes: bigint[];
  private readonly gateScopes: bigint[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly gates: readonly Gate[],
    private readonly features: readonly BoundFeature[],
  ) {
    this.layerScopes = checkScopes(circuit);
    for (const gate of gates) {
      this.gateScopes.push(
        gate.type === "literal"
          ? 1n << BigInt(features[gate.feature].column)
          : gate.children.reduce((scope, child) => scope | this.gateScopes[child], 0n),
      );
    }
  }

  run(): PairGraph | undefined {
    const fold = pairFold((unit, gate) => this.pair(unit, gate), MOST_EDGES);
    const root = fold(unitCount(this.circuit) - 1, this.gates.length - 1);
    if (root === undefined) return undefined;
    return {
      root,
      kinds: Uint8Array.from(this.kinds),
      gates: Int32Array.from(this.added),
      firstEdge: Int32Array.from(this.firstEdge),
      children: Int32Array.from(this.children),
      logWeights: Float64Array.from(this.logWeights),
      leaves: this.leaves,
    };
  }

  private emit(kind: number, gate: number, children: readonly number[], logWeights: readonly number[] = []): number {
    for (const [i, child] of children.entries()) {
      this.children.push(child);
      this.logWeights.push(logWeights[i] ?? 0);
    }
    this.firstEdge.push(this.children.length);
    this.added.push(gate);
    return this.kinds.push(kind) - 1;
  }

  /** The gate's columns always lie within the unit's. Gives nothing where the two split them differently. */
  private *pair(unit: number, id: number): Steps {
    const kind = this.circuit.kinds[this.circuit.layerOfUnit[unit]];
    const gate: Gate | undefined = this.gates[id];
    const { children, weights } = edgesOf(this.circuit, unit);
    if (isSum(kind))
      return yield* this.sum(
        NO_GATE,
        children.map((child) => [child, id]),
        weights,
      );

    const homeOf = (part: number) =>
      children.findIndex((child) => !(this.gateScopes[part] & ~this.layerScopes[this.circuit.layerOfUnit[child]]));
    // Where one factor holds all the gate's columns, the others hold columns that the predictor does not read.
    const home = gate ? homeOf(id) : -1;
    if (isProduct(kind) && (!gate || home >= 0)) {
      return yield* this.product(
        NO_GATE,
        children.map((child, i) => [child, i === home ? id : NO_GATE]),
      );
    }
    if (!gate || gate.type === "literal")
      return this.leaf(unit, id, gate && this.features[gate.feature].regionsOf(gate.states));
    if (gate.type === "or")
      return yield* this.sum(
        id,
        gate.children.map((child) => [unit, child]),
      );

    const homes = gate.children.map(homeOf);
    if (homes.includes(-1)) return undefined;
    return yield* this.product(
      id,
      children.map((child, i) => [child, gate.children[homes.indexOf(i)] ?? NO_GATE]),
    );
  }

  private *sum(gate: number, pairs: readonly Pair[], weights?: readonly number[]): Steps {
    const children: number[] = [];
    const logWeights: number[] = [];
    for (const [i, pair] of pairs.entries()) {
      const child = yield pair;
      if (child === NEVER) continue;
      children.push(child);
      logWeights.push(weights ? Math.log(weights[i]) : 0);
    }
    return children.length === 0 ? NEVER : this.emit(Step.sum, gate, children, logWeights);
  }

  private *product(gate: number, pairs: readonly Pair[]): Steps {
    const children: number[] = [];
    for (const pair of pairs) {
      const child = yield pair;
      if (child === NEVER) return NEVER;
      children.push(child);
    }
    return this.emit(Step.product, gate, children);
  }

  private leaf(id: number, gate: number, regions?: readonly Region[]): number {
    const layer = this.circuit.layerOfUnit[id];
    const leaf = this.circuit.leaves[leafIndexOf(this.circuit, layer)];
    const unit = id - this.circuit.firstUnit[layer];
    const logMass = regions ? logMassInAll(leaf, unit, regions) : 0;
    // A density can be positive at a point of a region that has no mass, so only listed values rule a pair out.
    if (logMass === -Infinity && leaf.atoms) return NEVER;
    const step = this.emit(Step.leaf, gate, []);
    this.leaves.push({ step, leaf, unit, regions, logMass });
    return step;
  }
}

/** Nothing if the two do not share a vtree, or if their pairs are too many. The circuit may have further columns. */
export function pairUp(
  circuit: Circuit,
  gates: readonly Gate[],
  features: readonly BoundFeature[],
): PairGraph | undefined {
  const haveOwnColumns = new Set(features.map(({ column }) => column)).size === features.length;
  return haveOwnColumns ? new Pairer(circuit, gates, features).run() : undefined;
}
