// What every engine takes and gives. Values are on a continuous scale, in the columns' own units.
import { EVERYTHING, type Interval, type Region } from "../../../data/evidence/region.js";
import { Fault } from "../../../errors.js";
import type { Random } from "../../../numeric/random.js";
import type { KernelMixture, OutputGraph } from "../potentials.js";

/** What is known of each output, by node. */
export type Findings = readonly (number | Region | undefined)[];

export type LogFunction = (value: number) => number;

/** An output's distribution, up to a factor: a mixture, times the likelihood of what is known beneath it. */
export interface Belief {
  readonly mixture: KernelMixture;
  /** The mixture's components come in runs of this many, where the members of one place stem from one kernel. */
  readonly kernels: number;
  readonly logLikelihood?: LogFunction;
}

/** A max-marginal: the highest joint density with one output held at each of some rising values, up to a factor. */
export interface Profile {
  readonly values: Float64Array;
  readonly logHeights: Float64Array;
}

export interface Maxima {
  readonly best: Float64Array;
  /** By node. They cost as much again as `best`. */
  profiles(): Profile[];
}

/** An engine's view of the outputs, given one row's inputs and findings. */
export interface Posterior {
  /** Of the findings. Where it is the log of 0, nothing else is defined. Absent if the outputs are taken to be independent. */
  readonly logEvidence?: number;
  /** Not yet confined to the node's own finding. */
  belief(node: number): Belief;
  maxima(): Maxima;
  draw(random: Random): Float64Array;
}

/** Throws once the work is no longer wanted. */
export type Check = () => void;

/** Below this, rounding in a log-density would drown the differences that the engines work with. */
export const LEAST_LOG = -1e10;

export function outOfReach(): Fault {
  return new Fault("impossible-evidence", "This row is too far from all that the model has seen. Check its values.");
}

export const isForest = ({ parents }: OutputGraph): boolean => parents.every(({ length }) => length <= 1);

/** By node: whether anything is known of it or of a descendant. */
export function informedNodes({ parents, order }: OutputGraph, findings: Findings): boolean[] {
  const informed = parents.map((_, node) => findings[node] !== undefined);
  for (const node of order.toReversed()) if (informed[node]) for (const up of parents[node]) informed[up] = true;
  return informed;
}

/** Whether the findings are values whose parents are all known too, so that ancestral draws are exact. */
export function isAncestral(graph: OutputGraph, findings: Findings): boolean {
  return informedNodes(graph, findings).every((is, node) => !is || typeof findings[node] === "number");
}

/** The values that a finding lists, unless it leaves a whole interval open. */
export function listedBy(finding: Findings[number]): readonly number[] | undefined {
  if (typeof finding === "number") return [finding];
  return finding && "points" in finding ? finding.points : undefined;
}

export function intervalOf(finding: Findings[number]): Interval {
  return typeof finding === "object" && "low" in finding ? finding : EVERYTHING;
}

/** By node: the single value that is known, or NaN. */
export function knownValues({ parents }: OutputGraph, findings: Findings): Float64Array {
  return Float64Array.from(parents, (_, node) => (typeof findings[node] === "number" ? findings[node] : NaN));
}

export function evaluateAt(f: LogFunction, values: Float64Array, check: Check): Float64Array {
  const logs = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    if (i % 64 === 0) check();
    logs[i] = f(values[i]);
  }
  return logs;
}
