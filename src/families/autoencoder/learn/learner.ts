import { gatherMaterials } from "../../../learn/one-circuit.js";
import type { Learner } from "../../../model/learner.js";
import { readingsOf } from "../readings.js";
import { designFor } from "./designs.js";
import { tableSource } from "./fit.js";
import { learnAutoencoder } from "./learn.js";
import { type AutoencoderOptions, codeLengthOf } from "./options.js";

export const autoencodingCircuit: Learner<AutoencoderOptions> = (data, options, limit, context) => {
  const { table, validation, random } = gatherMaterials(data, limit, context).materials;
  const { columns } = table;
  const readings = readingsOf(table);
  const design = designFor({ columns, readings }, codeLengthOf(options, columns), options, random);
  const lessons = { source: tableSource(table, validation), sample: table, readings, leftOut: data.leftOut };
  return learnAutoencoder(design, lessons, options, limit, context);
};
