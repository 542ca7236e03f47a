import type { SummaryRun } from "../../../model/operation.js";
import type { MapModel } from "./stored-map.js";

/** Nodes and regions are referred to by their positions in these lists. */
interface Drawing {
  geographic: boolean;
  nodes: { name: string; x?: number; y?: number; region?: number }[];
  edges: { name: string; from: number; to: number; length?: number }[];
  regions: { name: string; parent?: number }[];
}

export function drawMap({ map, hierarchy }: MapModel): SummaryRun<Drawing> {
  const { nodes, edges, coordinates, lengths } = map;
  const summary = () => ({
    geographic: map.geographic === true,
    nodes: nodes.map((name, node) => ({
      name,
      ...(coordinates && { x: coordinates[node][0], y: coordinates[node][1] }),
      ...(hierarchy && { region: hierarchy.leafOf[node] }),
    })),
    edges: edges.map((edge, at) => ({ ...edge, ...(lengths && { length: lengths[at] }) })),
    regions: hierarchy?.regions.map(({ name, parent }) => ({ name, ...(parent >= 0 && { parent }) })) ?? [],
  });
  return { add() {}, summary };
}
