// One region of a hierarchical map as a cluster with its conditional constraints (Shen, 2020, Section 6.5).
import type { Budget } from "../../../logic/budget.js";
import { ConditionalPsdd } from "../../../logic/psdd/conditional.js";
import { normaliser } from "../../../logic/psdd/from-sdd.js";
import { multiply } from "../../../logic/psdd/multiply.js";
import { Psdds, type Weighted, ZERO } from "../../../logic/psdd/psdds.js";
import { FALSE, Sdds, TRUE } from "../../../logic/sdd/sdds.js";
import { VtreeBuilder } from "../../../logic/vtree.js";
import type { Hierarchy } from "../map/hierarchy.js";
import type { RoadMap } from "../map/road-map.js";
import { type Link, narrowOrder } from "./edge-order.js";
import { type Fork, forkOf, NOWHERE, Pieces, subtreeOf } from "./pieces.js";
import { pathCompiler } from "./simple-paths.js";
import { keyOf, passagesOf, portsOf, type Stretch, sideOf, stretchOf } from "./stretches.js";

/**
 * No edge tells a region that the whole route lies inside it. So each but the root has a **flag** that does, which is a
 * variable of its parent's cluster. Flags are numbered after the edges.
 */
export function flagOf(map: RoadMap, region: number): number {
  return map.edges.length + region - 1;
}

export interface RegionCluster {
  /** None for a leaf without edges. */
  readonly conditional?: ConditionalPsdd;
  /** By key, each stretch that some route fits, with its position among the conditional's cases. */
  readonly cases: ReadonlyMap<string, { readonly stretch: Stretch; readonly position: number }>;
}

interface Setting {
  readonly map: RoadMap;
  readonly hierarchy: Hierarchy;
  readonly arities: readonly number[];
  readonly budget: Budget;
  /** By region. Those of a region's children are there before its own. */
  readonly clusters: readonly RegionCluster[];
}

/** A region's own variables are a path in the graph whose nodes are its children, or else one child's flag. */
function amongChildren(setting: Setting, at: number, sdds: Sdds, pieces: Pieces, own: Fork, links: readonly Link[]) {
  const { map, hierarchy, clusters } = setting;
  const { psdds } = pieces;
  const { children } = hierarchy.regions[at];
  const paths = pathCompiler(pieces, links);
  const indicator = normaliser(psdds, sdds);
  const fits = (side: number, stretch: Stretch) => clusters[children[side]].cases.has(keyOf(stretch));
  const unused = ({ edge }: { edge: number }) => sdds.literal(edge, 0);
  const doors = children.map((child) =>
    portsOf(map, hierarchy, child).filter(({ beyond }) => children.includes(beyond)),
  );
  // A child that is in pieces cannot be crossed between every two of its edges. Ruling that out here keeps the rules modular.
  const crossable = sdds.all(
    doors.flatMap((ports, side) =>
      [...passagesOf(ports)]
        .filter((passage) => !fits(side, stretchOf(passage)))
        .map((passage) => sdds.any(passage.map(unused))),
    ),
  );

  return (stretch: Stretch): Weighted => {
    const sides = stretch.map((node) => sideOf(hierarchy, at, node));
    if (sides.length === 2 && sides[0] === sides[1]) return fits(sides[0], stretch) ? pieces.none(own.place) : ZERO;
    const barred = stretch.flatMap((end, i) => doors[sides[i]].filter(({ node }) => !fits(sides[i], [end, node])));
    const allowed = sdds.all([crossable, ...barred.map(unused)]);
    const all = paths(sides);
    const crossing = allowed === TRUE ? all : multiply(psdds, all, indicator(allowed, own.right));
    const homes = stretch.length === 0 ? children.filter((_, side) => fits(side, [])) : [];
    return pieces.sum(own, [
      [pieces.none(own.left), crossing],
      ...homes.map((child) => [pieces.only(own.left, [flagOf(map, child)]), pieces.none(own.right)] as const),
    ]);
  };
}

/** Each stretch that the region's parents can ask of it, with the states of theirs that do. */
function contextsOf({ map, hierarchy }: Setting, at: number, sdds: Sdds, signals: readonly number[]) {
  const just = (on: readonly number[]) => sdds.all(signals.map((own) => sdds.literal(own, on.includes(own) ? 1 : 0)));
  const contexts = new Map([[keyOf([]), { stretch: [] as Stretch, context: just([flagOf(map, at)]) }]]);
  for (const passage of passagesOf(portsOf(map, hierarchy, at))) {
    const stretch = stretchOf(passage);
    const before = contexts.get(keyOf(stretch))?.context ?? FALSE;
    contexts.set(keyOf(stretch), { stretch, context: sdds.or(before, just(passage.map(({ edge }) => edge))) });
  }
  return [...contexts.values()];
}

/** Uniform within each context. */
export function regionCluster(setting: Setting, at: number): RegionCluster {
  const { map, hierarchy, arities, budget } = setting;
  const { children, inner, crossing, boundary } = hierarchy.regions[at];
  const isLeaf = children.length === 0;
  const nodeOf = (node: number) => (isLeaf ? node : sideOf(hierarchy, at, node));
  const links = narrowOrder(
    [...inner, ...crossing].map((edge) => ({
      variable: edge,
      from: nodeOf(map.edges[edge].from),
      to: nodeOf(map.edges[edge].to),
    })),
    budget,
  );
  const signals = at === 0 ? [] : [flagOf(map, at), ...boundary];
  const builder = new VtreeBuilder();
  const flags = subtreeOf(
    builder,
    "balanced",
    children.map((child) => flagOf(map, child)),
  );
  const own = forkOf(
    builder,
    flags,
    subtreeOf(
      builder,
      "chain",
      links.map(({ variable }) => variable),
    ),
  );
  forkOf(builder, subtreeOf(builder, "balanced", signals), own.place);
  const vtree = builder.finish();
  const [sdds, psdds] = [new Sdds(vtree, arities, budget), new Psdds(vtree, arities, budget)];
  const pieces = new Pieces(psdds);
  const compile = isLeaf ? pathCompiler(pieces, links) : amongChildren(setting, at, sdds, pieces, own, links);

  const possible = contextsOf(setting, at, sdds, signals)
    .map(({ stretch, context }) => ({ stretch, context, ...compile(stretch) }))
    .filter(({ logConstant }) => logConstant > -Infinity)
    // Stretches that differ only within a child allow the same crossings, but must learn apart which are likely.
    .map((own) => (isLeaf ? own : { ...own, node: psdds.copies([own.node])[0] }));
  const cases = new Map(possible.map(({ stretch }, position) => [keyOf(stretch), { stretch, position }]));
  if (own.place === NOWHERE) return { cases };
  // The region is empty in every other state of its parents, most of which never occur.
  const otherwise = {
    context: sdds.not(sdds.any(possible.map(({ context }) => context))),
    node: pieces.none(own.place).node,
  };
  const all = [...possible, otherwise]
    .filter(({ context }) => context !== FALSE)
    .map(({ context, node }) => ({ context, node }));
  return { cases, conditional: new ConditionalPsdd(sdds, psdds, all) };
}
