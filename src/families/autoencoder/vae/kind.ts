import type { Context } from "../../../context.js";
import { spellRow } from "../../../data/values.js";
import { Fault } from "../../../errors.js";
import type { CodingModel } from "../../../model/capabilities/coder.js";
import type { ModelKind } from "../../../model/model.js";
import type { ListRun, RowRun } from "../../../model/operation.js";
import { endsOf } from "../../../neural/network.js";
import { Random } from "../../../numeric/random.js";
import { gaussianCoder } from "../coder.js";
import { VaeInference } from "./inference.js";
import { restoreVae } from "./vae.js";

export interface VaeModel extends CodingModel {
  readonly inference: VaeInference;
}

const BATCH_CELLS = 50_000;
const ADVICE =
  'A VAE only encodes, decodes, reconstructs and samples. Train the learner "autoencoding-circuit", or `distil` this model into one.';

export const vaeKind: ModelKind = {
  inspect(stored) {
    const { encoder, decoder } = restoreVae(stored);
    const size = {
      embeddingDim: endsOf(decoder).inputs,
      parameters: encoder.parameters.length + decoder.parameters.length,
    };
    return { capabilities: ["coder", "vae"], properties: {}, size };
  },

  open(stored, { size }): VaeModel {
    const inference = new VaeInference(restoreVae(stored));
    return {
      stored,
      inference,
      codeKinds: ["learned"],
      coder: (_kind, options, context) => gaussianCoder(inference, options, context),
      bytes: () => inference.tape.bytes() + 8 * Number(size.parameters),
      whyNot: () => ADVICE,
    };
  },
};

/** The same operation, whose results say that they rest on an approximate posterior. */
export function inexact<Options>(
  operation: (model: VaeModel, options: Options, context: Context) => RowRun<object>,
): typeof operation {
  return (model, options, context) => {
    const run = operation(model, options, context);
    return {
      ...run,
      answer: (frame) => run.answer(frame).map((result) => ("error" in result ? result : { ...result, exact: false })),
    };
  };
}

export function sample(
  { inference }: VaeModel,
  { count, given = {}, withinRange = true }: { count: number; given?: object; withinRange?: boolean },
  context: Context,
): ListRun<{ row: ReturnType<typeof spellRow> }> {
  if (Object.keys(given).length > 0 || !withinRange) {
    throw new Fault(
      "unsupported-operation",
      `A VAE's samples take no \`given\`, and are always within range. ${ADVICE}`,
    );
  }
  const batchRows = Math.ceil(BATCH_CELLS / (inference.vae.columns.length + inference.codeLength));
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (let first = from, end = Math.min(to, count); first < end; first += batchRows) {
        context.checkCancelled();
        const randoms = Array.from(
          { length: Math.min(batchRows, end - first) },
          (_, i) => new Random(context.seed, first + i),
        );
        const table = inference.sample(randoms);
        yield randoms.map((_, row) => ({ row: spellRow(table, row) }));
      }
    },
  };
}
