// A molecule is a graph of heavy atoms. A node's label is an element with its charge, such as "N+", and an edge's is
// the order of its bond. Hydrogens fill whatever valence is left.
import type { LabelledGraph } from "../graph.js";

export type Bond = readonly [from: number, to: number, order: string];

export interface Molecule {
  readonly nodes: readonly string[];
  readonly edges: readonly Bond[];
}

interface Atom {
  readonly atomicNumber: number;
  readonly charge: number;
  /** The sums of bond orders at which it is saturated, lowest first. */
  readonly valences: readonly number[];
}

export const BOND_LABELS = ["1", "2", "3"];

/** Each element's number, and its valences when it is neutral, a cation and an anion. They are RDKit's. */
const ELEMENT_FACTS: Record<string, [number, ...number[][]]> = {
  B: [5, [3], [2], [4]],
  C: [6, [4], [3], [3]],
  N: [7, [3], [4], [2]],
  O: [8, [2], [3], [1]],
  F: [9, [1], [2], [0]],
  Si: [14, [4], [3], [3, 5]],
  P: [15, [3, 5], [4], [2, 4, 6]],
  S: [16, [2, 4, 6], [3, 5], [1, 3, 5]],
  Cl: [17, [1], [2, 4, 6], [0]],
  As: [33, [3, 5], [4], [2, 4, 6]],
  Se: [34, [2, 4, 6], [3, 5], [1, 3, 5]],
  Br: [35, [1], [2, 4, 6], [0]],
  I: [53, [1, 3, 5], [2, 4, 6], [0, 2, 4, 6]],
};

export const ELEMENTS = Object.keys(ELEMENT_FACTS);

export const ATOMS: ReadonlyMap<string, Atom> = new Map(
  Object.entries(ELEMENT_FACTS).flatMap(([symbol, [atomicNumber, neutral, cation, anion]]): [string, Atom][] => [
    [symbol, { atomicNumber, charge: 0, valences: neutral }],
    [`${symbol}+`, { atomicNumber, charge: 1, valences: cation }],
    [`${symbol}-`, { atomicNumber, charge: -1, valences: anion }],
  ]),
);

const labels = new Map([...ATOMS].map(([label, { atomicNumber, charge }]) => [`${atomicNumber} ${charge}`, label]));

export function atomLabel(atomicNumber: number, charge: number): string | undefined {
  return labels.get(`${atomicNumber} ${charge}`);
}

/** For a label that is known to be an atom's. */
export function atomOf(label: string): Atom {
  return ATOMS.get(label) as Atom;
}

export function isMolecule(graph: LabelledGraph): graph is Molecule {
  const isAtom = (label: string | null) => ATOMS.has(label ?? "");
  return graph.nodes.every(isAtom) && graph.edges.every(([, , label]) => BOND_LABELS.includes(label ?? ""));
}

export function hydrogensOn({ valences }: Atom, bondOrders: number): number {
  return (valences.find((valence) => valence >= bondOrders) ?? bondOrders) - bondOrders;
}
