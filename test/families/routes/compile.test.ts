import { expect, test } from "vitest";
import { binaryColumnsFor } from "../../../src/circuit/formats/psdd/psdd.js";
import { circuitKind } from "../../../src/circuit/kind.js";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import { binaryMapPsdd } from "../../../src/families/routes/compile/binary-map.js";
import { compileRoutes, type RoutePsdd } from "../../../src/families/routes/compile/compile-routes.js";
import { MapNetwork } from "../../../src/families/routes/compile/map-network.js";
import { mapBudget } from "../../../src/families/routes/compile/region-budget.js";
import { type Hierarchy, hierarchyOf, type RegionTree } from "../../../src/families/routes/map/hierarchy.js";
import { type RoadMap, roadMapOf } from "../../../src/families/routes/map/road-map.js";
import { jointPsdd } from "../../../src/logic/clusters/joint-psdd.js";
import { outcomesOf } from "../../../src/logic/psdd/conditional.js";
import { Flows } from "../../../src/logic/psdd/flows.js";
import { learnParameters } from "../../../src/logic/psdd/learn.js";
import { NO_SUB } from "../../../src/logic/psdd/psdds.js";
import { sumOut } from "../../../src/logic/psdd/sum-out.js";
import { toCircuit } from "../../../src/logic/psdd/to-circuit.js";
import { variablesUnder } from "../../../src/logic/vtree.js";
import { Random } from "../../../src/numeric/random.js";

const range = (length: number) => Array.from({ length }, (_, i) => i);
const below = (random: Random, end: number) => Math.floor(random.next() * end);

function mapOf(nodes: number, pairs: readonly number[][]): RoadMap {
  return roadMapOf({
    nodes: range(nodes).map(String),
    edges: pairs.map(([from, to], i) => ({ name: `e${i}`, from, to })),
  });
}

function grid(side: number): RoadMap {
  const pairs = range(side * side).flatMap((node) => [
    ...(node % side < side - 1 ? [[node, node + 1]] : []),
    ...(node + side < side * side ? [[node, node + side]] : []),
  ]);
  return mapOf(side * side, pairs);
}

/** Counts the routes, or only those that use just one edge at each of `ends`. */
function countOf({ psdds, root }: RoutePsdd, map: RoadMap, ends: readonly number[] = []): number {
  const choices = ends.reduce<number[][]>(
    (lists, end) => lists.flatMap((off) => map.incident[end].map((on) => [...off, on])),
    [[]],
  );
  let total = 0;
  for (const on of choices) {
    const states = new Map(ends.flatMap((end) => map.incident[end].map((edge) => [edge, on.includes(edge) ? 1 : 0])));
    const counts = new Float64Array(psdds.size);
    for (const node of psdds.below([root])) {
      for (const { prime, sub } of psdds.elementsOf(node)) {
        counts[node] +=
          sub === NO_SUB
            ? Number((states.get(psdds.variableOf(node)) ?? prime) === prime)
            : counts[prime] * counts[sub];
      }
    }
    total += counts[root];
  }
  return total;
}

const unlearned = (map: RoadMap, tree: RegionTree) =>
  compileRoutes(map, hierarchyOf(map, tree)).learn([], { pseudocount: 1 });
const whole = (map: RoadMap) => ({ nodes: [...map.nodes.keys()] });

/** By walking: every simple path that never comes back to a region. */
function validRoutes(map: RoadMap, { regions }: Hierarchy): number[][] {
  const routes = new Map<string, number[]>();
  const walk = (nodes: number[], edges: number[]) => {
    const comesBack = regions.some((region) => /10+1/.test(nodes.map((node) => +region.nodes.includes(node)).join("")));
    if (comesBack) return;
    const sorted = [...edges].sort((a, b) => a - b);
    if (edges.length > 0) routes.set(sorted.join(), sorted);
    for (const [edge, { from, to }] of map.edges.entries()) {
      const next = from === nodes.at(-1) ? to : to === nodes.at(-1) ? from : nodes[0];
      if (!nodes.includes(next)) walk([...nodes, next], [...edges, edge]);
    }
  };
  for (const node of map.nodes.keys()) walk([node], []);
  return [...routes.values()];
}

