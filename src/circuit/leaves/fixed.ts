import type { Column } from "../../data/column.js";
import { EVERYTHING } from "../../data/evidence/region.js";
import { Op } from "../../kernels/layout.js";
import type { KernelForm, Leaf, LeafFamily } from "./leaf.js";

/** A table of no values, which serves for gaps. The host works out the rest. */
export function hostedForm(leaf: Pick<Leaf, "width" | "logPoint" | "mode">, logScale: number): KernelForm {
  const { width } = leaf;
  const data = new Float64Array(3 * width).fill(1, width, 2 * width);
  for (let unit = 0; unit < width; unit++) {
    data[2 * width + unit] = Math.exp(leaf.logPoint(unit, leaf.mode(unit, EVERYTHING)) - logScale);
  }
  return { op: Op.table, data, count: 0, isHosted: true };
}

/** A hosted layer with a few numbers for each unit, which its own learner sets and EM leaves alone. */
export abstract class FixedLeaf {
  readonly isFixed = true;
  readonly sharedLength = 0;
  readonly statisticsLength = 0;

  constructor(
    readonly column: number,
    readonly width: number,
    readonly parameters: Float64Array,
  ) {}

  kernelForm(this: Leaf, logScale: number): KernelForm {
    return hostedForm(this, logScale);
  }

  addStatistics(): void {}

  refit(this: Leaf): Leaf {
    return this;
  }
}

/** A family whose units are a few named numbers each, stored in the order of `fields`. */
export interface NamedFamily<Field extends string = string> extends LeafFamily {
  readonly fields: readonly Field[];
  readonly columnType: "integer" | "real";
  unitAt(parameters: Float64Array, unit: number): Record<Field, number>;
  /** A layer of these units. It checks nothing. */
  layer(columns: readonly Column[], column: number, units: readonly Readonly<Record<Field, number>>[]): Leaf;
}

interface Definition<Field extends string> extends Pick<NamedFamily<Field>, "name" | "fields" | "columnType"> {
  readonly Layer: new (column: number, width: number, parameters: Float64Array) => Leaf;
  flawInUnit(unit: Record<Field, number>): string | undefined;
}

export function namedFamily<Field extends string>(definition: Definition<Field>): NamedFamily<Field> {
  const { name, fields, columnType, Layer, flawInUnit } = definition;
  const unitAt = (parameters: Float64Array, unit: number) =>
    Object.fromEntries(fields.map((key, i) => [key, parameters[unit * fields.length + i]])) as Record<Field, number>;
  return {
    name,
    fields,
    columnType,
    unitAt,
    flawIn(column, width, parameters) {
      if (column.type !== columnType) return `${name} leaves need a column of the type "${columnType}"`;
      if (parameters.length !== fields.length * width) return `it needs ${fields.join(", ")} for each unit`;
      return Array.from({ length: width }, (_, unit) => flawInUnit(unitAt(parameters, unit))).find(Boolean);
    },
    create: (_columns, column, width, parameters) => new Layer(column, width, parameters),
    layer: (_columns, column, units) =>
      new Layer(column, units.length, Float64Array.from(units.flatMap((unit) => fields.map((key) => unit[key])))),
  };
}
