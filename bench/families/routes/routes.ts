// The experiments of section 6.8 of Shen (2020), on a real map with simulated trips.
import type { RoadMap } from "../../../src/families/routes/map/road-map.js";
import { restoreMap } from "../../../src/families/routes/map/stored-map.js";
import { type Trip, tripFromEdges } from "../../../src/families/routes/map/trips.js";
import { decodeModel } from "../../../src/model/files/container.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { mean } from "../../kit/statistics.js";
import { type RouteErrors, routeErrors } from "./route-errors.js";
import { DRIVERS, shortestTrip, Traffic } from "./simulated-trips.js";

const MAP = { path: "maps/sf_0_0.json" };
const COMPLETION = { training: 8196, test: 128, timed: 16 };
const CLASSES = { training: 4096, test: 600, batches: 2000, sizes: [1, 2, 5, 10, 20, 60] };
const [TRAINING, TEST] = [0, 1];

async function openTown(bench: Bench) {
  const client = await bench.client();
  const stored = await client.importModel([bench.data.bytes(MAP)]);
  const { map } = restoreMap(decodeModel(await client.exportModel(stored)));
  return { client, stored, map };
}

function edgeNames(map: RoadMap, edges: readonly number[]): string[] {
  return edges.map((edge) => map.edges[edge].name);
}

/** Throws unless the route is a simple path that begins with the trip's first half and ends where the trip does. */
function checkedRoute(map: RoadMap, truth: Trip, half: number, names: readonly string[]): Trip {
  const route = tripFromEdges(map, names);
  if ("error" in route) throw new Error(route.error.message);
  const { nodes, edges } = route;
  const begins = nodes[0] === truth.nodes[0] && truth.edges.slice(0, half).every((edge, at) => edge === edges[at]);
  if (begins && nodes.at(-1) === truth.nodes.at(-1) && new Set(nodes).size === nodes.length) return route;
  throw new Error("A completion is not a simple path between its ends.");
}

const halfOf = ({ edges }: Trip) => edges.length >> 1;

function meanErrors(errors: readonly RouteErrors[]) {
  const of = (metric: keyof RouteErrors) => mean(errors.map((own) => own[metric] ?? Number.NaN));
  return { dsn: of("dsn"), hausdorff: of("hausdorff"), length: of("length") };
}

/** The first half of the trip, and then the shortest way on. */
function byShortestPath(map: RoadMap, truth: Trip): Trip {
  const half = halfOf(truth);
  const rest = shortestTrip(map, truth.nodes[half], truth.nodes[truth.edges.length]) as Trip;
  return {
    nodes: [...truth.nodes.slice(0, half), ...rest.nodes],
    edges: [...truth.edges.slice(0, half), ...rest.edges],
  };
}

async function completionFigures(bench: Bench): Promise<Figure[]> {
  const { client, stored, map } = await openTown(bench);
  const runs = [];
  let slowest = 0;
  for (let run = 0; run < bench.runs; run++) {
    const traffic = new Traffic(map, SEED + run);
    const training = traffic.trips(COMPLETION.training, "taxi", TRAINING);
    const test = traffic.trips(COMPLETION.test, "taxi", TEST);
    const lines = training.map(({ edges }) => [edgeNames(map, edges).join(" ")]);
    const dataset = await client.uploadSheet({ header: ["trip"], rows: lines });
    const rows = test.map((trip) => ({
      trip: edgeNames(map, trip.edges.slice(0, halfOf(trip))),
      to: map.nodes[trip.nodes[trip.edges.length]],
    }));

    const tried = async (partition: string) => {
      const request = {
        dataset,
        learner: "routes",
        seed: SEED + run,
        timeLimitSeconds: 300,
        options: { map: stored, partition },
      };
      const { value: job, cpuSeconds } = await bench.timed(() => client.runJob("/v1/models/bench/train", request));
      const results = await client.ask<{ route: { edges: string[] } }>(job.model, "mpe", { rows });
      const errors = test.map((trip, i) =>
        routeErrors(map, trip, checkedRoute(map, trip, halfOf(trip), results[i].route.edges)),
      );
      for (const row of run === 0 && partition === "learned" ? rows.slice(0, COMPLETION.timed) : []) {
        const init = {
          method: "POST",
          body: JSON.stringify({ rows: [row] }),
          headers: { "content-type": "application/json" },
        };
        slowest = Math.max(
          slowest,
          (await bench.timed(() => client.json(`/v1/models/${job.model}/mpe`, init))).cpuSeconds,
        );
      }
      return { ...meanErrors(errors), cpuSeconds, invalid: (job.result.metrics as { cutRows: number }).cutRows };
    };
    const shortest = meanErrors(test.map((trip) => routeErrors(map, trip, byShortestPath(map, trip))));
    runs.push({ learned: await tried("learned"), random: await tried("random"), shortest });
  }

  const all = runs;
  const of = (partition: "learned" | "random", field: keyof (typeof all)[number]["learned"]) =>
    mean(all.map((run) => run[partition][field]));
  const error = (name: string, metric: keyof RouteErrors): Figure => ({
    name,
    measured: of("learned", metric),
    digits: 3,
    beside: { random: of("random", metric), "shortest path": mean(all.map(({ shortest }) => shortest[metric])) },
  });
  const fewer = 100 * (1 - of("learned", "invalid") / of("random", "invalid"));
  return [
    { name: "Invalid trips of 8,196", measured: of("learned", "invalid"), beside: { random: of("random", "invalid") } },
    { name: "Fewer than with random regions, %", measured: fewer, target: { atLeast: 15 } },
    { ...error("DSN", "dsn"), target: { atMost: Math.floor(1000 * of("random", "dsn")) / 1000 } },
    error("Hausdorff distance", "hausdorff"),
    error("Difference in length", "length"),
    {
      name: "CPU-seconds to train",
      measured: of("learned", "cpuSeconds"),
      digits: 1,
      beside: { random: of("random", "cpuSeconds") },
    },
    {
      name: "CPU-seconds of the slowest completion, loading included",
      measured: slowest,
      digits: 2,
      target: { atMost: 2 },
    },
  ];
}

