/** Everything that a worker can be asked to do. A worker loads only the tasks that it is given. */
export const tasks = {
  operation: async () => (await import("./operation.js")).answerOrDraft,
  together: async () => (await import("./together.js")).answerTogether,
  infer: async () => (await import("./infer.js")).infer,
  probe: async () => (await import("./probe.js")).probe,
  draftTraining: async () => (await import("./training.js")).draftTraining,
  draftPrivateTraining: async () => (await import("./private-training.js")).draftPrivateTraining,
  datasetRows: async () => (await import("./datasets.js")).datasetRows,
  resultPage: async () => (await import("./results.js")).resultPage,
  resultTable: async () => (await import("./results.js")).resultTable,

  job: async () => (await import("./job.js")).runJob,
  jobPart: async () => (await import("./job-results.js")).runPart,
  finishJob: async () => (await import("./job-results.js")).finishJob,
  share: async () => (await import("./share.js")).runShare,

  ingestDataset: async () => (await import("./datasets.js")).ingestDataset,
  addChunk: async () => (await import("./add-chunk.js")).addChunk,
  importModel: async () => (await import("./model-files.js")).importModel,
  exportModel: async () => (await import("./model-files.js")).exportModel,
  erase: async () => (await import("./erase.js")).erase,
};

export type TaskName = keyof typeof tasks;
type TaskNamed<Name extends TaskName> = Awaited<ReturnType<(typeof tasks)[Name]>>;
export type TaskInput<Name extends TaskName> = Parameters<TaskNamed<Name>>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<TaskNamed<Name>>>;
