import type { FrameSource } from "./frame.js";

/** How a graph starts as JSON text, with either of its keys first. */
const GRAPH_START = /^\{\s*"(?:nodes|edges)"\s*:\s*\[/;

/** Those of these columns whose first value is a graph. An upload types them as text or as categories. */
export async function columnsOfGraphs(source: FrameSource, names: readonly string[]): Promise<string[]> {
  const named = new Set(names);
  const suspects = source.columns.filter(
    (column) =>
      named.has(column.name) &&
      (column.type === "text" || (column.type === "categorical" && GRAPH_START.test(column.categories[0] ?? ""))),
  );
  if (suspects.length === 0) return [];
  for await (const { cells } of source.frames()) {
    const holdsGraph = (name: string) => GRAPH_START.test(String(cells.get(name)?.values.find((cell) => cell)));
    return suspects.map(({ name }) => name).filter(holdsGraph);
  }
  return [];
}
