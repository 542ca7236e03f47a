import { availableParallelism } from "node:os";
import { beforeEach, describe, expect, inject, it, vi } from "vitest";
import { Board } from "../../src/circuit/compiled/board.js";
import { CompiledCircuit } from "../../src/circuit/compiled/compiled-circuit.js";
import { storeCircuit } from "../../src/circuit/stored-circuit.js";
import { distinctRows } from "../../src/data/evidence/distinct-rows.js";
import { evidenceReader } from "../../src/data/evidence/read-evidence.js";
import { frameFromRows } from "../../src/data/request-rows.js";
import { defaultLimits } from "../../src/limits.js";
import { Pool } from "../../workers/pool/pool.js";
import { chain } from "../support/chain.js";
import { randomRows, testContext } from "../support/circuits.js";
import { ownServer } from "../support/service-fixtures.js";
import { csvOf, rowsOf } from "../support/tables.js";

// Threads cannot load TypeScript, so the side that has a crew comes from the transpiled copy.
const built = (path) => import(`${inject("built")}/${path}.js`);

describe("a crew", () => {
  it("takes some of the rows, and changes no bit of the flows or the marginals", async () => {
    const [{ crewOf }, shared, { restoreCircuit }] = await Promise.all(
      ["workers/pool/crew", "src/circuit/compiled/compiled-circuit", "src/circuit/stored-circuit"].map(built),
    );
    const versions = [1, 2].map((seed) => chain(9, 24, seed));
    const { columns } = versions[0].layered;
    const rows = randomRows(versions[0].document, 1, 700, { regions: 0 });
    // Far enough out to be done again in log space.
    rows[100].v2 = 1e4;
    rows.push(...rows.slice(90, 130));
    const { evidence } = evidenceReader(columns)(frameFromRows(rows, undefined, 0));
    const copyOf = ({ layered }) => restoreCircuit(storeCircuit(layered));
    const alone = new CompiledCircuit(versions[0].layered);
    const helped = new shared.CompiledCircuit(
      copyOf(versions[0]),
      crewOf(() => 2, defaultLimits),
    );
    const ownTiles = vi.spyOn(helped.runner, "up");

    let helpedRounds = 0;
    for (let round = 0; helpedRounds < 10; round++) {
      alone.replaceParameters(versions[round % 2].layered);
      helped.replaceParameters(copyOf(versions[round % 2]));
      ownTiles.mockClear();
      expect(helped.flows(evidence)).toEqual(alone.flows(evidence));
      if (ownTiles.mock.calls.length < Math.ceil(distinctRows(evidence).rows / 16)) helpedRounds++;
      expect(helped.logMarginals(evidence)).toEqual(alone.logMarginals(evidence));
      await new Promise(setImmediate);
    }
  });

  describe.each([
    ["the first", 0],
    ["the last", 2],
  ])("with a thread that dies on %s shard", (_, lost) => {
    const { layered, document } = chain(9, 24, 1);
    const rows = randomRows(document, 1, 150, { regions: 0 });
    const { evidence } = evidenceReader(layered.columns)(frameFromRows(rows, undefined, 0));
    const dying = (checkCancelled) => ({
      size: () => 1,
      checkCancelled,
      call: vi.fn(({ setup }) => {
        const shardsTaken = [];
        const board = new Board(setup.memory);
        // Stands for a thread that hands in the shards before, then claims one and is never heard of again.
        vi.spyOn(board, "isAbandoned", "get").mockImplementation(() => shardsTaken.length === lost);
        board.work((shard) => () => shardsTaken.push(shard));
        Atomics.sub(setup.memory.control, 0, 1);
      }),
    });
    beforeEach(() => void vi.spyOn(Atomics, "wait").mockReturnValue("timed-out"));

    it("is done without, and no bit changes", () => {
      const crew = dying();
      const [alone, helped] = [new CompiledCircuit(layered), new CompiledCircuit(layered, crew)];
      expect(helped.flows(evidence)).toEqual(alone.flows(evidence));
      expect(helped.flows(evidence)).toEqual(alone.flows(evidence));
      expect(crew.call).toHaveBeenCalledOnce();
    });

    it("does not hold up a cancelled job", () => {
      const crew = dying(() => {
        throw new Error("cancelled");
      });
      expect(() => new CompiledCircuit(layered, crew).flows(evidence)).toThrow("cancelled");
    });
  });

  it("trains some of an ensemble's trees, and changes no bit of the model", async () => {
    const [{ crewOf }, { auto }] = await Promise.all(["workers/pool/crew", "src/learn/auto"].map(built));
    const columns = ["a", "b", "c", "d"].map((name) => ({ name, type: "real" }));
    const cells = rowsOf(900, (random) => new Array(4).fill(random.normal()).map((cause) => cause + random.normal()));
    const table = { columns, rows: cells.length, values: Float64Array.from(cells.flat()) };
    const limit = { seconds: 5, secondsLeft: () => 1000 };
    const learnWith = (crew) => auto({ table, leftOut: [], bounds: new Map() }, [], limit, { ...testContext(), crew });
    const crew = crewOf(() => 1, defaultLimits);
    const replies = vi.spyOn(crew, "replies");
    const alone = await learnWith(undefined);
    // On a busy machine, the first run may end before the crew has started.
    while (!replies.mock.results.some(({ value }) => value.length > 0)) {
      expect(await learnWith(crew)).toEqual(alone);
      await new Promise(setImmediate);
    }
  });

  it("is lent the threads that no other task needs", async () => {
    const workers = [];
    const spawn = ({ report }) => {
      const worker = {
        pid: 0,
        report,
        kill() {},
        send({ type, threads }) {
          if (type === "lend") worker.lent = threads;
        },
      };
      workers.push(worker);
      queueMicrotask(() => report({ type: "ready" }));
      return worker;
    };
    const deadline = { seconds: 0, fault() {} };
    const pool = new Pool({ spawn, size: 5, threads: 5, deadline, log: { info() {} } });
    const lentAfter = async (change) => {
      change();
      await new Promise(setImmediate);
      return workers.map(({ lent }) => lent);
    };
    expect(await lentAfter(() => pool.run("erase", {}))).toEqual([4]);
    expect(await lentAfter(() => pool.run("erase", {}))).toEqual([1, 2]);
    expect((await lentAfter(() => workers[1].report({ type: "done" })))[0]).toBe(4);
  });

  it.runIf(availableParallelism() > 1)("leaves a seeded model as one worker learns it", async () => {
    const table = csvOf(1500, (random) => {
      const cause = random.normal();
      const noisy = () => cause + random.normal();
      return { a: noisy(), b: noisy(), c: Math.round(3 * noisy()), d: noisy() > 0 ? "up" : "down", e: noisy() };
    });
    const learnOn = async (workers) => {
      const server = await ownServer({ workers });
      await server.upload("table", table);
      const { body } = await server.train("m", {
        dataset: "table",
        learner: "hclt",
        seed: 3,
        options: { states: 32, epochs: 3 },
      });
      expect(body.result.warnings).toBeUndefined();
      return (await server.get("/v1/models/m/export")).body;
    };
    expect((await learnOn(2)).equals(await learnOn(1))).toBe(true);
  });
});
