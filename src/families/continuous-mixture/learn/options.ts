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
  readonly targetCoding?: "categorical" | "bits";
  readonly baseline?: "equal-weights" | "learned-weights" | "em";
}

const PLAIN_OPTIONS = ["baseline", "points", "epochs", "batchSize", "learningRate"];

export function checkOptions(options: MixtureOptions, columns: readonly Column[], target?: Column): void {
  const refuse = (message: string) => {
    throw new Fault("invalid-request", message);
  };
  const stray = options.baseline && Object.keys(options).find((name) => !PLAIN_OPTIONS.includes(name));
  if (stray) refuse(`A plain mixture has no decoder, so "${stray}" does not apply. Leave it or "baseline" out.`);
  for (const name of ["lambda", "targetCoding"] as const) {
    if (options[name] !== undefined && !target)
      refuse(`"${name}" is for the hybrid loss. Name a "target", or leave it out.`);
  }
  if (options.targetCoding === "bits" && target?.type !== "categorical") {
    refuse('"targetCoding": "bits" needs a categorical target. Declare it so in "columns", or leave the option out.');
  }
  if (options.decoder === "deconvolutional" && !imageAmong(columns)) {
    refuse(
      'A deconvolutional decoder needs a tensor column of shape [h, w] or [h, w, channels]. Send "decoder": "mlp".',
    );
  }
}
