import { availableParallelism } from "node:os";
import { configDefaults, defineConfig } from "vitest/config";
import { findPostgres } from "./bench/kit/postgres.js";
import { SlowestFirst } from "./test/support/setup/slowest-first.js";

const common = {
  // Files share a worker's modules, so a test must put back whatever it changes: timers, limits, spies.
  isolate: false,
  restoreMocks: true,
  // The bundled copy is plain JavaScript, for Node to load.
  server: { deps: { external: [/\.cache\/test-/] } },
  // Many tests start real servers, and CI machines are small.
  testTimeout: 60_000,
  hookTimeout: 60_000,
  expect: { poll: { timeout: 20_000, interval: 25 } },
};

const ofClusters = "test/cluster/*.test.ts";
const onBothDatabases = [
  "test/store/{store,checkpoints,earlier-releases}.test.ts",
  "test/routes/{datasets,models,jobs,private-budget,private-datasets}.test.ts",
  "test/workers/{faults,sharing}.test.ts",
];

const sqlite = { name: "sqlite", include: ["test/**/*.test.ts"], exclude: [...configDefaults.exclude, ofClusters] };
const postgres = {
  name: "postgres",
  include: [ofClusters, ...onBothDatabases],
  globalSetup: "test/support/setup/postgres.ts",
};

/** `npm run record-release` borrows the tests' servers. */
const recorder = { ...postgres, name: "record", include: ["test/fixtures/record.ts"] };
const projectsOf = (mode) => (mode === "record" ? [recorder] : findPostgres() ? [sqlite, postgres] : [sqlite]);

export default defineConfig(({ mode }) => ({
  test: {
    ...common,
    globalSetup: ["test/support/setup/transpile.ts", "test/support/setup/announce-skips.ts"],
    // Workers spend much of their time waiting for servers, so there is one more of them than cores.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: SlowestFirst },
    projects: projectsOf(mode).map((own) => ({ test: { ...common, ...own } })),
  },
}));
