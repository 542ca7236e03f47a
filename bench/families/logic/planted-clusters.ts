// The random networks of Shen (2020), Section 4.6: clusters of four bits, whose rules are parities.
import { indices } from "../../../src/numeric/arrays.js";
import type { Random } from "../../../src/numeric/random.js";

const BITS = 4;
const PARENTS = 4;
/** Parities of the parents' bits halve their states this many times. */
const DEPTH = 3;

export interface Shape {
  readonly parents?: number;
  /** Whether all the branches at one depth test the same parity. Otherwise no SDD of all the rules fits in memory. */
  readonly sharesTests?: boolean;
}

interface Leaf {
  /** For each state of the cluster; 0 for the half that its parity rules out. */
  readonly probabilities: Float64Array;
}

type Partition = Leaf | { readonly bits: readonly number[]; readonly sides: readonly Partition[] };

const nameOf = (bit: number) => `x${bit}`;
const parityText = (bits: readonly number[], odd: number) => `${odd ? "" : "not "}(${bits.map(nameOf).join(" xor ")})`;

export class PlantedClusters {
  readonly names: string[];
  readonly clusters: { name: string; columns: string[]; parents: string[]; rules: string[] }[] = [];
  private readonly partitions: Partition[] = [];

  constructor(count: number, random: Random, { parents = PARENTS, sharesTests = false }: Shape = {}) {
    this.names = Array.from(indices(count * BITS), nameOf);
    const halfOf = (first: number, length: number) =>
      [...random.shuffle(indices(length)).subarray(0, length / 2)].sort((a, b) => a - b).map((bit) => first + bit);
    for (let cluster = 0; cluster < count; cluster++) {
      const [first, own] = [Math.max(cluster - parents, 0), cluster * BITS];
      const rules: string[] = [];
      const atDepth: number[][] = [];
      const divide = (tests: readonly string[]): Partition => {
        if (cluster > 0 && tests.length < DEPTH) {
          const bits = (sharesTests && atDepth[tests.length]) || halfOf(first * BITS, own - first * BITS);
          atDepth[tests.length] = bits;
          return { bits, sides: [0, 1].map((odd) => divide([...tests, parityText(bits, odd)])) };
        }
        const [[a, b], odd] = [halfOf(0, BITS), random.below(2)];
        rules.push(
          `${tests.length > 0 ? `if ${tests.join(" and ")} then ` : ""}${parityText([own + a, own + b], odd)}`,
        );
        const weights = new Float64Array(2 ** (BITS - 1));
        random.dirichlet(weights.fill(1));
        let next = 0;
        const allows = (state: number) => (((state >> a) ^ (state >> b)) & 1) === odd;
        return { probabilities: new Float64Array(2 ** BITS).map((_, state) => (allows(state) ? weights[next++] : 0)) };
      };
      this.partitions.push(divide([]));
      const above = this.clusters.slice(first).map(({ name }) => name);
      this.clusters.push({ name: `c${cluster}`, columns: this.names.slice(own, own + BITS), parents: above, rules });
    }
  }

  /** Rows by forward sampling, with their mean log-probability. */
  draw(count: number, random: Random): { rows: number[][]; meanLog: number } {
    let log = 0;
    const rows = Array.from({ length: count }, () => {
      const row: number[] = [];
      for (let part of this.partitions) {
        while ("bits" in part) part = part.sides[part.bits.reduce((odd, bit) => odd ^ row[bit], 0)];
        const state = random.pick(part.probabilities);
        log += Math.log(part.probabilities[state]);
        for (let bit = 0; bit < BITS; bit++) row.push((state >> bit) & 1);
      }
      return row;
    });
    return { rows, meanLog: log / count };
  }
}
