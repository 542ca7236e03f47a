import type { Kernel } from "../../kernels/kernel.js";
import { Op, SLOT, STEP_WORDS, StepWord } from "../../kernels/layout.js";

/** Steps and the slots that they work in, at their addresses in the kernel's memory. */
export interface Program {
  readonly firstStep: number;
  readonly endOfSteps: number;
  readonly slots: number;
  readonly slotBytes: number;
  /** The root's slot. Its scale header follows it. */
  readonly root: number;
  /** Each layer's first slot. It holds that layer's values after a pass only if the program keeps them. */
  readonly addresses: Int32Array;
}

/** The fields of a step. Slots are numbered from 0 until the program is placed. */
interface StepPlan {
  readonly op: number;
  readonly out: number;
  readonly width: number;
  readonly count: number;
  readonly slots?: Iterable<number>;
  /** Addresses, which are final. */
  readonly data?: number;
  readonly values?: number;
  /** The slot of the scale header that the step writes, or that a shift reads. */
  readonly header?: number;
  readonly column?: number;
  readonly component?: number;
  /** For a table: the slot for its lines. */
  readonly lines?: number;
  /** For a product: the units that it looks up. The lines of their tables are the last of its `slots`. */
  readonly units?: readonly number[];
}

/** Its address is 0. */
export const NO_SLOT = -1;

const isTable = (op: number) => op === Op.table || op === Op.lines;
const hasHeader = (op: number) => op === Op.rescale || op === Op.commonScale || op === Op.shift;

/** Collects steps and hands out slots. Freed slots are used again only if `reuses`, which keeps a tile in cache. */
export class ProgramWriter {
  /** The first and last leaf layer beneath the steps that are being added. */
  leaves: readonly [number, number] = [0, 0];
  private readonly steps: number[] = [];
  private readonly operands: number[] = [];
  private readonly units: number[] = [];
  private readonly freed = new Map<number, number[]>();
  private slots = 0;

  constructor(private readonly reuses: boolean) {}

  allocate(count: number): number {
    const slot = this.freed.get(count)?.pop();
    if (slot !== undefined) return slot;
    this.slots += count;
    return this.slots - count;
  }

  free(slot: number, count: number): void {
    if (!this.reuses) return;
    const list = this.freed.get(count) ?? [];
    list.push(slot);
    this.freed.set(count, list);
  }

  add({ op, out, width, count, slots, data, values, header, column, component, lines, units = [] }: StepPlan): void {
    this.steps.push(
      op,
      out,
      width,
      count,
      values ?? this.operands.length,
      data ?? header ?? this.units.length,
      column ?? 0,
      component ?? 0,
      ...this.leaves,
      lines ?? units.length,
    );
    for (const slot of slots ?? []) this.operands.push(slot);
    for (const unit of units) this.units.push(unit);
  }

  /** Copies the program into the kernel, turning slot numbers into addresses. */
  place(kernel: Kernel, root: number, layerSlots: Int32Array): Program {
    const firstStep = kernel.reserve(4 * (this.steps.length + this.operands.length + this.units.length));
    const endOfSteps = firstStep + 4 * this.steps.length;
    const firstUnit = endOfSteps + 4 * this.operands.length;
    const slots = kernel.reserve(this.slots * SLOT);
    const addressOf = (slot: number) => (slot === NO_SLOT ? 0 : slots + slot * SLOT);
    const { words } = kernel;
    words.set(this.steps, firstStep / 4);
    words.set(this.operands.map(addressOf), endOfSteps / 4);
    words.set(this.units, firstUnit / 4);
    for (let at = firstStep / 4; at < endOfSteps / 4; at += STEP_WORDS) {
      const op = words[at + StepWord.op];
      words[at + StepWord.out] = addressOf(words[at + StepWord.out]);
      if (isTable(op)) words[at + StepWord.lines] = addressOf(words[at + StepWord.lines]);
      else if (op !== Op.bell) words[at + StepWord.operands] = endOfSteps + 4 * words[at + StepWord.operands];
      if (hasHeader(op)) words[at + StepWord.data] = addressOf(words[at + StepWord.data]);
      if (op === Op.product) words[at + StepWord.data] = firstUnit + 4 * words[at + StepWord.data];
    }
    const slotBytes = this.slots * SLOT;
    return { firstStep, endOfSteps, slots, slotBytes, root: addressOf(root), addresses: layerSlots.map(addressOf) };
  }
}

/** Writes the table by which a descent finds the step behind a slot, and returns it as a pass holds it. */
export function placeOwners(kernel: Kernel, { firstStep, endOfSteps, slots, slotBytes }: Program): number {
  const table = kernel.reserve((4 * slotBytes) / SLOT) / 4 - slots / SLOT;
  const { words } = kernel;
  for (let at = firstStep / 4; at < endOfSteps / 4; at += STEP_WORDS) {
    if (words[at + StepWord.op] === Op.rescale || words[at + StepWord.op] === Op.lines) continue;
    const first = table + words[at + StepWord.out] / SLOT;
    words.fill(4 * at, first, first + words[at + StepWord.width]);
  }
  return 4 * table;
}
