import { afterAll, beforeAll, expect, it } from "vitest";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { startServer } from "../../support/server.js";

// a b c     A grid, with a second road from a to b, a loop at e, and an island.
// d e f
// g h i     x y
const EDGES = "ab bc de ef gh hi ad dg be eh cf fi ba ee xy".split(" ");
const edges = EDGES.map((id) => ({ id, from: id[0], to: id[1] }));
const regions = [[..."adgxy"], [[..."bc"], [..."efhi"]]];
const GROUPS = ["adgxy", "bcefhi", "bc", "efhi"];
const DRIVERS = ["bus", "taxi"];

/** Every simple path, both ways round, by plain search. */
function pathsFrom(nodes, used) {
  const here = nodes.at(-1);
  return EDGES.filter((edge) => edge.includes(here)).flatMap((edge) => {
    const next = edge[0] === here ? edge[1] : edge[0];
    if (nodes.includes(next)) return [];
    const path = { nodes: [...nodes, next], edges: [...used, edge] };
    return [path, ...pathsFrom(path.nodes, path.edges)];
  });
}
const stretches = (nodes, group) =>
  nodes.filter((node, i) => group.includes(node) && !group.includes(nodes[i - 1])).length;
const directed = [..."abcdefghixy"].flatMap((node) => pathsFrom([node], []));
const valid = directed.filter(({ nodes }) => GROUPS.every((group) => stretches(nodes, group) <= 1));
const routes = valid.filter(({ nodes }) => nodes[0] < nodes.at(-1));
const keyOf = (list) => [...list].sort().join();
const flagsOf = (list) => Object.fromEntries(EDGES.map((edge) => [`edge_${edge}`, Number(list.includes(edge))]));

let server;
let trained;
let training;
/** Each route with each driver, and its probability as the plain circuit gives it. */
let worlds;
const post = async (path, body) => (await server.post(`/v1/models/${path}`, body)).body;
const ask = async (operation, rows, options = {}) => (await post(`town/${operation}`, { rows, ...options })).results;
const train = async (name, options, fields) =>
  (await server.train(name, { dataset: name, learner: "routes", seed: 1, options, ...fields })).body;

function fitting({ from, to, via = [], closed = [], driver }) {
  return worlds.filter(
    (world) =>
      [from, to].every((end) => !end || end === world.nodes[0] || end === world.nodes.at(-1)) &&
      via.every((edge) => world.edges.includes(edge)) &&
      !closed.some((edge) => world.edges.includes(edge)) &&
      (!driver || driver === world.driver),
  );
}
const massOf = (some) => sum(some.map(({ probability }) => probability));
const chanceOf = (list, driver) =>
  worlds.find((own) => keyOf(own.edges) === keyOf(list) && own.driver === driver).probability;

beforeAll(async () => {
  server = await startServer();
  const random = new Random(1);
  training = Array.from({ length: 400 }, (_, id) => {
    const driver = DRIVERS[Number(id % 3 > 0)];
    const liked = driver === "bus" ? "gh" : "bc";
    const weights = directed.map((path) => (path.edges.includes(liked) ? 8 : 1) * 0.5 ** path.edges.length);
    return { id, trip: directed[random.pick(weights.map((weight) => weight / sum(weights)))].edges, driver };
  });
  const odd = [{ trip: ["ab", "zz"] }, { trip: ["ab", "hi"] }, {}].map((row) => ({ ...row, driver: "bus" }));
  await server.upload("town", [...training, ...odd].map((row) => JSON.stringify(row)).join("\n"));
  trained = (await train("town", { edges, regions }, { target: "driver", validation: "town" })).result;

  worlds = routes.flatMap((route) => DRIVERS.map((driver) => ({ ...route, driver })));
  const exported = await server.get("/v1/models/town/export?format=circuit-json");
  await server.post("/v1/models/plain/import", exported.body);
  const { results } = await post("plain/marginal", {
    rows: worlds.map((own) => ({ ...flagsOf(own.edges), driver: own.driver })),
  });
  worlds = worlds.map((world, i) => ({ ...world, probability: results[i].probability }));
});
afterAll(() => server.stop());

