import { selectRows } from "../data/table.js";
import type { Learner } from "../model/learner.js";
import { indices, sum } from "../numeric/arrays.js";
import type { FitOptions } from "../train/fit.js";
import { checkSize } from "./check-size.js";
import { dependenceTree } from "./dependence.js";
import { measureDependence } from "./hidden-trees/measure.js";
import { parameterCount, statesFor } from "./hidden-trees/size.js";
import { hiddenTree } from "./hidden-trees/structure.js";
import { learnOneCircuit, type Materials, type Start } from "./one-circuit.js";
import { PLANNED_SHARE } from "./pace.js";

interface HcltOptions extends FitOptions {
  readonly states?: number;
}

function startTree({ table, emissions, target, random, limit, context }: Materials, options: HcltOptions): Start {
  const { states = statesFor(emissions, table.rows, PLANNED_SHARE * limit.seconds) } = options;
  // Besides its leaves, each column has a product and a sum for each state.
  const units = states * sum(emissions.map(({ cost }) => cost + 2));
  checkSize(
    { units, edges: emissions.length * states ** 2 + 2 * units, parameters: parameterCount(emissions, states) },
    'Lower "states", or leave out columns with many categories.',
  );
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
