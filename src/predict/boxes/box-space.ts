import { intersect, isEmpty, type Region } from "../../data/evidence/region.js";

/** A region of one column. Equal conditions are one object, so the kernel works out their masses once. */
export interface Condition {
  readonly id: number;
  readonly column: number;
  readonly region: Region;
}

/** Conditions on distinct columns, all of which hold. Equal boxes are one object, so they can be keys. */
export interface Box {
  readonly conditions: readonly Condition[];
  /** This box with one more condition, as far as that has been asked for; null where nothing is left. */
  readonly narrowed: Map<Condition, Box | null>;
}

/** Makes and remembers the conditions and boxes of one score. */
export class BoxSpace {
  readonly whole: Box = { conditions: [], narrowed: new Map() };
  private readonly conditions = new Map<string, Condition>();
  private readonly boxes = new Map<string, Box>();

  condition(column: number, region: Region): Condition {
    const key = "points" in region ? `${column} in ${region.points}` : `${column} ${region.low} ${region.high}`;
    let condition = this.conditions.get(key);
    if (!condition) {
      condition = { id: this.conditions.size, column, region };
      this.conditions.set(key, condition);
    }
    return condition;
  }

  narrow(box: Box, condition: Condition): Box | null {
    let narrowed = box.narrowed.get(condition);
    if (narrowed === undefined) {
      narrowed = this.make(box, condition);
      box.narrowed.set(condition, narrowed);
    }
    return narrowed;
  }

  meet(a: Box, b: Box): Box | null {
    let box: Box | null = a;
    for (const condition of b.conditions) box &&= this.narrow(box, condition);
    return box;
  }

  /** Forgets the boxes if they are many. Call it only while no box but `whole` is in use. */
  trim(): void {
    if (this.boxes.size < 100_000) return;
    this.boxes.clear();
    this.whole.narrowed.clear();
  }

  private make(box: Box, added: Condition): Box | null {
    const earlier = box.conditions.find(({ column }) => column === added.column);
    const region = earlier ? intersect(earlier.region, added.region) : added.region;
    if (isEmpty(region)) return null;
    const conditions = box.conditions.filter((condition) => condition !== earlier);
    conditions.push(earlier ? this.condition(added.column, region) : added);
    conditions.sort((a, b) => a.column - b.column);
    const key = conditions.map(({ id }) => id).join();
    const made = this.boxes.get(key) ?? { conditions, narrowed: new Map() };
    this.boxes.set(key, made);
    return made;
  }
}
