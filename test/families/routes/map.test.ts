import { describe, expect, test } from "vitest";
import { routeErrors } from "../../../bench/families/routes/route-errors.js";
import { gridMap, shortestTrip, Traffic } from "../../../bench/families/routes/simulated-trips.js";
import { hierarchyOf, isBinary, toBinary } from "../../../src/families/routes/map/hierarchy.js";
import { heaviestMatching, learnedPartition } from "../../../src/families/routes/map/learned-partition.js";
import { randomPartition } from "../../../src/families/routes/map/random-partition.js";
import { distanceBetween, otherEnd, roadMapOf } from "../../../src/families/routes/map/road-map.js";
import { restoreMap, storeMap } from "../../../src/families/routes/map/stored-map.js";
import {
  cutTrip,
  isValidTrip,
  orderEdges,
  tripFromEdges,
  tripFromNodes,
} from "../../../src/families/routes/map/trips.js";
import { Random } from "../../../src/numeric/random.js";

const grid = gridMap(4);
const [nw, ne, sw, se] = [0, 2, 8, 10].map((corner) => ({ nodes: [0, 1, 4, 5].map((step) => corner + step) }));
const quadrants = hierarchyOf(grid, { children: [{ children: [nw, sw] }, { children: [ne, se] }] });
const through = (...nodes) =>
  tripFromNodes(
    grid,
    nodes.map((node) => `n${node}`),
  );

const mapOf = (nodes, ends) =>
  roadMapOf({
    nodes: Array.from({ length: nodes }, (_, node) => `n${node}`),
    edges: ends.map(([from, to], at) => ({ name: `e${at}`, from, to })),
  });

/** With islands, lone nodes, parallel edges and self-loops. */
function randomMap(random) {
  const nodes = 1 + random.below(40);
  return mapOf(
    nodes,
    Array.from({ length: 1 + random.below(80) }, () => [random.below(nodes), random.below(nodes)]),
  );
}

function simplePaths(map) {
  const grow = ({ nodes, edges }) => [
    ...(nodes[0] < nodes.at(-1) ? [{ nodes, edges }] : []),
    ...map.incident[nodes.at(-1)].flatMap((edge) => {
      const next = otherEnd(map, edge, nodes.at(-1));
      return nodes.includes(next) ? [] : grow({ nodes: [...nodes, next], edges: [...edges, edge] });
    }),
  ];
  return map.nodes.flatMap((_, node) => grow({ nodes: [node], edges: [] }));
}

describe("regions", () => {
  test("the valid routes of a 4 by 4 grid are as many as its halves and its quadrants allow", () => {
    const paths = simplePaths(grid);
    const halves = { children: [{ nodes: [...nw.nodes, ...sw.nodes] }, { nodes: [...ne.nodes, ...se.nodes] }] };
    const valid = [hierarchyOf(grid, halves), quadrants].map((own) => paths.filter((path) => isValidTrip(own, path)));
    expect([paths, ...valid].map(({ length }) => length)).toEqual([14248, 5966, 4262]);
  });

  test("every partition is binary, keeps its limits, sorts its edges rightly and survives storage", () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = new Random(seed);
      const map = randomMap(random);
      const limits = { leafEdges: 1 + random.below(8), boundaryEdges: 2 + random.below(12) };
      const wide = hierarchyOf(map, { children: map.nodes.map((_, node) => ({ nodes: [node] })) });
      for (const hierarchy of [
        randomPartition(map, random, limits),
        learnedPartition(map, [], limits),
        toBinary(map, wide),
      ]) {
        const endsIn = ({ nodes }, { from, to }) => Number(nodes.includes(from)) + Number(nodes.includes(to));
        const where = (holds) => map.edges.flatMap((edge, at) => (holds(edge) ? [at] : []));
        const expected = hierarchy.regions.map((region) => {
          const below = region.children.map((child) => hierarchy.regions[child]);
          const own = where((edge) => endsIn(region, edge) === 2 && below.every((child) => endsIn(child, edge) < 2));
          const [inner, crossing] = below.length > 0 ? [[], own] : [own, []];
          return { ...region, inner, crossing, boundary: where((edge) => endsIn(region, edge) === 1) };
        });
        expect(hierarchy.regions).toEqual(expected);
        expect(isBinary(hierarchy)).toBe(true);
        const oversized = hierarchy.regions.filter(({ children, nodes, inner, boundary }) => {
          const roads = inner.filter((edge) => map.edges[edge].from !== map.edges[edge].to).length;
          return (
            !children.length && nodes.length > 1 && (roads > limits.leafEdges || boundary.length > limits.boundaryEdges)
          );
        });
        expect(oversized).toEqual([]);
        expect(restoreMap(storeMap({ map, hierarchy })).hierarchy).toEqual(hierarchy);
      }
    }
  });

  test("a hub, islands and a long road all give shallow trees", () => {
    const each = (end) =>
      mapOf(
        1201,
        Array.from({ length: 600 }, (_, at) => end(at)),
      );
    for (const map of [each((at) => [0, at + 1]), each((at) => [2 * at, 2 * at + 1]), each((at) => [at, at + 1])]) {
      for (const { regions } of [randomPartition(map, new Random(1)), learnedPartition(map, [])]) {
        const depth = (at) => (at < 0 ? 0 : 1 + depth(regions[at].parent));
        expect(Math.max(...regions.map((_, at) => depth(at)))).toBeLessThan(100);
      }
    }
  });

  test("the matching is as heavy as the best of all matchings", () => {
    const best = ([first, ...rest]) => {
      if (!first) return 0;
      const apart = rest.filter(({ a, b }) => ![a, b].includes(first.a) && ![a, b].includes(first.b));
      return Math.max(best(rest), first.weight + best(apart));
    };
    for (let seed = 0; seed < 200; seed++) {
      const random = new Random(seed);
      const all = Array.from({ length: 100 }, (_, at) => ({
        a: at % 10,
        b: Math.floor(at / 10),
        weight: 1 + random.below(9),
      }));
      const links = all.filter(({ a, b }) => a < b && random.next() < 0.4);
      const pairs = heaviestMatching(links);
      const taken = links.filter(({ a, b }) => pairs.some((pair) => pair.includes(a) && pair.includes(b)));
      expect(new Set(pairs.flat()).size).toBe(2 * taken.length);
      expect(taken.reduce((total, { weight }) => total + weight, 0)).toBe(best(links));
    }
  });

  test("a learned partition suits new trips better than random ones, and shortens its boundaries when told to", () => {
    const map = gridMap(12);
    const traffic = new Traffic(map, 1);
    const [trips, fresh] = [traffic.trips(400), traffic.trips(300, "taxi", 1)];
    const invalid = (hierarchy) => fresh.filter((trip) => !isValidTrip(hierarchy, trip)).length;
    const random = [1, 2, 3].map((seed) => invalid(randomPartition(map, new Random(seed))));
    expect(invalid(learnedPartition(map, trips))).toBeLessThan((random[0] + random[1] + random[2]) / 3);
    const longest = (boundaryEdges) =>
      Math.max(...learnedPartition(map, trips, { boundaryEdges }).regions.map(({ boundary }) => boundary.length));
    expect(longest(20)).toBeLessThan(longest(1000));
  });

  test("a damaged stored map is refused", () => {
    const stored = storeMap({ map: grid, hierarchy: quadrants });
    const damage = { ends: 16, regionParents: 5, nodeRegions: 0, coordinates: Number.NaN };
    for (const [name, value] of Object.entries(damage)) {
      const arrays = { ...stored.arrays, [name]: stored.arrays[name].slice().fill(value, 2, 3) };
      expect(() => restoreMap({ ...stored, arrays }), name).toThrow(/broken/);
    }
  });
});

