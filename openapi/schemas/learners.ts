import Type, { type Static, type TObject } from "typebox";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import { learners } from "../features/index.js";
import { privateLearners } from "../features/private-learners.js";
import { readBody, validate } from "../validate.js";
import { openObject } from "./common.js";

// The learners of both actions, as one list.

const tables = { train: learners, "dp-train": privateLearners };
type Action = keyof typeof tables;

export const LearnerSchema = Type.Object({
  name: Type.String(),
  summary: Type.String(),
  actions: Type.Array(Type.Enum(Object.keys(tables)), { description: "The routes that take it" }),
  options: openObject("The JSON Schema of its options"),
  dpTrainOptions: Type.Optional(openObject("Its options under dp-train, if it serves both actions")),
});

export const listedLearners = [...new Set([...learners, ...privateLearners].map(({ name }) => name))].map((name) => {
  const entries = Object.entries(tables).flatMap(([action, table]) =>
    table.filter((entry) => entry.name === name).map(({ summary, options }) => ({ action, summary, options })),
  );
  const [{ summary, options }, second] = entries;
  return { name, summary, actions: entries.map(({ action }) => action), options, dpTrainOptions: second?.options };
});

const anyBody = Type.Unknown();

/** As `readBody`, but a learner of the other action is told where it belongs. */
export function readTrainingBody<Schema extends TObject>(
  action: Action,
  schema: Schema,
  body: Uint8Array,
  limits: Limits,
): Static<Schema> {
  const request = readBody(anyBody, body, limits);
  const learner = listedLearners.find(({ name }) => name === Object(request).learner);
  if (!learner || learner.actions.includes(action)) return validate(schema, request);
  const nature = action === "train" ? "is private and needs an `epsilon`" : "gives no privacy";
  const others = tables[action].map(({ name }) => name).join(", ");
  throw new Fault(
    "invalid-request",
    `The \`learner\` ${learner.name} ${nature}. Send it to ${learner.actions[0]}, or choose one of ${others}.`,
  );
}
