// Makes gaps in drawn rows, by a mechanism that is known, so that a way of handling gaps can be put to the test.
import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import { columnIndex } from "../../data/column-names.js";
import { readRow } from "../../data/evidence/read-evidence.js";
import { contains, type Region } from "../../data/evidence/region.js";
import { valueReader } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { GraphModel } from "../../model/capabilities/graph.js";
import type { JsonObject, Model } from "../../model/model.js";
import type { ListRun } from "../../model/operation.js";
import { Random } from "../../numeric/random.js";
import { drawRules, type HidingRule, type Simulation } from "./simulators.js";

interface Hiding extends Partial<Simulation> {
  rules?: HidingRule[];
  seed?: number;
}

interface ReadRule {
  readonly chance: number;
  readonly tests: readonly { readonly position: number; readonly region: Region }[];
}

type Drawn = { row: Record<string, unknown> };

const HIDING_STREAM = 0x68696465;

const FIELDS_OF = {
  rules: ["rules"],
  mcar: ["simulate", "seed", "share", "chance"],
  mar: ["simulate", "seed", "share", "causes", "beta"],
  "informed-mar": ["simulate", "seed", "share", "causes", "beta", "separators"],
};

function rulesOf(model: Model & Partial<GraphModel>, hide: Hiding, seed: number): HidingRule[] {
  const { rules, simulate } = hide;
  if (!rules === !simulate) throw new Fault("invalid-request", "`hide` takes either `rules` or `simulate`.");
  const stray = Object.keys(hide).find((field) => !FIELDS_OF[simulate ?? "rules"].includes(field));
  if (stray) throw new Fault("invalid-request", `\`hide.${stray}\` does not apply to ${simulate ?? "`rules`"}.`);
  return rules ?? drawRules(model.stored.columns, hide as Simulation, hide.seed ?? seed, model.graph?.());
}

function readRule(columns: readonly Column[], { chance, when = {} }: HidingRule): ReadRule {
  const positions = Object.keys(when).map((name) => columnIndex(columns, name));
  const { values, regions } = readRow(
    positions.map((position) => columns[position]),
    when,
    {},
  );
  const tests = positions.flatMap((position, i) => {
    const region = Number.isNaN(values[i]) ? regions?.[0]?.[i] : { points: [values[i]] };
    return region ? [{ position, region }] : [];
  });
  return { chance, tests };
}

/** A function that gives the columns to hide in a row. It draws once for each column that has rules, whatever the row. */
export function hider(
  columns: readonly Column[],
  rules: readonly HidingRule[],
): (values: ArrayLike<number>, random: Random) => number[] {
  const byColumn = new Map<number, ReadRule[]>();
  for (const rule of rules) {
    const position = columnIndex(columns, rule.column);
    const own = byColumn.get(position) ?? [];
    own.push(readRule(columns, rule));
    byColumn.set(position, own);
  }
  return (values, random) => {
    const hidden: number[] = [];
    for (const [column, own] of byColumn) {
      const rule = own.find(({ tests }) => tests.every(({ position, region }) => contains(region, values[position])));
      if (random.next() < (rule?.chance ?? 0)) hidden.push(column);
    }
    return hidden;
  };
}

/** Any model's run of `sample`, with cells hidden. Row i's gaps depend on the seed, on i and on the row alone. */
export function withHiding(
  run: ListRun<Drawn>,
  model: Model,
  { hide }: { hide?: Hiding },
  context: Context,
): ListRun<Drawn> {
  if (!hide) return run;
  const { columns } = model.stored;
  const rules = rulesOf(model, hide, context.seed);
  const hiddenIn = hider(columns, rules);
  const readers = columns.map(valueReader);
  return {
    ...run,
    remarks: hide.simulate && ({ mechanism: rules } as JsonObject),
    *results(from = 0, to?: number) {
      let index = from;
      for (const batch of run.results(from, to)) {
        for (const { row } of batch) {
          context.checkCancelled();
          const values = columns.map(({ name }, position) => readers[position](row[name]));
          for (const position of hiddenIn(values, new Random(context.seed, HIDING_STREAM, index++))) {
            row[columns[position].name] = null;
          }
        }
        yield batch;
      }
    },
  };
}
