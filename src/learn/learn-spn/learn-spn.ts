import { unitCount } from "../../circuit/circuit.js";
import { columnValues } from "../../data/table.js";
import { Fault } from "../../errors.js";
import type { Learner } from "../../model/learner.js";
import type { JsonObject } from "../../model/model.js";
import { clamp, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import type { FitOptions } from "../../train/fit.js";
import { excessOf } from "../check-size.js";
import { chooseSettings, Effort, type Ladder, ladder } from "../choose-settings.js";
import { fittingCost, PSEUDOCOUNTS } from "../fit-emission.js";
import type { Materials, Start } from "../one-circuit.js";
import { type FittedStart, learnAndRefine } from "../refine.js";
import { assemble } from "./assemble.js";
import { type Levels, levelsOf } from "./bins.js";
import { gTest, rdcTest } from "./column-groups.js";
import { growingTree, type Slice } from "./grow.js";
import { byEm, byKMeans } from "./row-clusters.js";

export interface LearnSpnOptions extends FitOptions {
  readonly split?: "g-test" | "rdc";
  readonly significance?: number;
  readonly correlationThreshold?: number;
  readonly clustering?: "em" | "k-means";
  readonly clusters?: number;
  readonly minRows?: number;
}

type TreeSetting = "minRows" | "clustering" | "strictness";

const CLUSTERINGS = [
  { name: "em", cluster: byEm },
  { name: "k-means", cluster: byKMeans },
];
const SIGNIFICANCES = [1e-9, 1e-6, 1e-4, 3e-3, 0.05];
const THRESHOLDS = [0.05, 0.1, 0.2, 0.3, 0.5];
const MIN_ROWS = Array.from({ length: 14 }, (_, i) => 8 << i);
/** The part of the planned work that one tree may take to grow. */
const TREE_SHARE = 0.6;
/** The planned work, in nanoseconds, that earns a tree one more leaf; and the leaves that it may have in any case. */
const LEAF_PRICE = 40_000;
const LEAVES = { least: 20_000, most: 600_000 };

/** Keeps count of a tree's leaves, and refuses those that would make it too slow or too large. */
function roomFor({ emissions }: Materials, effort: Effort) {
  const mostUnits = clamp(effort.planned / LEAF_PRICE, LEAVES.least, LEAVES.most);
  let [units, parameters] = [0, 0];
  return (columns: readonly number[], leaves: number): boolean => {
    const more = (of: "cost" | "size") => leaves * sum(columns.map((column) => emissions[column][of]));
    const size = { units: units + more("cost"), parameters: parameters + more("size") };
    if (size.units > mostUnits || excessOf({ ...size, edges: 2 * size.units })) return false;
    ({ units, parameters } = size);
    return true;
  };
}

/** By place in `CLUSTERINGS`. EM suits categories, but it is blind to the order of a number's bins. */
function clusteringLadder(levels: readonly Levels[], wish: string | undefined): Ladder {
  const numbers = levels.filter(({ isOrdered, count }) => isOrdered && count > 2).length;
  const wished = wish === undefined ? undefined : CLUSTERINGS.findIndex(({ name }) => name === wish);
  return ladder(wished, Number(2 * numbers >= levels.length), numbers > 0 ? [0, 1] : [0]);
}

/** The test of dependence that the options ask for, and the name of its own setting. */
export function splitOf(options: LearnSpnOptions): { isRdc: boolean; own: "correlationThreshold" | "significance" } {
  const isRdc = options.split ? options.split === "rdc" : options.correlationThreshold !== undefined;
  const [own, other] = isRdc
    ? (["correlationThreshold", "significance"] as const)
    : (["significance", "correlationThreshold"] as const);
  if (options[other] !== undefined) {
    throw new Fault("invalid-request", `The ${isRdc ? "rdc" : "g-test"} split takes "${own}". Leave out "${other}".`);
  }
  return { isRdc, own };
}

/** How to make a circuit of a tree of slices, with settings of its own to choose. */
interface Assembler<Name extends string, Built extends Start> {
  readonly ladders: Record<Name, Ladder>;
  readonly firstMinRows?: number;
  build(root: Slice, settings: Record<Name | "minRows", number>, effort: Effort): Built;
}

/** Grows trees of slices, and returns the circuit that the validation rows like best. */
export function searchSlices<Name extends string, Built extends Start>(
  materials: Materials,
  options: LearnSpnOptions,
  assembler: Assembler<Name, Built>,
): { start: Built; settings: Record<Name | "minRows", number>; metrics: JsonObject } {
  const { table, target, context } = materials;
  const { isRdc, own } = splitOf(options);
  const effort = new Effort(materials);
  const levels = table.columns.map((_, column) => {
    context.checkCancelled();
    return levelsOf(table, column);
  });

  function plant(strictness: number, clustering: number) {
    const random = new Random(context.seed, 1);
    let allowance = TREE_SHARE * effort.planned;
    function spend(nanoseconds: number): boolean {
      allowance -= nanoseconds;
      return effort.spend(nanoseconds) && allowance > 0;
    }
    const growth = {
      areDependent: isRdc ? rdcTest(strictness, random) : gTest(strictness, table.rows),
      clustering: CLUSTERINGS[clustering].cluster,
      clusters: options.clusters ?? 2,
      target,
      makeRoom: roomFor(materials, effort),
      spend,
    };
    return growingTree(levels, growth, random);
  }

  const trees = new Map<string, (minRows: number) => Slice>();
  function rootFor({ minRows, clustering, strictness }: Record<TreeSetting, number>): Slice {
    const key = `${strictness} ${clustering}`;
    const tree = trees.get(key) ?? plant(strictness, clustering);
    trees.set(key, tree);
    return tree(minRows);
  }

  const mostAtFirst = Math.min(assembler.firstMinRows ?? Math.sqrt(table.rows) / 3, table.rows / 4);
  const firstMinRows = MIN_ROWS.findLast((rows) => rows <= mostAtFirst) ?? MIN_ROWS[0];
  const { start, settings } = chooseSettings<Name | TreeSetting, Built>(
    {
      ...assembler.ladders,
      minRows: ladder(options.minRows, firstMinRows, MIN_ROWS),
      clustering: clusteringLadder(levels, options.clustering),
      strictness: isRdc ? ladder(options[own], 0.2, THRESHOLDS) : ladder(options[own], 1e-4, SIGNIFICANCES),
    },
    (settings) => {
      const start = assembler.build(rootFor(settings), settings, effort);
      effort.spend(fittingCost(table, unitCount(start.circuit)));
      return start;
    },
    materials,
    effort,
  );
  const { strictness, clustering, minRows } = settings;
  const metrics = { [own]: strictness, clustering: CLUSTERINGS[clustering].name, minRows };
  return { start, settings, metrics };
}

export function slicedTable(materials: Materials, options: LearnSpnOptions): FittedStart {
  const { table } = materials;
  const cells = table.columns.map((_, column) => columnValues(table, column));
  const { start, settings, metrics } = searchSlices(materials, options, {
    ladders: { pseudocount: ladder(options.pseudocount, 1, PSEUDOCOUNTS) },
    build: (root, settings) => assemble(root, cells, settings, materials),
  });
  const { pseudocount } = settings;
  return { ...start, pseudocount, metrics: { ...metrics, pseudocount } };
}

export const learnSpn: Learner<LearnSpnOptions> = (data, options, limit, context) =>
  learnAndRefine(data, options, limit, context, (materials) => slicedTable(materials, options));
