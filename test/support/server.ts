import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { inject } from "vitest";
import { newPlace } from "./databases.js";

/** Runs the `sumprod` command, with none of our settings inherited from the environment. `through` is a command that runs it. */
export function runCommand(args, env = {}, through = []) {
  const [program, ...rest] = [...through, process.execPath, join(inject("built"), "bin/sumprod.js"), ...args];
  const child = spawn(program, rest, {
    env: { PATH: process.env.PATH, ...env },
  });
  const stdout = [];
  const stderr = [];
  createInterface(child.stdout).on("line", (line) => stdout.push(line));
  createInterface(child.stderr).on("line", (line) => stderr.push(line));
  // Workers share the pipes, so `close` also waits for them to be gone.
  return { child, stdout, stderr, closed: once(child, "close").then(([code]) => code) };
}

export function bearer(secret) {
  return { authorization: `Bearer ${secret}` };
}

/**
 * A real server in a process of its own, on a free port and a temporary directory.
 * Where tests run on PostgreSQL it has a database of its own, unless `databaseUrl` names one, or is null for SQLite.
 * With `keys`, as in SUMPROD_API_KEYS, requests carry the first one unless they set `authorization`.
 * Replies are `{status, headers, body}`: the body is parsed if it is JSON, a string if it is text, else a Buffer.
 */
export async function startServer({
  workers = 1,
  limits = {},
  example = false,
  keys = "",
  flags = [],
  through,
  databaseUrl,
} = {}) {
  const place = await newPlace(databaseUrl);
  const { directory } = place;
  // After a crash, a server on a database of its own must wait this long for the jobs that it had.
  const presets = place.databaseUrl && !databaseUrl ? { takeoverSeconds: 1 } : {};
  const firstKey = keys ? bearer(keys.split(",")[0].replace(/^\w+:/, "")) : {};

  async function launch() {
    const args = ["serve", "--port", "0", "--data-dir", directory, "--workers", String(workers), ...flags];
    for (const [name, value] of Object.entries({ ...presets, ...limits })) args.push("--limit", `${name}=${value}`);
    const command = runCommand(
      example ? [...args, "--example"] : args,
      { SUMPROD_API_KEYS: keys, SUMPROD_DATABASE_URL: place.databaseUrl },
      through?.(directory),
    );
    server.command = command;
    server.url = await new Promise((resolve, reject) => {
      command.child.stdout.on("data", () => {
        const url = /listening on (\S+)/.exec(command.stdout.join("\n"))?.[1];
        if (url) resolve(url);
      });
      command.closed.then(() => reject(new Error(`The server did not start:\n${command.stderr.join("\n")}`)));
    });
  }

  async function request(method, path, body, headers = {}) {
    const isJson = body?.constructor === Object || Array.isArray(body);
    const response = await fetch(server.url + path, {
      method,
      headers: { ...firstKey, ...(isJson && { "content-type": "application/json" }), ...headers },
      body: isJson ? JSON.stringify(body) : body,
      duplex: "half",
      redirect: "manual",
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const type = response.headers.get("content-type") ?? "text/";
    const text = /^text\/|json/.test(type) ? bytes.toString() : undefined;
    const parsed = /[/+]json/.test(type) ? JSON.parse(text) : (text ?? bytes);
    const reply = { status: response.status, headers: Object.fromEntries(response.headers), body: parsed };
    if (reply.body?.code === "internal" || reply.body?.error?.code === "internal") {
      console.error(server.logs().findLast(({ level }) => level >= 50));
    }
    return reply;
  }

  async function halt(signal) {
    server.command.child.kill(signal);
    return server.command.closed;
  }

  const server = {
    directory,
    databaseUrl: place.databaseUrl,
    url: "",
    command: undefined,
    request,
    get: (path, headers) => request("GET", path, undefined, headers),
    post: (path, body, headers) => request("POST", path, body, headers),
    put: (path, body, headers) => request("PUT", path, body, headers),
    delete: (path) => request("DELETE", path),

    /** `query` is an object or a query string. */
    upload: (name, file, query = {}) => request("PUT", `/v1/datasets/${name}?${new URLSearchParams(query)}`, file),
    importModel: (name, file) => request("POST", `/v1/models/${name}/import`, file),
    /** Waits for the job, which is the reply's body. */
    train: (name, body) => server.runJob(`/v1/models/${name}/train`, body),
    runJob: (path, body) => request("POST", path, body, { prefer: "respond-async, wait=300" }),
    waitForJob: async (id) => (await server.get(`/v1/jobs/${id}`, { prefer: "wait=300" })).body,

    logs: () => server.command.stderr.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line)),

    /** Ends the process with the signal, runs `whileDown`, and starts another on the same directory. */
    async restart(signal = "SIGTERM", whileDown = () => {}) {
      await halt(signal);
      await whileDown();
      await launch();
    },
    async stop() {
      await halt("SIGKILL");
      await place.remove();
    },
  };
  await launch();
  return server;
}
