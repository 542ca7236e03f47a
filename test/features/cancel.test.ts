import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { learners } from "../../openapi/features/index.js";
import { privateLearners } from "../../openapi/features/private-learners.js";
import { startServer } from "../support/server.js";
import { coin, workerPids } from "../support/service-fixtures.js";
import { longTrainings, prepareLongTrainings } from "../support/specimens/long-trainings.js";
import { succeed } from "../support/specimens/specimens.js";

let server;
beforeAll(async () => {
  server = await startServer();
  await server.importModel("coin", coin(0.5));
  await prepareLongTrainings(server);
});
afterAll(() => server.stop());

test.each([...learners.map(({ name }) => ["train", name]), ...privateLearners.map(({ name }) => ["dp-train", name])])(
  "%s with %s stops on cancel, and keeps its worker",
  async (action, learner) => {
    const request = longTrainings[action][learner];
    expect(request, "Add a request to longTrainings").toBeDefined();
    const workers = workerPids(server, "jobs");
    const limit = action === "train" && { timeLimitSeconds: 600 };
    const { body } = await server.post(`/v1/models/long/${action}`, { learner, ...request, ...limit });
    expect(body.detail).toBeUndefined();
    await expect.poll(async () => (await server.get(`/v1/jobs/${body.id}`)).body.status).not.toBe("queued");
    // Past the reading of rows and into the learner's own loops. Private training has no progress to go by.
    await sleep(300);
    expect((await server.post(`/v1/jobs/${body.id}/cancel`)).body.status).toBe("cancelled");

    // There is one worker, so this waits until it has stopped or been replaced.
    await succeed(server, "coin/sample", { count: 1 });
    expect(workerPids(server, "jobs")).toEqual(workers);
    expect((await server.get("/v1/models/long")).status).toBe(404);
  },
);
