import { expect, it } from "vitest";
import { gridMap } from "../../../bench/families/routes/simulated-trips.js";
import { compileRoutes } from "../../../src/families/routes/compile/compile-routes.js";
import { hierarchyOf } from "../../../src/families/routes/map/hierarchy.js";
import { Flows } from "../../../src/logic/psdd/flows.js";
import { sum } from "../../../src/numeric/arrays.js";

it("a class with no trips of its own is the pooled distribution times its edges' factors", () => {
  const map = gridMap(3, 2);
  const space = compileRoutes(map, hierarchyOf(map, { children: [{ nodes: [0, 3] }, { nodes: [1, 2, 4, 5] }] }));
  const trips = [[0], [0, 2], [0, 2], [1, 5]];
  const sets = Array.from({ length: 2 ** 7 }, (_, bits) => map.edges.map((_, edge) => (bits >> edge) & 1));
  const chancesOf = (learning) => {
    const { psdds, root } = space.learn(trips, { pseudocount: 0.5, ...learning });
    const flows = new Flows(psdds);
    return sets.map((set) => Math.exp(flows.logProbability(root, set)));
  };
  const logTilts = [0.3, -1, 0, 2, -0.5, 0.1, 0.7];
  const tilted = chancesOf({}).map(
    (chance, i) => chance * Math.exp(sum(sets[i].map((on, edge) => on * logTilts[edge]))),
  );
  expect(chancesOf({ weights: [0, 0, 0, 0], priorRows: 3, logTilts })).toEqual(
    tilted.map((weight) => expect.closeTo(weight / sum(tilted), 12)),
  );
});
