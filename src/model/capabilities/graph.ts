import type { Model } from "../model.js";
import type { SummaryRun } from "../operation.js";

/** Which columns depend directly on which. A node is one column, or a cluster of them. */
export interface Graph {
  directed: boolean;
  nodes: { name: string; columns: string[] }[];
  /** By position in `nodes`, from parent to child. Undirected ones lead to the later node. */
  edges: { from: number; to: number }[];
}

/** The capability `graph`. */
export interface GraphModel extends Model {
  graph(): Graph;
}

export function graph(model: GraphModel): SummaryRun<Graph> {
  return { add() {}, summary: () => model.graph() };
}
