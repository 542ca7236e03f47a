import { type Column, isDiscrete } from "../../../data/column.js";
import { columnIndex } from "../../../data/column-names.js";
import { Fault } from "../../../errors.js";
import { type LearnSpnOptions, splitOf } from "../../../learn/learn-spn/learn-spn.js";
import { quote } from "../../../wording.js";
import type { DescentOptions } from "./descent.js";

const SLICING = ["split", "significance", "correlationThreshold", "clustering", "clusters", "minRows"] as const;
const DESCENT = ["steps", "samples", "scale", "batchSize", "optimiser", "learningRate"] as const;

export type LeafName = "auto" | "gaussian" | "stable" | "empirical" | "poisson" | "geometric";
type SlicingOptions = Pick<LearnSpnOptions, (typeof SLICING)[number]>;

export interface CharacteristicCircuitOptions extends SlicingOptions, DescentOptions {
  readonly method?: "structure" | "cfd" | "both";
  readonly numberLeaves?: Exclude<LeafName, "poisson" | "geometric">;
  readonly columnLeaves?: Readonly<Record<string, LeafName>>;
  readonly epochs?: number;
}

/** Stable leaves need real numbers, so where they are the general choice, whole numbers get the usual leaves. */
export function familyOf(
  column: Column,
  options: CharacteristicCircuitOptions,
): { family: LeafName; isNamed: boolean } {
  const { numberLeaves = "auto", columnLeaves = {} } = options;
  if (Object.hasOwn(columnLeaves, column.name) && columnLeaves[column.name] !== "auto") {
    return { family: columnLeaves[column.name], isNamed: true };
  }
  const isAuto = Object.hasOwn(columnLeaves, column.name) || (numberLeaves === "stable" && isDiscrete(column));
  return { family: isAuto ? "auto" : numberLeaves, isNamed: false };
}

function checkFamily(column: Column, family: LeafName): void {
  const needed = { stable: "real", poisson: "integer", geometric: "integer" }[family as string];
  if (needed ? column.type === needed : column.type !== "categorical" || family === "auto") return;
  throw new Fault(
    "invalid-request",
    `Column ${quote(column.name)} is ${column.type}, and ${family} leaves need ${needed ? `the type "${needed}"` : "numbers"}. ` +
      'Give it that type in "columns", drop it from "columnLeaves", or use the learner "auto".',
  );
}

export function checkOptions(options: CharacteristicCircuitOptions, columns: readonly Column[]): void {
  const { method = "structure", columnLeaves = {} } = options;
  const idle = { structure: DESCENT, cfd: [...SLICING, "epochs"] as const, both: ["epochs"] as const }[method];
  const stray = idle.find((name) => options[name] !== undefined);
  if (stray) {
    throw new Fault(
      "invalid-request",
      `The method "${method}" does not use "${stray}". Leave it out, or change "method".`,
    );
  }
  splitOf({
    split: options.split,
    significance: options.significance,
    correlationThreshold: options.correlationThreshold,
  });
  for (const [name, family] of Object.entries(columnLeaves)) checkFamily(columns[columnIndex(columns, name)], family);

  const numbers = columns.filter(({ type }) => type !== "categorical");
  const empirical = numbers.find((column) => familyOf(column, options).family === "empirical");
  if (empirical && (method === "cfd" || options.epochs)) {
    throw new Fault(
      "invalid-request",
      `The empirical leaves of ${quote(empirical.name)} have nothing to fit. Use the method "structure" with no "epochs".`,
    );
  }
}
