// A PSDD is a deterministic circuit over binary columns that follows one binary tree of them. Strictly, one side of each
// split, the prime, decides which element a row belongs to. Learners' own files repeat primes, so that is only preferred.

import type { StoredModel } from "../../../model/model.js";
import { dot } from "../../../numeric/arrays.js";
import { quote } from "../../../wording.js";
import { type Circuit, isSum, Layer, leafIndexOf, unitCount } from "../../circuit.js";
import { Disjointness } from "../../determinism.js";
import { edgesOf, reachedUnits } from "../../pair-fold.js";
import { checkScopes, isStructuredDecomposable } from "../../scopes.js";
import { cannotHold, checkLength, checkNormalised, circuitIn, fileOf } from "../export-circuit.js";
import { logText } from "./vtree.js";

/** The units over one set of columns. */
interface Region {
  readonly units: number[];
  /** How its products split it, once the prime is chosen. One column has no parts. */
  parts: Region[];
  /** The vtree's node over each part and all that follow it, so the first is the region's own. */
  readonly places: number[];
}

/** A unit over several columns as a sum of products, by their units, with their weights. */
type Elements = Map<number, number>;

const ELEMENT_BYTES = 20;

class PsddWriter {
  readonly vtree: string[] = [];
  readonly psdd: string[] = [];
  private readonly regionOf: Region[] = [];
  private readonly elements = new Map<number, Elements>();
  /** For a unit over one column, the probabilities of false and of true. */
  private readonly chances = new Map<number, number[]>();
  private readonly ids = new Map<number, number>();
  private readonly idsByLine = new Map<string, number>();
  // Two, so that the search for primes cannot use up the proof's budget.
  private readonly ofElements: Disjointness;
  private readonly ofPrimes: Disjointness;

  constructor(
    private readonly circuit: Circuit,
    scopes: readonly bigint[],
  ) {
    this.ofElements = new Disjointness(circuit, scopes);
    this.ofPrimes = new Disjointness(circuit, scopes);
    const regions = new Map<string, Region>();
    const keys = scopes.map((scope) => scope.toString(32));
    let listed = 0;
    for (const unit of reachedUnits(circuit)) {
      const key = keys[circuit.layerOfUnit[unit]];
      const region = regions.get(key) ?? { units: [], parts: [], places: [] };
      regions.set(key, region);
      this.regionOf[unit] = region;
      region.units.push(unit);
      listed += this.flatten(unit, region);
      checkLength(ELEMENT_BYTES * listed);
    }
    // A region's first unit has units of all its parts before it, so the parts are placed first.
    for (const region of regions.values()) this.place(region);
    this.write(unitCount(circuit) - 1);
  }

  /** Works out a unit's chances or its elements, and returns how many elements it has. */
  private flatten(unit: number, region: Region): number {
    const { circuit, chances } = this;
    const layer = circuit.layerOfUnit[unit];
    if (circuit.kinds[layer] === Layer.leaf) {
      const leaf = circuit.leaves[leafIndexOf(circuit, layer)];
      chances.set(
        unit,
        [0, 1].map((value) => Math.exp(leaf.logPoint(unit - circuit.firstUnit[layer], value))),
      );
      return 0;
    }
    const edges = edgesOf(circuit, unit);
    const { children } = edges;
    const weights = isSum(circuit.kinds[layer]) ? edges.weights : [1];
    const elements: Elements = new Map();
    if (weights.length < children.length) {
      region.parts = region.parts.length > 0 ? region.parts : children.map((child) => this.regionOf[child]);
      elements.set(unit, 1);
    } else if (chances.has(children[0])) {
      const below = children.map((child) => chances.get(child) as number[]);
      chances.set(
        unit,
        [0, 1].map((value) =>
          dot(
            weights,
            below.map((pair) => pair[value]),
          ),
        ),
      );
      return 0;
    } else {
      children.forEach((child, i) => {
        for (const [product, weight] of this.elements.get(child) as Elements) {
          elements.set(product, (elements.get(product) ?? 0) + weights[i] * weight);
        }
      });
    }
    this.elements.set(unit, elements);
    return elements.size;
  }

