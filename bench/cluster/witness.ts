import type { Figure } from "../kit/figures.js";
import type { Cluster } from "./cluster.js";

const WARNING = 40;
const ERROR = 50;

/** A job's last state cannot show that it was written twice, so a trigger keeps every state that was committed. */
const KEEP_HISTORY = `
  create table public.history (job text, operation text, status text, attempt text);
  create function public.remember() returns trigger language plpgsql as $$ begin
    insert into public.history values (new.id, new.operation, new.status, new.attempt);
    return null;
  end $$;
  create trigger remember after update of status, attempt, result on sumprod.jobs
    for each row execute function public.remember()`;

/** Records what becomes of each job, from inside the database and from the instances' logs. */
export class Witness {
  private readonly privateStarts: string[] = [];
  private readonly complaints = new Map<string, number>();
  private shares = 0;
  private burials = 0;

  constructor(private readonly cluster: Cluster) {}

  async install(): Promise<void> {
    await this.cluster.query(KEEP_HISTORY);
  }

  readonly onLog = (line: string): void => {
    if (!line.startsWith("{") || !line.endsWith("}")) {
      console.error(line);
      return;
    }
    const { level, msg, job, operation, delivered, err } = JSON.parse(line);
    if (msg === "job started" && operation === "dp-train") this.privateStarts.push(job);
    if (msg === "share stopped" && delivered) this.shares++;
    if (msg === "instance buried") this.burials++;
    if (level < WARNING) return;
    const complaint = `${msg}${err ? `: ${err.split("\n")[0]}` : ""}`;
    if (level >= ERROR && !this.complaints.has(complaint)) console.error(line);
    this.complaints.set(complaint, (this.complaints.get(complaint) ?? 0) + 1);
  };

  async verdicts(): Promise<Figure[]> {
    const { cluster, privateStarts } = this;
    for (const [complaint, times] of this.complaints) console.error(`Logged ${times} times: ${complaint}`);
    const commits = "public.history where status = 'succeeded' group by job";
    const privateRuns = "public.history where operation = 'dp-train' and attempt is not null group by job";
    const loggedTwice = privateStarts.length - new Set(privateStarts).size;
    const none = async (name: string, measured: number, among: string) => {
      return { name, measured, target: { atMost: 0 }, beside: { "Out of": await cluster.count(among) } };
    };
    const failed = "sumprod.jobs where status <> 'succeeded' and";
    const interrupted = "(operation = 'dp-train' and coalesce(error, '') like '%\"interrupted\"%')";
    return [
      await none(
        "Jobs unfinished, or failed for no good reason",
        await cluster.count(`${failed} not ${interrupted}`),
        "sumprod.jobs",
      ),
      await none("Jobs committed twice", await cluster.count(`${commits} having count(*) > 1`), commits),
      await none(
        "Private jobs run twice",
        Math.max(loggedTwice, await cluster.count(`${privateRuns} having count(distinct attempt) > 1`)),
        privateRuns,
      ),
      { name: "Instances given up for dead", measured: this.burials },
      {
        name: "Jobs that were cut short and ran again",
        measured: await cluster.count("public.history group by job having count(distinct attempt) > 1"),
      },
      {
        name: "Private jobs that were cut short and failed",
        measured: await cluster.count(`${failed} ${interrupted}`),
      },
      { name: "Shares that other instances delivered", measured: this.shares },
    ];
  }
}
