// Expectations of functions that factorise over nodes and edges (proposition 1 of Papež et al., 2024).
import { foldMoments } from "../../../circuit/moment-fold.js";
import type { PointSet } from "../../../data/evidence/region.js";
import { Fault } from "../../../errors.js";
import { dot, sum } from "../../../numeric/arrays.js";
import { quote, quoteAll } from "../../../wording.js";
import type { Design } from "../design.js";
import { cellOf, codesAt, isNodeCell, labelsAt, UNKNOWN } from "../encoding.js";
import type { GraphSpn } from "../model.js";
import type { View } from "../views.js";
import { blocksOf, evidenceOf } from "../weigh.js";
import { columnFor, liveViews } from "./posterior.js";
import type { Asked, GraphScorer } from "./scorer.js";

/** A number for each label of one node, of one pair of nodes, or of each of them. */
export interface Factor {
  node?: number;
  edge?: number[];
  each?: "node" | "edge";
  values: Record<string, number>;
  otherwise?: number;
}

/** A function of one cell. */
interface Steps {
  readonly byCode: Float64Array;
  /** Each of its values but 0, with the codes that have it. */
  readonly steps: readonly { readonly height: number; readonly codes: PointSet }[];
}

/** With more, one fold over the circuit is quicker. */
const MOST_TERMS = 16;

/** A product over the cells of a graph. */
interface Product {
  /** The nodes that a row must have, for each factor to have its place. */
  readonly size: number;
  /** A cell's factor, if it has one. */
  at(cell: number): Steps | undefined;
}

function readFactor({ node, edge, each, values, otherwise = 1 }: Factor, index: number, design: Design) {
  const refuse = (complaint: string) => new Fault("invalid-request", `Factor ${index} ${complaint}.`);
  if ([node, edge, each].filter((place) => place !== undefined).length !== 1) {
    throw refuse('needs exactly one of "node", "edge" and "each"');
  }
  if (edge && edge[0] === edge[1]) throw refuse("needs two different nodes for its edge");
  const ends = node === undefined ? edge : [node, node];
  const size = ends ? Math.max(...ends) + 1 : 0;
  if (size > design.maxGraphNodes)
    throw refuse(`names node ${size - 1}, but the model's last is ${design.maxGraphNodes - 1}`);
  const isForNodes = node !== undefined || each === "node";
  const labels = labelsAt(design, isForNodes ? cellOf(0, 0) : cellOf(0, 1));
  const allowed = isForNodes ? design.nodeLabels : labels;
  const stray = Object.keys(values).find((label) => !allowed.includes(label));
  if (stray !== undefined) throw refuse(`has the label ${quote(stray)}. The model has ${quoteAll(allowed, 20)}`);
  const byCode = Float64Array.from(labels, (label) => (Object.hasOwn(values, label) ? values[label] : otherwise));
  return {
    size,
    byCode,
    covers: (cell: number) => (ends ? cell === cellOf(ends[0], ends[1]) : isNodeCell(cell) === isForNodes),
  };
}

export function productOf(factors: readonly Factor[], design: Design): Product {
  const read = factors.map((factor, index) => readFactor(factor, index, design));
  const byCell = Array.from({ length: cellOf(design.maxGraphNodes, 0) }, (_, cell) => {
    const own = read.filter(({ covers }) => covers(cell)).map(({ byCode }) => byCode);
    if (own.length === 0) return undefined;
    const byCode = own.reduce((product, next) => product.map((value, code) => value * next[code]));
    const codes = codesAt(design, cell);
    const heights = [...new Set(codes.map((code) => byCode[code]))].filter((height) => height !== 0);
    const steps = heights.map((height) => ({
      height,
      codes: { points: codes.filter((code) => byCode[code] === height) },
    }));
    return { byCode, steps };
  });
  return { size: Math.max(0, ...read.map(({ size }) => size)), at: (cell) => byCell[cell] };
}

/** The cells of a view that the circuit must average over, by column, and the product of the other cells' factors. */
function split(design: Design, view: View, product: Product) {
  let outside = 1;
  const open = new Map<number, Steps>();
  const { cells } = view.graph;
  for (let cell = 0; cell < cells.length; cell++) {
    const factor = product.at(cell);
    if (!factor) continue;
    const column = cells[cell] === UNKNOWN ? columnFor(view, cell) : undefined;
    const codes = cells[cell] === UNKNOWN ? codesAt(design, cell) : [cells[cell]];
    if (column === undefined) outside *= sum(codes.map((code) => factor.byCode[code])) / codes.length;
    else open.set(column, factor);
  }
  return { outside, open };
}

function foldedExpectation({ circuit, design }: GraphSpn, view: View, open: ReadonlyMap<number, Steps>): number {
  const { values } = evidenceOf(circuit.columns, [view]);
  const allowed = Array.from(values, (value, column) => (Number.isNaN(value) ? codesAt(design, column) : [value]));
  const [inside] = foldMoments(circuit.source, 0, (index, unit, moments) => {
    const leaf = circuit.source.leaves[index];
    const [codes, factor] = [allowed[leaf.column], open.get(leaf.column)?.byCode];
    const masses = codes.map((code) => Math.exp(leaf.logPoint(unit, code)));
    const mass = sum(masses);
    moments[0] =
      factor && mass > 0
        ? dot(
            masses,
            codes.map((code) => factor[code]),
          ) / mass
        : 1;
    return Math.log(mass);
  });
  return inside;
}

/** A view with its open columns confined to one step each, and the product's value there. */
interface Term extends View {
  readonly height: number;
  readonly confined: readonly (readonly [column: number, codes: PointSet])[];
}

/** A product with few steps is a short sum of marginals, which the kernel gives far sooner than a fold. */
export function expectationOf({ model, context }: GraphScorer, asked: Asked, product: Product): number {
  const { circuit, design } = model;
  let total = 0;
  for (const [views] of blocksOf(liveViews(asked), context.checkCancelled)) {
    const terms = views.flatMap((view): Term[] => {
      const { outside, open } = split(design, view, product);
      const count = [...open.values()].reduce((all, { steps }) => all * steps.length, 1);
      if (outside === 0 || count === 0) return [];
      if (open.size === 0 || count > MOST_TERMS) {
        context.checkCancelled();
        total += view.share * outside * (open.size > 0 ? foldedExpectation(model, view, open) : 1);
        return [];
      }
      const { graph, order, logWeight } = view;
      let begun: Pick<Term, "height" | "confined">[] = [{ height: outside, confined: [] }];
      for (const [column, { steps }] of open) {
        begun = begun.flatMap(({ height, confined }) =>
          steps.map((step) => ({
            height: height * step.height,
            confined: [...confined, [column, step.codes] as const],
          })),
        );
      }
      return begun.map(({ height, confined }) => ({ graph, order, logWeight, height, confined }));
    });
    for (const [block] of blocksOf(terms, context.checkCancelled)) {
      const evidence = evidenceOf(circuit.columns, block);
      const regions = block.map(({ confined }, row) => {
        const own = [...(evidence.regions?.[row] ?? [])];
        for (const [column, codes] of confined) own[column] = codes;
        return own;
      });
      for (const [row, log] of circuit.logMarginals({ ...evidence, regions }).entries()) {
        total += block[row].height * Math.exp(log + block[row].logWeight - asked.logMass);
      }
    }
  }
  return total;
}
