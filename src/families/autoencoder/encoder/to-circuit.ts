import { CircuitBuilder, type Units } from "../../../circuit/builder.js";
import type { Circuit } from "../../../circuit/circuit.js";
import type { Column } from "../../../data/column.js";
import { leafOf } from "./plain-leaves.js";
import type { TapedCircuit } from "./taped-circuit.js";

/**
 * The encoder as an ordinary circuit, with an inner layer for each region in order. Unless `codeColumns` names the
 * code's entries, they are summed out, which only takes dropping their leaves.
 */
export function toCircuit({ encoder, tables, weights }: TapedCircuit, codeColumns: readonly Column[] = []): Circuit {
  const columns = [...encoder.columns, ...codeColumns];
  const builder = new CircuitBuilder(columns);
  const built: (Units | undefined)[] = [];
  for (const [i, region] of encoder.graph.regions.entries()) {
    const inputs = region.inputs.flatMap((input) => built[input] ?? []);
    const own = weights[i]?.value;
    if (region.kind === "product") {
      const kept = region.variables.filter((variable) => variable < columns.length);
      const factors = [
        ...kept.map((variable) => builder.leaf(leafOf(encoder, tables, i, variable, columns))),
        ...inputs,
      ];
      if (factors.length > 0) built[i] = builder.product(factors);
    } else if (own && inputs.length > 0) {
      const { numbers, rows: arity, columns: width } = own;
      const byUnit = numbers.map((_, at) => numbers[(at % arity) * width + Math.floor(at / arity)]);
      const children = inputs.flatMap(({ first, width }) => Array.from({ length: width }, (_, unit) => first + unit));
      built[i] =
        inputs.length === 1
          ? builder.denseSum(inputs[0], byUnit)
          : builder.sparseSum(arity, Array(width).fill(children).flat(), byUnit);
    }
  }
  return builder.build();
}
