import type { SharpnessReport } from "../../src/explain/sharpness/sharpness.js";
import type { Client } from "../kit/client.js";

/** The names of three datasets. */
interface Splits {
  readonly train: string;
  readonly validation: string;
  readonly test: string;
}

export interface Outcome {
  /** The mean negative log-likelihood of the test rows. */
  readonly loss: number;
  /** On the training rows. */
  readonly report: SharpnessReport;
  readonly mu: unknown;
}

/** Every other value of the paper's grid, to save time. */
const GRID = [0.01, 0.1, 1];

/** No run is cut short, so a seed gives the same figures on any machine. */
const TIME_LIMIT = 3600;

/** Trains, and scores the model. `request` holds the learner, its options and the seed. */
export async function runOn(client: Client, splits: Splits, request: object, asks: object = {}) {
  const { train: dataset, validation, test } = splits;
  const body = { dataset, validation, timeLimitSeconds: TIME_LIMIT, ...request };
  const { model, result } = await client.runJob("/v1/models/bench/train", body);
  const { mu, validationLogLikelihood } = result.metrics as { mu?: unknown; validationLogLikelihood: number | null };
  const { meanLogProbability = Number.NaN } = await client.evaluate(model, { dataset: test });
  const report = await client.summaryOf<SharpnessReport>(model, "sharpness", { dataset, ...asks });
  await client.request(`/v1/models/${model}`, { method: "DELETE" });
  return { loss: -meanLogProbability, report, mu, validation: validationLogLikelihood ?? -Infinity };
}

/** Plain training, and validation's choice between that and the grid. It is `"mu": "validate"`, less a repeat of mu = 0. */
export async function plainAndChosen(
  runWith: (sharpness: object) => ReturnType<typeof runOn>,
): Promise<{ plain: Outcome; chosen: Outcome }> {
  const plain = await runWith({ mu: 0 });
  const flattened = await runWith({ mu: "validate", grid: GRID });
  return { plain, chosen: flattened.validation > plain.validation ? flattened : plain };
}

/** How far a figure fell, as a percentage. */
export const fall = (from: number, to: number) => (100 * (from - to)) / Math.abs(from);
