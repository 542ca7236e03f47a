import { Fault } from "../../src/errors.js";
import type { JsonObject } from "../../src/model/model.js";
import { type Database, nextNumber, now, type Transaction } from "../database.js";
import { findDatasetRow } from "../datasets.js";
import type { StagedModel } from "../models/records.js";
import type { ChargeRow, JobRow } from "../tables.js";
import { notFound } from "../versions.js";
import { type Amount, nearestNumber, numberWithin, toAmount } from "./amounts.js";
import { type Ledger, ledgerOf, ledgerOfName, type PrivacyCost } from "./ledgers.js";

/** What a job of private training costs. */
export interface Charge extends PrivacyCost {
  readonly dataset: string;
  readonly protectedUnit: string;
}

interface Balance {
  readonly total: number | null;
  readonly spent: number;
  readonly remaining: number | null;
}

type Balances = Record<keyof PrivacyCost, Balance>;

type Spent = Record<keyof PrivacyCost, Amount>;

const PARTS = ["epsilon", "delta"] as const;
const SHOWN = [
  "job",
  "model",
  "dataset",
  "epsilon",
  "delta",
  "protected_unit",
  "created_at",
  "actor",
  "outcome",
] as const;

/** The record of privacy spent. A charge is never refunded or deleted. */
export class Charges {
  constructor(private readonly db: Database) {}

  /** A private name still answers after its dataset has been deleted. */
  async budget(reference: string) {
    const ledger = (await ledgerOfName(this.db, reference)) ?? (await findLedger(this.db, reference));
    const rows = await chargesTo(this.db, ledger);
    const charges = rows.map(({ job, model, dataset, epsilon, delta, protected_unit, created_at, actor, outcome }) => ({
      job,
      model,
      dataset,
      epsilon: Number(epsilon),
      delta: Number(delta),
      protectedUnit: protected_unit,
      at: created_at,
      actor,
      outcome,
    }));
    return { ...balances(ledger, sumOf(rows)), charges };
  }

  /** What this charge would leave. Throws as making it would. */
  async preview(charge: Charge): Promise<Balances> {
    return afford(this.db, await findLedger(this.db, charge.dataset), charge);
  }

  /** The guarantee of the model file with this hash, if private training here made it. */
  async privacyOfFile(sha256: string): Promise<JsonObject | undefined> {
    const charge = this.db.selectFrom("charges").select("privacy").where("sha256", "=", sha256).orderBy("number");
    const privacy = (await charge.executeTakeFirst())?.privacy;
    return privacy ? JSON.parse(privacy) : undefined;
  }
}

/** Belongs in the transaction that accepts the job, so that both happen or neither. */
export async function makeCharge(tx: Transaction, { id: job, model, actor }: JobRow, charge: Charge): Promise<void> {
  const ledger = await findLedger(tx, charge.dataset);
  await afford(tx, ledger, charge);
  await tx
    .insertInto("charges")
    .values({
      job,
      number: await nextNumber(tx, "charges"),
      ledger: ledger.id,
      dataset: charge.dataset,
      model,
      epsilon: String(charge.epsilon),
      delta: String(charge.delta),
      protected_unit: charge.protectedUnit,
      actor,
      outcome: "pending",
      created_at: now(),
    })
    .execute();
}

/** Records how a job ended, if it was charged for and had not ended before. */
export async function settleCharge(tx: Transaction, job: string, outcome: ChargeRow["outcome"]): Promise<void> {
  await tx.updateTable("charges").set({ outcome }).where("job", "=", job).where("outcome", "=", "pending").execute();
}

/** Records the file that a charge paid for, so that it is recognised when it is imported. */
export async function recordRelease(tx: Transaction, job: string, model: string, staged: StagedModel): Promise<void> {
  const release = { model, sha256: staged.sha256, privacy: JSON.stringify(staged.privacy) };
  await tx.updateTable("charges").set(release).where("job", "=", job).execute();
}

async function findLedger(db: Database, reference: string): Promise<Ledger> {
  const dataset = await findDatasetRow(db, reference);
  if (!dataset) throw notFound("datasets", reference);
  return ledgerOf(db, dataset);
}

function chargesTo(db: Database, { id }: Ledger) {
  return db.selectFrom("charges").select(SHOWN).where("ledger", "=", id).orderBy("number").execute();
}

async function afford(db: Database, ledger: Ledger, charge: Charge): Promise<Balances> {
  const earlier = await chargesTo(db, ledger);
  const before = balances(ledger, sumOf(earlier));
  for (const part of PARTS) {
    const { total, remaining } = before[part];
    // `remaining` is the largest double whose decimal fits, so this comparison is exact.
    if (remaining === null || charge[part] <= remaining) continue;
    const advice = remaining > 0 ? "Ask for no more than that." : part === "delta" ? "Leave `delta` out." : "";
    const message = `\`${part}\` is ${charge[part]}, but ${charge.dataset} has ${remaining} left of ${total}.`;
    throw new Fault("budget-exhausted", `${message} Nothing was charged. ${advice}`.trim());
  }
  return balances(ledger, sumOf([...earlier, charge]));
}

function sumOf(charges: readonly Record<keyof PrivacyCost, string | number>[]): Spent {
  const sum = (part: keyof PrivacyCost) => charges.reduce((spent, charge) => spent + toAmount(charge[part]), 0n);
  return { epsilon: sum("epsilon"), delta: sum("delta") };
}

function balances({ total }: Ledger, spent: Spent): Balances {
  const balance = (part: keyof PrivacyCost): Balance => {
    if (!total) return { total: null, spent: nearestNumber(spent[part]), remaining: null };
    // A second upload can lower the total to below what has been spent.
    const left = toAmount(total[part]) - spent[part];
    return { total: total[part], spent: nearestNumber(spent[part]), remaining: left > 0n ? numberWithin(left) : 0 };
  };
  return { epsilon: balance("epsilon"), delta: balance("delta") };
}
