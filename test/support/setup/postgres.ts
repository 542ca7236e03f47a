import { Postgres } from "../../../bench/kit/postgres.js";

/** Crashing the server's process loses nothing with these; only crashing the machine would. */
export const forTests = { fsync: "off", full_page_writes: "off", max_connections: 200 };

/** One server for the whole run, on which each test makes databases of its own. */
export default async function startPostgres(project) {
  const postgres = await Postgres.start(forTests);
  project.provide("postgres", postgres.url);
  return () => postgres.stop();
}
