import { withoutFitting } from "../../circuit/capabilities.js";
import { type CircuitModel, circuitKind } from "../../circuit/kind.js";
import { Fault } from "../../errors.js";
import type { ModelKind } from "../../model/model.js";
import { quote } from "../../wording.js";
import { ROAD_MAP } from "./map/stored-map.js";
import { type RoutesModel, restoreRoutes } from "./model.js";

const HOW_TO_RETRAIN =
  "It is a model of routes, and fitting or pruning it would not keep to the routes that its map allows. " +
  'Train it again on all the trips, with this version as the option "map" and "partition": "map" to keep its regions. ' +
  'For a smaller one, use "partition": "learned" and a lower "leafEdges" or "boundaryEdges".';

/** A circuit that keeps its map. The shared optimisers would give weight to edge sets that are not routes. */
export const routesKind: ModelKind = {
  inspect(stored) {
    const { capabilities, properties, size } = circuitKind.inspect(stored);
    const { map, hierarchy, layout, tripColumn, target } = restoreRoutes(stored);
    return {
      capabilities: [...withoutFitting(capabilities), "routes", ROAD_MAP],
      properties: { ...properties, routes: { tripColumn, layout, target: target?.name } },
      size: { ...size, mapNodes: map.nodes.length, mapEdges: map.edges.length, regions: hierarchy.regions.length },
    };
  },

  open(stored, facts): RoutesModel {
    const model = circuitKind.open(stored, facts) as CircuitModel;
    const routes = restoreRoutes(stored);
    const edgeColumns = stored.columns.slice(0, routes.map.edges.length).map(({ name }) => name);
    return {
      ...model,
      ...routes,
      // With the trips ignored, an audit of them would find nothing wrong.
      checkPlainRows(names) {
        if (!names.has(routes.tripColumn) || edgeColumns.some((name) => names.has(name))) return;
        throw new Fault(
          "invalid-request",
          `This request cannot read the trips in ${quote(routes.tripColumn)}, but only columns of 0 and 1 such as ` +
            `${quote(edgeColumns[0])}. \`impute\` with "edgeColumns": true writes those, and \`marginal\` scores trips as they are.`,
        );
      },
      whyNot: (capability) =>
        ["fittable", "update"].includes(capability) ? HOW_TO_RETRAIN : model.whyNot?.(capability),
    };
  },
};
