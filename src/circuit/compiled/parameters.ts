import { EVERYTHING } from "../../data/evidence/region.js";
import type { Kernel } from "../../kernels/kernel.js";
import type { Circuit } from "../circuit.js";
import type { KernelForm } from "../leaves/leaf.js";

/** A leaf layer's step, less the slots that it fills. */
interface PlacedLeaf {
  readonly op: number;
  readonly count: number;
  readonly values: number;
  readonly data: number;
  readonly component: number;
  readonly isHosted?: boolean;
}

/** A circuit's parameters in the kernel's memory. */
export class Parameters {
  /** The address and size of the block that holds them all, the weights first. */
  readonly start: number;
  readonly size: number;
  readonly leaves: readonly PlacedLeaf[];
  /** By column, the log of the highest point of its leaves. Points are divided by it, so that none is above 1. */
  readonly logScales: Float64Array;
  /** By column, a whole number of nats by which an ordinary value may fall short of that highest point. */
  readonly loads: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    circuit: Circuit,
  ) {
    this.logScales = new Float64Array(circuit.columns.length);
    const lowestPeaks = this.findScales(circuit);
    this.loads = lowestPeaks.map((lowest, column) => Math.ceil(2 + this.logScales[column] - lowest));
    const forms = this.formsOf(circuit);
    this.size =
      8 * forms.reduce((n, { data, values }) => n + data.length + (values?.length ?? 0), circuit.weights.length);
    this.start = kernel.reserve(this.size);
    let next = this.start + 8 * circuit.weights.length;
    const components = new Int32Array(circuit.columns.length);
    this.leaves = forms.map(({ op, count = 0, data, values, isHosted }, i) => {
      const { column, width } = circuit.leaves[i];
      const component = components[column];
      components[column] += width;
      const placed = { op, count, component, isHosted, data: next, values: values ? next + 8 * data.length : 0 };
      next += 8 * (data.length + (values?.length ?? 0));
      return placed;
    });
    this.write(circuit, forms);
  }

  /** Takes on the parameters of a circuit of the same shape. */
  replace(circuit: Circuit): void {
    this.findScales(circuit);
    this.write(circuit, this.formsOf(circuit));
  }

  save(to: Float64Array): void {
    to.set(this.kernel.doubles.subarray(this.start / 8, (this.start + this.size) / 8));
    to.set(this.logScales, this.size / 8);
  }

  load(from: Float64Array): void {
    this.kernel.doubles.set(from.subarray(0, this.size / 8), this.start / 8);
    this.logScales.set(from.subarray(this.size / 8));
  }

  /** Sets the scales, and returns the log of each column's lowest peak. */
  private findScales({ columns, leaves }: Circuit): Float64Array {
    const lowest = new Float64Array(columns.length);
    columns.forEach((column, i) => {
      lowest[i] = column.type === "categorical" ? -Math.log(column.categories.length) : Infinity;
      this.logScales[i] = column.type === "categorical" ? 0 : -Infinity;
    });
    for (const leaf of leaves) {
      if (columns[leaf.column].type === "categorical") continue;
      for (let unit = 0; unit < leaf.width; unit++) {
        const peak = leaf.hasNoDensity ? 0 : leaf.logPoint(unit, leaf.mode(unit, EVERYTHING));
        this.logScales[leaf.column] = Math.max(this.logScales[leaf.column], leaf.logCeiling ?? peak);
        lowest[leaf.column] = Math.min(lowest[leaf.column], peak);
      }
    }
    return lowest;
  }

  private formsOf({ leaves }: Circuit): KernelForm[] {
    return leaves.map((leaf) => leaf.kernelForm(this.logScales[leaf.column]));
  }

  private write({ weights }: Circuit, forms: readonly KernelForm[]): void {
    const { doubles } = this.kernel;
    doubles.set(weights, this.start / 8);
    forms.forEach(({ data, values }, i) => {
      doubles.set(data, this.leaves[i].data / 8);
      if (values) doubles.set(values, this.leaves[i].values / 8);
    });
  }
}
