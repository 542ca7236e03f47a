// The learned code of each variant, as `encode`, `decode` and `reconstruct` take it.

import type { Context } from "../../context.js";
import { warnOfRegions } from "../../data/evidence/evidence.js";
import { Fault, type RowResult, rowFailure } from "../../errors.js";
import type { Coder, Decoded } from "../../model/capabilities/coder.js";
import { concatenate, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { maxNetworkOf } from "../../query/codes/choose-coder.js";
import { CircuitCoder, OFF_TREE } from "../../query/codes/circuit-coder.js";
import { aritiesOf, METHODS } from "./autoencoder.js";
import type { Encoder } from "./encoder/encoder.js";
import type { Inference } from "./inference.js";
import type { AutoencoderModel } from "./kind.js";
import { nearestValue } from "./readings.js";

interface CoderOptions {
  readonly mode?: "map" | "sample";
}

/** What a Gaussian code needs of its model, which may also be a VAE. */
type Coding = Pick<Inference, "columns" | "codeLength" | "encode" | "decode">;

export function decodeAll(inference: Coding, inputs: readonly Float64Array[]): Decoded[] {
  const { columns } = inference;
  const cells = inference.decode(concatenate(inputs));
  return inputs.map((_, row) => {
    const means = cells.subarray(row * columns.length, (row + 1) * columns.length);
    return { means, values: means.map((mean, column) => nearestValue(columns[column], mean)) };
  });
}

export function gaussianCoder(inference: Coding, { mode = "map" }: CoderOptions, context: Context): Coder {
  const length = inference.codeLength;
  return {
    length,
    encode(evidence, offset) {
      context.checkCancelled();
      warnOfRegions(evidence, context);
      const randomOf = mode === "sample" ? (row: number) => new Random(context.seed, offset + row) : undefined;
      const { codes, means, variances } = inference.encode(evidence, randomOf);
      return Array.from({ length: evidence.rows }, (_, row) => {
        const own = (all: Float64Array) => all.subarray(row * length, (row + 1) * length);
        return { code: own(codes), more: { means: [...own(means)], variances: [...own(variances)] } };
      });
    },
    decode: (codes) => decodeAll(inference, codes),
  };
}

/** A CAT code as its network reads it: in each layer of sums, a 1 at the child that the row's tree takes. */
function oneHot(encoder: Encoder, code: Float64Array): RowResult<Float64Array> {
  const arities = aritiesOf(encoder);
  const inputs = new Float64Array(sum(arities));
  let [entry, first] = [0, 0];
  for (const [region, arity] of arities.entries()) {
    for (const child of code.subarray(entry, entry + (arity && encoder.widths[region]))) {
      if (!Number.isInteger(child) || child < OFF_TREE || child >= arity) {
        return rowFailure(`Entry ${entry} of the code must be a whole number from -1 to ${arity - 1}, not ${child}.`);
      }
      if (child !== OFF_TREE) inputs[first + child] = 1;
      entry++;
    }
    first += arity;
  }
  return inputs;
}

export function coderOf(model: AutoencoderModel, options: CoderOptions, context: Context): Coder {
  const { inference } = model;
  const { method, encoder, decoder } = inference.model;
  const { code: kind } = METHODS[method];
  if (kind === "gaussian") return gaussianCoder(inference, options, context);
  if (options.mode === "sample") {
    throw new Fault("invalid-request", `The method "${method}" has one code for each row. Leave out \`mode\`.`);
  }
  const coder = new CircuitCoder(maxNetworkOf(model), kind, {}, context.checkCancelled);
  if (!decoder) return coder;
  return {
    length: coder.length,
    encode: (evidence) => coder.encode(evidence),
    decode(codes) {
      const inputs = kind === "cat" ? codes.map((code) => oneHot(encoder, code)) : codes;
      const decoded = decodeAll(
        inference,
        inputs.filter((own) => own instanceof Float64Array),
      ).reverse();
      return inputs.map((own) => ("error" in own ? own : (decoded.pop() as Decoded)));
    },
  };
}
