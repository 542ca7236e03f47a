import { logPeakIn } from "../../../circuit/leaves/on-region.js";
import { EVERYTHING } from "../../../data/evidence/region.js";
import {
  add,
  joinColumns,
  multiply,
  pickColumns,
  spreadColumns,
  sumOfProducts,
  timesTransposed,
} from "../../../neural/arithmetic.js";
import type { Gaussians } from "../../../neural/losses.js";
import { part } from "../../../neural/operations.js";
import type { Tape, Tensor } from "../../../neural/tape.js";
import { indices } from "../../../numeric/arrays.js";
import { type Chooser, choose } from "./choose.js";
import type { Encoder, Sort } from "./encoder.js";
import { type Mixed, mix, softmaxDown } from "./layers.js";
import { dataTerms, type LeafTables, leafTablesOf, logBaseOf, rowsOf } from "./leaf-tables.js";
import { leafOf } from "./plain-leaves.js";

/** An upward pass over a batch. */
export interface Pass {
  readonly rows: number;
  /** By region: the logs of its units, less `logBase`, and more where it is a sum. */
  readonly logs: readonly Tensor[];
  readonly sums: readonly (Mixed | undefined)[];
  readonly logBase: Float64Array;
  /** By region: the pairs that gave its leaves' logs. */
  readonly terms: readonly Tensor[][][];
}

/** By region: which unit each row reaches, and for a sum which child. Absent where nothing that was wanted lies below. */
interface Descent {
  readonly units: readonly (Tensor | undefined)[];
  readonly children: readonly (Tensor | undefined)[];
}

/**
 * An encoder with its parameters on a tape. It lives until the tape is cleared.
 * The kernel cannot serve in training, since gradients must pass through its draws to and from the decoder.
 */
export class TapedCircuit {
  readonly tape: Tape;
  readonly tables: LeafTables;
  /** For each sum: a row for each child, and a column for each unit. */
  readonly weights: readonly (Tensor | undefined)[];
  private readonly holds = { code: [] as boolean[], data: [] as boolean[] };

  constructor(
    readonly encoder: Encoder,
    parameters: Tensor,
  ) {
    const { graph, starts, widths, blocks } = encoder;
    this.tape = parameters.tape;
    this.tables = leafTablesOf(encoder, parameters);
    this.weights = graph.regions.map(({ kind }, i) => {
      const [start, end] = [starts.weights[i], starts.weights[i + 1]];
      return kind === "sum" ? softmaxDown(part(parameters, start, (end - start) / widths[i], widths[i])) : undefined;
    });
    for (const [i, { inputs }] of graph.regions.entries()) {
      const { code, data } = this.holds;
      const has = (sort: Sort) => blocks[i][sort].places.length > 0;
      code.push(has("code") || inputs.some((input) => code[input]));
      data.push(has("counted") || has("measured") || inputs.some((input) => data[input]));
    }
  }

  /** With the code and the gaps summed out. `targets` are the rows as `targetsOf` gives them. */
  up(targets: Float64Array): Pass {
    const { encoder, tables } = this;
    const terms = encoder.blocks.map((_, region) => dataTerms(encoder, tables, region, targets));
    return this.climb(terms, logBaseOf(encoder, targets, encoder.columns.keys()), "sum");
  }

  /** The max-product pass behind a circuit's CAT and ACT codes, with every log whole and each gap at its leaf's mode. */
  maxUp(targets: Float64Array): Pass {
    const { encoder, tables } = this;
    const rows = targets.length / encoder.outputs;
    const terms = encoder.blocks.map(({ counted, measured }, region) => {
      const columns = [...counted.variables, ...measured.variables];
      if (columns.length === 0) return [];
      const logBase = this.tape.constant(rows, 1, (numbers) => numbers.set(logBaseOf(encoder, targets, columns)));
      const peaks = columns.flatMap((column) => this.peakTerms(region, column, targets));
      return [
        ...dataTerms(encoder, tables, region, targets),
        [logBase, this.filled(1, encoder.graph.leaves, 1)],
        ...peaks,
      ];
    });
    return this.climb(terms, new Float64Array(rows), "max");
  }

  private peakTerms(region: number, column: number, targets: Float64Array): Tensor[][] {
    const { outputs, firstOutputs, columns } = this.encoder;
    const gaps = indices(targets.length / outputs).map(
      (row) => +Number.isNaN(targets[row * outputs + firstOutputs[column]]),
    );
    if (!gaps.includes(1)) return [];
    const leaf = leafOf(this.encoder, this.tables, region, column, columns);
    const peaks = Array.from(indices(leaf.width), (unit) => logPeakIn(leaf, unit, EVERYTHING));
    return [
      [
        this.tape.constant(gaps.length, 1, (numbers) => numbers.set(gaps)),
        this.tape.constant(1, leaf.width, (numbers) => numbers.set(peaks)),
      ],
    ];
  }

