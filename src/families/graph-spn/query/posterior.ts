import { normalise } from "../../../numeric/arrays.js";
import { Mixture } from "../../../query/distributions/mixture.js";
import { ABSENT, type CodedGraph, cellOf, codesAt, endsOf, labelsAt, UNKNOWN } from "../encoding.js";
import type { View } from "../views.js";
import { blocksOf, evidenceOf, weigh } from "../weigh.js";
import type { Asked, GraphScorer } from "./scorer.js";

/** The circuit's column for a cell of the view's graph. Under `kary` it may have none, and the cell is then uniform. */
export function columnFor({ order }: View, cell: number): number | undefined {
  const [a, b] = endsOf(cell).map((node) => order.indexOf(node));
  return a < 0 || b < 0 ? undefined : cellOf(a, b);
}

/** The views that count, each with its share. */
export function liveViews({ views, shares }: Asked): (View & { share: number })[] {
  return views.flatMap((view, i) => (shares[i] > 0 ? { ...view, share: shares[i] } : []));
}

/** For each of these cells, the probability of each code given the row. One down pass for a view serves them all. */
export function posteriorsOf({ model, context }: GraphScorer, asked: Asked, cells: readonly number[]): Float64Array[] {
  const { circuit, design } = model;
  const totals = cells.map((cell) => new Float64Array(labelsAt(design, cell).length));
  const codes = cells.map((cell) => codesAt(design, cell));
  if (cells.length === 0) return totals;
  for (const [block] of blocksOf(liveViews(asked), context.checkCancelled)) {
    for (const pass of circuit.passes(evidenceOf(circuit.columns, block))) {
      const view = block[pass.row];
      for (const [i, cell] of cells.entries()) {
        const known = view.graph.cells[cell];
        if (known !== UNKNOWN) {
          totals[i][known] += view.share;
          continue;
        }
        const column = columnFor(view, cell);
        const own = column === undefined ? totals[i].map(() => 1) : Mixture.of(pass, column).listedPoints().slice();
        if (!codes[i].includes(ABSENT)) own[ABSENT] = 0;
        normalise(own);
        for (const code of codes[i]) totals[i][code] += view.share * own[code];
      }
    }
  }
  return totals;
}

/** The log of the chance, given the row, that the graph's first nodes agree with all that the event says of them. */
export function logChanceOf({ model, context }: GraphScorer, asked: Asked, event: CodedGraph): number {
  const stated = [...event.cells.keys()].filter((cell) => event.cells[cell] !== UNKNOWN);
  const views = liveViews(asked).flatMap((view) => {
    const { size, cells } = view.graph;
    const open = stated.filter((cell) => cells[cell] !== event.cells[cell]);
    if (open.some((cell) => cells[cell] !== UNKNOWN)) return [];
    const narrowed = { graph: { size, cells: cells.slice() }, order: view.order, logWeight: view.logWeight };
    for (const cell of open) {
      narrowed.graph.cells[cell] = event.cells[cell];
      if (columnFor(view, cell) === undefined) narrowed.logWeight -= Math.log(codesAt(model.design, cell).length);
    }
    return narrowed;
  });
  return weigh(model.circuit, [{ ...asked, views }], context.checkCancelled)[0].logMass - asked.logMass;
}