describe("trips", () => {
  test("edges give their nodes in either direction, and a flaw is named with its position", () => {
    expect(tripFromEdges(grid, ["e2", "e0", "e1"]).nodes).toEqual([2, 1, 0, 4]);
    expect(tripFromEdges(grid, ["e0", "lane"]).error.message).toMatch(/"lane", at position 2 .* not on the map/);
    expect(tripFromEdges(grid, ["e0", "e2", "e1"]).error.message).toMatch(/"e1", at position 3 .* from "e2"/);
    expect(through(0, 1, 1, 5).edges).toEqual([0, 3]);
    expect(through(0, 1, 6).error.message).toMatch(/"n6", at position 3 .* no edge from "n1"/);
    expect(through(0, 0).error.code).toBe("invalid-value");
  });

  test("just the sets of edges that are simple paths can be put in order", () => {
    const map = gridMap(3);
    const sets = Array.from({ length: 2 ** 12 }, (_, bits) =>
      [...map.edges.keys()].filter((edge) => (bits >> edge) & 1),
    );
    const spelled = (trips) => trips.map((trip) => JSON.stringify(trip)).sort();
    expect(spelled(sets.flatMap((set) => orderEdges(map, set) ?? []))).toEqual(spelled(simplePaths(map)));
    expect(orderEdges(map, [0, 2], 2).nodes).toEqual([2, 1, 0]);
    expect(orderEdges(map, [0, 2], 1)).toBeUndefined();
  });

  test("any walk is cut into valid trips that are as long as they can be, and loses only its self-loops", () => {
    const map = mapOf(16, [...grid.edges.map(({ from, to }) => [from, to]), [5, 5], [5, 6]]);
    const hierarchy = hierarchyOf(map, { children: [nw, { children: [ne, sw, se] }] });
    const random = new Random(2);
    for (let run = 0; run < 100; run++) {
      const walk = { nodes: [random.below(16)], edges: [] };
      while (walk.edges.length < 20) {
        const [edge, here] = [random.below(map.edges.length), walk.nodes.at(-1)];
        if (map.edges[edge].from !== here && map.edges[edge].to !== here) continue;
        walk.edges.push(edge);
        walk.nodes.push(otherEnd(map, edge, here));
      }
      const pieces = cutTrip(hierarchy, walk);
      expect(pieces.flatMap(({ edges }) => edges)).toEqual(walk.edges.filter((edge) => edge !== 24));
      expect(pieces.every((piece) => isValidTrip(hierarchy, piece))).toBe(true);
      expect(pieces.map(({ nodes, edges }) => orderEdges(map, edges, nodes[0]))).toEqual(pieces);
      const longer = pieces.slice(1).map((next, at) => ({
        nodes: [...pieces[at].nodes, next.nodes[1]],
        edges: [...pieces[at].edges, next.edges[0]],
      }));
      expect(longer.some((trip) => isValidTrip(hierarchy, trip))).toBe(false);
    }
  });

  test("the errors of a detour are those worked out by hand", () => {
    const truth = shortestTrip(grid, 0, 3);
    expect(routeErrors(grid, truth, truth)).toEqual({ dsn: 0, hausdorff: 0, length: 0 });
    expect(routeErrors(grid, truth, through(0, 1, 5, 9, 10, 6, 2, 3))).toEqual({
      dsn: 0.6,
      hausdorff: 2 / 3,
      length: 4 / 3,
    });
    // Sixty nautical miles to a degree, and half that along the sixtieth parallel.
    const earth = {
      geographic: true,
      coordinates: [
        [0, 60],
        [0, 61],
        [1, 60],
      ],
    };
    expect([1, 2].map((node) => Math.round(distanceBetween(earth, 0, node) / 1852))).toEqual([60, 30]);
  });
});
