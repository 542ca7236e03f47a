// Another circuit from the same decoder, with no retraining.
import { edgeCount, unitCount } from "../../circuit/circuit.js";
import type { Context } from "../../context.js";
import { Fault } from "../../errors.js";
import { holdOut } from "../../learn/hold-out.js";
import { warnCutShort } from "../../learn/pace.js";
import { NewRows } from "../../learn/update/new-rows.js";
import { limitsInForce } from "../../limits.js";
import type { CompileOptions } from "../../model/capabilities/compile.js";
import type { Learned } from "../../model/learner.js";
import type { ModelRun } from "../../model/operation.js";
import { Random } from "../../numeric/random.js";
import type { ReadingOptions } from "../../query/rows.js";
import type { MixtureModel } from "./kind.js";
import { latticeOf } from "./lattice.js";
import { optimisePoints } from "./learn/optimise.js";
import type { Steps } from "./learn/options.js";
import { pointCount } from "./learn/plan.js";
import { storeMixture } from "./stored-decoder.js";
import { circuitOf, sizeOf } from "./to-circuit.js";

interface RecompileOptions extends CompileOptions, Steps, ReadingOptions {
  readonly points?: number;
}

/** The part of the time limit that optimising is planned to take. */
const PLANNED_SHARE = 0.4;

export function compileMixture(model: MixtureModel, options: RecompileOptions, context: Context): ModelRun {
  const { recipe, stored } = model;
  const { layout, latentSize } = recipe.decoder;
  const { maxNodes = Infinity, timeLimitSeconds = Infinity, unknownCategories = "error", recode } = options;
  const count = pointCount(layout, options.points ?? recipe.points.length / latentSize);
  const { units, edges } = sizeOf(layout, count);
  if (units + edges > maxNodes) {
    const message = `The circuit would have about ${Math.round(units + edges)} nodes and edges. Lower "points", or raise "maxNodes".`;
    throw new Fault("limit-exceeded", message);
  }
  const mostRows = Math.ceil(limitsInForce.trainingCells / stored.columns.length);
  const input = new NewRows(model, { unknownCategories, recode }, mostRows, context);

  function finish(): Learned {
    if (input.rows === 0 && input.firstFailure)
      throw new Fault("invalid-dataset", `No row can be read. ${input.firstFailure}`);
    if (input.rows === 0 && (options.epochs || options.batchSize || options.learningRate)) {
      context.warn("No rows were sent, so the points are drawn and not optimised.");
    }
    const startedAt = performance.now();
    const elapsed = () => (performance.now() - startedAt) / 1000;
    const seconds = Math.min(timeLimitSeconds, limitsInForce.compileSeconds);
    const limit = { seconds, secondsLeft: () => seconds - elapsed() };
    const random = new Random(context.seed);
    const drawn = { ...recipe, points: latticeOf(count, latentSize)(random) };
    const moved =
      input.rows > 0
        ? optimisePoints(
            drawn,
            { ...holdOut({ table: input.sample() }, random), random, limit, context },
            options,
            PLANNED_SHARE * seconds,
          )
        : undefined;
    if (moved?.interrupted) warnCutShort(context);
    const points = moved?.best ?? drawn.points;
    const circuit = circuitOf(recipe.decoder, points, context);
    return {
      model: storeMixture(circuit, { ...recipe, points }, stored.leftOut, stored.meta),
      metrics: {
        nodes: unitCount(circuit),
        edges: edgeCount(circuit),
        seconds: elapsed(),
        points: count,
        rows: input.rows,
      },
    };
  }
  return { add: (frame) => input.add(frame), finish };
}
