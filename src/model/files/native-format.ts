import { Fault } from "../../errors.js";
import type { ModelFormat } from "../format.js";
import { decodeModel, encodeModel, looksLikeContainer } from "./container.js";

/** The lossless file of every kind of model. */
export const nativeFormat: ModelFormat = {
  recognises: (files) => files.length === 1 && looksLikeContainer(files[0].bytes),

  read({ files, metadata, warn }) {
    if (files.length !== 1) throw new Fault("invalid-model", `A native model is one file, not ${files.length}.`);
    if (Object.values(metadata).some((value) => value !== undefined)) {
      warn('A native model file describes itself, so "metadata" was ignored.');
    }
    return decodeModel(files[0].bytes);
  },

  write: encodeModel,
};
