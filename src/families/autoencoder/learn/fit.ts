// Trains an encoder and its decoder together, on batches from any source.
import type { Table } from "../../../data/table.js";
import { selectRows } from "../../../data/table.js";
import { weightedSum } from "../../../neural/arithmetic.js";
import { drawFrom } from "../../../neural/losses.js";
import { Tape } from "../../../neural/tape.js";
import { indices, sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { NetworkAdam, type Objective } from "../../../train/network-adam.js";
import { type Pace, type Trained, type Trainee, train, warmUpAndDrop } from "../../../train/training-loop.js";
import type { Autoencoder } from "../autoencoder.js";
import { TapedCircuit } from "../encoder/taped-circuit.js";
import { type Batch, type LossSettings, lossesOf, TERMS, type Term } from "./objective.js";

export interface Source {
  /** How many rows make an epoch. A source that makes its rows up may say any number. */
  readonly rows: number;
  /** `drawCodes` draws from the code marginal of the circuit as it now is, row after row. */
  batchOf(rows: Int32Array, drawCodes: (count: number) => Float64Array): Batch;
  readonly validation?: Table;
}

export interface FitSettings extends LossSettings {
  readonly lossWeights: Readonly<Record<Term, number>>;
  readonly epochs: number;
  readonly batchSize: number;
  /** The encoder's. */
  readonly learningRate: number;
  readonly decoderLearningRate: number;
}

type LossPoint = Record<Term | "epoch", number>;

interface Fitted extends Trained<Autoencoder> {
  /** The mean of each term over each round's rows, before its weight. */
  readonly losses: readonly LossPoint[];
}

/** Appendix B. */
const RATE_SHAPE = warmUpAndDrop(0.02, [0.66, 0.9]);

export function tableSource(table: Table, validation?: Table): Source {
  return { rows: table.rows, batchOf: (rows) => ({ table: selectRows(table, rows) }), validation };
}

/** `start` is used up. */
export function fitAutoencoder(
  start: Autoencoder,
  source: Source,
  settings: FitSettings,
  seed: number,
  pace: Pace,
): Fitted {
  const { encoder, parameters, statistics } = start;
  const { lossWeights, learningRate, batchSize } = settings;
  const noise = new Random(seed, 2);
  const training: Table = { columns: encoder.columns, rows: 0, values: new Float64Array() };
  const totals = new Float64Array(TERMS.length);
  let counted = 0;

  const objective: Objective<Table> = (own, table, rows) => {
    const circuit = new TapedCircuit(encoder, own);
    const isTraining = table === training;
    // Validation meets the same noise in every round, so that rounds differ by their parameters alone.
    const random = isTraining ? noise : new Random(seed, 3, rows[0]);
    const drawCodes = (count: number) => {
      const descent = circuit.descend(circuit.blank(count), "code", { estimator: "none", randomOf: () => random });
      return drawFrom(circuit.codeLeaves(descent), random).value.numbers.slice();
    };
    const batch = isTraining ? source.batchOf(rows, drawCodes) : { table: selectRows(table, rows) };
    const losses = lossesOf(start, circuit, own, batch, settings, random, isTraining ? "training" : "evaluation");
    if (isTraining) {
      for (const [i, term] of TERMS.entries()) totals[i] += sum(losses[term].value.numbers);
      counted += rows.length;
    }
    return weightedSum(
      TERMS.map((term) => losses[term]),
      TERMS.map((term) => -lossWeights[term]),
    );
  };

  const groups = [
    { length: encoder.size, rate: 1 },
    { length: parameters.length - encoder.size, rate: settings.decoderLearningRate / learningRate },
  ];
  const adam = new NetworkAdam(new Tape(), parameters, training, objective, { groups });
  const trainee: Trainee<Autoencoder> = {
    step: (rows, rate) => adam.step(rows, rate),
    score: (table) => adam.score(table),
    snapshot: () => ({ ...start, parameters: adam.snapshot(), statistics: statistics.slice() }),
  };
  const losses: LossPoint[] = [];
  const trained = train(trainee, {
    ...pace,
    rows: indices(source.rows),
    validation: source.validation,
    batchSize,
    firstRate: learningRate,
    lastRate: 0,
    rateShape: RATE_SHAPE,
    budget: Math.ceil(settings.epochs * source.rows),
    random: new Random(seed, 1),
    review(point) {
      const [reconstruction, kl, likelihood] = totals.map((total) => total / counted);
      losses.push({ epoch: point.epoch, reconstruction, kl, likelihood });
      totals.fill(0);
      counted = 0;
      return point;
    },
  });
  return { ...trained, losses };
}