it("gives all its probability to the valid routes, cuts the other trips, and names the unreadable rows", async () => {
  expect(massOf(worlds)).toBeCloseTo(1, 10);
  expect(worlds.every(({ probability }) => probability > 0)).toBe(true);
  const allowed = new Set(valid.map((path) => keyOf(path.edges)));
  const cutRows = training.filter(({ trip }) => !allowed.has(keyOf(trip))).length;
  expect(cutRows).toBeGreaterThan(20);
  expect(trained.metrics).toMatchObject({ rows: 400, cutRows, layout: "edges", failedRows: 3 });
  expect(trained.warnings).toContainEqual(expect.stringMatching(/400, 401, 402.*"zz", at position 2/));

  const { body } = await server.post("/v1/models/town/evaluate", { rows: training, target: "driver" });
  expect(body.summary).toMatchObject({ rows: 400, cutRows, impossibleRows: 0, targetRows: 400 });
  expect(body.summary.meanLogProbability).toBeCloseTo(trained.metrics.validationLogLikelihood, 9);
  expect(body.summary.auroc).toBeGreaterThan(0.8);
});

it("agrees with enumeration on probabilities, road use, the class and the likeliest route", async () => {
  const random = new Random(2);
  const some = (list, chance) => list.filter(() => random.next() < chance);
  const rows = Array.from({ length: 200 }, () => {
    const [from, to] = Array.from(random.shuffle(Int32Array.from({ length: 11 }, (_, i) => i)), (i) => "abcdefghi"[i]);
    return { from, to, via: some(EDGES, 0.05), closed: some(EDGES, 0.1), driver: DRIVERS[random.below(4)] };
  });
  const [marginals, uses, best, classes, events] = await Promise.all([
    ask("marginal", rows),
    ask("conditional", rows),
    ask("mpe", rows),
    ask("conditional", rows, { targets: ["driver"] }),
    ask("conditional", rows, { event: { to: "c", via: ["cf"], driver: "taxi" } }),
  ]);
  expect(rows.filter((row) => fitting(row).length > 0).length).toBeGreaterThan(100);
  for (const [i, row] of rows.entries()) {
    const own = fitting(row);
    expect(marginals[i].probability).toBeCloseTo(massOf(own), 10);
    if (own.length === 0) {
      for (const result of [uses[i], best[i]]) expect(result.error.code).toBe("impossible-evidence");
      continue;
    }
    const shareOf = (holds, among = own) => expect.closeTo(massOf(among.filter(holds)) / massOf(among), 9);
    expect(uses[i].use).toEqual(
      EDGES.map((edge) => ({ edge, probability: shareOf((world) => world.edges.includes(edge)) })),
    );
    expect(classes[i].targets.driver.distribution[0].probability).toEqual(
      shareOf(({ driver }) => driver === "bus", fitting({ ...row, driver: undefined })),
    );
    const inEvent = new Set(fitting({ to: "c", via: ["cf"], driver: "taxi" }));
    expect(events[i].probability).toEqual(shareOf((world) => inEvent.has(world)));

    const { route, logProbability, exact, row: answer } = best[i];
    expect(valid).toContainEqual(route);
    expect([route.nodes[0], route.nodes.at(-1), exact]).toEqual([
      row.from ?? route.nodes[0],
      row.to ?? route.nodes.at(-1),
      true,
    ]);
    expect(own.some((world) => keyOf(world.edges) === keyOf(route.edges) && world.driver === answer.driver)).toBe(true);
    expect(Math.exp(logProbability)).toBeCloseTo(Math.max(...own.map(({ probability }) => probability)), 10);
  }
});

