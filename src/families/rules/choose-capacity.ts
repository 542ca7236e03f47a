// Held-out rows choose how far to split the diagram of the rules, and how much to smooth it.
import { rowOf } from "../../data/evidence/evidence-rows.js";
import type { Table } from "../../data/table.js";
import { isOverrun } from "../../logic/budget.js";
import { Flows } from "../../logic/psdd/flows.js";
import { Psdds } from "../../logic/psdd/psdds.js";
import type { Compiled } from "../../logic/rules/compile-small.js";
import type { Dependencies, Parents } from "./dependencies.js";
import type { PsddOptions } from "./settings.js";
import { conditionedNetwork } from "./structure.js";

const CAPACITIES = [1, 4, 16, 64, 256, 1024];
/** What the conditioned network may be worth at each node, in rows. */
const PRIOR_ROWS = [2, 16, 128, 1024];
/** A larger model must gain this many nats for each held-out row. The search ends after two in a row that do not. */
const LEAST_GAIN = 0.002;
const MOST_MISSES = 2;
/** Larger models are slow to serve, so they are made only on request. */
const MOST_ELEMENTS = 60_000;

interface Choice {
  readonly capacity: number;
  readonly parents: Parents;
  readonly priorRows: number;
  readonly score?: number;
}

interface Trial {
  readonly compiled: Compiled;
  readonly dependencies: Dependencies;
  /** Rows that keep the rules. */
  readonly table: Table;
  readonly validation?: Table;
  carryOn(capacity: number): boolean;
}

function tryOut({ compiled, table }: Trial, validation: Table, parents: Parents, pseudocount?: number) {
  const { vtree, arities, budget } = compiled.sdds;
  const psdds = new Psdds(vtree, arities, budget);
  const prior = conditionedNetwork(psdds, compiled, parents, table);
  const counting = new Flows(psdds);
  for (let row = 0; row < table.rows; row++) counting.count(prior, rowOf(table, row).values, 1);
  const scored = (pseudocount === undefined ? PRIOR_ROWS : [0]).map((priorRows) => {
    const smoothing = (element: number) => (pseudocount ?? 0) + priorRows * Math.exp(psdds.logThetas[element]);
    const [root] = psdds.copies([prior], (element) => Math.log(counting.counts[element] + smoothing(element) + 1e-100));
    const flows = new Flows(psdds);
    let total = 0;
    for (let row = 0; row < validation.rows; row++) total += flows.logProbability(root, rowOf(validation, row).values);
    return { priorRows, score: total / validation.rows };
  });
  return { ...scored.reduce((a, b) => (b.score > a.score ? b : a)), elements: psdds.sizeOf([prior]).elements };
}

export function chooseCapacity(trial: Trial, { capacity: stated, pseudocount }: PsddOptions): Choice {
  const { compiled, dependencies, validation } = trial;
  const parentsAt = (capacity: number) => dependencies.parentsFor(compiled.sdds.vtree, capacity);
  const [first = 1, ...larger] = stated === undefined ? CAPACITIES : [stated];
  const parents = parentsAt(first);
  if (!validation) return { capacity: first, parents, priorRows: pseudocount === undefined ? PRIOR_ROWS[0] : 0 };
  let best = { capacity: first, parents, ...tryOut(trial, validation, parents, pseudocount) };
  let [latest, misses] = [best, 0];
  for (const capacity of larger) {
    if (misses === MOST_MISSES || latest.elements > MOST_ELEMENTS || !trial.carryOn(capacity)) break;
    const more = parentsAt(capacity);
    if (more.every((own, column) => own.join() === latest.parents[column].join())) continue;
    try {
      latest = { capacity, parents: more, ...tryOut(trial, validation, more, pseudocount) };
    } catch (error) {
      if (isOverrun(error)) break;
      throw error;
    }
    misses = latest.score > best.score + LEAST_GAIN ? 0 : misses + 1;
    if (misses === 0) best = latest;
  }
  return best;
}