type Classified = { targets: { driver: { distribution: { value: string; probability: number }[] } } };

async function classFigures(bench: Bench): Promise<Figure[]> {
  const { client, stored, map } = await openTown(bench);
  const traffic = new Traffic(map, SEED);
  const upload = (count: number, stream: number) => {
    const rows = DRIVERS.flatMap((driver) =>
      traffic.trips(count, driver, stream).map(({ edges }) => [edgeNames(map, edges).join(" "), driver]),
    );
    return client.uploadSheet({ header: ["trip", "driver"], rows });
  };
  const { model } = await client.train({
    dataset: await upload(CLASSES.training, TRAINING),
    learner: "routes",
    target: "driver",
    seed: SEED,
    timeLimitSeconds: 300,
    options: { map: stored, partition: "learned" },
  });
  const dataset = await upload(CLASSES.test, TEST);

  /** The classes are equally common, so a batch's log-odds are the sum of its trips'. Each trip is then scored only once. */
  async function accuracies(baseline?: string): Promise<number[]> {
    const results = await client.ask<Classified>(model, "conditional", { dataset, targets: ["driver"], baseline });
    const logOdds = results.map(({ targets }, row) => {
      const truth = DRIVERS[Math.floor(row / CLASSES.test)];
      const signed = targets.driver.distribution.map(
        ({ value, probability }) => (value === truth ? 1 : -1) * Math.log(probability),
      );
      return signed[0] + signed[1];
    });
    return CLASSES.sizes.map((size) => {
      const random = new Random(SEED, size);
      const batches = Array.from({ length: size === 1 ? logOdds.length : CLASSES.batches }, (_, batch) =>
        size === 1
          ? [batch]
          : Array.from({ length: size }, () => (batch % 2) * CLASSES.test + random.below(CLASSES.test)),
      );
      return mean(batches.map((batch) => Number(mean(batch.map((row) => logOdds[row])) > 0)));
    });
  }
  const [own, logistic, naive] = [await accuracies(), await accuracies("logistic"), await accuracies("naive-bayes")];
  return CLASSES.sizes.map((size, i) => ({
    name: `Accuracy on batches of ${size}`,
    measured: own[i],
    digits: 3,
    target: { atLeast: Math.floor(1000 * logistic[i]) / 1000 },
    beside: { logistic: logistic[i], "naive Bayes": naive[i] },
  }));
}

export const routesBenchmarks: Benchmark[] = [
  {
    name: "route-completion",
    summary: "Learned against random regions, in --runs towns of simulated trips on the 910-edge map",
    run: completionFigures,
  },
  {
    name: "route-classes",
    summary: "Two simulated kinds of driver on the 910-edge map, against logistic regression and naive Bayes",
    run: classFigures,
  },
];