it("finds the likeliest class with the route summed out", async () => {
  const rows = [{}, { via: ["gh"] }, { from: "a", to: "i" }, { via: ["bc"], driver: "bus" }];
  const expected = rows.map((row) => {
    const masses = DRIVERS.map((driver) => massOf(fitting(row).filter((world) => world.driver === driver)));
    const top = Math.max(...masses);
    const logProbability = expect.closeTo(Math.log(top), 9);
    return { row: { driver: DRIVERS[masses.indexOf(top)] }, logProbability, exact: true };
  });
  expect(await ask("mpe", rows, { targets: ["driver"] })).toEqual(expected);
});

it("gives the use of roads by whole trips, and draws their class", async () => {
  const [{ use }] = await ask("conditional", [{ batch: ["ab bc", "ab"] }]);
  expect(use).toEqual(EDGES.map((edge) => ({ edge, probability: { ab: 1, bc: 0.5 }[edge] ?? 0 })));
  const trip = ["gh", "hi"];
  const { results } = await post("town/sample", { count: 1000, given: { trip }, seed: 1 });
  const [bus, taxi] = DRIVERS.map((driver) => chanceOf(trip, driver));
  const drawn = results.filter(({ row }) => row.driver === "bus" && keyOf(row.trip) === keyOf(trip));
  expect(drawn.length / 1000).toBeCloseTo(bus / (bus + taxi), 1);
});

it("shares all its probability among simple paths under random regions", async () => {
  const options = { edges, partition: "random", leafEdges: 4 };
  expect((await train("chance", options, { dataset: "town" })).status).toBe("succeeded");
  const rows = directed.filter(({ nodes }) => nodes[0] < nodes.at(-1)).map((path) => flagsOf(path.edges));
  const { results } = await post("chance/marginal", { rows });
  expect(massOf(results)).toBeCloseTo(1, 10);
  expect(results.some(({ probability }) => probability === 0)).toBe(true);
});

it("scores a forbidden trip in pieces, and a batch as trips of one class", async () => {
  const joint = (lists, driver) =>
    lists.reduce(
      (product, list) => (product * chanceOf(list, driver)) / massOf(fitting({ driver })),
      massOf(fitting({ driver })),
    );
  const total = (lists) => sum(DRIVERS.map((driver) => joint(lists, driver)));
  const batch = [["gh", "hi"], "ab bc", '["dg"]'];
  const lists = [["gh", "hi"], ["ab", "bc"], ["dg"]];
  const [whole, cut] = await ask("marginal", [{ trip: "ab;bc", to: "c" }, { trip: ["ab", "be", "de"] }]);
  expect(whole).toEqual({ probability: expect.closeTo(total([["ab", "bc"]]), 12), logProbability: expect.any(Number) });
  expect(cut).toMatchObject({ tripPieces: 2, probability: expect.closeTo(total([["ab", "be"], ["de"]]), 12) });
  const [{ targets }] = await ask("conditional", [{ batch }], { targets: ["driver"] });
  expect(targets.driver.distribution[0].probability).toBeCloseTo(joint(lists, "bus") / total(lists), 10);

  const byCoins = DRIVERS.map((driver) => {
    const own = training.filter((row) => row.driver === driver);
    const coin = (edge) => (own.filter(({ trip }) => trip.includes(edge)).length + 1) / (own.length + 2);
    const terms = lists.flatMap((list) => EDGES.map((edge) => (list.includes(edge) ? coin(edge) : 1 - coin(edge))));
    return terms.reduce((a, b) => a * b, own.length + 1);
  });
  const [naive] = await ask("conditional", [{ batch }], { targets: ["driver"], baseline: "naive-bayes" });
  expect(naive.targets.driver.distribution[0].probability).toBeCloseTo(byCoins[0] / sum(byCoins), 10);

  // At the optimum of a logistic fit, the predictions add up to the class's count.
  const trips = training.map(({ trip }) => ({ trip }));
  const fitted = await ask("conditional", trips, { targets: ["driver"], baseline: "logistic" });
  expect(sum(fitted.map((own) => own.targets.driver.distribution[0].probability))).toBeCloseTo(134, 1);
  const { summary } = await post("town/evaluate", { rows: training, target: "driver", baseline: "logistic" });
  expect(summary.auroc).toBeGreaterThan(0.8);
});