/** A multigraph with loops, whose regions may be in pieces or have no edges. */
function randomCase(seed: number, mostParts: number) {
  const random = new Random(seed);
  const nodes = 2 + below(random, 7);
  const map = mapOf(nodes, [
    [0, 1],
    ...range(below(random, 13)).map(() => [below(random, nodes), below(random, nodes)]),
  ]);
  const split = (own: number[], depth: number): RegionTree => {
    if (own.length === 1 || random.next() < 0.1 + 0.3 * depth) return { nodes: own };
    const parts = range(2 + below(random, mostParts - 1)).map((): number[] => []);
    for (const node of own) parts[below(random, parts.length)].push(node);
    return { children: parts.filter(({ length }) => length > 0).map((part) => split(part, depth + 1)) };
  };
  const hierarchy = hierarchyOf(map, split(range(nodes), 0));
  const routes = validRoutes(map, hierarchy);
  const trips = range(30).map(() => routes[below(random, routes.length)]);
  return { random, map, hierarchy, routes, trips };
}

function probabilitiesOf({ psdds, root }: RoutePsdd): Map<string, number> {
  const order = variablesUnder(psdds.vtree);
  const outcomes = outcomesOf(psdds, root, [], mapBudget());
  const keyOf = (states: readonly number[]) =>
    order
      .filter((_, i) => states[i])
      .sort((a, b) => a - b)
      .join();
  const probabilities = new Map(outcomes.map(({ states, log }) => [keyOf(states), Math.exp(log)]));
  expect(probabilities.size, "each route is reached in one way").toBe(outcomes.length);
  return probabilities;
}

function assertSame(a: RoutePsdd, b: RoutePsdd): void {
  const [first, second] = [a, b].map(probabilitiesOf);
  expect(first.size).toBe(second.size);
  for (const [route, p] of first) expect(second.get(route), route).toBeCloseTo(p, 9);
}

test("grids have the known numbers of paths between opposite corners", () => {
  for (const [i, expected] of [2, 12, 184, 8512, 1262816, 575780564].entries()) {
    const map = grid(i + 2);
    expect(countOf(unlearned(map, whole(map)), map, [0, map.nodes.length - 1])).toBe(expected);
  }
});

test("regions leave the known numbers of routes on small grids", () => {
  expect(countOf(unlearned(grid(3), whole(grid(3))), grid(3))).toBe(322);
  const map = grid(4);
  const quadrants = [0, 8, 2, 10].map((corner) => ({ nodes: [0, 1, 4, 5].map((step) => corner + step) }));
  const sides = [quadrants.slice(0, 2), quadrants.slice(2)];
  const halves = { children: sides.map((side) => ({ nodes: side.flatMap(({ nodes }) => nodes) })) };
  const counts = [whole(map), halves, { children: sides.map((children) => ({ children })) }].map((tree) => {
    const psdd = unlearned(map, tree);
    return [countOf(psdd, map), countOf(psdd, map, [0, 15])];
  });
  expect(counts).toEqual([
    [14248, 184],
    [5966, 112],
    [4262, 56],
  ]);
});

for (const mostParts of [2, 5]) {
  test(`with up to ${mostParts} parts to a region, just the valid routes are possible, and only they are counted`, () => {
    for (const seed of range(70)) {
      const { random, map, hierarchy, routes, trips } = randomCase(seed, mostParts);
      const valid = new Set(routes.map(String));
      const guesses = range(40).map(() => [...map.edges.keys()].filter(() => random.next() < 0.25));
      const learned = compileRoutes(map, hierarchy).learn([...guesses, ...trips], { pseudocount: 1 });
      expect(new Set(probabilitiesOf(learned).keys()), `seed ${seed}`).toEqual(valid);
      expect(learned.impossible, `seed ${seed}`).toEqual(range(40).filter((i) => !valid.has(guesses[i].join())));
      const circuit = toCircuit(learned.psdds, learned.root, binaryColumnsFor(map.edges.length, undefined));
      const { properties } = circuitKind.inspect(storeCircuit(circuit, []));
      expect(properties, `seed ${seed}`).toMatchObject({ deterministic: true, normalised: true });
    }
  });
}

