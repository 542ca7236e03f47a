// Simulated tables: the two of Yu, Trapp and Kersting (2023), and some with heavy tails.
import { Random } from "../../../src/numeric/random.js";
import { StableLaw, type StableUnit } from "../../../src/numeric/stable/stable.js";
import { numberedColumns, type Sheet } from "../../kit/sheet.js";

export type Simulation = (random: Random) => (number | string)[];

export function simulate(rowFrom: Simulation, count: number, seed: number): Sheet {
  const rows = Array.from({ length: count }, (_, row) => rowFrom(new Random(seed, row)).map(String));
  return { header: numberedColumns(rows[0].length), rows };
}

export function stableDraws(unit: StableUnit): (random: Random) => number {
  const law = new StableLaw(unit.alpha, unit.beta);
  return (random) => law.originOf(unit) + unit.scale * law.sample(-Infinity, Infinity, random);
}

const pareto = (index: number, random: Random) => (1 - random.next()) ** (-1 / index) - 1;

export const mixture: Simulation = (random) => {
  const isFirst = random.next() < 0.3;
  return [(isFirst ? 0 : 5) + random.normal(), "abc"[random.pick(isFirst ? [0.6, 0.4, 0] : [0.1, 0.2, 0.7])]];
};

export const network: Simulation = (random) => {
  const flip = (pFirst: number) => Number(random.next() >= pFirst);
  const [a, b] = [flip(0.3), flip(0.8)];
  const c = flip([1, 0.9, 0.3, 0.1][2 * a + b]);
  return ["ab"[a], "ab"[b], "ab"[c], 4 + c + random.normal(), "ab"[flip([0.98, 0.05][c])]];
};

const shocks = [1.2, 1.5, 1.7].map((alpha) => stableDraws({ alpha, beta: -0.3, scale: 1, location: 0 }));

export const heavyTailed: Readonly<Record<string, Simulation>> = {
  "Stable returns": (random) => {
    const regime = random.pick([0.7, 0.3]);
    return [["calm", "wild"][regime], ...shocks.map((shock) => (1 + 2 * regime) * shock(random))];
  },
  "Pareto latencies": (random) => {
    const route = random.pick([0.5, 0.3, 0.2]);
    const base = [5, 20, 80][route];
    const stages = [1.1, 1.5].map((index) => base * (1 + 0.1 * random.normal() + 0.3 * pareto(index, random)));
    return [["read", "write", "search"][route], ...stages, 0.3 + 0.1 * route + 0.05 * random.normal()];
  },
  "Pareto losses": (random) => {
    const line = random.pick([0.6, 0.4]);
    const loss = 1000 * (1 + 4 * line) * pareto(1.2, random);
    return [["motor", "fire"][line], 45 + 12 * random.normal(), loss, 0.1 * loss * Math.exp(0.5 * random.normal())];
  },
};
