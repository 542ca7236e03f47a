// The three terms of the loss (Section 3.4), each with a total for every row.
import type { Table } from "../../../data/table.js";
import { add, detach, joinColumns, scale } from "../../../neural/arithmetic.js";
import type { Mode } from "../../../neural/batch-norm.js";
import { binaryCrossEntropy, divergenceFromStandard, drawFrom, squaredError } from "../../../neural/losses.js";
import type { Tensor } from "../../../neural/tape.js";
import type { Random } from "../../../numeric/random.js";
import { type Autoencoder, logitsAmong, METHODS, runDecoder, squash } from "../autoencoder.js";
import type { Estimator } from "../encoder/choose.js";
import type { Encoder } from "../encoder/encoder.js";
import type { TapedCircuit } from "../encoder/taped-circuit.js";
import { targetsOf } from "../readings.js";

export interface Batch {
  readonly table: Table;
  /** A teacher's code for each row in turn. The likelihood is then that of the rows with these (Equation 8). */
  readonly codes?: Float64Array;
}

export const TERMS = ["reconstruction", "kl", "likelihood"] as const;
export type Term = (typeof TERMS)[number];

export interface LossSettings {
  readonly gradientEstimator: Estimator;
  /** For the logits of a network. Gaussian columns, and a circuit that decodes, always have squared errors. */
  readonly reconstructionLoss: "cross-entropy" | "squared-error";
  /** The encoder is shown each row without a share of its cells, drawn evenly from 0 to this. All are reconstructed. */
  readonly hideRate?: number;
}

function withGaps({ columns, rows, values }: Table, mostRate: number, random: Random): Table {
  const shown = values.slice();
  for (let row = 0, at = 0; row < rows; row++) {
    const rate = mostRate * random.next();
    for (let column = 0; column < columns.length; column++, at++) if (random.next() < rate) shown[at] = NaN;
  }
  return { columns, rows, values: shown };
}

/** Of a network's outputs. */
export function reconstructionError(
  encoder: Pick<Encoder, "readings">,
  outputs: Tensor,
  targets: Float64Array,
  reconstructionLoss: LossSettings["reconstructionLoss"],
): Tensor {
  if (reconstructionLoss === "squared-error") return squaredError(squash(encoder, outputs), targets);
  const isLogit = logitsAmong(encoder);
  if (isLogit.every(Boolean)) return binaryCrossEntropy(outputs, targets);
  const only = (wanted: boolean) => targets.map((x, at) => (isLogit[at % isLogit.length] === wanted ? x : NaN));
  return add(binaryCrossEntropy(outputs, only(true)), squaredError(outputs, only(false)));
}

export function lossesOf(
  model: Autoencoder,
  circuit: TapedCircuit,
  parameters: Tensor,
  { table, codes }: Batch,
  { gradientEstimator, reconstructionLoss, hideRate }: LossSettings,
  random: Random,
  mode: Mode,
): Record<Term, Tensor> {
  const { encoder, decoder, method } = model;
  const { tape } = circuit;
  const targets = targetsOf(encoder.readings, table);
  const shown = hideRate ? targetsOf(encoder.readings, withGaps(table, hideRate, random)) : targets;
  const pass = circuit.up(shown);
  const passed = (x: Tensor) => (gradientEstimator === "none" ? detach(x) : x);

  const errorOf = (outputs: Tensor) => reconstructionError(encoder, outputs, targets, reconstructionLoss);

  if (METHODS[method].code === "gaussian") {
    const chooser = { estimator: gradientEstimator, randomOf: () => random };
    const leaves = circuit.codeLeaves(circuit.descend(pass, "code", chooser));
    const code = passed(drawFrom(leaves, random));
    const taught = codes && tape.constant(table.rows, encoder.codeLength, (numbers) => numbers.set(codes));
    const byCircuit = () => circuit.descend(circuit.withCode(circuit.blank(table.rows), code), "data", chooser);
    return {
      reconstruction: decoder
        ? errorOf(runDecoder(model, decoder, parameters, code, mode))
        : squaredError(circuit.expectations(byCircuit()), targets),
      kl: divergenceFromStandard(leaves),
      likelihood: scale(circuit.logLikelihood(circuit.withCode(pass, taught ?? code)), -1),
    };
  }

  const best = circuit.maxUp(shown);
  const tree = () => circuit.descend(best, "data", { estimator: gradientEstimator });
  const inputs = () => joinColumns(method === "act" ? best.logs : tree().children.flatMap((own) => own ?? []));
  return {
    reconstruction: decoder
      ? errorOf(runDecoder(model, decoder, parameters, passed(inputs()), mode))
      : squaredError(circuit.expectations(tree()), targets),
    kl: tape.constant(table.rows, 1, () => {}),
    likelihood: scale(circuit.logLikelihood(pass), -1),
  };
}
