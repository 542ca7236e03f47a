// The made-up tables that specimens are learned from.
import { chains } from "../../families/graph-spn/fixtures.js";
import { rowsOf } from "../tables.js";

export const chance = (random, p) => Number(random.next() < p);
export const around = (random, mean) => Number((mean + random.normal()).toFixed(2));
const oneOf = (random, list) => list[random.below(list.length)];

export const roads = ["ab", "bc", "ad", "be", "cf", "de", "ef"].map((id) => ({ id, from: id[0], to: id[1] }));
export const trips = ["ab bc cf", "ad de ef", "ab be ef", "ab be", "ad de", "bc cf"].map((trip) => trip.split(" "));

function tripFrom(random) {
  const driver = random.below(2);
  return { trip: trips[driver + random.below(5)], driver: ["bus", "taxi"][driver] };
}

/** Each table has a way to make a `row`, and the columns that requests single out: a `target` and a `number`. */
export const tables = {
  plants: {
    target: "kind",
    number: "height",
    row(random) {
      const ivy = random.below(2);
      const soil = oneOf(random, ["clay", "sand", ivy ? "loam" : "clay"]);
      const height = around(random, 20 + 4 * ivy);
      return { kind: ["fern", "ivy"][ivy], soil, leaves: 3 + 2 * ivy + random.below(4), height };
    },
  },
  sizes: {
    target: "width",
    number: "height",
    row(random) {
      const height = around(random, 10);
      return { height, width: around(random, height / 2), depth: around(random, 6) };
    },
  },
  flags: {
    target: "x0",
    number: "x1",
    row(random) {
      const x0 = random.below(2);
      const x1 = x0 ? random.below(2) : 1;
      return { x0, x1, x2: chance(random, 0.2 + 0.6 * x0), x3: chance(random, 0.3 + 0.4 * x1) };
    },
  },
  baskets: {
    target: "tea",
    number: "scone",
    row(random) {
      const [tea, scone] = [random.below(2), chance(random, 0.7)];
      return { tea, beer: 1 - tea, scone, crisps: 1 - scone };
    },
  },
  trips: { target: "driver", row: tripFrom },
  roads: {
    target: "driver",
    number: "edge_ab",
    row(random) {
      const { trip, driver } = tripFrom(random);
      return { ...Object.fromEntries(roads.map(({ id }) => [`edge_${id}`, Number(trip.includes(id))])), driver };
    },
  },
  pictures: {
    upload: { tensor: "image" },
    row: (random) => ({ image: [0, 1].map(() => [random.below(4), 2 + random.below(4)]) }),
  },
  tiles: {
    target: "image",
    upload: { tensor: "image" },
    row: (random) => ({ image: [0, 1, 2, 3].map((line) => [0, 1, 2, 3].map(() => line + random.below(3))) }),
  },
  visits: {
    target: "fee",
    row(random) {
      const day = 10 + random.below(18);
      const arrival = `2024-03-${day}T${10 + random.below(9)}:30:00Z`;
      return { booked: `2024-02-${day}`, arrival, fee: chance(random, 0.5) ? 0 : around(random, day) };
    },
  },
  graphs: { target: "shape", row: (_, row) => ({ shape: chains(1, 4, row)[0] }) },
  molecules: {
    target: "smiles",
    row: (random) => ({ smiles: oneOf(random, ["CCO", "CCN", "CC=O", "COC", "CC#N", "C1CC1", "OCCO", "CC(C)O"]) }),
  },
};

export const secretPlants = JSON.stringify(rowsOf(200, tables.plants.row, 3));
