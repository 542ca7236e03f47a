// The circuit files of other libraries, and drawings.
import type { FormatDefinition } from "../define.js";

export const spflowText: FormatDefinition = {
  name: "spflow-text",
  summary: "A circuit as SPFlow's equation",
  mediaType: "text/plain",
  extension: "txt",
  load: async () => (await import("../../src/circuit/formats/spflow/spflow-text.js")).spflowTextFormat,
};

export const spflowJson: FormatDefinition = {
  name: "spflow-json",
  summary: "A circuit as SPFlow's nested JSON",
  mediaType: "application/json",
  extension: "json",
  load: async () => (await import("../../src/circuit/formats/spflow/spflow-json.js")).spflowJsonFormat,
};

export const deeprobJson: FormatDefinition = {
  name: "deeprob-json",
  summary: "A circuit as deeprob-kit's graph in JSON",
  mediaType: "application/json",
  extension: "json",
  load: async () => (await import("../../src/circuit/formats/deeprob/deeprob.js")).deeprobFormat,
};

export const jpc: FormatDefinition = {
  name: "jpc",
  summary: "A circuit of ProbabilisticCircuits.jl",
  mediaType: "text/plain",
  extension: "jpc",
  load: async () => (await import("../../src/circuit/formats/jpc.js")).jpcFormat,
};

export const dot: FormatDefinition = {
  name: "dot",
  summary: "A drawing of a circuit for Graphviz, for export only",
  mediaType: "text/vnd.graphviz",
  extension: "dot",
  load: async () => (await import("../../src/circuit/formats/dot.js")).dotFormat,
};
