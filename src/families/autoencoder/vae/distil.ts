// Data-free distillation (Braun et al., 2025, Algorithm 2): an autoencoding circuit learns from rows that a VAE makes up.
import type { Context } from "../../../context.js";
import type { ModelRun } from "../../../model/operation.js";
import { Random } from "../../../numeric/random.js";
import { checkDesign, designFor } from "../learn/designs.js";
import type { Source } from "../learn/fit.js";
import { learnAutoencoder } from "../learn/learn.js";
import { type AutoencoderOptions, checkAutoencoderOptions } from "../learn/options.js";
import type { VaeModel } from "./kind.js";

const ROWS_AN_EPOCH = 10_000;
/** These set the student's first leaves, and what counts as an ordinary code. */
const SAMPLED_ROWS = 1000;

export function distil(
  { inference: teacher, stored }: VaeModel,
  { timeLimitSeconds: seconds = 60, ...options }: AutoencoderOptions & { timeLimitSeconds?: number },
  context: Context,
): ModelRun {
  checkAutoencoderOptions(options);
  checkDesign(options, stored.columns);
  const random = new Random(context.seed);
  const source: Source = {
    rows: ROWS_AN_EPOCH,
    batchOf(rows, drawCodes) {
      const table = teacher.drawRows(drawCodes(rows.length), () => random);
      return { table, codes: teacher.encode(table, () => random).codes };
    },
  };
  return {
    add() {},
    finish() {
      const deadline = performance.now() / 1000 + seconds;
      const limit = { seconds, secondsLeft: () => deadline - performance.now() / 1000 };
      const design = designFor(teacher.vae, teacher.codeLength, options, random);
      const sample = teacher.sample(Array(SAMPLED_ROWS).fill(random));
      const lessons = { source, sample, readings: teacher.vae.readings, leftOut: stored.leftOut };
      const { model, metrics } = learnAutoencoder(design, lessons, options, limit, context);
      return { model, metrics: { ...metrics, rows: 0 } };
    },
  };
}
