import { selectRows } from "../data/table.js";
import { Fault } from "../errors.js";
import type { Learner } from "../model/learner.js";
import { indices } from "../numeric/arrays.js";
import type { FitOptions } from "../train/fit.js";
import { dependenceTree } from "./dependence.js";
import { measureDependence } from "./hidden-trees/measure.js";
import { parameterCount, statesFor } from "./hidden-trees/size.js";
import { hiddenTree } from "./hidden-trees/structure.js";
import { learnOneCircuit, type Materials, type Start } from "./one-circuit.js";
import { PLANNED_SHARE } from "./pace.js";

interface HcltOptions extends FitOptions {
  readonly states?: number;
}

const MOST_STATED_PARAMETERS = 2e7;

function startTree({ table, emissions, target, random, limit, context }: Materials, options: HcltOptions): Start {
  const { states = statesFor(emissions, table.rows, PLANNED_SHARE * limit.seconds) } = options;
  if (parameterCount(emissions, states) > MOST_STATED_PARAMETERS) {
    const size = `${states} states on this table make more than ${MOST_STATED_PARAMETERS} parameters`;
    throw new Fault("invalid-request", `${size}. Ask for fewer states, or exclude columns with many categories.`);
  }
  // The rows are in a random order, so the first ones are a fair draw.
  const dependence = measureDependence(table, indices(table.rows), limit, context);
  const root = target ?? random.below(emissions.length);
  const tree = dependenceTree(dependence, emissions.length, root);
  const prototypes = indices(states).map((state) => state % table.rows);
  return { ...hiddenTree(tree, emissions, selectRows(table, prototypes), random), metrics: { members: 1, states } };
}

/** One hidden Chow-Liu tree (Liu and Van den Broeck, 2021). */
export const hclt: Learner<HcltOptions> = (data, options, limit, context) =>
  learnOneCircuit(data, options, limit, context, (materials) => startTree(materials, options));
