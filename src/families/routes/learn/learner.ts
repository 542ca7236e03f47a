// Distributions over the routes of a hierarchical map, after chapter 6 of Shen (2020).
import type { Context } from "../../../context.js";
import type { CategoricalColumn } from "../../../data/column.js";
import { limitsInForce } from "../../../limits.js";
import { toCircuit } from "../../../logic/psdd/to-circuit.js";
import type { CellLearner, TimeLimit } from "../../../model/learner.js";
import { collectCategories } from "../../../model/training/column-survey.js";
import { Random } from "../../../numeric/random.js";
import { counted } from "../../../wording.js";
import { fitBaselines, type LabelledTrip } from "../baselines.js";
import { compileRoutes, type RoutePsdd } from "../compile/compile-routes.js";
import { advising } from "../compile/region-budget.js";
import { edgeColumn, isFreeName } from "../fields.js";
import { type Hierarchy, toBinary } from "../map/hierarchy.js";
import { learnedPartition } from "../map/learned-partition.js";
import { randomPartition } from "../map/random-partition.js";
import type { Atlas } from "../map/stored-map.js";
import { cutTrip, isValidTrip } from "../map/trips.js";
import { type Routes, storeRoutes } from "../model.js";
import { atlasOf, type RoutesOptions } from "./options.js";
import { detectLayout, readTrips } from "./read-trips.js";
import { scoreTrips } from "./score-trips.js";
import { withClasses } from "./with-classes.js";

/** Both were chosen by the likelihood of held-out simulated trips. */
const USUAL_PSEUDOCOUNT = 0.25;
const USUAL_PRIOR_ROWS = 80;

const SMALLER = 'See the options "partition", "leafEdges", "binary" and "maxNodes".';

function regionsFor(
  { map, hierarchy }: Atlas,
  trips: readonly LabelledTrip[],
  options: RoutesOptions,
  context: Context,
) {
  if (hierarchy) return options.binary ? toBinary(map, hierarchy) : hierarchy;
  const { leafEdges, boundaryEdges } = options;
  const shape = { leafEdges, boundaryEdges, checkCancelled: context.checkCancelled };
  if (options.partition === "random") return randomPartition(map, new Random(context.seed), shape);
  const driven = trips.map(({ trip }) => trip);
  return learnedPartition(map, driven, shape);
}

function piecesIn(trips: readonly LabelledTrip[], hierarchy: Hierarchy): LabelledTrip[] {
  return trips.flatMap(({ trip, label }) => cutTrip(hierarchy, trip).map((piece) => ({ trip: piece, label })));
}

function fitRoutes(
  { map, hierarchy, target, baselines }: Routes,
  trips: readonly LabelledTrip[],
  { pseudocount = USUAL_PSEUDOCOUNT, priorRows = USUAL_PRIOR_ROWS, maxNodes }: RoutesOptions,
  limit: TimeLimit,
  context: Context,
): RoutePsdd {
  context.progress(0.4, "Compiling the map");
  const allowance = {
    nodes: maxNodes,
    seconds: Math.max(limit.secondsLeft(), 0.1),
    checkCancelled: context.checkCancelled,
  };
  const space = advising(SMALLER, () => compileRoutes(map, hierarchy, allowance));
  context.progress(0.7, "Counting the trips");
  const pieces = piecesIn(trips, hierarchy);
  const edges = pieces.map(({ trip }) => trip.edges);
  if (!target || !baselines) return space.learn(edges, { pseudocount });
  const sizes = target.categories.map(() => 1);
  for (const { label } of trips) sizes[label]++;
  const learnClass = (own: number) =>
    space.learn(edges, {
      pseudocount,
      priorRows,
      logTilts: map.edges.map((_, edge) => baselines.logistic[edge * sizes.length + own]),
      weights: pieces.map(({ label }) => Number(label === own)),
    });
  return advising(`Each of the ${sizes.length} classes has its own copy of the map's circuit.`, () =>
    withClasses(sizes, learnClass),
  );
}

export const routes: CellLearner<RoutesOptions> = {
  async fromCells({ source, validation, plan }, options, limit, context) {
    const atlas = atlasOf(options);
    const { map } = atlas;
    const planned = await collectCategories(source, plan.columns, limitsInForce, context.checkCancelled);
    const tripColumn = planned[0].column.name;
    const target = planned[1]?.column as CategoricalColumn | undefined;
    const layout = options.layout ?? (await detectLayout(source, tripColumn, map, context));
    const columns = { map, tripColumn, layout, target };
    context.progress(0.02, "Reading the trips");
    const { trips, failedRows, failed } = await readTrips(source, columns, "training", context);
    const heldOut = validation && (await readTrips(validation, columns, "validation", context)).trips;

    context.progress(0.1, "Drawing the regions");
    const hierarchy = regionsFor(atlas, trips, options, context);
    if (target) context.progress(0.15, "Fitting the baselines");
    const shape = { edges: map.edges.length, classes: target?.categories.length ?? 1 };
    const routes = { ...columns, hierarchy, baselines: target && fitBaselines(trips, shape, limit, context) };
    const fitted = fitRoutes(routes, trips, options, limit, context);
    const circuit = toCircuit(fitted.psdds, fitted.root, [...map.edges.map(edgeColumn), ...(target ? [target] : [])]);

    const cutRows = trips.filter(({ trip }) => !isValidTrip(hierarchy, trip)).length;
    if (cutRows > 0) {
      const reason = "for coming back to a node or a region. Every piece was learned from";
      context.warn(`Cut ${cutRows} of ${counted(trips.length, "trip")} into pieces, ${reason}.`);
    }
    // A key about routes is not left out, so that an operation that cannot read it says so.
    const leftOut = source.columns
      .map(({ name }) => name)
      .filter((name) => name !== tripColumn && name !== target?.name && isFreeName(map, name));
    return {
      model: storeRoutes(circuit, routes, leftOut, trips.length),
      metrics: {
        rows: trips.length,
        failedRows,
        failed,
        cutRows,
        tripPieces: piecesIn(trips, hierarchy).length,
        layout,
        leafRegions: hierarchy.regions.filter(({ children }) => children.length === 0).length,
        validationLogLikelihood: heldOut && scoreTrips(fitted, routes, heldOut, context),
      },
    };
  },
};
