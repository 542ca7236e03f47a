import type { Column } from "../../../data/column.js";
import { imageOf } from "../../../data/tensors/image.js";
import { Fault } from "../../../errors.js";
import { METHODS, type Method } from "../autoencoder.js";
import type { TreeShape } from "../encoder/regions.js";
import { checkNetworkOptions, type NetworkOptions } from "../networks.js";
import type { FitSettings } from "./fit.js";

export interface AutoencoderOptions
  extends Partial<TreeShape>,
    Omit<NetworkOptions, "batchSize">,
    Partial<Omit<FitSettings, "lossWeights">> {
  readonly method?: Method;
  readonly embeddingDim?: number;
  readonly encoder?: "random-trees" | "convolutional";
  readonly lossWeights?: Partial<FitSettings["lossWeights"]>;
}

export function checkAutoencoderOptions(options: AutoencoderOptions): void {
  const { method = "apc", lossWeights: weights = {} } = options;
  const { code, decoder } = METHODS[method];
  const given = { ...options, "lossWeights.kl": weights.kl };
  const idle = [
    ...(code === "gaussian" ? [] : (["embeddingDim", "lossWeights.kl"] as const)),
    ...(decoder === "network"
      ? []
      : (["hiddenLayers", "channels", "decoderLearningRate", "reconstructionLoss"] as const)),
  ].find((name) => given[name] !== undefined);
  if (idle) throw new Fault("invalid-request", `The method "${method}" has no use for "${idle}". Leave it out.`);
  if (code !== "gaussian" && options.gradientEstimator === "gumbel-softmax") {
    throw new Fault(
      "invalid-request",
      `The method "${method}" draws nothing, so "gradientEstimator" must be "simple" or "none".`,
    );
  }
  if (weights.reconstruction === 0 && weights.likelihood === 0) {
    throw new Fault(
      "invalid-request",
      'Nothing would be learned from the rows. Give "reconstruction" or "likelihood" some weight.',
    );
  }
}

export function checkVaeOptions(options: AutoencoderOptions, columns: readonly Column[]): void {
  checkNetworkOptions(options, columns);
  if (options.lossWeights?.reconstruction === 0) {
    throw new Fault("invalid-request", 'Nothing would be learned from the rows. Give "reconstruction" some weight.');
  }
}

/** The lengths of the authors' runs, by the number of columns. The methods with CAT and ACT codes have no such code. */
export function codeLengthOf({ method = "apc", embeddingDim }: AutoencoderOptions, columns: readonly Column[]): number {
  if (METHODS[method].code !== "gaussian") return 0;
  if (imageOf(columns)) return embeddingDim ?? Math.min(64, Math.ceil(columns.length / 4));
  return embeddingDim ?? [4, 16, 32, 64][[17, 190, 500, Infinity].findIndex((most) => columns.length <= most)];
}
