import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { drawWords, everyMessage, trueDecoder, type Word } from "./parity-code.js";

const TRAINING_WORDS = 2 ** 14;
const TEST_WORDS = 2000;
/** The solver takes far longer than the circuit, so it decodes only the first few. */
const SOLVED_WORDS = 40;
const OPTIONS = { hiddenLayers: [8], maxContexts: 2, restarts: 6 };

interface Decoded {
  readonly row: Record<string, string>;
  readonly logProbability: number;
  readonly exact: boolean;
}

const namesOf = (letter: string, bits: number) => Array.from({ length: bits }, (_, i) => `${letter}${i}`);
const cellsOf = (letter: string, bits: readonly number[]) =>
  Object.fromEntries(bits.map((bit, i) => [`${letter}${i}`, `${bit}`]));

function accuracyOf(words: readonly Word[], guesses: readonly (readonly number[])[]): { word: number; bit: number } {
  const wrong = words.map(({ message }, i) => message.filter((bit, j) => bit !== guesses[i][j]).length);
  return {
    word: wrong.filter((count) => count === 0).length / words.length,
    bit: 1 - sum(wrong) / words.length / words[0].message.length,
  };
}

/**
 * The best log-probability of any message with these received bits, with neither circuit nor solver. The model scores each
 * message beside zeros, and beside a lone one at each place. The received bits are independent, so that gives all the rest.
 */
async function enumerator(bench: Bench, model: string, bits: number): Promise<(word: Word) => number> {
  const client = await bench.client();
  const probes = Array.from({ length: bits + 1 }, (_, one) => Array.from({ length: bits }, (_, i) => +(i === one)));
  const messages = everyMessage(bits);
  const lines = messages.flatMap((message) => probes.map((probe) => [...message, ...probe].join()));
  const dataset = await client.upload(
    [[...namesOf("u", bits), ...namesOf("x", bits)].join(), ...lines].join("\n"),
    true,
  );
  const scored = await client.resultsOf<Decoded>(await client.operate(model, "mpe", { dataset }));
  const logOf = (message: number, probe: number) => scored[message * probes.length + probe].logProbability;
  return ({ received }) =>
    Math.max(
      ...messages.map(
        (_, at) => logOf(at, bits) + sum(received.map((bit, i) => bit * (logOf(at, i) - logOf(at, bits)))),
      ),
    );
}

async function decode(bench: Bench, bits: number, leastWordAccuracy: number): Promise<Figure[]> {
  const client = await bench.client();
  const random = new Random(SEED, bits);
  const [training, test] = [drawWords(bits, TRAINING_WORDS, random), drawWords(bits, TEST_WORDS, random)];
  const [parents, targets] = [namesOf("u", bits), namesOf("x", bits)];
  const lines = training.map(({ message, received }) => [...message, ...received].join());
  const dataset = await client.upload([[...parents, ...targets].join(), ...lines].join("\n"), true);
  const request = { dataset, learner: "focs", seed: SEED, timeLimitSeconds: 1800, options: { targets, ...OPTIONS } };
  const learning = await bench.timed(() => client.train(request));
  const { model } = learning.value;
  const circuit = `decoder-${bits}`;
  const compiling = await bench.timed(() => client.operate(model, "compile", { saveAs: circuit }));

  async function decodeBy(decoder: string, words: readonly Word[], more: object = {}) {
    const rows = words.map(({ received }) => cellsOf("x", received));
    const { value, cpuSeconds } = await bench.timed(() => client.operate(decoder, "mpe", { rows, ...more }));
    const results = await client.resultsOf<Decoded>(value);
    if (!results.every(({ exact }) => exact)) throw new Error(`Some answer of ${decoder} is not exact.`);
    return { results, secondsEach: cpuSeconds / words.length };
  }
  const compiled = await decodeBy(circuit, test);
  const solved = await decodeBy(model, test.slice(0, SOLVED_WORDS), { timeLimitSeconds: 120 });
  const guesses = compiled.results.map(({ row }) => parents.map((name) => +row[name]));
  const decodeTruly = trueDecoder(bits);
  const truths = test.map(({ received }) => decodeTruly(received));
  const [learned, ceiling] = [accuracyOf(test, guesses), accuracyOf(test, truths)];

  const agreement = (name: string, results: readonly Decoded[], logs: readonly number[]): Figure => ({
    name,
    measured: Math.max(...results.map(({ logProbability }, i) => Math.abs(logProbability - logs[i]))),
    notation: "scientific",
    target: { atMost: 1e-9 },
  });
  const figures: Figure[] = [
    {
      name: "Word accuracy",
      measured: learned.word,
      digits: 3,
      target: { atLeast: leastWordAccuracy },
      beside: { "true code": ceiling.word },
    },
    {
      name: "Bit accuracy",
      measured: learned.bit,
      digits: 3,
      target: { atLeast: 0.89 },
      beside: { "true code": ceiling.bit },
    },
    { name: "CPU-seconds to learn", measured: learning.cpuSeconds, digits: 0 },
    { name: "CPU-seconds to compile", measured: compiling.cpuSeconds, digits: 1 },
    {
      name: "The circuit decodes, times as fast as the solver",
      measured: solved.secondsEach / compiled.secondsEach,
      digits: 0,
    },
    agreement(
      "Solver against circuit, worst error in nats",
      solved.results,
      compiled.results.map((own) => own.logProbability),
    ),
  ];
  if (bits > 10) return figures;
  const logs = test.map(await enumerator(bench, model, bits));
  return [
    ...figures,
    agreement("Circuit against enumeration, worst error in nats", compiled.results, logs),
    agreement("Solver against enumeration, worst error in nats", solved.results, logs),
  ];
}

export const decodingBenchmarks: Benchmark[] = [
  { bits: 10, least: 0.72 },
  { bits: 15, least: 0.62 },
].map(({ bits, least }) => ({
  name: `decoding-${bits}`,
  summary: `Learning to decode a parity code of ${bits} bits, from messages and what was received`,
  run: (bench) => decode(bench, bits, least),
}));
