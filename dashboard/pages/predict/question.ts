import type { Model } from "../../../client/index.js";
import { oneHotSource } from "../../../src/predict/one-hot.js";

/** One row, put to a model about a predictor or about one of its own columns. */
export interface Question {
  readonly model: string;
  readonly row: Record<string, unknown>;
  readonly predictor?: Model;
  readonly features?: Record<string, { column: string; category: string }>;
  readonly target?: string;
}

/** Bindings for the predictor's features that are no columns, but are named as one-hot ones. */
export function oneHotFeatures({ columns }: Model, predictor: Model): Question["features"] {
  const names = new Set(columns.map(({ name }) => name));
  const found = predictor.columns.flatMap(({ name }) => {
    const source = names.has(name) ? undefined : oneHotSource(name, columns);
    return source ? [[name, source] as const] : [];
  });
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

export function inputOf<Options extends object>(question: Question, options: Options) {
  const { model, row, predictor, features, target } = question;
  const subject = predictor ? { predictor: predictor.model, features } : { target };
  return { model, body: { rows: [row], ...subject, ...options } };
}
