// Characteristic circuits (Yu, Trapp and Kersting, 2023): a learned or a random structure, and descent of the distance.
import type { Circuit } from "../../../circuit/circuit.js";
import { storeCircuit } from "../../../circuit/stored-circuit.js";
import type { CurvePoint } from "../../../context.js";
import { columnValues } from "../../../data/table.js";
import { ladder } from "../../../learn/choose-settings.js";
import { assembleOver, type Cut, cutAt } from "../../../learn/learn-spn/assemble.js";
import type { Slice } from "../../../learn/learn-spn/grow.js";
import { searchSlices } from "../../../learn/learn-spn/learn-spn.js";
import { gatherMaterials, learnOneCircuit, type Materials } from "../../../learn/one-circuit.js";
import { learnAndRefine } from "../../../learn/refine.js";
import type { Learner } from "../../../model/learner.js";
import type { JsonObject } from "../../../model/model.js";
import { indices } from "../../../numeric/arrays.js";
import { thinCurve } from "../../../train/training-loop.js";
import { quoteAll } from "../../../wording.js";
import { type ColumnFitter, columnFitter, PSEUDOCOUNT } from "./column-fitter.js";
import { descend } from "./descent.js";
import { type Draft, DraftBuilder } from "./draft.js";
import { CharacteristicLoss } from "./loss.js";
import { type CharacteristicCircuitOptions, checkOptions, familyOf, type LeafName } from "./options.js";
import { randomSlices } from "./random-slices.js";
import { isHeavyTailed, observed } from "./tails.js";

/** The paper's 100, on the ladder that the search climbs. */
const FIRST_MIN_ROWS = 128;
/** What it costs to tabulate a stable leaf's density. */
const STABLE_NANOSECONDS = 5e6;
const DISTANCE_LABELS = { x: "Step", y: "Squared characteristic distance" };

type Options = CharacteristicCircuitOptions;
type Measured = Draft & { readonly metrics: JsonObject };

function fittersFor(materials: Materials, options: Options, swap = (family: LeafName) => family): ColumnFitter[] {
  return materials.table.columns.map((column, position) => {
    materials.context.checkCancelled();
    const { family, isNamed } = familyOf(column, options);
    return columnFitter(position, swap(family), isNamed, materials);
  });
}

function draftOf(root: Slice, cut: Cut, fitters: readonly ColumnFitter[], { emissions, context }: Materials): Draft {
  const builder = new DraftBuilder(emissions.map(({ column }) => column));
  assembleOver(builder, root, cut, (column, groups) => {
    context.checkCancelled();
    return fitters[column].add(builder, groups);
  });
  return builder.draft();
}

function unitsByFamily({ leaves }: Circuit): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { family, width } of leaves) counts[family] = (counts[family] ?? 0) + width;
  return counts;
}

/** LearnSPN's slices over this family's leaves. Empirical leaves have no likelihood, so normal ones stand in for the search. */
export function learnedDraft(materials: Materials, options: Options): Measured {
  const fitters = fittersFor(materials, options, (family) => (family === "empirical" ? "gaussian" : family));
  const { split, significance, correlationThreshold, clustering, clusters, minRows } = options;
  const { start, settings, metrics } = searchSlices(
    materials,
    { split, significance, correlationThreshold, clustering, clusters, minRows },
    {
      // Whether a number that depends on no other is cut into ranges, or left to one leaf.
      ladders: { ranges: ladder(undefined, 0, [0, 1]) },
      firstMinRows: FIRST_MIN_ROWS,
      build(root, { minRows, ranges }, effort) {
        const cut: Cut = (slice) => cutAt(minRows)(slice).filter(([{ columns }]) => ranges || columns.length > 1);
        const draft = draftOf(root, cut, fitters, materials);
        effort.spend(STABLE_NANOSECONDS * (unitsByFamily(draft.circuit).stable ?? 0));
        return { ...draft, root, cut };
      },
    },
  );
  const draft = hasEmpirical(materials, options)
    ? draftOf(start.root, start.cut, fittersFor(materials, options), materials)
    : start;
  return {
    ...draft,
    metrics: { ...metrics, ranges: settings.ranges === 1, leafFamilies: unitsByFamily(draft.circuit) },
  };
}

function hasEmpirical({ table }: Pick<Materials, "table">, options: Options): boolean {
  return table.columns.some(
    (column) => column.type !== "categorical" && familyOf(column, options).family === "empirical",
  );
}

export function randomDraft(materials: Materials, options: Options): Measured {
  const { table, random } = materials;
  const root = randomSlices(table.rows, table.columns.length, random);
  const draft = draftOf(root, cutAt(0), fittersFor(materials, options), materials);
  return { ...draft, metrics: { leafFamilies: unitsByFamily(draft.circuit) } };
}

function descended(
  materials: Materials,
  options: Options,
): { circuit: Circuit; metrics: JsonObject; curve: CurvePoint[] } {
  const isRandom = options.method === "cfd";
  const draft = isRandom ? randomDraft(materials, options) : learnedDraft(materials, options);
  const loss = new CharacteristicLoss(draft);
  if (isRandom) loss.shake(materials.random);
  const units = fittersFor(materials, options, () => "gaussian").map(({ unit }) => unit);
  const curve = descend(loss, units, options, materials);
  return { circuit: loss.snapshot(), metrics: { ...draft.metrics, steps: curve.length }, curve };
}

function warnOfWholeTails({ table, context }: Pick<Materials, "table" | "context">, options: Options): void {
  const names = table.columns.flatMap((column, position) => {
    const isOpen = column.type === "integer" && familyOf(column, options).family === "auto";
    return isOpen && isHeavyTailed(observed(columnValues(table, position))) ? column.name : [];
  });
  if (names.length === 0) return;
  context.warn(
    `Heavy tails in whole numbers: ${quoteAll(names)}. For stable leaves, give the type "real" in "columns".`,
  );
}

export const characteristicCircuit: Learner<Options> = (data, options, limit, context) => {
  const { method = "structure", epochs } = options;
  checkOptions(options, data.table.columns);
  warnOfWholeTails({ table: data.table, context }, options);
  const traced = (curve: readonly CurvePoint[]) => ({ curve: thinCurve(curve), curveLabels: DISTANCE_LABELS });

  if (hasEmpirical(data, options)) {
    // With no density, there is no EM, no validation score and no fold.
    const { materials } = gatherMaterials(data, limit, context);
    const { rows } = materials.table;
    const made = method === "structure" ? learnedDraft(materials, options) : descended(materials, options);
    const metrics = { rows, ...made.metrics, ...("curve" in made && traced(made.curve)) };
    return { model: storeCircuit(made.circuit, data.leftOut, { rows }), metrics };
  }
  if (method === "structure") {
    return learnAndRefine(data, epochs === undefined ? {} : { epochs }, limit, context, (materials) => ({
      ...learnedDraft(materials, options),
      pseudocount: PSEUDOCOUNT,
    }));
  }
  let trace: readonly CurvePoint[] = [];
  const { model, metrics } = learnOneCircuit(data, {}, limit, context, (materials) => {
    const { circuit, metrics, curve } = descended(materials, options);
    trace = curve;
    return { circuit, metrics, frozen: new Set(indices(circuit.layers)), epochs: 0 };
  });
  return { model, metrics: { ...metrics, ...traced(trace) } };
};
