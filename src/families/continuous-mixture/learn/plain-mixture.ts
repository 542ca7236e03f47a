// The mixtures that the continuous one is compared with: as many factorised components, each with free parameters.
import { CircuitBuilder } from "../../../circuit/builder.js";
import { checkSize } from "../../../learn/check-size.js";
import { learnOneCircuit } from "../../../learn/one-circuit.js";
import type { Learner } from "../../../model/learner.js";
import { sum } from "../../../numeric/arrays.js";
import type { MixtureOptions } from "./options.js";

const USUAL_POINTS = 128;

export const plainMixture: Learner<MixtureOptions> = (
  data,
  { baseline, points = USUAL_POINTS, ...steps },
  limit,
  context,
) =>
  learnOneCircuit(
    data,
    { ...steps, optimiser: baseline === "em" ? "em" : "adam" },
    limit,
    context,
    ({ table, emissions, random }) => {
      const units = points * sum(emissions.map(({ cost }) => cost));
      checkSize(
        { units, edges: 2 * units, parameters: points * sum(emissions.map(({ size }) => size)) },
        'Ask for fewer "points".',
      );
      const builder = new CircuitBuilder(emissions.map(({ column }) => column));
      const frozen = new Set<number>();
      const rows = new Float64Array(points).map(() => random.below(table.rows));
      const leaves = emissions.map((emission, column) =>
        emission.build(
          builder,
          rows.map((row) => table.values[row * emissions.length + column]),
          frozen,
        ),
      );
      const components = builder.product(leaves);
      if (baseline === "equal-weights") frozen.add(builder.layers);
      builder.denseSum(components, new Float64Array(points).fill(1 / points));
      return { circuit: builder.build(), frozen, metrics: { points } };
    },
  );
