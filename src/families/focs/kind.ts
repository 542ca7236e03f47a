import type { Column } from "../../data/column.js";
import type { Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import type { JsonObject, Model, ModelKind, StoredModel } from "../../model/model.js";
import { storedBytes } from "../../model/stored-arrays.js";
import { Tape } from "../../neural/tape.js";
import { clamp } from "../../numeric/arrays.js";
import { sigmoid } from "../../numeric/special/logistic.js";
import { restoreScorer, restoreTable } from "./stored-table.js";
import { contextOf, type Scorer, scoresOf } from "./table.js";
import { restoreTree, treeProbabilities } from "./tree.js";

/** By row. */
export interface Predictions {
  /** Of the child's class 1. Never 0 or 1. */
  readonly probabilities: Float64Array;
  /** Absent for the baselines. */
  readonly contexts?: Int32Array;
}

/** The distribution of one column, the last, given all the others. */
export interface ChildModel extends Model {
  predict(parents: Table): Predictions;
}

interface Method {
  readonly properties: JsonObject;
  readonly size: JsonObject;
  predict(parents: Table, tape: Tape): Predictions;
}

/** Beyond this a logit's probability would round to 1. */
const LARGEST_LOGIT = 36;

function factsOf({ network }: Scorer) {
  const { activation, widths, parameters } = network;
  return { properties: { activation }, size: { hiddenUnits: widths[1], parameters: parameters.length } };
}

export function methodOf(stored: StoredModel): Method {
  switch (stored.meta.method) {
    case "contexts": {
      const table = restoreTable(stored);
      const { properties, size } = factsOf(table);
      return {
        properties,
        size: { ...size, contexts: table.probabilities.length },
        predict(parents, tape) {
          const contexts = Int32Array.from(scoresOf(table, parents, tape), (score) => contextOf(table, score));
          return { contexts, probabilities: Float64Array.from(contexts, (context) => table.probabilities[context]) };
        },
      };
    }
    case "mlp": {
      const scorer = restoreScorer(stored);
      const linked = (score: number) => sigmoid(clamp(score, -LARGEST_LOGIT, LARGEST_LOGIT));
      return {
        ...factsOf(scorer),
        predict: (parents, tape) => ({ probabilities: scoresOf(scorer, parents, tape).map(linked) }),
      };
    }
    case "tree": {
      const tree = restoreTree(stored);
      return {
        properties: {},
        size: { contexts: (tree.nodes.length + 1) / 2 },
        predict: (parents) => ({ probabilities: treeProbabilities(tree, parents) }),
      };
    }
    default:
      throw new Fault("invalid-model", 'The model\'s method must be "contexts", "mlp" or "tree".');
  }
}

export function hasTwoValues(column: Column): boolean {
  if (column.type === "categorical") return column.categories.length === 2;
  return column.type === "integer" && column.min === 0 && column.max === 1;
}

export const focsKind: ModelKind = {
  inspect(stored) {
    const { columns, meta } = stored;
    const child = columns[columns.length - 1];
    if (columns.length < 2 || !hasTwoValues(child)) {
      throw new Fault("invalid-model", "The model's columns must be the parents, and last a target with two values.");
    }
    const { properties, size } = methodOf(stored);
    return {
      capabilities: ["child"],
      properties: { method: meta.method, target: child.name, ...properties },
      size: { parents: columns.length - 1, ...size },
    };
  },

  open(stored): ChildModel {
    const { predict } = methodOf(stored);
    const tape = new Tape();
    return {
      stored,
      predict: (parents) => predict(parents, tape),
      bytes: () => 2 * storedBytes(stored) + tape.bytes(),
    };
  },
};
