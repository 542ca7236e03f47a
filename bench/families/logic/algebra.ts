import { Random } from "../../../src/numeric/random.js";
import { type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { algebraCases, thesisExamples } from "./algebra-cases.js";

const CASES = 200;

const algebra: Benchmark = {
  name: "algebra",
  summary: "multiply, sum-out and compiling against enumeration, and the examples of Shen (2020)",
  async run() {
    const gaps = Object.entries(algebraCases).map(
      ([name, gapIn]): Figure => ({
        name: `${name}: largest gap in ${CASES} cases`,
        measured: Math.max(...Array.from({ length: CASES }, (_, i) => gapIn(new Random(SEED, i)))),
        notation: "scientific",
        target: { atMost: 1e-9 },
      }),
    );
    const examples = thesisExamples().map(({ name, measured, published }) => ({
      name,
      measured,
      digits: 4,
      target: { atLeast: +(published - 5e-5).toFixed(5), atMost: +(published + 5e-5).toFixed(5) },
    }));
    return [...gaps, ...examples];
  },
};

export const algebraBenchmarks: Benchmark[] = [algebra];
