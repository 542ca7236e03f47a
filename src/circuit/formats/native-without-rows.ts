import { encodeModel } from "../../model/files/container.js";
import { nativeFormat } from "../../model/files/native-format.js";
import type { ModelFormat } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { withoutFolds } from "../folds.js";

/** A part's `fingerprints` tell whether any given row was among the training rows. */
function withoutFingerprints(model: StoredModel): StoredModel {
  const parts = Object.entries(model.parts).map(([name, part]) => {
    const { fingerprints: _, ...arrays } = part.arrays;
    return [name, { ...part, arrays }];
  });
  return { ...model, parts: Object.fromEntries(parts) };
}

/** For sharing a learned model without the training rows that its folds hold. It is read back as any native file. */
export const nativeWithoutRowsFormat: ModelFormat = {
  ...nativeFormat,
  write: (model) => encodeModel(withoutFingerprints(withoutFolds(model))),
};
