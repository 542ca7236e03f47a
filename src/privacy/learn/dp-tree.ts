import type { PrivateLearner } from "../learner.js";
import { learnForest } from "./forest.js";
import { byClass } from "./parts.js";
import { survey } from "./survey.js";

export const dpTree: PrivateLearner<{ maxEdges?: number }> = (data, { maxEdges }) => {
  const profiles = survey(data);
  return learnForest(data, profiles, byClass(data, profiles), maxEdges);
};
