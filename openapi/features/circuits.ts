import { Type } from "typebox";
import type { ResumableLearner } from "../../src/model/learner.js";
import {
  defineLearner,
  type Family,
  type FormatDefinition,
  type KindDefinition,
  type LearnerDefinition,
} from "../define.js";
import { checkFit, fitOptions } from "./options/fitting.js";

export const circuit: KindDefinition = {
  name: "circuit",
  load: async () => (await import("../../src/learn/update/kind.js")).updatableCircuitKind,
};

export const circuitJson: FormatDefinition = {
  name: "circuit-json",
  summary: "A circuit written by hand, as a list of nodes",
  mediaType: "application/json",
  extension: "json",
  load: async () => (await import("../../src/circuit/formats/circuit-json.js")).circuitJsonFormat,
};

export function autoWith(families: readonly Family[]): LearnerDefinition {
  return defineLearner({
    name: "auto",
    summary: "A weighted ensemble built on hidden Chow-Liu trees, sized to the table and the time. It has no settings.",
    options: Type.Object({}),
    async load(): Promise<ResumableLearner<object>> {
      const auto = (await import("../../src/learn/auto.js")).auto;
      const invitations = await Promise.all(families.flatMap((family) => family.guest?.() ?? []));
      return (data, _options, limit, context, checkpoints) => auto(data, invitations, limit, context, checkpoints);
    },
  });
}

export const hclt = defineLearner({
  name: "hclt",
  summary: "One hidden Chow-Liu tree. Smaller and faster to query than `auto`.",
  options: Type.Object({
    states: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 256,
        description: "Hidden states for each column. By default, by the rows.",
      }),
    ),
    ...fitOptions,
  }),
  check: checkFit,
  load: async () => (await import("../../src/learn/hclt.js")).hclt,
});
