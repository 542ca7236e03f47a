import { indices } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { mnist } from "../../kit/mnist.js";
import { numberedColumns, type Sheet } from "../../kit/sheet.js";

const TARGET = "child";
const PARENTS = 16;
const ROWS = 2 ** 14;

function sheetOf(rows: readonly (readonly boolean[])[]): Sheet {
  const header = [...numberedColumns(rows[0].length - 1), TARGET];
  return { header, rows: rows.map((row) => row.map((bit) => (bit ? "1" : "0"))) };
}

/** The chance of a bit at which at most `most` of the parents are on in half of the rows. */
function evenChance(most: number): number {
  let [low, high] = [0, 1];
  while (high - low > 1e-9) {
    const p = (low + high) / 2;
    let total = 0;
    for (let on = 0, term = (1 - p) ** PARENTS; on <= most; on++) {
      total += term;
      term *= ((PARENTS - on) / (on + 1)) * (p / (1 - p));
    }
    [low, high] = total > 0.5 ? [p, high] : [low, p];
  }
  return low;
}

/** The thesis's task: the child is on with probability 0.05 if at most `most` parents are, and else 0.95. */
function cardinalitySheet(most: number, random: Random): Sheet {
  const chance = evenChance(most);
  return sheetOf(
    Array.from(indices(ROWS), () => {
      const parents = Array.from({ length: PARENTS }, () => random.next() < chance);
      return [...parents, random.next() < (parents.filter(Boolean).length <= most ? 0.05 : 0.95)];
    }),
  );
}

/** Gives a function that trains with some options, and scores the model on the test rows. */
async function trialsOn(bench: Bench, training: Sheet, test: Sheet) {
  const client = await bench.client();
  const [dataset, tested] = [await client.uploadSheet(training), await client.uploadSheet(test)];
  return async (options: object) => {
    const request = { dataset, learner: "focs", target: TARGET, options, seed: SEED, timeLimitSeconds: 600 };
    const { value, cpuSeconds } = await bench.timed(() => client.train(request));
    const { size } = await client.json<{ size: { contexts: number } }>(`/v1/models/${value.model}`);
    const { logLoss } = await client.summaryOf<{ logLoss: number }>(value.model, "evaluate", { dataset: tested });
    return { logLoss, contexts: size.contexts, cpuSeconds };
  };
}

const cardinality: Benchmark = {
  name: "focs",
  summary: "Test loss of learned contexts on a child that depends on how many of 16 parents are on",
  async run(bench) {
    const figures: Figure[] = [];
    for (const most of [8, 4, 2]) {
      const [training, test] = [0, 1].map((split) => cardinalitySheet(most, new Random(SEED, most, split)));
      const trial = await trialsOn(bench, training, test);
      const { logLoss, contexts, cpuSeconds } = await trial({ maxContexts: 4 });
      const tree = await trial({ method: "tree", maxContexts: contexts });
      figures.push({
        name: `More than ${most} on, ${contexts} contexts, ${cpuSeconds.toFixed(1)} CPU-s: nats a row`,
        measured: logLoss,
        digits: 3,
        target: { atMost: Math.min(0.22, +tree.logLoss.toFixed(3)) },
        beside: {
          Steps: (await trial({ maxContexts: 4, activation: "step" })).logLoss,
          MLP: (await trial({ method: "mlp" })).logLoss,
          "Tree, as many leaves": tree.logLoss,
          "Tree, up to 1,024": (await trial({ method: "tree", maxContexts: 1024 })).logLoss,
        },
      });
    }
    return figures;
  },
};

const digits: Benchmark = {
  name: "focs-mnist",
  summary: "Test loss of learned contexts on one digit against the rest, from black and white pixels",
  async run(bench) {
    const splits = [mnist(bench.data, "train").slice(0, ROWS), mnist(bench.data, "test")];
    const figures: Figure[] = [];
    for (const wanted of [0, 1, 2]) {
      const [training, test] = splits.map((images) =>
        sheetOf(images.map(({ pixels, digit }) => [...Array.from(pixels, (pixel) => pixel > 127), digit === wanted])),
      );
      const trial = await trialsOn(bench, training, test);
      const { logLoss, contexts, cpuSeconds } = await trial({ restarts: 1 });
      const tree = await trial({ method: "tree", maxContexts: contexts });
      figures.push({
        name: `Digit ${wanted}, ${contexts} contexts, ${cpuSeconds.toFixed(1)} CPU-s: nats a row`,
        measured: logLoss,
        digits: 3,
        target: { atMost: +tree.logLoss.toFixed(3) },
        beside: {
          MLP: (await trial({ method: "mlp", restarts: 1 })).logLoss,
          "Tree, as many leaves": tree.logLoss,
          "Tree, up to 256": (await trial({ method: "tree", maxContexts: 256 })).logLoss,
        },
      });
    }
    return figures;
  },
};

export const focsBenchmarks: Benchmark[] = [cardinality, digits];
