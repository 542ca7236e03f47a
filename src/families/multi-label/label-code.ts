import type { Circuit } from "../../circuit/circuit.js";
import type { Table } from "../../data/table.js";
import type { Decoded } from "../../model/capabilities/coder.js";
import { indices } from "../../numeric/arrays.js";
import { CircuitCoder, OFF_TREE } from "../../query/codes/circuit-coder.js";
import { MaxNetwork } from "../../query/codes/max-network.js";
import { type CircuitCodeKind, isCategorical } from "../../query/codes/positions.js";

/** The training rows' distinct label sets, how many rows have each, and how many rows vote. */
export interface Voters {
  readonly sets: Table;
  readonly counts: Float64Array;
  readonly neighbours: number;
}

/** Label sets as their code under a circuit whose sums all have two children: the targets of pipelines II and III. */
export class LabelCode {
  readonly coder: CircuitCoder;
  private readonly positions: ReadonlyMap<number, number>;
  private voterCodes?: Float64Array;

  constructor(
    readonly circuit: Circuit,
    readonly kind: CircuitCodeKind,
    readonly voters?: Voters,
  ) {
    this.coder = new CircuitCoder(new MaxNetwork(circuit), kind);
    this.positions = new Map(Array.from(this.coder.nodes, (node, position) => [node, position]));
  }

  bytes(): number {
    return this.coder.network.bytes() + (this.voterCodes?.byteLength ?? 0);
  }

  /** The rows' codes, one after another. That of an impossible row is all NaN. */
  codesOf(labels: Table): Float64Array {
    const { length } = this.coder;
    const codes = new Float64Array(labels.rows * length).fill(Number.NaN);
    for (const [row, encoded] of this.coder.encode(labels).entries())
      if ("code" in encoded) codes.set(encoded.code, row * length);
    return codes;
  }

  /** The code that the regressions' scores stand for. */
  predicted(scores: Float64Array): Float64Array {
    if (!isCategorical(this.kind)) return scores;
    const edges = scores.map((score) => Number(score > 0));
    if (this.kind === "cat-dense") return edges;
    const code = edges.map(() => OFF_TREE);
    this.coder.network.descend((sum) => {
      const position = this.positions.get(sum) as number;
      code[position] = edges[position];
      return edges[position];
    });
    return code;
  }

  decode(code: Float64Array): Float64Array {
    return this.voters ? this.vote(code, this.voters) : (this.coder.decode([code])[0] as Decoded).values;
  }

  /** The labels that most of the training rows with the nearest codes have. Equal distances go to the earlier set. */
  private vote(code: Float64Array, { sets, counts, neighbours }: Voters): Float64Array {
    this.voterCodes ??= this.codesOf(sets);
    const distances = new Float64Array(sets.rows);
    for (let set = 0, at = 0; set < sets.rows; set++)
      for (let i = 0; i < code.length; i++) distances[set] += (code[i] - this.voterCodes[at++]) ** 2;
    const votes = new Float64Array(sets.columns.length);
    let cast = 0;
    for (const set of indices(sets.rows).sort((a, b) => distances[a] - distances[b] || a - b)) {
      const voices = Math.min(counts[set], neighbours - cast);
      if (voices === 0) break;
      for (let label = 0; label < votes.length; label++)
        votes[label] += voices * sets.values[set * votes.length + label];
      cast += voices;
    }
    return votes.map((ayes) => Number(2 * ayes > cast));
  }
}

/** A label that is not known counts as no. The commonest sets come first. */
export function votersOf({ columns, rows, values }: Table, neighbours: number): Voters {
  const tally = new Map<string, number>();
  for (let row = 0; row < rows; row++) {
    const key = values
      .subarray(row * columns.length, (row + 1) * columns.length)
      .map((bit) => bit || 0)
      .join("");
    tally.set(key, (tally.get(key) ?? 0) + 1);
  }
  const sorted = [...tally].sort((a, b) => b[1] - a[1]);
  const bits = Float64Array.from(sorted.map(([key]) => key).join(""), Number);
  const counts = Float64Array.from(sorted, ([, count]) => count);
  return { sets: { columns, rows: sorted.length, values: bits }, counts, neighbours };
}
