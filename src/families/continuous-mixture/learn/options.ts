import type { Column } from "../../../data/column.js";
import { Fault } from "../../../errors.js";
import { imageAmong } from "./design.js";

export interface Steps {
  readonly epochs?: number;
  readonly batchSize?: number;
  readonly learningRate?: number;
}

export interface MixtureOptions extends Steps {
  readonly component?: "factorised" | "chow-liu";
  readonly embeddingDim?: number;
  readonly points?: number;
  readonly trainingPoints?: number;
  readonly optimisePoints?: boolean;
  readonly decoder?: "mlp" | "deconvolutional";
  readonly hiddenLayers?: readonly number[];
  readonly weightDecay?: number;
  readonly lambda?: number;
  readonly labelCoding?: "categorical" | "bits";
  readonly plain?: "equal-weights" | "learned-weights" | "em";
}

const PLAIN_OPTIONS = ["plain", "points", "epochs", "batchSize", "learningRate"];

export function checkOptions(options: MixtureOptions, columns: readonly Column[], target?: Column): void {
  const refuse = (message: string) => {
    throw new Fault("invalid-request", message);
  };
  const stray = options.plain && Object.keys(options).find((name) => !PLAIN_OPTIONS.includes(name));
  if (stray) refuse(`A plain mixture has no decoder, so "${stray}" does not apply. Leave it or "plain" out.`);
  for (const name of ["lambda", "labelCoding"] as const) {
    if (options[name] !== undefined && !target)
      refuse(`"${name}" is for the hybrid loss. Name a "target", or leave it out.`);
  }
  if (options.labelCoding === "bits" && target?.type !== "categorical") {
    refuse('"labelCoding": "bits" needs a categorical target. Declare it so in "columns", or leave the option out.');
  }
  if (options.decoder === "deconvolutional" && !imageAmong(columns)) {
    refuse(
      'A deconvolutional decoder needs a tensor column of shape [h, w] or [h, w, channels]. Send "decoder": "mlp".',
    );
  }
}
