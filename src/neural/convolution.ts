// A tensor of images has a row for each, whose numbers run through the channels fastest, then across, then down.
// A convolution is a matrix product with the windows' contents, which are gathered a few at a time so as to stay in cache.
import type { Matrix } from "./arena.js";
import type { Tensor } from "./tape.js";

export interface Grid {
  readonly height: number;
  readonly width: number;
  readonly channels: number;
}

/** Square windows, `stride` apart. They overhang the top and left by half of `size - stride`, rounded down, onto zeros. */
interface Window {
  readonly size: number;
  readonly stride: number;
}

const WINDOWS_TOGETHER = 128;

export const elementsOf = ({ height, width, channels }: Grid): number => height * width * channels;

/** The grid with a pixel for each window. */
export function gridAfter({ height, width }: Grid, { stride }: Window, channels: number): Grid {
  return { height: Math.ceil(height / stride), width: Math.ceil(width / stride), channels };
}

/** The three products that a convolution and its transpose share. `coarse` has a row for each window of `fine`. */
class Windows {
  readonly perImage: number;
  private readonly length: number;
  private readonly count: number;
  /** Absent where each window is one pixel, so that the images are their own patches. */
  private readonly scratch?: Matrix;

  constructor(
    { tape, value }: Tensor,
    private readonly grid: Grid,
    private readonly window: Window,
  ) {
    this.perImage = elementsOf(gridAfter(grid, window, 1));
    this.length = window.size ** 2 * grid.channels;
    this.count = value.rows * this.perImage;
    if (window.size === 1 && window.stride === 1) return;
    this.scratch = tape.constant(Math.min(this.count, WINDOWS_TOGETHER), this.length, () => {}).value;
  }

  /** Shows `use` each run of the patches of `fine`, with the same rows of each matrix on the coarse side. */
  gather(fine: Matrix, use: (patches: Matrix, rowsOf: (coarse: Matrix) => Matrix) => void): void {
    this.eachRun(fine, (patches, first) => {
      this.move(false, patches, first, fine);
      use(patches, (coarse) => this.rowsOf(coarse, first, patches.rows));
    });
  }

  /** Adds coarse times `toPatches` to the windows of `fine`. */
  scatter(fine: Matrix, coarse: Matrix, toPatches: Matrix): void {
    this.eachRun(fine, (patches, first) => {
      if (this.scratch) patches.numbers.fill(0);
      patches.addProduct(this.rowsOf(coarse, first, patches.rows), toPatches);
      this.move(true, patches, first, fine);
    });
  }

  private rowsOf(coarse: Matrix, first: number, count: number): Matrix {
    const channels = coarse.columns / this.perImage;
    return coarse.part(first * channels, count, channels);
  }

  private eachRun(fine: Matrix, visit: (patches: Matrix, first: number) => void): void {
    // The kernel trusts its shapes.
    if (fine.columns !== elementsOf(this.grid)) throw new RangeError(`${fine.columns} numbers do not fill the grid.`);
    for (let first = 0; first < this.count; first += WINDOWS_TOGETHER) {
      const count = Math.min(WINDOWS_TOGETHER, this.count - first);
      visit(this.scratch?.part(0, count, this.length) ?? fine.part(first * this.length, count, this.length), first);
    }
  }

  private move(scatters: boolean, patches: Matrix, first: number, fine: Matrix): void {
    if (!this.scratch) return;
    const { height, width, channels } = this.grid;
    const { size, stride } = this.window;
    const { movePatches } = fine.arena.kernel.call;
    movePatches(scatters, patches.address, first, patches.rows, fine.address, height, width, channels, size, stride);
  }
}

function fillWithBiases(out: Float64Array, biases: Tensor): void {
  out.set(biases.value.numbers);
  for (let filled = biases.value.columns; filled < out.length; filled *= 2) out.copyWithin(filled, 0, filled);
}

function addToBiases(from: Matrix, { gradient }: Tensor): void {
  if (gradient) from.arena.kernel.call.addChannelTotals(gradient.address, ...from.inLines(gradient.columns), 1);
}

/** x lies on `grid`. The weights have a row for each line, pixel and channel of a window, and a column for each output. */
export function convolve(x: Tensor, grid: Grid, window: Window, weights: Tensor, biases: Tensor): Tensor {
  const windows = new Windows(x, grid, window);
  return x.tape.record({
    inputs: [x, weights, biases],
    shape: [x.value.rows, windows.perImage * weights.value.columns],
    forward(value) {
      fillWithBiases(value.numbers, biases);
      windows.gather(x.value, (patches, rowsOf) => rowsOf(value).addProduct(patches, weights.value));
    },
    backward(gradient) {
      if (x.gradient) windows.scatter(x.gradient, gradient, weights.value.transposed);
      const into = weights.gradient;
      if (into) windows.gather(x.value, (patches, rowsOf) => into.addProduct(patches.transposed, rowsOf(gradient)));
      addToBiases(gradient, biases);
    },
  });
}

/**
 * The transpose of a convolution on `grid`, where the result lies: each pixel of x spreads over its window.
 * The weights have a row for each channel of x, and a column for each line, pixel and channel of a window.
 */
export function deconvolve(x: Tensor, grid: Grid, window: Window, weights: Tensor, biases: Tensor): Tensor {
  const windows = new Windows(x, grid, window);
  return x.tape.record({
    inputs: [x, weights, biases],
    shape: [x.value.rows, elementsOf(grid)],
    forward(value) {
      fillWithBiases(value.numbers, biases);
      windows.scatter(value, x.value, weights.value);
    },
    backward(gradient) {
      windows.gather(gradient, (patches, rowsOf) => {
        if (x.gradient) rowsOf(x.gradient).addProduct(patches, weights.value.transposed);
        weights.gradient?.addProduct(rowsOf(x.value).transposed, patches);
      });
      addToBiases(gradient, biases);
    },
  });
}
