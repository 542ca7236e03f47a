import type { Column } from "../../src/data/column.js";
import type { Bench, Benchmark } from "../kit/bench.js";
import type { Client } from "../kit/client.js";
import type { Figure } from "../kit/figures.js";

const inBothForms = (name: string) => [`${name}-text`, `${name}-json`];
const CIRCUITS = Object.entries({
  spflow: ["nltcs-bernoulli", "iris-mixed", "iris-piecewise", "insurance-mixed", "insurance-histogram"].flatMap(
    inBothForms,
  ),
  deeprob: ["nltcs-bernoulli", "nltcs-clt", "plants-bernoulli", "wine-mixed", "insurance-mixed", "abalone-isotonic"],
  psdd: ["little_4var", "exp-D15-N1000-C4", "nltcs", "insurance", "plants", "jester", "tretail"],
  jpc: ["mnist-hclt8"],
}).flatMap(([folder, names]) => names.map((name) => ({ folder, name })));

const EXPORTS = ["circuit-json", "spflow-text", "spflow-json", "deeprob-json", "jpc", "psdd"];
const TOLERANCES = { float64: 1e-9, float32: 1e-5 };

type Row = readonly (number | null)[];

interface Reference {
  readonly circuit: string;
  readonly vtree?: string;
  readonly precision: keyof typeof TOLERANCES;
  readonly columns?: readonly { name: string; type: string; values?: string[] }[];
  readonly cases: readonly { row: Row; logLikelihood: number | null; mpeLogLikelihood?: number | null }[];
}

interface Answer {
  readonly logProbability: number | null;
  readonly row?: Readonly<Record<string, unknown>>;
}

/** Relative to the larger of 1 and the reference. JSON spells the log of 0 as null. */
function excess(ours: number | null, theirs: number | null): number {
  if (ours === null || theirs === null) return ours === theirs ? 0 : ours === null ? -Infinity : Infinity;
  return (ours - theirs) / Math.max(1, Math.abs(theirs));
}

function statedColumns({ columns }: Reference): Column[] | undefined {
  return columns?.map(({ name, type, values = ["0", "1"] }) =>
    type === "real" ? { name, type } : { name, type: "categorical", categories: values },
  );
}

/** A file's cases, put to a model that was imported with these columns or with none. */
class Examination {
  constructor(
    private readonly client: Client,
    private readonly reference: Reference,
    readonly columns?: readonly Column[],
  ) {}

  private spell(row: Row): Record<string, unknown> {
    const cells = row.flatMap((value, i) => {
      const column = this.columns?.[i];
      if (value === null) return [];
      return [[column?.name ?? `x${i}`, column?.type === "categorical" ? column.categories[value] : value]];
    });
    return Object.fromEntries(cells);
  }

  private ask(model: string, operation: string, rows: readonly unknown[]): Promise<Answer[]> {
    return this.client.ask<Answer>(model, operation, { rows });
  }

  async worstError(model: string): Promise<number> {
    const { cases } = this.reference;
    const answers = await this.ask(
      model,
      "marginal",
      cases.map(({ row }) => this.spell(row)),
    );
    return Math.max(...cases.map((one, i) => Math.abs(excess(answers[i].logProbability, one.logLikelihood))));
  }

  /** By how much each completion beats the library's. Each is scored afresh, and must keep the row's own cells. */
  async mpeMargins(model: string): Promise<number[]> {
    const cases = this.reference.cases.filter(({ mpeLogLikelihood }) => typeof mpeLogLikelihood === "number");
    if (cases.length === 0) return [];
    const rows = cases.map(({ row }) => this.spell(row));
    const completions = (await this.ask(model, "mpe", rows)).map(({ row = {} }) => row);
    completions.forEach((completion, i) => {
      const keepsCells = Object.entries(rows[i]).every(([name, cell]) => String(completion[name]) === String(cell));
      if (keepsCells && Object.keys(completion).length === cases[i].row.length) return;
      throw new Error(`${JSON.stringify(completion)} is no completion of ${JSON.stringify(rows[i])}.`);
    });
    const scores = await this.ask(model, "marginal", completions);
    return cases.map(({ mpeLogLikelihood = null }, i) => excess(scores[i].logProbability, mpeLogLikelihood));
  }
}

async function examine(bench: Bench, { folder, name }: (typeof CIRCUITS)[number]) {
  console.error(`Importing ${folder}/${name}`);
  const client = await bench.client();
  const reference = bench.data.json<Reference>(`peer-circuits/${folder}/${name}.cases.json`);
  const files = [reference.circuit, reference.vtree].flatMap((file) =>
    file ? [bench.data.bytes({ path: `peer-circuits/${folder}/${file}` })] : [],
  );
  const stated = statedColumns(reference);
  const errors: number[] = [];
  const margins: number[] = [];
  let [model, examination] = ["", new Examination(client, reference)];
  for (const columns of stated ? [undefined, stated] : [undefined]) {
    model = await client.importModel(files, { columns });
    examination = new Examination(client, reference, columns);
    errors.push(await examination.worstError(model));
    margins.push(...(await examination.mpeMargins(model)));
  }

  const tolerance = TOLERANCES[reference.precision];
  const roundTrips = new Map<string, boolean>();
  // The others share their nodes, and as trees they take minutes to read.
  const isTree = folder === "spflow" || folder === "deeprob";
  for (const format of EXPORTS.filter((own) => isTree || !own.startsWith("spflow"))) {
    const copy = await client.exportIfAble(model, format);
    if (!copy) continue;
    const error = await examination.worstError(await client.importModel(copy, { columns: stated }));
    roundTrips.set(format, error <= tolerance);
  }
  const figure: Figure = {
    name: `${folder}/${name}: worst error`,
    measured: Math.max(...errors),
    digits: 1,
    notation: "scientific",
    target: { atMost: tolerance },
  };
  const outcomes = margins.map((margin) => (margin > tolerance ? "better" : margin >= -tolerance ? "equal" : "worse"));
  return { figure, outcomes, roundTrips };
}

export const formats: Benchmark = {
  name: "formats",
  summary: "Circuits saved by other libraries, against those libraries' likelihoods and completions",

  async run(bench) {
    const results: Awaited<ReturnType<typeof examine>>[] = [];
    for (const circuit of CIRCUITS) results.push(await examine(bench, circuit));
    const completions = (outcome: string) =>
      results.flatMap(({ outcomes }) => outcomes).filter((own) => own === outcome).length;
    const roundTrips = results.flatMap((result) => [...result.roundTrips]);
    return [
      ...results.map(({ figure }) => figure),
      { name: "Completions better than the library's", measured: completions("better") },
      { name: "Completions as good", measured: completions("equal") },
      { name: "Completions worse", measured: completions("worse"), target: { atMost: 0 } },
      ...EXPORTS.map((format) => ({
        name: `Circuits sent through ${format}`,
        measured: roundTrips.filter(([own]) => own === format).length,
        target: { atLeast: format === "circuit-json" ? CIRCUITS.length : 1 },
      })),
      {
        name: "Exports that miss a case when imported again",
        measured: roundTrips.filter(([, matches]) => !matches).length,
        target: { atMost: 0 },
      },
    ];
  },
};
