// A canonical numbering, by individualisation and refinement (McKay and Piperno, 2014). Sorting by label or degree is
// not enough, since ties would leave the result to the order of the input.
import { indices } from "../../numeric/arrays.js";
import { ABSENT, type CodedGraph, cellOf, reorder } from "./encoding.js";

/** Refinements for one graph. Molecules take a few, and a clique or a star one for each node. */
const BUDGET = 5000;

export const TRAVERSALS = ["depth-first", "breadth-first"] as const;
export type Traversal = (typeof TRAVERSALS)[number];

interface CanonicalOrder {
  /** The nodes, in an order under which all numberings of one graph have the same cells. */
  readonly order: readonly number[];
  /** False if the budget ran out, so that another numbering might give other cells. */
  readonly isExact: boolean;
}

/** Not a hash to swap for the shared ones: it decides the order of nodes that a stored model was trained on. */
function mix(word: number): number {
  const h = Math.imul(word ^ (word >>> 15), 0x85ebca6b);
  return Math.imul(h ^ (h >>> 13), 0xc2b2ae35) ^ (h >>> 16);
}

/** A node's colour is the number of nodes that come strictly before it. This splits each colour by the nodes' keys. */
function split(colours: Int32Array, keys: Int32Array): Int32Array {
  const next = colours.slice();
  for (let a = 1; a < colours.length; a++) {
    for (let b = 0; b < a; b++) if (colours[a] === colours[b] && keys[a] !== keys[b]) next[keys[a] > keys[b] ? a : b]++;
  }
  return next;
}

function compare(a: Int16Array, b: Int16Array): number {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return 0;
}

/** Finds the numbering with the smallest cells, among those that refinement leads to. */
class Search {
  readonly neighbours: number[][];
  best?: { readonly byRank: Int32Array; readonly cells: Int16Array; readonly path: readonly number[] };
  private readonly symmetries: Int32Array[] = [];

  constructor(
    private readonly graph: CodedGraph,
    public budget: number,
  ) {
    const nodes = indices(graph.size);
    this.neighbours = Array.from(nodes, () => []);
    for (let a = 1; a < graph.size; a++) {
      for (let b = 0; b < a; b++) {
        if (this.cell(a, b) === ABSENT) continue;
        this.neighbours[a].push(b);
        this.neighbours[b].push(a);
      }
    }
    const keys = nodes.map((node) => (this.neighbours[node].length << 16) + this.cell(node, node));
    this.visit(split(new Int32Array(graph.size), keys), []);
  }

  private cell(a: number, b: number): number {
    return this.graph.cells[cellOf(a, b)];
  }

  /** Splits colours by what lies around each node. Hashes that collide leave more to the search, and do no other harm. */
  private refine(start: Int32Array): Int32Array {
    const keys = new Int32Array(start.length);
    for (let colours = start; ; ) {
      for (let node = 0; node < keys.length; node++) {
        keys[node] = 0;
        for (const other of this.neighbours[node]) keys[node] += mix((colours[other] << 16) + this.cell(node, other));
      }
      const next = split(colours, keys);
      if (next.every((colour, node) => colour === colours[node])) return next;
      colours = next;
    }
  }

  /** `path` lists the nodes that were singled out. Returns the depth from which the search should go on. */
  private visit(rough: Int32Array, path: readonly number[]): number {
    if (--this.budget < 0 && this.best) return -1;
    const colours = this.refine(rough);
    const tied = firstTie(colours);
    if (tied.length === 0) return this.reach(colours, path);
    const tried: number[] = [];
    for (const node of tied) {
      if (this.isLikeAny(node, tried, path)) continue;
      tried.push(node);
      const singled = colours.map((colour, other) =>
        colour === colours[node] && other !== node ? colour + 1 : colour,
      );
      const depth = this.visit(singled, [...path, node]);
      if (depth < path.length) return depth;
    }
    return path.length;
  }

  private reach(ranks: Int32Array, path: readonly number[]): number {
    const byRank = new Int32Array(ranks.length);
    for (let node = 0; node < ranks.length; node++) byRank[ranks[node]] = node;
    const { cells } = reorder(this.graph, byRank);
    const { best } = this;
    const difference = best ? compare(cells, best.cells) : -1;
    if (difference < 0) this.best = { byRank, cells, path };
    if (!best || difference !== 0) return path.length;
    // Equal cells reveal a symmetry, which maps this whole branch onto one that has been searched.
    this.symmetries.push(ranks.map((rank) => best.byRank[rank]));
    return path.findIndex((node, depth) => node !== best.path[depth]);
  }

  /** Whether a symmetry that fixes the path is known to take the node to one of those tried. */
  private isLikeAny(node: number, tried: readonly number[], path: readonly number[]): boolean {
    if (tried.length === 0) return false;
    if (tried.some((other) => this.areTwins(node, other))) return true;
    const fixing = this.symmetries.filter((image) => path.every((fixed) => image[fixed] === fixed));
    const orbit = new Set([node]);
    for (const member of orbit) for (const image of fixing) orbit.add(image[member]);
    return tried.some((other) => orbit.has(other));
  }

  private areTwins(a: number, b: number): boolean {
    for (let other = 0; other < this.graph.size; other++) {
      if (other !== a && other !== b && this.cell(a, other) !== this.cell(b, other)) return false;
    }
    return true;
  }
}

/** The nodes of the lowest colour that more than one has. */
function firstTie(colours: Int32Array): number[] {
  const counts = new Int32Array(colours.length);
  for (const colour of colours) counts[colour]++;
  const shared = counts.findIndex((count) => count > 1);
  return shared < 0 ? [] : [...colours.keys()].filter((node) => colours[node] === shared);
}

/** Visits the nodes along edges, lowest rank first, so that those which are joined sit in nearby slots. */
function walk(byRank: Int32Array, neighbours: readonly number[][], traversal: Traversal): number[] {
  const ranks = new Int32Array(byRank.length);
  for (let rank = 0; rank < byRank.length; rank++) ranks[byRank[rank]] = rank;
  const visited = new Set<number>();
  for (const root of byRank) {
    const waiting = [root];
    for (let node = waiting.shift(); node !== undefined; node = waiting.shift()) {
      if (visited.has(node)) continue;
      visited.add(node);
      const next = neighbours[node].toSorted((a, b) => ranks[a] - ranks[b]);
      if (traversal === "depth-first") waiting.unshift(...next);
      else waiting.push(...next);
    }
  }
  return [...visited];
}

/** Unknown cells count as a label of their own. */
export function canonicalOrder(graph: CodedGraph, traversal: Traversal, budget = BUDGET): CanonicalOrder {
  const search = new Search(graph, budget);
  const byRank = search.best?.byRank ?? indices(graph.size);
  return { order: walk(byRank, search.neighbours, traversal), isExact: search.budget >= 0 };
}
