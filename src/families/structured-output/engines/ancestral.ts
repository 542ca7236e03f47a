import type { Context } from "../../../context.js";
import type { Random } from "../../../numeric/random.js";
import { impossibleGiven } from "../../../query/rows.js";
import { drawOutputs } from "../potentials.js";
import type { Engines } from "./choose.js";
import { isAncestral, knownValues, type Posterior } from "./posterior.js";
import type { Question } from "./questions.js";

const INDEPENDENT_WARNING =
  "This engine draws each output on its own, so the draws do not vary together as the model's do.";

/**
 * Ancestral draws are exact where they are possible, so they stand in for the engines that would approach them.
 * Without a `posterior`, the engine runs at the first draw.
 */
export function drawerFor(engines: Engines, question: Question, context: Context, posterior?: Posterior) {
  const { findings, prediction } = question;
  const engine = engines.choose(findings, true);
  if (engine === "rin" || engine === "variational") context.warn(INDEPENDENT_WARNING);
  else if (isAncestral(prediction.graph, findings)) {
    const known = knownValues(prediction.graph, findings);
    const draw = (random: Random) => drawOutputs(prediction, random, known);
    return { draw, engine: "ancestral", exact: question.isComplete };
  }
  let inferred = posterior;
  function draw(random: Random) {
    inferred ??= engines.run(engine, question, findings);
    if (!inferred) throw impossibleGiven();
    return inferred.draw(random);
  }
  return { draw, engine, exact: false };
}
