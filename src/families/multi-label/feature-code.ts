import type { Circuit } from "../../circuit/circuit.js";
import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { Column } from "../../data/column.js";
import { gapsOf, rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import type { Table } from "../../data/table.js";
import { indices } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { CircuitCoder } from "../../query/codes/circuit-coder.js";
import { MaxNetwork } from "../../query/codes/max-network.js";
import { type CircuitCodeKind, isCategorical } from "../../query/codes/positions.js";
import { completeByDescent } from "../../query/completion.js";
import { withBitsAsCategories } from "./columns.js";

/** Features as their code under a circuit: the inputs of pipelines I and III. */
export class FeatureCode {
  /** One for each entry. */
  readonly columns: readonly Column[];
  private readonly coder: CircuitCoder;
  private compiled?: CompiledCircuit;

  constructor(
    readonly circuit: Circuit,
    readonly kind: CircuitCodeKind,
  ) {
    const network = new MaxNetwork(circuit);
    // The nodes over one column are the parts of a number's leaves, which would swamp the rest.
    this.coder = new CircuitCoder(
      network,
      kind,
      kind === "act" ? { minColumns: Math.min(2, circuit.columns.length) } : {},
    );
    this.columns = Array.from(this.coder.nodes, (node): Column => {
      if (!isCategorical(kind)) return { name: `${node}`, type: "real" };
      return {
        name: `${node}`,
        type: "categorical",
        categories: Array.from(indices(network.arityOf(node) + 1), String),
      };
    });
  }

  bytes(): number {
    return this.coder.network.bytes() + (this.compiled?.bytes() ?? 0);
  }

  /**
   * The code of each row, with its gaps drawn given the rest by the stream `randomFor` gives. A gap that was maximised
   * out would lift every activation above those that the regressions have seen. An impossible row is all gaps.
   */
  of(features: Table, randomFor: (row: number) => Random, checkCancelled: () => void): Table {
    const { columns } = this;
    const table = withBitsAsCategories(features);
    const rows = Array.from({ length: table.rows }, (_, row) => rowOf(table, row));
    const gappy = [...rows.keys()].filter((row) => rows[row].values.some(Number.isNaN));
    if (gappy.length > 0) {
      this.compiled ??= new CompiledCircuit(this.circuit);
      const evidence = stackRows(
        this.circuit.columns,
        gappy.map((row) => rows[row]),
      );
      for (const pass of this.compiled.passes(evidence)) {
        checkCancelled();
        const at = gappy[pass.row];
        if (pass.logValue === -Infinity) continue;
        rows[at] = completeByDescent(this.compiled, pass, rows[at], gapsOf(rows[at]), randomFor(at));
      }
    }
    const values = new Float64Array(table.rows * columns.length).fill(Number.NaN);
    for (const [at, row] of rows.entries()) {
      checkCancelled();
      const [encoded] = this.coder.encode({ columns: table.columns, rows: 1, values: row.values });
      if ("error" in encoded) continue;
      values.set(isCategorical(this.kind) ? encoded.code.map((edge) => edge + 1) : encoded.code, at * columns.length);
    }
    return { columns, rows: table.rows, values };
  }
}
