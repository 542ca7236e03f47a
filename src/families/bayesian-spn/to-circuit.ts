import { CircuitBuilder, type Units } from "../../circuit/builder.js";
import type { Circuit } from "../../circuit/circuit.js";
import { categoricalLeaf } from "../../circuit/leaves/categorical.js";
import { gaussianLeaf } from "../../circuit/leaves/gaussian.js";
import { EVERYTHING, type Interval } from "../../data/evidence/region.js";
import { repeated } from "../../learn/emissions/emission.js";
import { concatenate, indices, normalise } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { networksIn, type Sample } from "./chain.js";
import type { ColumnModel } from "./column-model.js";
import type { Region } from "./graph.js";
import { type Layout, traceScopes } from "./layout.js";

/** The probability of a whole number beyond the listed ones: never 0, and too small to show in any number of samples. */
const BEYOND_LISTED = 1e-10;

/** Lays out the networks of one sample. */
class Assembly {
  readonly builder: CircuitBuilder;
  private readonly backgrounds = new Map<number, Units>();

  constructor(private readonly layout: Layout) {
    this.builder = new CircuitBuilder(layout.columns.map(({ column }) => column));
  }

  /** Few whole numbers get one table, whatever likelihoods it mixes. Replies can then list them, and quickly. */
  private table(model: ColumnModel, column: number, { low, high }: Interval, units: readonly Float64Array[]): Units {
    const { builder, backgrounds } = this;
    const values = Float64Array.from(indices(high - low + 1), (i) => low + i);
    const parameters = concatenate(units);
    const logs = new Float64Array(units.length);
    const tables = units.map(() => new Float64Array(values.length));
    for (const [i, value] of values.entries()) {
      model.logPoints(parameters, 0, value, logs);
      for (const [unit, table] of tables.entries()) table[i] = logs[unit];
    }
    for (const table of tables) toShares(table);
    const wide = { mean: (low + high) / 2, std: 5 * values.length, ...EVERYTHING };
    const background = backgrounds.get(column) ?? builder.leaf(gaussianLeaf(builder.columns, column, [wide]));
    backgrounds.set(column, background);
    const own = builder.leaf(categoricalLeaf(column, values, concatenate(tables)));
    return builder.sum([own, background], repeated([1 - BEYOND_LISTED, BEYOND_LISTED], units.length));
  }

  private leaves(column: number, units: readonly Float64Array[]): Units {
    const { builder } = this;
    const model = this.layout.columns[column];
    if (model.listed) return this.table(model, column, model.listed, units);
    const terms = model.likelihoods.map((likelihood, family) => {
      const at = model.parametersAt[family];
      const own = units.map((unit) => unit.subarray(at, at + likelihood.parameters));
      return builder.leaf(likelihood.leaf(builder.columns, column, own));
    });
    if (terms.length === 1) return terms[0];
    return builder.sum(terms, concatenate(units.map((unit) => unit.subarray(0, terms.length).map(Math.exp))));
  }

  network(state: Float64Array): Units {
    const { builder, layout } = this;
    const { graph, columns, parametersAt } = layout;
    const reached = new Int32Array(columns.length * graph.reach);
    traceScopes(layout, state, reached);
    const scopes = Array.from({ length: graph.bottoms }, (): number[] => []);
    for (const [place, bottom] of reached.entries()) scopes[bottom].push(place);

    const bottom = ({ index, width }: Region): Units | undefined => {
      const factors = scopes[index].map((place) => {
        const column = Math.floor(place / graph.reach);
        const length = columns[column].parameters;
        const first = parametersAt[column] + (place % graph.reach) * width * length;
        const units = Array.from(indices(width), (i) => state.subarray(first + i * length, first + (i + 1) * length));
        return this.leaves(column, units);
      });
      return factors.length > 1 ? builder.product(factors) : factors[0];
    };

    /** Nothing, if its scope is empty. */
    const region = (own: Region): Units | undefined => {
      const { partitions, width, firstWeight, arity } = own;
      if (partitions.length === 0) return bottom(own);
      const shares = new Float64Array(width * partitions.length);
      const terms = partitions.flatMap(({ children }, p) => {
        const [left, right] = children.map(region);
        const products = left && right ? builder.outer(left, right) : (left ?? right);
        if (!products) return [];
        const below = children[0].width;
        const weights = Array.from(indices(width), (unit) => {
          // An empty side is 1 at every unit, so the weights of its pairs are added up.
          const merged = new Float64Array(products.width);
          for (let pair = 0, edge = firstWeight + unit * arity + p * below ** 2; pair < below ** 2; pair++) {
            merged[left && right ? pair : left ? Math.floor(pair / below) : pair % below] += state[edge + pair];
          }
          shares[unit * partitions.length + p] = normalise(merged);
          return merged;
        });
        return builder.denseSum(products, concatenate(weights));
      });
      return terms.length > 1 ? builder.sum(terms, shares) : terms[0];
    };
    // Every column reaches the root.
    return region(graph.root) as Units;
  }
}

/** A sample as an ordinary circuit, without its empty scopes. */
export function circuitOf(layout: Layout, sample: Sample): Circuit {
  const assembly = new Assembly(layout);
  const networks = networksIn(layout, sample);
  const roots = networks.map(({ state }) => assembly.network(state));
  const weights = networks.map(({ weight }) => weight);
  if (roots.length > 1) assembly.builder.sum(roots, weights);
  return assembly.builder.build();
}
