import { clusterFaults } from "./cluster/faults.js";
import { clusterLatency } from "./cluster/latency.js";
import { clusterLoad } from "./cluster/load.js";
import { clusterScaling } from "./cluster/scaling.js";
import { bayesianSpnBenchmarks } from "./families/bayesian-spn/bayesian-spn.js";
import { characteristicCircuitsBenchmarks } from "./families/characteristic/characteristic-circuits.js";
import { autoencoderBenchmarks } from "./families/codes/autoencoder.js";
import { codesBenchmarks } from "./families/codes/codes.js";
import { imagesBenchmarks } from "./families/codes/images.js";
import { multiLabelBenchmarks } from "./families/codes/multi-label.js";
import { continuousMixtureBenchmarks } from "./families/continuous-mixture/continuous-mixture.js";
import { hybridMixtureBenchmarks } from "./families/continuous-mixture/hybrid-mixture.js";
import { flowImageBenchmarks } from "./families/flows/flow-images.js";
import { flowBenchmarks } from "./families/flows/flows.js";
import { decodingBenchmarks } from "./families/focs/decoding.js";
import { focsBenchmarks } from "./families/focs/focs.js";
import { algebraBenchmarks } from "./families/logic/algebra.js";
import { rulesBenchmarks } from "./families/logic/rules.js";
import { structuredNetworksBenchmarks } from "./families/logic/structured-networks.js";
import { subsetsBenchmarks } from "./families/logic/subsets.js";
import { moleculesBenchmarks } from "./families/molecules.js";
import { deletionBenchmarks } from "./families/networks/deletion.js";
import { networksBenchmarks } from "./families/networks/networks.js";
import { onlineSpnBenchmarks } from "./families/online-spn.js";
import { routeCompilerBenchmarks } from "./families/routes/route-compiler.js";
import { routesBenchmarks } from "./families/routes/routes.js";
import { structuredOutputBenchmarks } from "./families/structured-output/structured-output.js";
import { outputEngines } from "./families/structured-output/structured-output-engines.js";
import { exactIntegration } from "./families/wmi/exact.js";
import { recoinAccuracy } from "./families/wmi/recoin.js";
import { formats } from "./files/formats.js";
import { fuzzTables } from "./files/fuzz-tables.js";
import { uploadRate } from "./files/upload-rate.js";
import { hooks } from "./hooks/hooks.js";
import { kernel } from "./kernel/kernel.js";
import type { Benchmark } from "./kit/bench.js";
import { classification } from "./learning/classification.js";
import { compress } from "./learning/compress.js";
import { likelihood } from "./learning/likelihood.js";
import { mpe } from "./learning/mpe.js";
import { outlierDetection } from "./outliers/detection.js";
import { explanationF1 } from "./outliers/explanation-f1.js";
import { falseAlarms } from "./outliers/false-alarms.js";
import { mnistPatch } from "./outliers/mnist-patch.js";
import { wrongCell } from "./outliers/wrong-cell.js";
import { expectedPrediction } from "./predictions/expected-prediction.js";
import { missingAtTraining } from "./predictions/missing-at-training.js";
import { predictorOracles } from "./predictions/oracles.js";
import { sufficientExplanations } from "./predictions/sufficient-explanations.js";
import { privateClassification } from "./privacy/classification.js";
import { privateFidelity } from "./privacy/fidelity.js";
import { privateLikelihood } from "./privacy/likelihood.js";
import { crashes } from "./production/crashes.js";
import { fuzz } from "./production/fuzz/fuzz.js";
import { limits } from "./production/limits.js";
import { overload } from "./production/overload.js";
import { scaling } from "./production/scaling.js";
import { sharpness } from "./sharpness/sharpness.js";
import { convolution } from "./speed/convolution.js";
import { cores } from "./speed/cores.js";
import { costs } from "./speed/costs.js";
import { dense } from "./speed/dense.js";
import { explore } from "./speed/explore.js";
import { growth } from "./speed/growth.js";
import { memory } from "./speed/memory.js";
import { networkStep } from "./speed/network-step.js";
import { peers } from "./speed/peers.js";
import { requests } from "./speed/requests.js";
import { start } from "./speed/start.js";
import { imputation } from "./tables/imputation.js";
import { synthetic } from "./tables/synthetic.js";

export const benchmarks: readonly Benchmark[] = [
  likelihood,
  classification,
  imputation,
  synthetic,
  compress,
  sharpness,
  mpe,
  formats,
  kernel,
  peers,
  dense,
  networkStep,
  convolution,
  costs,
  requests,
  cores,
  start,
  growth,
  memory,
  hooks,
  explore,
  predictorOracles,
  expectedPrediction,
  sufficientExplanations,
  missingAtTraining,
  outlierDetection,
  wrongCell,
  falseAlarms,
  mnistPatch,
  explanationF1,
  privateClassification,
  privateLikelihood,
  privateFidelity,
  ...onlineSpnBenchmarks,
  ...bayesianSpnBenchmarks,
  ...characteristicCircuitsBenchmarks,
  ...networksBenchmarks,
  ...rulesBenchmarks,
  ...algebraBenchmarks,
  ...subsetsBenchmarks,
  ...structuredNetworksBenchmarks,
  ...routesBenchmarks,
  ...focsBenchmarks,
  ...structuredOutputBenchmarks,
  outputEngines,
  ...imagesBenchmarks,
  ...flowBenchmarks,
  ...flowImageBenchmarks,
  ...autoencoderBenchmarks,
  ...continuousMixtureBenchmarks,
  ...hybridMixtureBenchmarks,
  ...decodingBenchmarks,
  ...routeCompilerBenchmarks,
  ...deletionBenchmarks,
  ...codesBenchmarks,
  ...multiLabelBenchmarks,
  ...moleculesBenchmarks,
  exactIntegration,
  recoinAccuracy,
  uploadRate,
  fuzzTables,
  crashes,
  overload,
  scaling,
  limits,
  fuzz,
  clusterFaults,
  clusterScaling,
  clusterLatency,
  clusterLoad,
];
