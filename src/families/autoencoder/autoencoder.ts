// Autoencoding probabilistic circuits (Braun et al., 2025): a circuit that encodes, and what decodes for it.
import type { Table } from "../../data/table.js";
import { add, multiply } from "../../neural/arithmetic.js";
import { batchNorm, firstStatistics, type Mode } from "../../neural/batch-norm.js";
import { applyNetwork, type NetworkShape, randomNetwork } from "../../neural/network.js";
import { activations, part } from "../../neural/operations.js";
import type { Tensor } from "../../neural/tape.js";
import { concatenate, sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { type Encoder, firstParameters } from "./encoder/encoder.js";
import { outputsOf } from "./readings.js";

/** The method itself, then the variants of Appendix D. */
export const METHODS = {
  apc: { code: "gaussian", decoder: "network" },
  "circuit-decoder": { code: "gaussian", decoder: "circuit" },
  spae: { code: "act", decoder: "circuit" },
  act: { code: "act", decoder: "network" },
  cat: { code: "cat", decoder: "network" },
} as const;

export type Method = keyof typeof METHODS;

export interface Autoencoder {
  readonly method: Method;
  readonly encoder: Encoder;
  /** Absent where the circuit decodes. It gives logits, except for Gaussian columns. */
  readonly decoder?: NetworkShape;
  /** The encoder's, then those of any batch normalisation, then the decoder's. */
  readonly parameters: Float64Array;
  /** Of the batch normalisation between an ACT code and its network. Otherwise empty. */
  readonly statistics: Float64Array;
}

/** How many children each of the encoder's sums has, by region. A product has 0. */
export function aritiesOf({ graph, widths }: Encoder): number[] {
  return graph.regions.map(({ kind, inputs }) => (kind === "sum" ? sum(inputs.map((input) => widths[input])) : 0));
}

/** A network reads a CAT code as a one-hot vector over the children of each layer of sums. */
export function decoderInputsOf(method: Method, encoder: Encoder): number {
  const { code } = METHODS[method];
  return code === "gaussian" ? encoder.codeLength : sum(code === "act" ? encoder.widths : aritiesOf(encoder));
}

/** `prototypes` are a few random rows, or none. */
export function randomAutoencoder(
  method: Method,
  encoder: Encoder,
  decoderFor: (inputs: number, outputs: number) => NetworkShape,
  prototypes: Table,
  random: Random,
): Autoencoder {
  const inputs = decoderInputsOf(method, encoder);
  const decoder = METHODS[method].decoder === "network" ? decoderFor(inputs, encoder.outputs) : undefined;
  const statistics = firstStatistics(method === "act" ? inputs : 0);
  const parameters = concatenate([
    firstParameters(encoder, prototypes, random),
    new Float64Array(statistics.length),
    decoder ? randomNetwork(decoder, random).parameters : [],
  ]);
  return { method, encoder, decoder, parameters, statistics };
}

export function runDecoder(
  model: Autoencoder,
  decoder: NetworkShape,
  parameters: Tensor,
  inputs: Tensor,
  mode: Mode,
): Tensor {
  const { encoder, statistics } = model;
  const first = encoder.size + statistics.length;
  const normalised =
    statistics.length > 0 && batchNorm(inputs, part(parameters, encoder.size, 1, statistics.length), statistics, mode);
  return applyNetwork(decoder, part(parameters, first, 1, model.parameters.length - first), normalised || inputs);
}

/** For each output, whether it is a logit. */
export function logitsAmong({ readings }: Pick<Encoder, "readings">): boolean[] {
  return readings.flatMap((reading) => Array<boolean>(outputsOf(reading)).fill(reading.family !== "gaussian"));
}

/** A network's outputs, with each logit turned into a probability. */
export function squash(encoder: Pick<Encoder, "readings">, outputs: Tensor): Tensor {
  const isLogit = logitsAmong(encoder);
  if (isLogit.every(Boolean)) return activations.sigmoid(outputs);
  const mask = (wanted: boolean) =>
    outputs.tape.constant(outputs.value.rows, isLogit.length, (numbers) => {
      for (let at = 0; at < numbers.length; at++) numbers[at] = Number(isLogit[at % isLogit.length] === wanted);
    });
  return add(multiply(mask(true), activations.sigmoid(outputs)), multiply(mask(false), outputs));
}
