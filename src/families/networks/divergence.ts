import type { Context } from "../../context.js";
import { blankRow, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import type { Factor } from "../../logic/factor.js";
import type { Model } from "../../model/model.js";
import type { SummaryRun } from "../../model/operation.js";
import { sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { meanWithError } from "../../numeric/spread.js";
import { quoteAll } from "../../wording.js";
import { Approximator } from "./approximate/approximator.js";
import { Jointree } from "./inference/jointree.js";
import { logTotalOf } from "./log-total.js";
import { checkEntryCount, logWeightOf, type Network, statesAt, tableSize } from "./network.js";
import type { NetworkModel } from "./stored-network.js";

/** Entries of all the jointrees that one exact answer may take: a few seconds' worth. */
const MOST_WORK = 2 ** 27;
const USUAL_SAMPLES = 10_000;

interface Divergence {
  /** In nats. It may be infinite. */
  readonly distance: number;
  readonly exact: boolean;
  readonly standardError?: number;
}

/** The tables of `q` over the variables and states of `p`, matched by name. A state that `q` lacks has weight 0. */
function aligned(q: Network, p: Network): Factor[] {
  const [own, theirs] = [p, q].map(({ columns }) => new Map(columns.map(({ name }, position) => [name, position])));
  const apart = [...own.keys(), ...theirs.keys()].filter((name) => own.has(name) !== theirs.has(name));
  if (apart.length > 0) {
    throw new Fault("invalid-request", `Both networks need the same variables, but only one has ${quoteAll(apart)}.`);
  }
  const positions = q.columns.map(({ name }) => own.get(name) as number);
  const states = q.columns.map(({ categories }, variable) => {
    const known = new Map(categories.map((category, state) => [category, state]));
    return p.columns[positions[variable]].categories.map((category) => known.get(category) ?? Number.NaN);
  });
  const supports = q.arities.map((arity, variable) => ({
    variables: [variable],
    values: new Float64Array(arity).fill(1),
  }));
  const factors = [...q.factors, ...supports.filter((_, variable) => states[variable].some(Number.isNaN))];
  const scopes = factors.map(({ variables }) => variables.map((variable) => positions[variable]));
  checkEntryCount(sum(scopes.map((scope) => tableSize(p.arities, scope))));
  return factors.map(({ variables, values }, factor) => {
    const valueAt = (entry: number) => {
      const at = statesAt(p.arities, scopes[factor], entry);
      return (
        values[variables.reduce((sofar, variable, i) => sofar * q.arities[variable] + states[variable][at[i]], 0)] ?? 0
      );
    };
    const size = tableSize(p.arities, scopes[factor]);
    return { variables: scopes[factor], values: new Float64Array(size).map((_, entry) => valueAt(entry)) };
  });
}

/** The tables on which the marginal of some variables depends: in a Bayesian network, only their ancestors'. */
function relevantTo(variables: readonly number[], { type, factors }: Network): readonly Factor[] {
  if (type === "markov") return factors;
  const ancestors = new Set(variables);
  for (const variable of ancestors) for (const parent of factors[variable].variables) ancestors.add(parent);
  return [...ancestors].map((variable) => factors[variable]);
}

/** The marginal under `p` of each table's variables. Nothing if `p` is too wide for that. */
function marginalsOver(p: Network, tables: readonly Factor[], context: Context): Float64Array[] | undefined {
  const nothing = stackRows(p.columns, [blankRow(p.columns)]);
  let work = 0;
  // A table of ones changes no probability, but it makes some clique cover its variables.
  function ask(factors: readonly Factor[], asked: readonly Factor[]): Float64Array[] | undefined {
    const ones = asked.map(({ variables, values }) => ({ variables, values: values.map(() => 1) }));
    const jointree = Jointree.of(
      { arities: p.arities, factors: [...factors, ...ones] },
      undefined,
      context.checkCancelled,
    );
    work += (jointree?.entries ?? 0) + p.arities.length ** 2;
    if (!jointree || work > MOST_WORK) return undefined;
    jointree.infer(nothing, 0);
    return jointree.marginals.slice(factors.length);
  }
  const together = ask(p.factors, tables);
  if (together) return together;
  const known = new Map<string, Float64Array>();
  for (const table of tables) {
    const key = String(table.variables);
    const marginal = known.get(key) ?? ask(relevantTo(table.variables, p), [table])?.[0];
    if (!marginal) return undefined;
    known.set(key, marginal);
  }
  return tables.map(({ variables }) => known.get(String(variables)) as Float64Array);
}

/** The mean over draws from `p` of the log of its tables' product over that of `others`. */
function sampledGap(p: Network, others: readonly Factor[], samples: number, context: Context) {
  const draw = new Approximator(p, context).drawer(blankRow(p.columns));
  const gaps = new Float64Array(samples).map((_, i) => {
    context.checkCancelled();
    const row = draw?.(new Random(context.seed, i));
    if (!row) throw new Fault("unsupported-operation", "No row could be drawn from the network. Compile it first.");
    return logWeightOf(p, row) - logWeightOf({ arities: p.arities, factors: others }, row);
  });
  return meanWithError(gaps);
}

/** KL(p ‖ q), from the marginals under `p` of both networks' families. With `samples`, or if too wide, from draws. */
export function klDivergence(p: Network, q: Network, context: Context, samples?: number): Divergence {
  const others = aligned(q, p);
  const tables = [...p.factors, ...others];
  const marginals = samples === undefined ? marginalsOver(p, tables, context) : undefined;
  const meanLogs = marginals?.map((marginal, i) =>
    sum(marginal.map((share, entry) => (share > 0 ? share * Math.log(tables[i].values[entry]) : 0))),
  );
  const { mean, standardError } = meanLogs
    ? {
        mean: sum(meanLogs.slice(0, p.factors.length)) - sum(meanLogs.slice(p.factors.length)),
        standardError: undefined,
      }
    : sampledGap(p, others, samples ?? USUAL_SAMPLES, context);
  // One row that only `p` allows is proof enough.
  if (mean === Infinity) return { distance: Infinity, exact: true };
  const [own, theirs] = [p, q].map((network) => logTotalOf(network, context.checkCancelled));
  const distance = Math.max(mean - own.log + theirs.log, 0);
  return { distance, exact: !!meanLogs && own.exact && theirs.exact, standardError };
}

interface DistanceOptions {
  other?: Model | NetworkModel;
  measure?: string;
  samples?: number;
}

export function distance({ network }: NetworkModel, options: DistanceOptions, context: Context): SummaryRun<object> {
  const { other, measure = "kl", samples } = options;
  if (measure !== "kl") {
    throw new Fault("unsupported-operation", 'A network that is not compiled has only the measure "kl".');
  }
  const needsNetwork = () =>
    new Fault("invalid-request", 'The measure "kl" needs another network in "other", and no rows.');
  if (!other || !("network" in other)) throw needsNetwork();
  const stray = ["columns", "units", "scale", "sweep"].find((option) => option in options);
  if (stray) throw new Fault("invalid-request", `\`${stray}\` does not apply to the measure "kl".`);
  return {
    add() {
      throw needsNetwork();
    },
    summary() {
      const divergence = klDivergence(network, other.network, context, samples);
      const columns = network.columns.map(({ name }) => name);
      return { measure, ...divergence, ...(divergence.distance === Infinity && { infinite: true }), columns };
    },
  };
}
