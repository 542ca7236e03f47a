// The four tables. Routes, validation, jobs and the OpenAPI document all derive from them.
import type { Family, FormatDefinition, KindDefinition, LearnerDefinition, OperationDefinition } from "../define.js";
import { withVariants } from "../variants.js";
import { deeprobJson, dot, jpc, spflowJson, spflowText } from "./circuit-files.js";
import { autoWith, circuit, circuitJson, hclt } from "./circuits.js";
import { codeOperations, codeVariants } from "./codes.js";
import { compile } from "./compile.js";
import { compress } from "./compress.js";
import { distance } from "./distance.js";
import { algebra } from "./families/algebra.js";
import { autoencoder } from "./families/autoencoder.js";
import { bayesianSpn } from "./families/bayesian-spn.js";
import { characteristicCircuits } from "./families/characteristic-circuits.js";
import { continuousMixtures } from "./families/continuous-mixture.js";
import { focs } from "./families/focs.js";
import { graphSpn } from "./families/graph-spn.js";
import { molecules } from "./families/molecules.js";
import { multiLabel } from "./families/multi-label.js";
import { networks } from "./families/networks.js";
import { networksWithGaps } from "./families/networks-with-gaps.js";
import { onlineSpn } from "./families/online-spn.js";
import { realNvp } from "./families/real-nvp.js";
import { roadMaps } from "./families/road-maps.js";
import { routes } from "./families/routes.js";
import { rules } from "./families/rules.js";
import { structuredNetworks } from "./families/structured-networks.js";
import { structuredOutput } from "./families/structured-output.js";
import { structuredOutputEngines } from "./families/structured-output-engines.js";
import { subsets } from "./families/subsets.js";
import { vae } from "./families/vae.js";
import { wmi } from "./families/wmi.js";
import { fidelity } from "./fidelity.js";
import { boostedTrees, forest, lightgbm, xgboost } from "./forests.js";
import { graph } from "./graph.js";
import { conformantNaiveBayes, linear, linearJson, linearLearner, supportFeatures } from "./linear.js";
import { missingSweep, sweepOfOwnCode } from "./missing-sweep.js";
import { drift, nativeWithoutRows, outlierExplanation, outlierScore, suspiciousCells } from "./outliers.js";
import { calibrate, expectedPrediction, refit, sufficientExplanation, valueOfInformation } from "./predictions.js";
import {
  logisticCircuit,
  logisticCircuitFile,
  psdd,
  regressionCircuit,
  regressionCircuitFile,
  regressionCircuitKind,
  vtree,
} from "./psdd.js";
import { conditional, evaluate, impute, marginal, mpe, mutualInformation, sample } from "./queries.js";
import { sharpness } from "./sharpness.js";
import { structure } from "./structure.js";
import { chowLiu, independent, learnSpn, ratSpn } from "./structure-learners.js";
import { update } from "./update.js";

const native: FormatDefinition = {
  name: "native",
  summary: "The lossless file of any model, in the safetensors layout",
  mediaType: "application/octet-stream",
  extension: "sumprod",
  load: async () => (await import("../../src/model/files/native-format.js")).nativeFormat,
};

const families: readonly Family[] = [
  onlineSpn,
  bayesianSpn,
  characteristicCircuits,
  networks,
  networksWithGaps,
  rules,
  algebra,
  subsets,
  structuredNetworks,
  routes,
  focs,
  structuredOutput,
  structuredOutputEngines,
  roadMaps,
  autoencoder,
  continuousMixtures,
  vae,
  realNvp,
  multiLabel,
  wmi,
  // Before graphSpn, so that its own way to sample is the one chosen.
  molecules,
  graphSpn,
];

export const kinds: readonly KindDefinition[] = [
  circuit,
  forest,
  linear,
  regressionCircuitKind,
  ...families.flatMap(({ kinds = [] }) => kinds),
];

const variants = [...families.flatMap(({ variants = [] }) => variants), ...codeVariants, sweepOfOwnCode];

export const operations: readonly OperationDefinition[] = [
  marginal,
  conditional,
  mpe,
  impute,
  sample,
  mutualInformation,
  evaluate,
  expectedPrediction,
  sufficientExplanation,
  valueOfInformation,
  refit,
  calibrate,
  outlierScore,
  outlierExplanation,
  suspiciousCells,
  drift,
  fidelity,
  distance,
  sharpness,
  ...codeOperations,
  missingSweep,
  structure,
  graph,
  supportFeatures,
  compress,
  compile,
  update,
  ...families.flatMap(({ operations = [] }) => operations),
].map((operation) => withVariants(operation, variants));

export const learners: readonly LearnerDefinition[] = [
  autoWith(families),
  hclt,
  learnSpn,
  chowLiu,
  ratSpn,
  independent,
  boostedTrees,
  linearLearner,
  conformantNaiveBayes,
  regressionCircuit,
  logisticCircuit,
  ...families.flatMap(({ learners = [] }) => learners),
];

/** A file is read by the first format that recognises it. */
export const formats: readonly FormatDefinition[] = [
  native,
  nativeWithoutRows,
  circuitJson,
  xgboost,
  lightgbm,
  linearJson,
  psdd,
  regressionCircuitFile,
  logisticCircuitFile,
  vtree,
  spflowText,
  spflowJson,
  deeprobJson,
  jpc,
  dot,
  ...families.flatMap(({ formats = [] }) => formats),
];
