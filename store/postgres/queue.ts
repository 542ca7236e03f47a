// Tickets as jobs of graphile-worker. A ticket is held only while its work is claimed, so a worker's death leaves
// nothing locked for long, and who runs what is in our own tables, beside the results that it guards.
import { sql } from "kysely";
import type { Database } from "../database.js";
import type { Ticket } from "../jobs/tickets.js";

export const QUEUE_SCHEMA = "sumprod_queue";

const queue = sql.id(QUEUE_SCHEMA);

export const JOB_TASK = "job";
export const shareTask = (release: string) => `share ${release}`;
export const flags = { share: "share", from: (instance: string) => `from ${instance}` };

/** Jobs go ahead of shares, and keep their place when they are queued again. */
export async function addTicket(db: Database, ticket: Ticket): Promise<void> {
  const [task, priority, since, marks] =
    ticket.kind === "job"
      ? [JOB_TASK, 0, ticket.createdAt, null]
      : [shareTask(ticket.from.release), 1, null, [flags.share, flags.from(ticket.from.instance)]];
  // A job that is queued again gets a ticket of its own, so it has no key: the old one may be about to be deleted.
  const key = ticket.kind === "share" ? ticket.id : null;
  await sql`SELECT FROM ${queue}.add_job(
    ${task}, ${JSON.stringify(ticket.id)}::json, priority => ${priority}, flags => ${marks}, job_key => ${key},
    run_at => least(${since}::timestamptz, clock_timestamp()), max_attempts => 32767)`.execute(db);
}

/** Every ticket uses up one of the queue's 32-bit numbers for tasks, though only a few are ever kept. */
export const recycleTaskNumbers = `DO $$ BEGIN
  IF NOT (SELECT seqcycle FROM pg_sequence
    WHERE seqrelid = pg_get_serial_sequence('${QUEUE_SCHEMA}._private_tasks', 'id')::regclass)
  THEN ALTER TABLE ${QUEUE_SCHEMA}._private_tasks ALTER id SET CYCLE;
  END IF;
END $$`;

export async function removeTicket(db: Database, share: string): Promise<void> {
  await sql`SELECT FROM ${queue}.remove_job(${share})`.execute(db);
}

/** By itself, the queue would wait four hours. A ticket that was withdrawn while it was held is spent, and goes. */
export async function freeTickets(db: Database, seconds: number): Promise<void> {
  await sql`SELECT
    ${queue}.force_unlock_workers(ARRAY(
      SELECT DISTINCT locked_by FROM ${queue}.jobs WHERE locked_at < now() - make_interval(secs => ${seconds}))),
    (SELECT count(*) FROM ${queue}.complete_jobs(ARRAY(SELECT id FROM ${queue}.jobs WHERE attempts >= max_attempts)))
  `.execute(db);
}
