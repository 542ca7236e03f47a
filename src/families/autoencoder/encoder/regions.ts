// The structure of an encoder. Its variables are the table's columns, and after them the entries of the code.
import { indices } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";

/** A vector of units over one scope. `inputs` are earlier regions, by their place in the graph. */
export type Region =
  /** Unit i multiplies the i-th leaf of each variable and the i-th unit of each input. */
  | { readonly kind: "product"; readonly variables: readonly number[]; readonly inputs: readonly number[] }
  /** Each unit mixes all the units of all the inputs, which have the same scope. */
  | { readonly kind: "sum"; readonly width: number; readonly inputs: readonly number[] };

export interface RegionGraph {
  /** How many leaves a variable has in each product that holds it. */
  readonly leaves: number;
  /** The last is the root: a sum of width 1. */
  readonly regions: readonly Region[];
  /** Whether its smallest products are windows of neighbouring pixels. This matters only for the first parameters. */
  readonly hasWindows?: boolean;
}

export function widthsOf({ leaves, regions }: RegionGraph): number[] {
  const widths: number[] = [];
  for (const region of regions) {
    widths.push(region.kind === "sum" ? region.width : region.variables.length ? leaves : widths[region.inputs[0]]);
  }
  return widths;
}

export interface TreeShape {
  /** How often the variables are halved. */
  readonly depth: number;
  readonly repetitions: number;
  /** Of every region but the root. */
  readonly units: number;
}

/** Random binary trees under one root (Section 3.1). Columns and code entries are each shuffled, and split evenly. */
export function randomTrees(columns: number, codeLength: number, shape: TreeShape, random: Random): RegionGraph {
  const regions: Region[] = [];
  function product(data: number[], code: number[], depth: number): number {
    const variables = [...data, ...code];
    if (depth === 0 || variables.length === 1) return regions.push({ kind: "product", variables, inputs: [] }) - 1;
    const [dataCut, codeCut] = [data.length >> 1, (variables.length >> 1) - (data.length >> 1)];
    const halves = [
      [data.slice(0, dataCut), code.slice(0, codeCut)],
      [data.slice(dataCut), code.slice(codeCut)],
    ];
    const inputs = halves.map(([ownData, ownCode]) => {
      const half = product(ownData, ownCode, depth - 1);
      return depth === 1 ? half : regions.push({ kind: "sum", width: shape.units, inputs: [half] }) - 1;
    });
    return regions.push({ kind: "product", variables: [], inputs }) - 1;
  }
  const shuffled = (first: number, count: number) => Array.from(random.shuffle(indices(count)), (i) => first + i);
  const tops = Array.from({ length: shape.repetitions }, () =>
    product(shuffled(0, columns), shuffled(columns, codeLength), shape.depth),
  );
  regions.push({ kind: "sum", width: 1, inputs: tops });
  return { leaves: shape.units, regions };
}
