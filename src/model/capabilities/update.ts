import type { Context } from "../../context.js";
import type { EvidenceOptions } from "../../data/evidence/read-evidence.js";
import type { FitOptions } from "../fit-options.js";
import type { Model } from "../model.js";
import type { ModelRun } from "../operation.js";

export interface UpdateOptions extends FitOptions, Pick<EvidenceOptions, "unknownCategories" | "recode"> {
  readonly forget?: number;
  readonly priorRows?: number;
  readonly timeLimitSeconds?: number;
}

/** The capability `update`: a model that can learn on from new rows. The run leaves the model itself as it is. */
export interface UpdatableModel extends Model {
  update(options: UpdateOptions, context: Context): ModelRun;
}
