import type { Table } from "../../data/table.js";
import type { Model } from "../../model/model.js";
import type { KernelMixture, OutputGraph, Prediction } from "./potentials.js";

/** One node of the output graph. Its figures are those of the training rows. */
export interface Output {
  /** Its position among the model's columns. */
  readonly column: number;
  readonly mean: number;
  readonly std: number;
}

export type Statistic = "marginals" | "max-marginals";

/** The distribution of some columns, the outputs, given all the others. Tables are under all the model's columns. */
export interface OutputModel extends Model {
  readonly graph: OutputGraph;
  readonly outputs: readonly Output[];
  /** The positions of the other columns. A gap in one is read as its mean, so the answer is then not exact. */
  readonly inputs: readonly number[];
  /** What the recurrent inference network was trained to give. It may be nothing. */
  readonly statistics: readonly Statistic[];
  /** By row. The outputs' cells are not read. */
  predict(table: Table): Prediction[];
  /** The inference network's answer, by row and then by node. A max-marginal is scaled to be a density. */
  infer(table: Table, statistic: Statistic): KernelMixture[][];
}
