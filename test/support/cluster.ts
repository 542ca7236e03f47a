import { expect, onTestFinished } from "vitest";
import { newPlace } from "./databases.js";
import { ownServer, workerPids } from "./service-fixtures.js";

/** An empty database that lasts as long as the test. */
export async function ownDatabase() {
  const { databaseUrl, remove } = await newPlace();
  onTestFinished(remove);
  return databaseUrl;
}

/**
 * Gives `add(role)`, which starts an instance that stops when the test ends. They have a database in common,
 * an empty one unless `databaseUrl` is given, and no directory.
 */
export async function ownCluster({ databaseUrl, ...options } = {}) {
  const url = databaseUrl ?? (await ownDatabase());
  return (role = "both") => ownServer({ ...options, databaseUrl: url, flags: ["--role", role] });
}

/** What a cluster's results are held to. */
export const oneMachine = () => ownServer({ databaseUrl: null });

/** The lines that an instance has logged under this message, about this job. */
export const logged = (instance, message, id) =>
  instance.logs().filter(({ msg, job }) => msg === message && job === id);

export const untilLogged = (instance, message, id, fields = {}) =>
  expect.poll(() => logged(instance, message, id)).toContainEqual(expect.objectContaining(fields));

export const jobOn = async (instance, id) => (await instance.get(`/v1/jobs/${id}`)).body;

export const resultOf = async (instance, id, accept = "application/x-ndjson") =>
  (await instance.get(`/v1/jobs/${id}/result`, { accept })).body;

export const fileOf = async (instance, model) => (await instance.get(`/v1/models/${model}/export`)).body;

function signal(pids, name) {
  for (const pid of pids) {
    try {
      process.kill(pid, name);
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }
}

/** Stops processes until the function that it returns is called, or the test ends. */
function freeze(pids) {
  const thaw = () => signal(pids.splice(0), "SIGCONT");
  signal(pids, "SIGSTOP");
  onTestFinished(thaw);
  return thaw;
}

const processesOf = (instance) => [instance.command.child.pid, ...workerPids(instance, "jobs")];

/** Holds up an instance's jobs, while the instance itself goes on. */
export const freezeJobs = (instance) => freeze(workerPids(instance, "jobs"));

/** As when a whole machine is suspended. */
export const pause = (instance) => freeze(processesOf(instance));

/** As when a machine loses power. */
export async function crash(instance) {
  signal(processesOf(instance), "SIGKILL");
  await instance.command.closed;
}
