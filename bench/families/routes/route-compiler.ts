import { binaryColumns } from "../../../src/circuit/formats/psdd/psdd.js";
import { circuitKind } from "../../../src/circuit/kind.js";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import { compileRoutes } from "../../../src/families/routes/compile/compile-routes.js";
import { type Hierarchy, hierarchyOf, type RegionTree } from "../../../src/families/routes/map/hierarchy.js";
import { learnedPartition } from "../../../src/families/routes/map/learned-partition.js";
import { mapJsonFormat } from "../../../src/families/routes/map/map-json.js";
import { randomPartition } from "../../../src/families/routes/map/random-partition.js";
import type { RoadMap } from "../../../src/families/routes/map/road-map.js";
import { restoreMap } from "../../../src/families/routes/map/stored-map.js";
import { cutTrip, isValidTrip, orderEdges, type Trip } from "../../../src/families/routes/map/trips.js";
import { toCircuit } from "../../../src/logic/psdd/to-circuit.js";
import { nativeFormat } from "../../../src/model/files/native-format.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { Traffic } from "./simulated-trips.js";

const MAPS = { 910: "sf_0_0.json", 2103: "sf_1_0.json.gz", 3241: "sf_2_0.json.gz" };
const [DISTINCT_TRIPS, TRIPS, QUERIES] = [1000, 10_000, 4];

function timedHere<Value>(work: () => Value): { value: Value; cpuSeconds: number } {
  const before = process.cpuUsage();
  const value = work();
  const { user, system } = process.cpuUsage(before);
  return { value, cpuSeconds: (user + system) / 1e6 };
}

/** The same leaves with every other level taken out, so that a region has up to four parts. */
function fourWay({ regions }: Hierarchy): RegionTree {
  const treeAt = (at: number): RegionTree => {
    const { nodes, children } = regions[at];
    const parts = children.flatMap((child) => (regions[child].children.length > 0 ? regions[child].children : child));
    return parts.length === 0 ? { nodes } : { children: parts.map(treeAt) };
  };
  return treeAt(0);
}

async function measure(bench: Bench, map: RoadMap, hierarchy: Hierarchy, trips: readonly Trip[]) {
  const pieces = trips.map((trip) => cutTrip(hierarchy, trip).map(({ edges }) => edges));
  const training = Array.from({ length: TRIPS }, (_, i) => pieces[i % pieces.length]).flat();
  const compiling = timedHere(() => compileRoutes(map, hierarchy));
  const learning = timedHere(() => compiling.value.learn(training, { pseudocount: 1 }));
  const { psdds, root, impossible } = learning.value;
  const storing = timedHere(() => {
    const stored = storeCircuit(toCircuit(psdds, root, binaryColumns(map.edges.length)), []);
    return { stored, facts: circuitKind.inspect(stored) };
  });
  const { stored, facts } = storing.value;
  if (impossible.length > 0) throw new Error("A valid trip is impossible.");
  if (!facts.properties.deterministic) throw new Error("The circuit was not proved deterministic.");

  const client = await bench.client();
  const model = await client.importModel([nativeFormat.write?.(stored) as Uint8Array]);
  async function complete([edges]: readonly (readonly number[])[]): Promise<void> {
    const body = JSON.stringify({ rows: [{ [`x${edges[0]}`]: "1", [`x${edges.at(-1)}`]: "1" }] });
    const { results } = await client.json<{ results: { row: Record<string, string> }[] }>(`/v1/models/${model}/mpe`, {
      method: "POST",
      body,
    });
    const route = orderEdges(
      map,
      [...map.edges.keys()].filter((edge) => results[0].row[`x${edge}`] === "1"),
    );
    if (!route || !isValidTrip(hierarchy, route)) throw new Error("A completion is not a valid route.");
  }
  await complete(pieces[0]);
  const asking = await bench.timed(async () => {
    for (const trip of pieces.slice(1, 1 + QUERIES)) await complete(trip);
  });
  return {
    compile: compiling.cpuSeconds + storing.cpuSeconds,
    "Learn 10,000 trips": learning.cpuSeconds,
    "One mpe": asking.cpuSeconds / QUERIES,
    "Million circuit edges": Number(facts.size.edges) / 1e6,
  };
}

const compiler: Benchmark = {
  name: "route-compiler",
  summary: "CPU-seconds to compile, store and inspect San Francisco maps; --sets picks among 910, 2103 and 3241 edges",
  async run(bench) {
    const figures: Figure[] = [];
    for (const [size, file] of Object.entries(MAPS).filter(([size]) => bench.sets?.includes(size) ?? true)) {
      const files = [{ bytes: bench.data.unzipped(`maps/${file}`) }];
      const { map, hierarchy } = restoreMap(mapJsonFormat.read({ files, metadata: {}, warn: console.error }));
      const trips = new Traffic(map, SEED).trips(DISTINCT_TRIPS);
      const isSmallest = file === MAPS[910];
      const partitions = {
        own: hierarchy as Hierarchy,
        random: randomPartition(map, new Random(SEED)),
        learned: learnedPartition(map, trips),
        ...(isSmallest && { "four-way": hierarchyOf(map, fourWay(hierarchy as Hierarchy)) }),
      };
      for (const [kind, regions] of Object.entries(partitions)) {
        const name = `${size} edges, ${kind} regions`;
        const { compile, ...beside } = await measure(bench, map, regions, trips);
        figures.push({ name, measured: compile, digits: 2, target: isSmallest ? { atMost: 120 } : undefined, beside });
      }
      const peak = process.resourceUsage().maxRSS / 1024;
      figures.push({
        name: `${size} edges, peak MB`,
        measured: peak,
        target: isSmallest ? { atMost: 1500 } : undefined,
      });
    }
    return figures;
  },
};

const archive: Benchmark = {
  name: "sbn-archive",
  summary: "Importing a structured network of 31 clusters and 938 variables from its archive",
  async run(bench) {
    const client = await bench.client();
    const { cpuSeconds } = await bench.timed(() =>
      client.importModel([bench.data.bytes({ path: "maps/medium_sf_sbn.tar.gz" })]),
    );
    return [{ name: "CPU-seconds to import", measured: cpuSeconds, digits: 1 }];
  },
};

export const routeCompilerBenchmarks = [compiler, archive];
