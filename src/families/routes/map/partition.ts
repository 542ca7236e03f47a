import type { RoadMap } from "./road-map.js";

/** What keeps a binary hierarchy quick to compile. */
export interface PartitionLimits {
  /** The most edges inside a leaf. */
  readonly leafEdges: number;
  /**
   * A region needs a circuit for each pair of its boundary edges. No leaf of several nodes has more than this many.
   * Larger regions keep to it for as long as a way is found, since a wide map may allow none.
   */
  readonly boundaryEdges: number;
}

const DEFAULT_PARTITION_LIMITS: PartitionLimits = { leafEdges: 32, boundaryEdges: 48 };

export interface PartitionOptions extends Partial<PartitionLimits> {
  checkCancelled?(): void;
}

/** Of the edges at a set of nodes, self-loops aside: how many stay inside it, and how many leave it. */
export interface Extent {
  readonly inner: number;
  readonly boundary: number;
}

export function extentOf(map: RoadMap, nodes: readonly number[]): Extent {
  const inside = new Set(nodes);
  const edges = nodes.flatMap((node) => map.incident[node]).map((edge) => map.edges[edge]);
  const boundary = edges.filter(({ from, to }) => inside.has(from) !== inside.has(to)).length;
  return { inner: (edges.length - boundary) / 2, boundary };
}

export function limitsOf({ leafEdges, boundaryEdges }: PartitionOptions): PartitionLimits {
  return {
    leafEdges: leafEdges ?? DEFAULT_PARTITION_LIMITS.leafEdges,
    boundaryEdges: boundaryEdges ?? DEFAULT_PARTITION_LIMITS.boundaryEdges,
  };
}

export function fitsLeaf({ inner, boundary }: Extent, { leafEdges, boundaryEdges }: PartitionLimits): boolean {
  return inner <= leafEdges && boundary <= boundaryEdges;
}
