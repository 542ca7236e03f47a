import { argMax } from "../../../numeric/arrays.js";
import { DisjointSets } from "../../../numeric/graphs/disjoint-sets.js";
import { atomOf, type Bond, type Molecule } from "./atoms.js";

/** `cations` is the rule of the paper's code: a nitrogen or an oxygen with one bond too many takes a positive charge. */
export type ValencyRule = "strict" | "cations";

interface Judged {
  /** As it was drawn, with the charges that the rule adds. */
  readonly drawn: Molecule;
  /** Whether that is one piece, with no atom over its limit. */
  readonly isValid: boolean;
}

export function bondOrdersOf({ nodes, edges }: Molecule): number[] {
  const orders = nodes.map(() => 0);
  for (const [from, to, label] of edges) for (const end of [from, to]) orders[end] += Number(label);
  return orders;
}

const limitOf = (label: string): number => Math.max(...atomOf(label).valences);

/** The first `kept` atoms are the user's fragment, here and below. They stay as they are, so they take no charge. */
function limitsUnder(rule: ValencyRule, { nodes }: Molecule, kept: number): number[] {
  const mayCharge = (label: string) => rule === "cations" && (label === "N" || label === "O");
  return nodes.map((label, node) => limitOf(label) + Number(node >= kept && mayCharge(label)));
}

function charged(molecule: Molecule, limits: readonly number[]): Molecule {
  const orders = bondOrdersOf(molecule);
  const needsCharge = (label: string, node: number) => orders[node] > limitOf(label) && orders[node] === limits[node];
  return { ...molecule, nodes: molecule.nodes.map((label, node) => (needsCharge(label, node) ? `${label}+` : label)) };
}

/** For each atom, the lowest atom of its piece. */
function piecesOf({ nodes, edges }: Molecule): number[] {
  const pieces = new DisjointSets(nodes.length);
  for (const [from, to] of edges) {
    const [a, b] = [pieces.leaderOf(from), pieces.leaderOf(to)];
    pieces.join(Math.min(a, b), Math.max(a, b));
  }
  return nodes.map((_, node) => pieces.leaderOf(node));
}

export function judge(molecule: Molecule, rule: ValencyRule, kept = 0): Judged {
  const limits = limitsUnder(rule, molecule, kept);
  const fits = bondOrdersOf(molecule).every((order, node) => order <= limits[node]);
  return { drawn: charged(molecule, limits), isValid: fits && new Set(piecesOf(molecule)).size === 1 };
}

/**
 * After Zang and Wang (2020): an atom over its limit lowers its highest bond until it fits, and the largest piece is kept.
 * Bonds within the fragment are never lowered, and where there is one, its pieces are kept instead.
 */
export function repair(molecule: Molecule, rule: ValencyRule, kept = 0): Molecule {
  const limits = limitsUnder(rule, molecule, kept);
  const orders = bondOrdersOf(molecule);
  const bonds = molecule.edges.map(([from, to, label]) => ({ from, to, order: Number(label) }));
  const excessAt = ({ from, to }: (typeof bonds)[number]) => orders[from] - limits[from] + orders[to] - limits[to];
  for (const node of molecule.nodes.keys()) {
    const own = bonds.filter(({ from, to }) => (from === node || to === node) && Math.max(from, to) >= kept);
    while (orders[node] > limits[node]) {
      // Among equals, the bond whose other end is fullest, which may mend two atoms at once.
      const [highest] = own.sort((a, b) => b.order - a.order || excessAt(b) - excessAt(a));
      if (!highest?.order) break;
      highest.order--;
      orders[highest.from]--;
      orders[highest.to]--;
    }
  }
  const edges = bonds.flatMap(({ from, to, order }): Bond[] => (order > 0 ? [[from, to, String(order)]] : []));
  return mainPiece(charged({ nodes: molecule.nodes, edges }, limits), kept);
}

function mainPiece(molecule: Molecule, kept: number): Molecule {
  const pieces = piecesOf(molecule);
  const sizes = pieces.map(() => 0);
  for (const piece of pieces) sizes[piece]++;
  const largest = argMax(sizes);
  const staying = [...pieces.keys()].filter((node) => (kept > 0 ? pieces[node] < kept : pieces[node] === largest));
  return {
    nodes: staying.map((node) => molecule.nodes[node]),
    edges: molecule.edges
      .map(([from, to, label]): Bond => [staying.indexOf(from), staying.indexOf(to), label])
      .filter(([from]) => from >= 0),
  };
}
