// The part of a stored circuit that holds all that is needed to make the circuit again, at any size.
import type { Circuit } from "../../circuit/circuit.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Column } from "../../data/column.js";
import { isDiscrete, isValueOf } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { JsonObject, StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { endsOf, restoreNetwork, storeNetwork } from "../../neural/network.js";
import { concatenate, indices, sum } from "../../numeric/arrays.js";
import type { Tree } from "../../numeric/graphs/spanning-tree.js";
import type { Decoder } from "./decoder.js";
import { type Domain, type Piece, stateCount } from "./domain.js";
import { layoutOf, tableLines } from "./layout.js";
import type { Hybrid } from "./learn/fit.js";

/** A decoder, and the points at which its circuit was made. */
export interface Recipe {
  readonly decoder: Decoder;
  readonly points: Float64Array;
  readonly hybrid?: Hybrid;
}

const PART = "mixture-decoder";
const PIECE_LENGTH = 5;

export function storeMixture(
  circuit: Circuit,
  recipe: Recipe,
  leftOut: readonly string[],
  meta: JsonObject,
): StoredModel {
  const { decoder, points, hybrid } = recipe;
  const { domains, tree, bitCoded, image } = decoder.layout;
  const pieces = domains.flatMap((domain) =>
    domain.pieces.map(({ low, high, mean, std, leastStd }) => [low, high, mean, std, leastStd]),
  );
  const part: StoredModel = {
    kind: PART,
    columns: [],
    leftOut: [],
    meta: { bitCoded, ...hybrid },
    arrays: {
      points,
      offsets: decoder.offsets,
      ...tree,
      image: Int32Array.from(image ? [image.start, image.size] : []),
      valueCounts: Int32Array.from(domains, ({ values }) => values.length),
      pieceCounts: Int32Array.from(domains, ({ pieces }) => pieces.length),
      commonest: Int32Array.from(domains, ({ commonest }) => commonest),
      spikeWidths: Float64Array.from(domains, ({ spikeWidth }) => spikeWidth),
      values: concatenate(domains.map(({ values }) => values)),
      pieces: concatenate(pieces),
    },
    parts: Object.fromEntries(decoder.networks.map((network, i) => [`network${i}`, storeNetwork(network)])),
  };
  return { ...storeCircuit(circuit, leftOut, meta), parts: { [PART]: part } };
}

function demand(holds: unknown, what: string): asserts holds {
  if (!holds) throw new Fault("invalid-model", `The model's decoder is broken: its ${what} do not fit.`);
}

function isSound({ low, high, mean, std, leastStd }: Piece, column: Column): boolean {
  const isFittable = leastStd > 0 && leastStd < Infinity && low < high && high - low < Infinity;
  const isRange = isDiscrete(column) ? low <= high && Math.round(low) === low && Math.round(high) === high : low < high;
  const isBell = isRange && Math.abs(mean) < 1e150 && std > 0 && std < 1e150;
  return column.type !== "categorical" && isBell && (leastStd === 0 || isFittable);
}

function restoreDomains(part: StoredModel, columns: readonly Column[]): Domain[] {
  const [valueCounts, pieceCounts, commonest] = ["valueCounts", "pieceCounts", "commonest"].map((name) =>
    arrayOf(part, name, Int32Array, columns.length),
  );
  demand(
    [...valueCounts, ...pieceCounts, ...commonest].every((count) => count >= 0),
    "states",
  );
  const spikeWidths = arrayOf(part, "spikeWidths", Float64Array, columns.length);
  const allValues = arrayOf(part, "values", Float64Array, sum(valueCounts));
  const allPieces = arrayOf(part, "pieces", Float64Array, PIECE_LENGTH * sum(pieceCounts));
  let [valuesRead, piecesRead] = [0, 0];
  return columns.map((column, i) => {
    const values = allValues.subarray(valuesRead, valuesRead + valueCounts[i]);
    valuesRead += values.length;
    const pieces = Array.from({ length: pieceCounts[i] }, () => {
      const [low, high, mean, std, leastStd] = allPieces.subarray(PIECE_LENGTH * piecesRead++);
      return { low, high, mean, std, leastStd };
    });
    const domain = { values, pieces, spikeWidth: spikeWidths[i], commonest: commonest[i] };
    demand(
      values.every((value, k) => isValueOf(column, value) && (k === 0 || value > values[k - 1])),
      "values",
    );
    demand(
      pieces.every((piece) => isSound(piece, column)),
      "pieces",
    );
    demand(domain.commonest < stateCount(domain) && domain.spikeWidth > 0 && domain.spikeWidth < Infinity, "states");
    return domain;
  });
}

function restoreTree(part: StoredModel, count: number): Tree {
  const [parents, order] = ["parents", "order"].map((name) => arrayOf(part, name, Int32Array, count));
  const waiting = new Set(indices(count));
  demand(
    order.every((column) => waiting.delete(column) && (parents[column] === -1 || waiting.has(parents[column]))),
    "parents",
  );
  return { parents, order };
}

/** Checks every size and index, since the kernel trusts the layout. */
export function restoreRecipe({ columns, parts: { [PART]: part }, arrays }: StoredModel): Recipe {
  const isColumn = (position: unknown): position is number => typeof position === "number" && !!columns[position];
  const { bitCoded, target, lambda } = part.meta;
  demand(bitCoded === undefined || isColumn(bitCoded), "label bits");
  const hybrid =
    isColumn(target) && typeof lambda === "number" && lambda >= 0 && lambda <= 1 ? { target, lambda } : undefined;
  const [start, size] = arrayOf(part, "image", Int32Array);
  demand(start === undefined || (isColumn(start) && size > 0 && start + size <= columns.length), "pixels");
  const image = start === undefined ? undefined : { start, size };
  const design = {
    columns,
    domains: restoreDomains(part, columns),
    tree: restoreTree(part, columns.length),
    bitCoded,
    image,
  };
  const offsets = arrayOf(part, "offsets", Float64Array);
  demand(tableLines(design) <= offsets.length, "offsets");
  const layout = layoutOf(design);
  demand(offsets.length === layout.baseLine && offsets.every(Number.isFinite), "offsets");

  const networks = Object.keys(part.parts).map((_, i) => restoreNetwork(part.parts[`network${i}`]));
  const ends = networks.map(endsOf);
  const latentSize = ends[0]?.inputs;
  const outputs = sum(ends.map((own) => own.outputs));
  demand(ends.every(({ inputs }) => inputs === latentSize) && outputs === Math.max(layout.outputs, 1), "networks");
  const points = arrayOf(part, "points", Float64Array, latentSize * (arrays.arities.at(-1) ?? 0));
  demand(points.length > 0 && points.every(Number.isFinite), "points");
  return { decoder: { layout, offsets, latentSize, networks }, points, hybrid };
}
