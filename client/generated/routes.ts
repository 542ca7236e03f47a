// Generated from the OpenAPI document by `npm run openapi`. Do not edit.

export const routes = {
  listDatasets: { method: "GET", path: "/v1/datasets", kind: "plain" },
  getDataset: { method: "GET", path: "/v1/datasets/{dataset}", kind: "plain" },
  deleteDataset: { method: "DELETE", path: "/v1/datasets/{dataset}", kind: "plain" },
  uploadDataset: { method: "PUT", path: "/v1/datasets/{dataset}", kind: "upload" },
  listDatasetRows: { method: "GET", path: "/v1/datasets/{dataset}/rows", kind: "plain" },
  getBudget: { method: "GET", path: "/v1/datasets/{dataset}/budget", kind: "plain" },
  listModels: { method: "GET", path: "/v1/models", kind: "plain" },
  getModel: { method: "GET", path: "/v1/models/{model}", kind: "plain" },
  deleteModel: { method: "DELETE", path: "/v1/models/{model}", kind: "plain" },
  listVersions: { method: "GET", path: "/v1/models/{name}/versions", kind: "plain" },
  setTags: { method: "PUT", path: "/v1/models/{model}/tags", kind: "plain" },
  setAlias: { method: "PUT", path: "/v1/models/{name}/aliases/{alias}", kind: "plain" },
  deleteAlias: { method: "DELETE", path: "/v1/models/{name}/aliases/{alias}", kind: "plain" },
  exportModel: { method: "GET", path: "/v1/models/{model}/export", kind: "plain" },
  train: { method: "POST", path: "/v1/models/{name}/train", kind: "job" },
  dpTrain: { method: "POST", path: "/v1/models/{name}/dp-train", kind: "job" },
  listLearners: { method: "GET", path: "/v1/learners", kind: "plain" },
  marginal: { method: "POST", path: "/v1/models/{model}/marginal", kind: "query" },
  conditional: { method: "POST", path: "/v1/models/{model}/conditional", kind: "query" },
  mpe: { method: "POST", path: "/v1/models/{model}/mpe", kind: "query" },
  impute: { method: "POST", path: "/v1/models/{model}/impute", kind: "query" },
  sample: { method: "POST", path: "/v1/models/{model}/sample", kind: "query" },
  mutualInformation: { method: "POST", path: "/v1/models/{model}/mutual-information", kind: "query" },
  evaluate: { method: "POST", path: "/v1/models/{model}/evaluate", kind: "query" },
  expectedPrediction: { method: "POST", path: "/v1/models/{model}/expected-prediction", kind: "query" },
  sufficientExplanation: { method: "POST", path: "/v1/models/{model}/sufficient-explanation", kind: "query" },
  valueOfInformation: { method: "POST", path: "/v1/models/{model}/value-of-information", kind: "query" },
  refit: { method: "POST", path: "/v1/models/{model}/refit", kind: "job" },
  calibrate: { method: "POST", path: "/v1/models/{model}/calibrate", kind: "job" },
  outlierScore: { method: "POST", path: "/v1/models/{model}/outlier-score", kind: "query" },
  outlierExplanation: { method: "POST", path: "/v1/models/{model}/outlier-explanation", kind: "query" },
  suspiciousCells: { method: "POST", path: "/v1/models/{model}/suspicious-cells", kind: "query" },
  drift: { method: "POST", path: "/v1/models/{model}/drift", kind: "query" },
  fidelity: { method: "POST", path: "/v1/models/{model}/fidelity", kind: "query" },
  distance: { method: "POST", path: "/v1/models/{model}/distance", kind: "query" },
  sharpness: { method: "POST", path: "/v1/models/{model}/sharpness", kind: "query" },
  encode: { method: "POST", path: "/v1/models/{model}/encode", kind: "query" },
  decode: { method: "POST", path: "/v1/models/{model}/decode", kind: "query" },
  reconstruct: { method: "POST", path: "/v1/models/{model}/reconstruct", kind: "query" },
  reconstructionReport: { method: "POST", path: "/v1/models/{model}/reconstruction-report", kind: "query" },
  inspect: { method: "POST", path: "/v1/models/{model}/inspect", kind: "query" },
  augment: { method: "POST", path: "/v1/models/{model}/augment", kind: "job" },
  missingSweep: { method: "POST", path: "/v1/models/{model}/missing-sweep", kind: "query" },
  structure: { method: "POST", path: "/v1/models/{model}/structure", kind: "query" },
  graph: { method: "POST", path: "/v1/models/{model}/graph", kind: "query" },
  supportFeatures: { method: "POST", path: "/v1/models/{model}/support-features", kind: "query" },
  compress: { method: "POST", path: "/v1/models/{model}/compress", kind: "job" },
  compile: { method: "POST", path: "/v1/models/{model}/compile", kind: "job" },
  update: { method: "POST", path: "/v1/models/{model}/update", kind: "job" },
  characteristicFunction: { method: "POST", path: "/v1/models/{model}/characteristic-function", kind: "query" },
  moments: { method: "POST", path: "/v1/models/{model}/moments", kind: "query" },
  modelCount: { method: "POST", path: "/v1/models/{model}/model-count", kind: "query" },
  multiply: { method: "POST", path: "/v1/models/{model}/multiply", kind: "job" },
  sumOut: { method: "POST", path: "/v1/models/{model}/sum-out", kind: "job" },
  cardinality: { method: "POST", path: "/v1/models/{model}/cardinality", kind: "query" },
  map: { method: "POST", path: "/v1/models/{model}/map", kind: "query" },
  generate: { method: "POST", path: "/v1/models/{model}/generate", kind: "query" },
  novelty: { method: "POST", path: "/v1/models/{model}/novelty", kind: "query" },
  distil: { method: "POST", path: "/v1/models/{model}/distil", kind: "job" },
  blend: { method: "POST", path: "/v1/models/{model}/blend", kind: "query" },
  vary: { method: "POST", path: "/v1/models/{model}/vary", kind: "query" },
  predict: { method: "POST", path: "/v1/models/{model}/predict", kind: "query" },
  analyse: { method: "POST", path: "/v1/models/{model}/analyse", kind: "query" },
  sampleQuality: { method: "POST", path: "/v1/models/{model}/sample-quality", kind: "query" },
  listJobs: { method: "GET", path: "/v1/jobs", kind: "plain" },
  getJob: { method: "GET", path: "/v1/jobs/{id}", kind: "plain" },
  deleteJob: { method: "DELETE", path: "/v1/jobs/{id}", kind: "plain" },
  cancelJob: { method: "POST", path: "/v1/jobs/{id}/cancel", kind: "plain" },
  watchJob: { method: "GET", path: "/v1/jobs/{id}/events", kind: "plain" },
  getJobResult: { method: "GET", path: "/v1/jobs/{id}/result", kind: "plain" },
  v2Server: { method: "GET", path: "/v2", kind: "plain" },
  v2Live: { method: "GET", path: "/v2/health/live", kind: "plain" },
  v2Ready: { method: "GET", path: "/v2/health/ready", kind: "plain" },
  v2Model: { method: "GET", path: "/v2/models/{name}", kind: "plain" },
  v2ModelReady: { method: "GET", path: "/v2/models/{name}/ready", kind: "plain" },
  v2ModelInfer: { method: "POST", path: "/v2/models/{name}/infer", kind: "plain" },
  v2Version: { method: "GET", path: "/v2/models/{name}/versions/{version}", kind: "plain" },
  v2VersionReady: { method: "GET", path: "/v2/models/{name}/versions/{version}/ready", kind: "plain" },
  v2VersionInfer: { method: "POST", path: "/v2/models/{name}/versions/{version}/infer", kind: "plain" },
  live: { method: "GET", path: "/health/live", kind: "plain" },
  ready: { method: "GET", path: "/health/ready", kind: "plain" },
  metrics: { method: "GET", path: "/metrics", kind: "plain" },
  importModel: { method: "POST", path: "/v1/models/{name}/import", kind: "upload" },
} as const;

export type ServerErrorCode =
  | "malformed-request"
  | "malformed-file"
  | "unauthorized"
  | "forbidden"
  | "forbidden-host"
  | "forbidden-origin"
  | "private-dataset"
  | "not-found"
  | "limit-exceeded"
  | "invalid-request"
  | "invalid-dataset"
  | "invalid-model"
  | "unknown-column"
  | "unknown-category"
  | "invalid-value"
  | "impossible-evidence"
  | "unsupported-operation"
  | "unbound-feature"
  | "domain-not-found"
  | "idempotency-key-reused"
  | "already-exists"
  | "in-use"
  | "alias-moved"
  | "no-result"
  | "private-content"
  | "budget-exhausted"
  | "cancelled"
  | "rate-limited"
  | "overloaded"
  | "timed-out"
  | "worker-died"
  | "shutting-down"
  | "not-ready"
  | "database-unavailable"
  | "interrupted"
  | "storage-full"
  | "corrupt-data"
  | "internal";
