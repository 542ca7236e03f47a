import { storeCircuit } from "../circuit/stored-circuit.js";
import type { FrameSource } from "../data/frame.js";
import { Fault } from "../errors.js";
import type { Limits } from "../limits.js";
import type { StoredModel } from "../model/model.js";
import { Random } from "../numeric/random.js";
import { quote } from "../wording.js";
import { Curator } from "./curator/curator.js";
import { findDomains } from "./domains.js";
import type { PrivateLearner } from "./learner.js";
import { exactMechanisms, type Mechanisms } from "./mechanisms.js";
import type { PrivatePlan } from "./plan.js";

/** Of what the domains leave. The count only steers the plan, so it can be rough. */
const COUNT_SHARE = 0.02;
const MOST_ROWS = 2 ** 22;

type PrivacyStatement = {
  epsilon: number;
  delta: number;
  accounting: "pure" | "zcdp";
  rho?: number;
  protectedUnit: string;
  identifier?: string;
  maxRowsPerPerson?: number;
  neighbours: string;
  /** Under zCDP it is `rho` that adds up, and an item's `epsilon` is the same share of the whole. */
  spend: { step: string; mechanism: string; epsilon: number; rho?: number }[];
};

interface PrivateRun {
  readonly limits: Limits;
  /** Only tests pass these. */
  readonly mechanisms?: Mechanisms;
  checkCancelled(): void;
}

/** The model keeps no folds, and nothing else that has not been through the curator. */
export async function trainPrivately<Options>(
  source: FrameSource,
  plan: PrivatePlan,
  learner: PrivateLearner<Options>,
  options: Options,
  { limits, mechanisms = exactMechanisms(), checkCancelled }: PrivateRun,
): Promise<{ model: StoredModel; privacy: PrivacyStatement }> {
  const curator = await Curator.open(source, plan, mechanisms, checkCancelled);
  const mostRows = Math.min(MOST_ROWS, Math.ceil(limits.trainingCells / plan.columns.length));
  const size = Math.max(1, curator.countAndThin(mostRows, COUNT_SHARE * (1 - plan.domainShare)));

  const columns = await findDomains(curator, plan, limits);
  const names = columns.map(({ name }) => name);
  const target = plan.target === undefined ? undefined : names.indexOf(plan.target);
  if (columns.length === 0 || target === -1) {
    const subject = target === -1 ? `the target ${quote(plan.target)}` : "any column";
    const advice = 'Declare it in "columns", or raise "domainEpsilon".';
    throw new Fault("domain-not-found", `No domain stood out from the noise for ${subject}. ${advice}`);
  }

  const rows = await curator.read(columns);
  const random = new Random(mechanisms.below(2 ** 32));
  const circuit = learner({ rows, size, columns, target, random, checkCancelled }, options);
  const leftOut = source.columns.map(({ name }) => name).filter((name) => !names.includes(name));
  return { model: storeCircuit(circuit, leftOut, { rows: size }), privacy: statementOf(plan, curator) };
}

function statementOf(
  { epsilon, delta, protectedUnit, person }: PrivatePlan,
  { rho, spent }: Curator,
): PrivacyStatement {
  // Rounded down a little, so that the items add up to no more than the whole in floating point too.
  const part = (whole: number, share: number) => whole * share * (1 - 2 ** -44);
  return {
    epsilon,
    delta,
    accounting: rho === undefined ? "pure" : "zcdp",
    rho,
    protectedUnit,
    identifier: person?.identifier,
    maxRowsPerPerson: person?.maxRows,
    neighbours: person ? "add or remove all the rows of one person" : "add or remove one row",
    spend: spent.map(({ step, mechanism, share }) => ({
      step,
      mechanism,
      epsilon: part(epsilon, share),
      rho: rho && part(rho, share),
    })),
  };
}
