/** A result of `impute`. */
export type Imputed =
  | { readonly row: Record<string, unknown>; readonly filled: Record<string, { readonly std?: number }> }
  | { readonly error: object };

/** The values that a result puts in its row's gaps, by column, as they should go into a file. */
export function filledCells(result: Imputed): Map<string, unknown> {
  if ("error" in result) return new Map();
  // A tensor's elements are named in `filled`, but not in `row`.
  const cells = Object.entries(result.filled).filter(([name]) => Object.hasOwn(result.row, name));
  return new Map(cells.map(([name, { std }]) => [name, rounded(result.row[name], std)]));
}

/** To a thousandth of its spread or so: further digits would only look like knowledge. */
function rounded(value: unknown, std = 0): unknown {
  const decimals = 3 - Math.floor(Math.log10(std));
  return typeof value === "number" && decimals <= 100 ? Number(value.toFixed(Math.max(0, decimals))) : value;
}