test("counting along trips gives the parameters that whole rows do", () => {
  for (const seed of range(40)) {
    const { map, hierarchy, trips } = randomCase(seed, 2);
    const learning = { pseudocount: 0.5, weights: trips.map((_, i) => 1 + (i % 3)) };
    const { psdds, routes } = binaryMapPsdd(map, hierarchy, mapBudget());
    const values = Float64Array.from(trips.flatMap((trip) => map.edges.map((_, edge) => +trip.includes(edge))));
    const table = { columns: binaryColumnsFor(map.edges.length, undefined), rows: trips.length, values };
    const [root] = learnParameters(psdds, [routes.node], table, learning).roots;
    assertSame(compileRoutes(map, hierarchy).learn(trips, learning), { psdds, root });
  }
});

function multiplied(map: RoadMap, hierarchy: Hierarchy, trips: number[][], pseudocount: number): RoutePsdd {
  const space = new MapNetwork(map, hierarchy);
  const product = jointPsdd(space.network(space.learnClusters(trips, { pseudocount }).clusters), mapBudget());
  const { psdds, node } = sumOut(product.psdds, product.joint.node, [...map.edges.keys()]);
  return { psdds, root: node };
}

test("a binary map's direct circuit is the product of its network", () => {
  for (const seed of range(40)) {
    const { map, hierarchy, trips } = randomCase(seed, 2);
    // The two spread a pseudocount over different choices, so they are compared without one.
    assertSame(compileRoutes(map, hierarchy).learn(trips, { pseudocount: 0 }), multiplied(map, hierarchy, trips, 0));
  }
});

test("with more parts, too, the joint circuit is the product of the network", () => {
  for (const seed of range(30)) {
    const { map, hierarchy, trips } = randomCase(seed, 5);
    assertSame(new MapNetwork(map, hierarchy).learn(trips, { pseudocount: 1 }), multiplied(map, hierarchy, trips, 1));
  }
});

test("a region's cluster has for parents those with an edge into it, and the one above", () => {
  const map = mapOf(6, [
    [0, 1],
    [1, 2],
    [2, 3],
    [3, 4],
    [4, 5],
  ]);
  const east = {
    name: "east",
    children: [
      { name: "near", nodes: [2, 3] },
      { name: "far", nodes: [4, 5] },
    ],
  };
  const network = new MapNetwork(map, hierarchyOf(map, { children: [{ name: "west", nodes: [0, 1] }, east] }));
  const { clusters } = network.network();
  expect(
    clusters.map(({ name, parents }) => `${name}: ${parents.map((parent) => clusters[parent].name).sort()}`),
  ).toEqual(["root: ", "west: root", "east: root", "near: east,root", "far: east"]);
});

test("a road of thousands of edges in one region compiles and learns", () => {
  const map = mapOf(
    6001,
    range(6000).map((node) => [node, node + 1]),
  );
  const { psdds, root, impossible } = compileRoutes(map, hierarchyOf(map, whole(map))).learn([range(6000)], {
    pseudocount: 0,
  });
  expect(impossible).toEqual([]);
  expect(new Flows(psdds).logProbability(root, new Array(6000).fill(1))).toBeCloseTo(0, 9);
});

test("a region that is too large is named, with what to change", () => {
  const map = grid(14);
  const town = { name: "town", nodes: range(194) };
  const leaves = range(196).map((node) => ({ nodes: [node] }));
  const cases: [RegionTree, RegExp][] = [
    [
      { children: [town, { nodes: [194, 195] }] },
      /50000 nodes\. It stopped in the region "town", which has 360 edges .* Split it/,
    ],
    [{ children: [town, { nodes: [194] }, { nodes: [195] }] }, /region "town"/],
    [{ name: "city", children: leaves }, /region "city", .* between its 196 parts .* two parts/],
  ];
  for (const [tree, message] of cases) {
    expect(() => compileRoutes(map, hierarchyOf(map, tree), { nodes: 50_000 })).toThrow(
      expect.objectContaining({
        code: "limit-exceeded",
        message: expect.stringMatching(message),
      }),
    );
  }
  const loop = mapOf(1, [[0, 0]]);
  expect(() => unlearned(loop, whole(loop))).toThrow(
    expect.objectContaining({ code: "invalid-request", message: expect.stringMatching(/no routes/) }),
  );
});