  private factorsOf(product: number, { parts }: Region): number[] {
    const byPart = new Map(edgesOf(this.circuit, product).children.map((child) => [this.regionOf[child], child]));
    return parts.map((part) => byPart.get(part) as number);
  }

  private variableOf({ units }: Region): number {
    return this.circuit.leaves[leafIndexOf(this.circuit, this.circuit.layerOfUnit[units[0]])].column + 1;
  }

  /** Moves any part that decides every sum to the front, and adds the region to the vtree. */
  private place(region: Region): void {
    const add = (type: string, rest: string) => this.vtree.push(`${type} ${this.vtree.length} ${rest}\n`) - 1;
    if (region.parts.length === 0) {
      region.places.push(add("L", String(this.variableOf(region))));
      return;
    }
    const sums = region.units.map((unit) => [...(this.elements.get(unit) as Elements).keys()]);
    if (!sums.every((products) => this.ofElements.holdsAmong(products))) {
      throw cannotHold("It needs a deterministic circuit, in which no row reaches two children of a sum");
    }
    const factors = sums.map((products) => products.map((product) => this.factorsOf(product, region)));
    const decides = (part: number) => factors.every((own) => this.ofPrimes.holdsAmong(own.map((each) => each[part])));
    const prime = region.parts.find((_, part) => decides(part)) ?? region.parts[0];
    const { places } = region;
    region.parts = [prime, ...region.parts.filter((part) => part !== prime)];
    for (const [i, part] of [...region.parts.entries()].reverse()) {
      places[i] = i + 1 === region.parts.length ? part.places[0] : add("I", `${part.places[0]} ${places[i + 1]}`);
    }
  }

  /** Equal lines are one node. */
  private add(type: string, place: number, rest: string): number {
    const key = `${type} ${place} ${rest}`;
    const id = this.idsByLine.get(key) ?? this.psdd.push(`${type} ${this.psdd.length} ${place} ${rest}\n`) - 1;
    this.idsByLine.set(key, id);
    return id;
  }

  private addUnit(unit: number): number {
    const region = this.regionOf[unit];
    const { places } = region;
    const chances = this.chances.get(unit);
    if (chances) {
      const variable = this.variableOf(region);
      if (chances.includes(0)) return this.add("L", places[0], String(chances[0] === 0 ? variable : -variable));
      const logTrue = chances[0] < 0.5 ? Math.log1p(-chances[0]) : Math.log(chances[1]);
      return this.add("T", places[0], `${variable} ${logTrue}`);
    }
    const elements = Array.from(this.elements.get(unit) as Elements, ([product, weight]) => {
      const [prime, ...rest] = this.factorsOf(product, region).map((factor) => this.ids.get(factor) as number);
      const sub = rest.reduceRight((right, left, i) => this.add("D", places[i + 1], `1 ${left} ${right} 0.0`));
      return `${prime} ${sub} ${logText(weight)}`;
    });
    return this.add("D", places[0], `${elements.length} ${elements.join(" ")}`);
  }

  /** Only the root and the factors of products need lines. */
  private write(root: number): void {
    const needed = new Set([root]);
    for (const unit of needed) {
      for (const product of this.elements.get(unit)?.keys() ?? []) {
        for (const factor of edgesOf(this.circuit, product).children) needed.add(factor);
      }
    }
    for (const unit of Int32Array.from(needed).sort()) this.ids.set(unit, this.addUnit(unit));
  }
}

/** One of the two files of a model's PSDD. Each is the same every time, so the two always match. */
export function psddFile(stored: StoredModel, which: "psdd" | "vtree"): Uint8Array {
  const circuit = circuitIn(stored);
  const odd = circuit.columns.find((column) => column.type !== "categorical" || column.categories.length !== 2);
  if (odd) throw cannotHold(`It needs columns of two categories, which ${quote(odd.name)} is not`);
  checkNormalised(stored);
  const scopes = checkScopes(circuit);
  if (!isStructuredDecomposable(circuit, scopes)) {
    throw cannotHold("It needs a structured decomposable circuit, whose products all follow one tree of columns");
  }
  const lines = new PsddWriter(circuit, scopes)[which];
  return fileOf([`${which} ${lines.length}\n`], lines);
}
