// The encoder for images, ConvPc (Appendix B.1): products over 2 by 2 windows alternate with sums over their channels.
import type { PlacedImage } from "../../../data/tensors/image.js";
import { indices } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import type { Region, RegionGraph } from "./regions.js";

/** What a product multiplies. */
interface Factors {
  readonly variables: number[];
  readonly inputs: number[];
}

const run = (first: number, count: number) => Array.from(indices(count), (i) => first + i);

/** The grid of half the size, each of whose cells joins a window of this one. At an odd edge a window is narrower. */
function halve(grid: readonly Factors[][]): Factors[][] {
  const pairs = <Item>(items: readonly Item[]) =>
    run(0, Math.ceil(items.length / 2)).map((i) => items.slice(2 * i, 2 * i + 2));
  return pairs(grid).map((lines) =>
    pairs(lines[0]).map((_, j) => {
      const window = lines.flatMap((line) => line.slice(2 * j, 2 * j + 2));
      return {
        variables: window.flatMap(({ variables }) => variables),
        inputs: window.flatMap(({ inputs }) => inputs),
      };
    }),
  );
}

/** The code's entries are dealt out at random among the smallest windows. Other columns join the last product. */
export function convolutionalRegions(
  image: PlacedImage,
  columns: number,
  codeLength: number,
  units: number,
  random: Random,
): RegionGraph {
  const { start, size, height, width, channels } = image;
  const pixel = (y: number, x: number) => ({
    variables: run(start + (y * width + x) * channels, channels),
    inputs: [],
  });
  let grid = halve(run(0, height).map((y) => run(0, width).map((x) => pixel(y, x))));
  const windows = grid.flat();
  const order = random.shuffle(indices(windows.length));
  for (const entry of indices(codeLength)) windows[order[entry % order.length]].variables.push(columns + entry);

  const regions: Region[] = [];
  function mix(factors: Factors, sums: number): Factors {
    regions.push({ kind: "product", ...factors });
    regions.push({ kind: "sum", width: sums, inputs: [regions.length - 1] });
    return { variables: [], inputs: [regions.length - 1] };
  }
  while (grid.length * grid[0].length > 1) grid = halve(grid.map((line) => line.map((window) => mix(window, units))));
  const [[{ variables, inputs }]] = grid;
  mix({ variables: [...variables, ...run(0, start), ...run(start + size, columns - start - size)], inputs }, 1);
  return { leaves: units, regions, hasWindows: true };
}