it("completes a trip so far, also where the regions forbid all of it", async () => {
  const rows = [
    { trip: "a d", to: "c" },
    { trip: "b a d", to: "i" },
    { trip: "a b e", to: "g" },
  ];
  const [plain, ...strays] = await ask("mpe", rows, { layout: "nodes" });
  const likeliest = Math.max(...fitting({ from: "a", to: "c", via: ["ad"] }).map(({ probability }) => probability));
  expect(plain).toMatchObject({ exact: true, logProbability: expect.closeTo(Math.log(likeliest), 9) });
  const filled = await ask("impute", rows, { layout: "nodes", strategy: "sample", seed: 1 });
  for (const [i, { route }] of [plain, ...strays, ...filled].entries()) {
    expect(directed).toContainEqual(route);
    expect(route.nodes.join(" ")).toMatch(new RegExp(`^${rows[i % 3].trip} .*${rows[i % 3].to}$`));
  }
  expect(strays).toMatchObject([
    { exact: false, tripPieces: 2 },
    { exact: false, tripPieces: 2 },
  ]);
  const again = await ask(
    "marginal",
    strays.map(({ row }) => row),
    { layout: "nodes" },
  );
  expect(again).toMatchObject(strays.map(({ logProbability }) => ({ logProbability })));
});

it("leads a trip on by the fewest roads where the regions leave it no way", async () => {
  const rows = [
    { trip: ["dg", "ad"], to: "h" },
    { trip: ["ab"], from: "a", to: "c", closed: ["bc"] },
  ];
  expect(await ask("mpe", [rows[1]])).toMatchObject([
    { exact: false, route: { nodes: expect.arrayContaining([..."abefc"]) } },
  ]);
  expect(await ask("conditional", [rows[1]])).toMatchObject([
    { error: { message: expect.stringMatching(/hierarchy forbids/) } },
  ]);
  const [stuck] = await ask("mpe", [{ ...rows[0], closed: ["ab", "ba"] }]);
  expect(stuck.error.message).toMatch(/meeting itself/);
});

it("draws routes between two points as often as they are likely", async () => {
  const given = { from: "i", to: "d", closed: ["be"] };
  const { results } = await post("town/sample", { count: 3000, given, seed: 1 });
  const own = fitting(given);
  const drawn = results.map(({ row }) => `${keyOf(row.trip)} ${row.driver}`);
  let seen = 0;
  for (const world of own) {
    const count = drawn.filter((key) => key === `${keyOf(world.edges)} ${world.driver}`).length;
    const expected = (3000 * world.probability) / massOf(own);
    expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(expected) + 1);
    seen += count;
  }
  expect(seen).toBe(3000);
  expect(new Set(results.map(({ route }) => route.nodes[0]))).toEqual(new Set("i"));
});

it("fails a bad row alone, and says where or why", async () => {
  const cases = [
    [{ trip: ["ab", "zz"] }, "unknown-category", /"zz", at position 2/],
    [{ trip: "ab bc gh" }, "invalid-value", /"gh", at position 3/],
    [{ from: "q" }, "unknown-category", /node "q"/],
    [{ closed: { in: [] } }, "invalid-value", /list of names/],
    [{ trip: ["ab"], to: "i" }, "invalid-value", /Add "from"/],
    [{ batch: ["ab", "zz"] }, "unknown-category", /Trip 2 of the batch/],
    [{ trip: "ab bc", from: "i" }, "invalid-value", /"from" is "i"/],
    [{ trip: ["ee"] }, "impossible-evidence", /only self-loops/],
    [{ from: "a", to: "a" }, "impossible-evidence", /start and end/],
    [{ from: "a", to: "x" }, "impossible-evidence", /No roads join/],
    [{ from: "c", to: "a", closed: "bc,cf" }, "impossible-evidence", /closed roads cut/],
    [{ from: "a", to: "d", closed: ["ad"] }, "impossible-evidence", /hierarchy forbids/],
    [{ trip: "ab bc", to: "i", closed: ["bc"] }, "impossible-evidence", /uses the edge "bc", which the row closes/],
    [{ trip: "ab bc", closed: ["ab"] }, "impossible-evidence", /uses the edge "ab", which the row closes/],
    [{ from: "a", to: "i", via: ["ee"] }, "impossible-evidence", /"ee" is a self-loop/],
  ];
  const results = await ask("mpe", [...cases.map(([row]) => row), { from: "x" }]);
  expect(results).toMatchObject([
    ...cases.map(([, code, message]) => ({ error: { code, message: expect.stringMatching(message) } })),
    { route: { edges: ["xy"], nodes: ["x", "y"] } },
  ]);
});

