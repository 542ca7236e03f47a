// The computational graph of Trapp et al. (2019), Algorithm 1. It knows nothing of columns: scopes come later.

export interface Shape {
  /** Levels of partitions. */
  readonly depth: number;
  /** Under each region that is not at the bottom. */
  readonly partitions: number;
  /** Units of each inner region, and of each bottom region. The root has one. */
  readonly sums: number;
  readonly leaves: number;
}

export interface Partition {
  readonly index: number;
  /** Two regions of one width. The partition has a product for each pair of their units. */
  readonly children: readonly [Region, Region];
}

export interface Region {
  /** Bottom regions have the lowest numbers, and their leaves the lowest units. */
  readonly index: number;
  readonly firstUnit: number;
  readonly width: number;
  /** None at the bottom. */
  readonly partitions: readonly Partition[];
  /** Each sum has a weight for every product of every partition: by partition, then left unit, then right unit. */
  readonly firstWeight: number;
  readonly arity: number;
}

interface Counts {
  readonly bottoms: number;
  /** How many bottom regions each column reaches, whatever the scopes. */
  readonly reach: number;
  readonly weights: number;
}

export interface Graph extends Counts {
  readonly shape: Shape;
  readonly root: Region;
  readonly regions: readonly Region[];
  readonly partitions: number;
  readonly units: number;
}

/** The size of a graph, without making it. */
export function countsOf({ depth, partitions, sums, leaves }: Shape): Counts {
  let weights = 0;
  for (let level = 0; level < depth; level++) {
    const below = level === depth - 1 ? leaves : sums;
    weights += (2 * partitions) ** level * (level === 0 ? 1 : sums) * partitions * below ** 2;
  }
  return { bottoms: (2 * partitions) ** depth, reach: partitions ** depth, weights };
}

export function graphOf(shape: Shape): Graph {
  const counts = countsOf(shape);
  const regions: Region[] = [];
  const next = { bottom: 0, inner: counts.bottoms, unit: counts.bottoms * shape.leaves, partition: 0, weight: 0 };

  function regionAt(level: number): Region {
    if (level === shape.depth) {
      const index = next.bottom++;
      const width = shape.leaves;
      regions[index] = { index, firstUnit: index * width, width, partitions: [], firstWeight: 0, arity: 0 };
      return regions[index];
    }
    const partitions = Array.from(
      { length: shape.partitions },
      (): Partition => ({ index: next.partition++, children: [regionAt(level + 1), regionAt(level + 1)] }),
    );
    const index = next.inner++;
    const width = level === 0 ? 1 : shape.sums;
    const arity = partitions.length * partitions[0].children[0].width ** 2;
    regions[index] = { index, firstUnit: next.unit, width, partitions, firstWeight: next.weight, arity };
    next.unit += width;
    next.weight += width * arity;
    return regions[index];
  }

  const root = regionAt(0);
  return { ...counts, shape, root, regions, partitions: next.partition, units: next.unit };
}
