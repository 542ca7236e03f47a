import { cellOf, type EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { EVERYTHING, intersect, isEmpty, type Region } from "../../data/evidence/region.js";
import type { Binding } from "../binding.js";
import { type Partition, stateOf, statesFrom } from "./gates.js";

/** A feature's states, as parts of the column that it is bound to. */
export class BoundFeature {
  readonly column: number;
  private readonly regions = new Map<string, Region[]>();

  constructor(
    readonly partition: Partition,
    private readonly binding: Binding,
  ) {
    this.column = binding.column;
  }

  stateAt(cell: number): number {
    return stateOf(this.partition, this.binding.featureAt(cell));
  }

  /** Disjoint regions of the column, which together are where the feature has one of these states. */
  regionsOf(states: readonly number[]): Region[] {
    const key = states.join();
    const regions = this.regions.get(key) ?? (this.binding.isDirect ? this.intervalsOf(states) : this.listed(states));
    this.regions.set(key, regions);
    return regions;
  }

  /** The states that the row leaves possible. */
  statesGiven(row: EvidenceRow): number[] {
    const cell = cellOf(row, this.column) ?? EVERYTHING;
    if (typeof cell === "number") return [this.stateAt(cell)];
    const overlaps = (region: Region) => !isEmpty(intersect(region, cell));
    return statesFrom(0, this.partition).filter((state) => this.regionsOf([state]).some(overlaps));
  }

  private listed(states: readonly number[]): Region[] {
    const parts = this.binding.split((value) => states.includes(stateOf(this.partition, value)), Number.NaN);
    return parts.filter(({ passes }) => passes).map(({ region }) => region);
  }

  /** One interval for each run of neighbouring states. */
  private intervalsOf(states: readonly number[]): Region[] {
    const side = (mark: number, isBelow: boolean) => {
      const cut = this.partition.marks[mark];
      if (cut === undefined) return EVERYTHING;
      return this.binding.split((value) => value <= cut, cut).filter(({ passes }) => passes === isBelow)[0].region;
    };
    const firsts = states.filter((state, i) => states[i - 1] !== state - 1);
    const lasts = states.filter((state, i) => states[i + 1] !== state + 1);
    const intervals = firsts.map((first, run) => intersect(side(first - 1, false), side(lasts[run], true)));
    return intervals.filter((interval) => !isEmpty(interval));
  }
}
