import { record } from "../../data/records.js";
import type { ModelKind } from "../../model/model.js";
import { storedBytes } from "../../model/stored-arrays.js";
import { sum } from "../../numeric/arrays.js";
import type { OutputModel } from "./model.js";
import { NetworkRunner } from "./network.js";
import { restoreOutputNetwork, STATISTICS } from "./stored.js";

export const ADVICE =
  'A "structured-output" model gives only the distribution of its outputs given its inputs. For other questions, train the learner "auto".';

export const structuredOutputKind: ModelKind = {
  inspect(stored) {
    const { columns, layout, mlp, inference } = restoreOutputNetwork(stored);
    const { design, structure, outputs, graph } = layout;
    const { kernels, ...rules } = design;
    const names = outputs.map(({ column }) => columns[column].name);
    const named = () => record(graph.parents.map((own, node) => [names[node], own.map((parent) => names[parent])]));
    return {
      capabilities: ["outputs"],
      properties: {
        targets: names,
        ...(structure.parents === "joint" ? { graph: "joint" } : { parents: named() }),
        ...rules,
        inference: Object.keys(inference),
      },
      size: {
        inputs: columns.length - outputs.length,
        outputs: outputs.length,
        kernels,
        parameters: mlp.parameters.length + sum(Object.values(inference).map(({ length }) => length)),
      },
    };
  },

  open(stored): OutputModel {
    const network = restoreOutputNetwork(stored);
    const runner = new NetworkRunner(network);
    const { graph, outputs } = network.layout;
    return {
      stored,
      graph,
      outputs,
      inputs: runner.inputs,
      statistics: STATISTICS.filter((statistic) => network.inference[statistic]),
      predict: (table) => runner.predict(table),
      infer: (table, statistic) => runner.infer(table, statistic),
      bytes: () => storedBytes(stored) + runner.tape.bytes(),
      whyNot: () => ADVICE,
    };
  },
};
