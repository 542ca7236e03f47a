// The random mechanisms of Van den Broeck, Mohan, Choi and Pearl (2015), section 4 and appendices B to D.
import type { CategoricalColumn, Column } from "../../data/column.js";
import { columnIndex } from "../../data/column-names.js";
import { record } from "../../data/records.js";
import { Fault } from "../../errors.js";
import type { Graph } from "../../model/capabilities/graph.js";
import { clamp, indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";

/** A cell is hidden with the chance of its column's first rule whose `when` the whole row meets. */
export type HidingRule = {
  column: string;
  chance: number;
  when?: Record<string, unknown>;
};

export interface Simulation {
  simulate: "mcar" | "mar" | "informed-mar";
  share?: number;
  chance?: number;
  causes?: number;
  beta?: number[];
  separators?: number;
}

const MOST_RULES = 20_000;
const MECHANISM_STREAM = 0x6d656368;
/** Keeps a product such as 0.1 * 30 from rounding the wrong way. */
const SLACK = 1e-9;

function neighboursIn(columns: readonly Column[], graph?: Graph): Set<number>[] {
  const neighbours = columns.map(() => new Set<number>());
  const members = graph?.nodes.map((node) => node.columns.map((name) => columnIndex(columns, name))) ?? [];
  for (const { from, to } of graph?.edges ?? []) {
    for (const a of members[from]) {
      for (const b of members[to]) {
        neighbours[a].add(b);
        neighbours[b].add(a);
      }
    }
  }
  return neighbours;
}

function jointStates(columns: readonly CategoricalColumn[]): [string, string][][] {
  return columns.reduce<[string, string][][]>(
    (states, { name, categories }) =>
      states.flatMap((state) => categories.map((category): [string, string][] => [...state, [name, category]])),
    [[]],
  );
}

export function drawRules(
  columns: readonly Column[],
  simulation: Simulation,
  seed: number,
  graph?: Graph,
): HidingRule[] {
  const { simulate, share = 0.3, chance = 0.7, causes = 2, beta = [1, 0.5], separators = 3 } = simulation;
  const random = new Random(seed, MECHANISM_STREAM);
  const first = (items: readonly number[], count: number) => items.slice(0, count).sort((a, b) => a - b);
  const all = [...indices(columns.length)];
  if (simulate === "mcar") {
    const hidden = first(random.shuffled(all), Math.ceil(share * all.length - SLACK));
    return hidden.map((position) => ({ column: columns[position].name, chance }));
  }

  const categorical = all.filter((position) => columns[position].type === "categorical");
  const hiddenCount = clamp(Math.floor(share * all.length + SLACK), 1, all.length - 1);
  if (categorical.length === 0 || hiddenCount === 0) {
    const message = `Simulating ${simulate} takes a categorical column to cause the gaps, and another to hide. Use \`hide.rules\`.`;
    throw new Fault("invalid-request", message);
  }
  // Some causes are set aside first, so that hiding cannot take every categorical column.
  const spared = first(
    random.shuffled(categorical),
    Math.min(simulate === "mar" ? causes : separators, all.length - hiddenCount),
  );
  const hidden = new Set(first(random.shuffled(all.filter((position) => !spared.includes(position))), hiddenCount));
  const candidates = simulate === "mar" ? categorical.filter((position) => !hidden.has(position)) : spared;
  const neighbours = neighboursIn(columns, graph);

  const rules: HidingRule[] = [];
  for (const position of hidden) {
    const isNear = (other: number) => Number(neighbours[position].has(other));
    const nearFirst = random.shuffled(candidates).sort((a, b) => isNear(b) - isNear(a));
    const chosen = first(nearFirst, causes).map((cause) => columns[cause] as CategoricalColumn);
    if (rules.length + chosen.reduce((count, { categories }) => count * categories.length, 1) > MOST_RULES) {
      throw new Fault(
        "invalid-request",
        `The mechanism would take more than ${MOST_RULES} rules. Lower \`hide.causes\` or \`hide.share\`.`,
      );
    }
    for (const states of jointStates(chosen)) {
      const draw = Float64Array.from(beta);
      random.dirichlet(draw);
      rules.push({ column: columns[position].name, when: record(states), chance: draw[0] });
    }
  }
  return rules;
}
