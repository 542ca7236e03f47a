import { type Circuit, isSum } from "../../circuit/circuit.js";
import { jointsOf } from "../../circuit/joint/joints.js";
import { checkScopes } from "../../circuit/scopes.js";
import { restoreCircuit, storeCircuit } from "../../circuit/stored-circuit.js";
import type { Column } from "../../data/column.js";
import { yesOf } from "../../data/flags.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import type { Model, ModelKind, StoredModel } from "../../model/model.js";
import { arrayOf, storedBytes } from "../../model/stored-arrays.js";
import type { Encoding } from "../../predict/linear/design.js";
import { termCount } from "../../predict/linear/stored-linear.js";
import { CIRCUIT_CODE_KINDS } from "../../query/codes/positions.js";
import { Sides, withBitsAsCategories } from "./columns.js";
import { FeatureCode } from "./feature-code.js";
import { LabelCode, type Voters } from "./label-code.js";
import { outputCount, type Pipeline } from "./pipeline.js";

export interface MultiLabelModel extends Model {
  readonly pipeline: Pipeline;
}

export function storePipeline(pipeline: Pipeline, columns: readonly Column[], leftOut: readonly string[]): StoredModel {
  const { sides, featureCode, labelCode, encodings, weights } = pipeline;
  const voters = labelCode?.voters;
  return {
    kind: "multi-label",
    columns,
    leftOut,
    meta: { featureCode: featureCode?.kind, labelCode: labelCode?.kind, neighbours: voters?.neighbours },
    arrays: {
      labels: Int32Array.from(sides.labels),
      origins: Float64Array.from(encodings, ({ scale }) => scale?.origin ?? 0),
      // A constant input's unit is infinite.
      inverseUnits: Float64Array.from(encodings, ({ scale }) => 1 / (scale?.unit ?? 1)),
      weights,
      ...(voters && { sets: Uint8Array.from(voters.sets.values), counts: voters.counts }),
    },
    parts: {
      ...(featureCode && { features: storeCircuit(featureCode.circuit) }),
      ...(labelCode && { labels: storeCircuit(labelCode.circuit) }),
    },
  };
}

function check(isSound: unknown, what: string): asserts isSound {
  if (!isSound) throw new Fault("invalid-model", `The model's ${what}.`);
}

/** The circuit of one side and its kind of code, if that side is coded. */
function codedSide({ meta, parts }: StoredModel, key: string, part: string, columns: readonly Column[]) {
  if (meta[key] === undefined) return undefined;
  const kind = CIRCUIT_CODE_KINDS.find((kind) => kind === meta[key]);
  check(kind && parts[part], `"${key}" must be a kind of code, with a circuit in the part "${part}"`);
  const circuit = restoreCircuit(parts[part]);
  const shapeOf = (own: readonly Column[]) => own.map((column) => `${column.type} ${termCount(column)}`).join();
  check(shapeOf(circuit.columns) === shapeOf(columns), `part "${part}" must have the columns of its ${part}`);
  checkScopes(circuit);
  jointsOf(circuit);
  return { circuit, kind };
}

function restoreVoters(stored: StoredModel, columns: readonly Column[]): Voters | undefined {
  const { neighbours } = stored.meta;
  if (neighbours === undefined) return undefined;
  const counts = arrayOf(stored, "counts", Float64Array);
  const bits = arrayOf(stored, "sets", Uint8Array, counts.length * columns.length);
  const isCount = (count: unknown) => Number.isSafeInteger(count) && (count as number) > 0;
  check(isCount(neighbours) && counts.length > 0 && counts.every(isCount), "neighbours and counts must be positive");
  check(
    bits.every((bit) => bit <= 1),
    "label sets must be zeros and ones",
  );
  const sets = { columns, rows: counts.length, values: Float64Array.from(bits) };
  return { sets, counts, neighbours: neighbours as number };
}

function restorePipeline(stored: StoredModel): Pipeline {
  const { columns } = stored;
  const labels = Array.from(arrayOf(stored, "labels", Int32Array));
  const isLabel = (position: number) => columns[position] && yesOf(columns[position]) !== undefined;
  check(labels.length > 0 && labels.every(isLabel), "labels must be columns that say yes or no");
  check(
    new Set(labels).size === labels.length && labels.length < columns.length,
    "labels must differ, and leave a feature",
  );
  const sides = new Sides(columns, labels);

  const blank = withBitsAsCategories({ columns: sides.featureColumns, rows: 0, values: new Float64Array() });
  const features = codedSide(stored, "featureCode", "features", blank.columns);
  const featureCode = features && new FeatureCode(features.circuit, features.kind);
  const coded = codedSide(stored, "labelCode", "labels", sides.labelColumns);
  const isBinary = ({ kinds, arities }: Circuit) => kinds.every((kind, layer) => !isSum(kind) || arities[layer] === 2);
  check(!coded || isBinary(coded.circuit), "circuit of labels must have two children under each sum");
  const labelCode = coded && new LabelCode(coded.circuit, coded.kind, restoreVoters(stored, sides.labelColumns));
  const outputs = outputCount({ sides, labelCode });
  check(
    outputs * (labelCode?.voters?.sets.rows ?? 0) <= limitsInForce.trainingCells,
    "label sets' codes pass the limit trainingCells",
  );

  const inputs = featureCode?.columns ?? sides.featureColumns;
  const [origins, inverseUnits] = ["origins", "inverseUnits"].map((name) =>
    arrayOf(stored, name, Float64Array, inputs.length),
  );
  let slots = 0;
  const encodings = inputs.map((column, i): Encoding => {
    const placed = { first: slots, means: new Float64Array(termCount(column)) };
    slots += termCount(column) + 1;
    return column.type === "categorical"
      ? placed
      : { ...placed, scale: { origin: origins[i], unit: 1 / inverseUnits[i] } };
  });
  const weights = arrayOf(stored, "weights", Float64Array, (slots + 1) * outputs);
  check(
    [origins, inverseUnits, weights].every((numbers) => numbers.every(Number.isFinite)),
    "weights and scales must be finite",
  );
  return { sides, featureCode, labelCode, encodings, weights };
}

export const multiLabelKind: ModelKind = {
  inspect(stored) {
    const pipeline = restorePipeline(stored);
    const { sides, featureCode, labelCode, encodings, weights } = pipeline;
    return {
      capabilities: ["labels"],
      properties: {
        targets: sides.labelColumns.map(({ name }) => name),
        featureCode: featureCode?.kind,
        labelCode: labelCode?.kind,
        neighbours: labelCode?.voters?.neighbours,
      },
      size: { inputs: encodings.length, outputs: outputCount(pipeline), parameters: weights.length },
    };
  },

  open(stored): MultiLabelModel {
    const pipeline = restorePipeline(stored);
    const { featureCode, labelCode } = pipeline;
    return {
      stored,
      pipeline,
      bytes: () => 2 * storedBytes(stored) + (featureCode?.bytes() ?? 0) + (labelCode?.bytes() ?? 0),
    };
  },
};