it("trains on node lists in CSV with an earlier model's map, and runs dataset jobs", async () => {
  await server.upload("walks", "id,path\n1,a b e d\n2,\"a,d,g\"\n3,c;f;i\n4,\"['a', 'd']\"\n5,a c\n");
  const { result } = await train("walks", { map: "town", partition: "none" });
  expect(result.metrics).toMatchObject({ layout: "nodes", rows: 4, cutRows: 0, failedRows: 1 });
  const job = await server.post("/v1/models/walks/marginal", { dataset: "walks", keep: ["id"] }, { prefer: "wait=30" });
  expect(job.body.result).toEqual({ rows: 5, failedRows: 1 });
  const [{ route }] = (await post("walks/mpe", { rows: [{ from: "a", to: "d", closed: ["ad"] }] })).results;
  expect(directed).toContainEqual(route);
});

it("takes lists of numbers for what they are, and still doubts grouped digits", async () => {
  const { body } = await server.upload("numbered", "trip,price\n10 11 7,1 234 567\n10 11,2 000\n");
  expect(body.warnings.join()).not.toContain('"trip"');
  expect(body.warnings.join()).toContain('"price"');
});

it("writes a trip's edge columns, which every other operation reads", async () => {
  const [{ row }] = await ask("impute", [{ trip: ["ab", "bc"], driver: "bus" }], { edgeColumns: true });
  expect(row).toMatchObject({ trip: ["ab", "bc"], edge_ab: "1", edge_bc: "1", edge_cf: "0" });
  const [scored] = await ask("outlier-score", [row], { keep: ["trip"] });
  expect(scored.pValue).toBeGreaterThan(0);
});

it("says what to change when the map passes the budget", async () => {
  const { error } = await train("town", { edges, partition: "none", maxNodes: 80 });
  expect(error).toMatchObject({ code: "limit-exceeded", message: expect.stringMatching(/80 nodes.*"leafEdges"/) });
});

it.each([
  ["town/update", { dataset: "town" }, /Train it again/],
  ["town/compress", { saveAs: "small", share: 0.5 }, /pruning it would not keep to the routes/],
  ["town/outlier-score", { rows: [{ trip: ["ab"] }] }, /cannot read the trips in "trip"/],
  ["town/drift", { dataset: "town" }, /cannot read the trips in "trip"/],
  ["town/mpe", { rows: [{ form: "a" }] }, /"from"/],
  ["town/mpe", { rows: [{}], targets: ["edge_ab"] }, /only name the class, not "edge_ab"/],
  ["town/evaluate", { rows: [{}], target: "edge_ab" }, /Its class is "driver"/],
  ["town/conditional", { rows: [{}], baseline: "logistic" }, /only target/],
  ["town/sample", { count: 1, given: { from: "a", to: "y" } }, /No roads join/],
  ["x/train", { dataset: "town", learner: "routes" }, /either "map"/],
  ["x/train", { dataset: "town", learner: "routes", options: { edges, regions: [["a"], ["b"]] } }, /"c" is in none/],
  ["x/train", { dataset: "town", learner: "routes", options: { map: "town", leafEdges: 4 } }, /"partition"/],
])("refuses %s %j before there is a job", async (path, body, detail) => {
  expect(await post(path, body)).toMatchObject({ status: 422, detail: expect.stringMatching(detail) });
});
