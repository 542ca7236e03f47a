// Which encoder and decoder the columns and the options call for (Appendix B.1).
import type { Column } from "../../../data/column.js";
import { imageOf } from "../../../data/tensors/image.js";
import { Fault } from "../../../errors.js";
import { clamp } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import { convolutionalRegions } from "../encoder/conv-pc.js";
import { randomTrees } from "../encoder/regions.js";
import { checkNetworkOptions, networkFor, type RowLayout } from "../networks.js";
import type { Design } from "./learn.js";
import type { AutoencoderOptions } from "./options.js";

/** A pixel's 255 trials weigh heavily in the likelihood, and small batches give more steps for the same work. */
const FOR_IMAGES = { batchSize: 32, hideRate: 0.6, lossWeights: { reconstruction: 4, kl: 1.3 } };

/** The image that a convolutional encoder would be built on. */
function imageFor({ encoder }: AutoencoderOptions, columns: readonly Column[]) {
  return encoder === "random-trees" ? undefined : imageOf(columns);
}

export function checkDesign(options: AutoencoderOptions, columns: readonly Column[]): void {
  checkNetworkOptions(options, columns);
  const image = imageFor(options, columns);
  if (!image && options.encoder === "convolutional") {
    throw new Fault("invalid-request", 'The encoder "convolutional" needs a whole tensor column of two or three axes.');
  }
  if (image && (options.depth ?? options.repetitions)) {
    throw new Fault("invalid-request", 'On an image, "depth" and "repetitions" need the encoder "random-trees".');
  }
}

export function designFor(layout: RowLayout, codeLength: number, options: AutoencoderOptions, random: Random): Design {
  const columns = layout.columns.length;
  const image = imageFor(options, layout.columns);
  const decoderFor = (inputs: number) => networkFor("decoder", layout, inputs, options);
  if (image) {
    return {
      codeLength,
      decoderFor,
      defaults: FOR_IMAGES,
      graph: convolutionalRegions(image, columns, codeLength, options.units ?? 16, random),
    };
  }
  const { depth = clamp(Math.floor(Math.log2(columns + codeLength)) - 1, 1, 4), repetitions = 1, units = 32 } = options;
  return { codeLength, decoderFor, graph: randomTrees(columns, codeLength, { depth, repetitions, units }, random) };
}