  /** With nothing observed. */
  blank(rows: number): Pass {
    return this.climb(
      this.encoder.blocks.map(() => []),
      new Float64Array(rows),
      "sum",
    );
  }

  /** The same rows with their codes observed as well. Regions that hold no code are not worked out again. */
  withCode(before: Pass, code: Tensor): Pass {
    const terms = this.encoder.blocks.map(({ code: block }, region) => {
      if (block.places.length === 0) return before.terms[region];
      const z = pickColumns(code, block.places);
      const powers = [this.filled(before.rows, block.places.length, 1), z, multiply(z, z)];
      return [...before.terms[region], ...powers.map((x, power) => [x, rowsOf(this.tables.byPower[power], block)])];
    });
    return this.climb(terms, before.logBase, "sum", before);
  }

  /** One column: the log of each row's marginal. */
  logLikelihood({ rows, logs, logBase }: Pass): Tensor {
    return add(
      logs[logs.length - 1],
      this.tape.constant(rows, 1, (numbers) => numbers.set(logBase)),
    );
  }

  /** Algorithm 1: from the root towards the leaves of the code, or of the data. */
  descend(pass: Pass, towards: "code" | "data", chooser: Chooser): Descent {
    const { graph, widths } = this.encoder;
    const wanted = this.holds[towards];
    const arrivals = widths.map((): Tensor[] => []);
    arrivals[widths.length - 1].push(this.filled(pass.rows, 1, 1));
    const [units, children]: Tensor[][] = [[], []];
    for (let i = widths.length - 1; i >= 0; i--) {
      if (!wanted[i]) continue;
      units[i] = arrivals[i].length > 1 ? add(...arrivals[i]) : arrivals[i][0];
      const [{ inputs }, mixed] = [graph.regions[i], pass.sums[i]];
      if (mixed) children[i] = choose(mixed, units[i], chooser);
      let first = 0;
      for (const input of inputs) {
        const own = mixed && inputs.length > 1 && indices(widths[input]).map((unit) => first + unit);
        arrivals[input].push(own ? pickColumns(children[i], own) : (children[i] ?? units[i]));
        first += widths[input];
      }
    }
    return { units, children };
  }

  /** The Gaussian leaf in which each entry of the code ends. */
  codeLeaves(descent: Descent): Gaussians {
    const deliver = (table: Tensor) => this.deliver(descent, [["code", table]], this.encoder.codeLength);
    return { means: deliver(this.tables.means), logVariances: deliver(this.tables.logVariances) };
  }

  /** What the leaves in which the columns end expect, as a decoder's outputs. */
  expectations(descent: Descent): Tensor {
    const { probabilities, means } = this.tables;
    return this.deliver(
      descent,
      [
        ["counted", probabilities],
        ["measured", means],
      ],
      this.encoder.outputs,
    );
  }

  private deliver({ units }: Descent, tables: readonly [Sort, Tensor][], width: number): Tensor {
    const pieces = this.encoder.blocks.flatMap((blocks, region) =>
      tables.flatMap(([sort, table]) => {
        const [selection, block] = [units[region], blocks[sort]];
        if (!selection || block.places.length === 0) return [];
        return [{ values: timesTransposed(selection, rowsOf(table, block)), places: block.places }];
      }),
    );
    return spreadColumns(
      joinColumns(pieces.map(({ values }) => values)),
      pieces.flatMap(({ places }) => places),
      width,
    );
  }

  private climb(terms: Pass["terms"], logBase: Float64Array, semiring: "sum" | "max", before?: Pass): Pass {
    const { graph, widths } = this.encoder;
    const rows = logBase.length;
    const logs: Tensor[] = [];
    const sums: (Mixed | undefined)[] = [];
    for (const [i, region] of graph.regions.entries()) {
      const [inputs, weights] = [region.inputs.map((input) => logs[input]), this.weights[i]];
      if (before && !this.holds.code[i]) {
        [logs[i], sums[i]] = [before.logs[i], before.sums[i]];
      } else if (weights) {
        const mixed = mix(inputs.length > 1 ? joinColumns(inputs) : inputs[0], weights, semiring);
        [logs[i], sums[i]] = [mixed.logs, mixed];
      } else {
        if (terms[i].length > 0) inputs.push(sumOfProducts(terms[i]));
        logs[i] = inputs.length > 1 ? add(...inputs) : (inputs[0] ?? this.filled(rows, widths[i], 0));
      }
    }
    return { rows, logs, sums, logBase, terms };
  }

  private filled(rows: number, columns: number, value: number): Tensor {
    return this.tape.constant(rows, columns, (numbers) => numbers.fill(value));
  }
}
