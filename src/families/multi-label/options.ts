import type { Column } from "../../data/column.js";
import { columnIndex } from "../../data/column-names.js";
import { yesOf } from "../../data/flags.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { Fault } from "../../errors.js";
import type { CircuitCodeKind } from "../../query/codes/positions.js";
import { quote } from "../../wording.js";

export interface MultiLabelOptions {
  readonly targets: readonly string[];
  readonly pipeline?: "baseline" | "features" | "labels" | "both";
  readonly featureCode?: CircuitCodeKind;
  readonly labelCode?: CircuitCodeKind;
  readonly decoder?: "circuit" | "neighbours";
  readonly neighbours?: number;
  readonly balanced?: boolean;
  readonly l2?: number;
  readonly minRows?: number;
  readonly significance?: number;
  readonly pseudocount?: number;
}

const invalid = (message: string) => new Fault("invalid-request", message);

/** The kind of code on each side that has one. */
export function codesOf(options: MultiLabelOptions): { features?: CircuitCodeKind; labels?: CircuitCodeKind } {
  const { pipeline = "labels", featureCode = "act", labelCode = "cat" } = options;
  return {
    features: pipeline === "features" || pipeline === "both" ? featureCode : undefined,
    labels: pipeline === "labels" || pipeline === "both" ? labelCode : undefined,
  };
}

/** The labels' positions. `isOpen` says of a column that its values are not known yet. */
export function labelsAmong(
  columns: readonly Column[],
  names: readonly string[],
  leftOut: readonly string[],
  isOpen = (_position: number) => false,
): number[] {
  const labels = names.map((name) => columnIndex(columns, name, leftOut));
  const stray = labels.find((label) => !isOpen(label) && yesOf(columns[label]) === undefined);
  if (stray !== undefined) {
    throw invalid(
      `The label ${quote(columns[stray].name)} must hold 0 and 1, or two categories. Give each label a column.`,
    );
  }
  if (labels.length === columns.length) throw invalid("Every column is a label. Leave at least one as a feature.");
  return labels;
}

export function checkOptions(options: MultiLabelOptions, plan: TrainingPlan): void {
  if (plan.target !== undefined) throw invalid('The learner multi-label predicts its "targets". Leave out "target".');
  const codes = codesOf(options);
  const needs: [options: (keyof MultiLabelOptions)[], isMet: unknown, what: string][] = [
    [["featureCode"], codes.features, 'the pipeline "features" or "both"'],
    [["labelCode", "decoder"], codes.labels, 'the pipeline "labels" or "both"'],
    [["minRows", "significance", "pseudocount"], codes.features ?? codes.labels, "a pipeline with a circuit"],
    [["neighbours"], options.decoder === "neighbours", 'the decoder "neighbours"'],
    [["balanced"], !codes.labels?.startsWith("act"), "labels or a CAT code as the targets"],
  ];
  for (const [names, isMet, what] of needs) {
    const stray = names.find((name) => !isMet && options[name] !== undefined);
    if (stray) throw invalid(`"${stray}" needs ${what}. Change that, or leave it out.`);
  }
  const columns = plan.columns.map(({ column }) => column);
  labelsAmong(columns, options.targets, plan.textColumns, (position) => plan.columns[position].declared);
}
