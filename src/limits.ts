import { totalmem } from "node:os";

const MiB = 2 ** 20;
const GiB = 2 ** 30;
/** In a container, what the container may use. */
const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);

export const defaultLimits = {
  /** An uploaded table as it is sent. */
  uploadBytes: 2 * GiB,
  decompressedBytes: 8 * GiB,
  workbookBytes: 100 * MiB,
  /** What is unpacked in memory at once: a workbook's shared strings, a batch of Arrow, a page of Parquet. */
  unpackedBytes: 500 * MiB,
  tableRows: 50_000_000,
  tableColumns: 10_000,
  tableCells: 2_000_000_000,
  cellBytes: MiB,
  rowBytes: 16 * MiB,
  /** A column with more distinct labels than this is text. */
  storedCategories: 1_000_000,
  /** Learners pool the rarer categories of a column that has more than this. */
  modelledCategories: 10_000,
  /** Training reads a random sample of the rows of a larger table. */
  trainingCells: 2 ** 25,
  /** Of a model that a learner fits. Training holds several copies of each. */
  trainedParameters: 20_000_000,
  /** What a neural learner holds for one batch. */
  trainingStepBytes: GiB,
  circuitNodes: 10_000_000,
  circuitEdges: 50_000_000,
  /** What compiling rules or a network may hold in memory, in nodes and their elements. */
  compileNodes: 10_000_000,
  compileSeconds: 300,
  /** Of one row's code, so that it fits a cell when it is uploaded again. */
  codeEntries: 50_000,
  /** A model of graphs has a variable for each pair of nodes. */
  graphNodes: 64,
  /** The orders of one graph's nodes that are listed to average over. This admits all those of 8 nodes. */
  graphOrders: 50_000,
  modelFileBytes: GiB,
  /** For a model file that is parsed whole, such as JSON, which takes many times its size in memory. */
  modelTextBytes: 256 * MiB,
  /** Of a model file of JSON. */
  modelDepth: 1000,
  bodyBytes: 32 * MiB,
  bodyDepth: 64,
  bodyRows: 100_000,
  replySamples: 100_000,
  jobSamples: 10_000_000,
  replyBytes: 64 * MiB,
  pageItems: 10_000,
  waitingQueries: 2048,
  waitingQueryBytes: 256 * MiB,
  querySeconds: 30,
  /** For the server's own process, whose threads answer queries. It includes the model cache. */
  queryMemoryBytes: Math.floor(memory / 2),
  waitingJobs: 10_000,
  jobAttempts: 3,
  /** For each attempt at a job, and each reading or writing of a file. */
  jobSeconds: 86_400,
  /** For each process that runs a job or reads a file. */
  jobMemoryBytes: Math.floor(memory / 2),
  jobRetentionDays: 7,
  /** In a cluster, how long an instance may be silent before the others take its jobs. */
  takeoverSeconds: 30,
  /** How long data that nothing refers to may lie unchanged before its writer is taken for dead. */
  strayDataSeconds: 600,
  /** Shared out among the threads that answer queries. */
  modelCacheBytes: Math.floor(memory / 4),
  /** Free space that uploads, models and results leave alone, so that there is always room to delete. */
  diskReserveBytes: 64 * MiB,
  idleSocketSeconds: 60,
  keyRequestsPerSecond: 10_000,
  /** A key that has been quiet may send this many seconds' worth of requests at once. */
  keyBurstSeconds: 2,
};

/** The sizes past which work is refused or cut down, so that no input can exhaust the machine. */
export type Limits = Readonly<typeof defaultLimits>;

/** The operator's settings, for kinds, formats and learners, which are handed none. Each thread has its own copy. */
export const limitsInForce: Limits = { ...defaultLimits };

/** A worker calls this once, before its first task. */
export function enforceLimits(limits: Limits): void {
  Object.assign(limitsInForce, limits);
}
