import type { Column } from "../../data/column.js";
import type { Table } from "../../data/table.js";
import { selectColumns } from "../../data/table.js";
import { applyMlp, type Mlp } from "../../neural/mlp.js";
import { Tape, type Tensor } from "../../neural/tape.js";
import { indices } from "../../numeric/arrays.js";
import { type Inputs, inputBatch } from "../../predict/supervised/network-inputs.js";
import { InferenceNetwork } from "./inference-network.js";
import { type Layout, potentialOf, predictionOf } from "./layout.js";
import type { Output, Statistic } from "./model.js";
import { conditionOn, type KernelMixture, type Prediction } from "./potentials.js";

/** All that a model has learned. */
export interface OutputNetwork {
  readonly columns: readonly Column[];
  readonly layout: Layout;
  readonly inputs: Inputs;
  /** From the inputs to the numbers of every potential. */
  readonly mlp: Mlp;
  readonly messageUnits: number;
  /** The parameters of an inference network for each statistic that has one. */
  readonly inference: Readonly<Partial<Record<Statistic, Float64Array>>>;
}

/** The positions of the columns that are not outputs. */
export function inputColumns(columns: readonly Column[], outputs: readonly Pick<Output, "column">[]): number[] {
  const taken = new Set(outputs.map(({ column }) => column));
  return [...columns.keys()].filter((column) => !taken.has(column));
}

/** A batch has about this many of the network's outputs, which bounds the tape's memory. */
const BATCH_NUMBERS = 100_000;

/** Runs a trained network, whose parameters stay on its tape. */
export class NetworkRunner {
  readonly tape = new Tape();
  readonly inputs: readonly number[];
  private readonly parameters: Tensor;
  private readonly inference = new Map<Statistic, { passer: InferenceNetwork; parameters: Tensor }>();

  constructor(private readonly network: OutputNetwork) {
    const held = (numbers: Float64Array) => this.tape.constant(1, numbers.length, (into) => into.set(numbers));
    this.inputs = inputColumns(network.columns, network.layout.outputs);
    this.parameters = held(network.mlp.parameters);
    for (const [statistic, own] of Object.entries(network.inference)) {
      const passer = new InferenceNetwork(network.layout, network.messageUnits);
      this.inference.set(statistic as Statistic, { passer, parameters: held(own) });
    }
  }

  predict(table: Table): Prediction[] {
    return this.byBatch(table, ({ value: { rows, numbers } }) =>
      Array.from({ length: rows }, (_, row) => predictionOf(this.network.layout, numbers, row)),
    );
  }

  infer(table: Table, statistic: Statistic): KernelMixture[][] {
    const trained = this.inference.get(statistic);
    if (!trained) throw new RangeError(`No inference network was trained for ${statistic}.`);
    const { passer, parameters } = trained;
    return this.byBatch(table, (raw) => {
      const numbers = passer.apply(parameters, raw).map(({ value }) => value.numbers);
      return Array.from({ length: raw.value.rows }, (_, row) =>
        passer.beliefs.map((belief, node) =>
          conditionOn(potentialOf(belief, this.network.layout.outputs, numbers[node], row * belief.head.width), []),
        ),
      );
    });
  }

  private byBatch<Result>(table: Table, read: (raw: Tensor) => Result[]): Result[] {
    const { inputs, mlp, layout } = this.network;
    const [own, rows] = [selectColumns(table, this.inputs), indices(table.rows)];
    const batchRows = Math.ceil(BATCH_NUMBERS / (layout.width + inputs.means.length));
    const batches: Result[][] = [];
    for (let first = 0; first < table.rows; first += batchRows) {
      const batch = () => inputBatch(this.tape, inputs, own, rows.subarray(first, first + batchRows));
      batches.push(this.tape.briefly(() => read(applyMlp(mlp, this.parameters, batch()))));
    }
    return batches.flat();
  }
}
