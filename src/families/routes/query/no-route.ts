import { allows, cellOf } from "../../../data/evidence/evidence-rows.js";
import { type RowFailure, rowFailure } from "../../../errors.js";
import { quote } from "../../../wording.js";
import type { RoutesModel } from "../model.js";
import { isConsistent } from "./cases.js";
import { fewestRoads, isOpenIn } from "./open-roads.js";
import type { Asked } from "./read-route.js";

const RULE = "the hierarchy forbids a route to come back to a region that it has left";
const REMEDY = 'Train with a larger "leafEdges" or another "partition"';

function reason(asked: Asked, { map, hierarchy }: RoutesModel): string {
  const { edges, from, to, trips, begun } = asked;
  if (!isConsistent(edges)) return "The row both closes an edge and requires it.";
  const isOpen = isOpenIn(asked);
  const closed = (begun ? [begun] : (trips ?? [])).flatMap((trip) => trip.edges).find((edge) => !isOpen(edge));
  if (closed !== undefined) return `The trip uses the edge ${quote(map.edges[closed].name)}, which the row closes.`;
  if (trips) return "The trip is only self-loops, or it lacks an edge that the row requires.";
  const required = map.edges.filter((_, edge) => !allows(cellOf(edges, edge), 0));
  const loop = required.find((edge) => edge.from === edge.to);
  if (loop) return `The edge ${quote(loop.name)} is a self-loop, which no route uses.`;
  const hasRegions = hierarchy.regions.length > 1;
  if (from !== undefined && to !== undefined) {
    const ends = `${quote(map.nodes[from])} and ${quote(map.nodes[to])}`;
    if (from === to) return `A route is a simple path, so it cannot start and end at ${quote(map.nodes[from])}.`;
    const start = { nodes: [from], edges: [] };
    if (!fewestRoads(map, start, to, () => true)) return `No roads join ${ends}.`;
    if (!fewestRoads(map, start, to, isOpen)) return `The closed roads cut every route between ${ends}.`;
    if (begun && !fewestRoads(map, begun, to, isOpen))
      return `The trip so far cannot go on to ${quote(map.nodes[to])} without meeting itself.`;
    if (hasRegions && required.length === 0) {
      return `Open roads still join ${ends}, but ${RULE}, and every way between them does. ${REMEDY}.`;
    }
  }
  return `No simple path fits this row${hasRegions ? `, given that ${RULE}` : ""}. Leave out some of its conditions.`;
}

/** Says why the model gives a row probability 0. */
export function noRoute(asked: Asked, model: RoutesModel): RowFailure {
  return rowFailure(reason(asked, model), "impossible-evidence");
}
