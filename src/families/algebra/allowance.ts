import type { Context } from "../../context.js";
import type { Allowance } from "../../logic/budget.js";
import type { CompileOptions } from "../../model/capabilities/compile.js";

/** Rebuilding either ends soon or grows without end, so it gets less than the operator allows unless it is asked. */
export const TO_REBUILD = { nodes: 3_000_000, seconds: 30 };

export function allowanceOf(
  { maxNodes, timeLimitSeconds }: CompileOptions,
  context: Context,
  defaults: Allowance = {},
): Allowance {
  return {
    nodes: maxNodes ?? defaults.nodes,
    seconds: timeLimitSeconds ?? defaults.seconds,
    checkCancelled: () => context.checkCancelled(),
  };
}
