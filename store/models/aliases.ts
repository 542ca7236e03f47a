import { Fault } from "../../src/errors.js";
import type { Transaction } from "../database.js";
import type { Engine } from "../engine.js";
import { describeOne } from "./records.js";
import { findAlias, type ResolvedModel, resolveModel } from "./references.js";

interface AliasMove {
  readonly version: number;
  readonly predictor?: string;
  readonly ifVersion?: number;
}

export class Aliases {
  constructor(private readonly engine: Engine) {}

  set(name: string, alias: string, { version, predictor, ifVersion }: AliasMove): Promise<ResolvedModel> {
    return this.engine.write(async (tx) => {
      const { id } = await resolveModel(tx, `${name}@${version}`);
      const current = await findAlias(tx, name, alias);
      if (ifVersion !== undefined && current?.model !== `${name}@${ifVersion}`) {
        const state = current ? `points to ${current.model}` : "does not exist";
        throw new Fault("alias-moved", `\`ifVersion\` is ${ifVersion}, but ${name}@${alias} ${state}.`);
      }
      const pinned = predictor === undefined ? undefined : await resolvePredictor(tx, predictor);
      const target = { model: id, predictor: pinned ?? null };
      await tx
        .insertInto("aliases")
        .values({ name, alias, ...target })
        .onConflict((conflict) => conflict.columns(["name", "alias"]).doUpdateSet(target))
        .execute();
      tx.outbox.push(["registry", name]);
      return { id, predictor: pinned };
    });
  }

  delete(name: string, alias: string): Promise<void> {
    return this.engine.write(async (tx) => {
      if (!(await findAlias(tx, name, alias))) throw new Fault("not-found", `"${name}" has no alias "${alias}".`);
      await tx.deleteFrom("aliases").where("name", "=", name).where("alias", "=", alias).execute();
      tx.outbox.push(["registry", name]);
    });
  }
}

async function resolvePredictor(tx: Transaction, reference: string): Promise<string> {
  const { id, kind, facts } = await describeOne(tx, reference);
  if (facts.capabilities.includes("predictor")) return id;
  throw new Fault("invalid-request", `\`predictor\` must name a predictor, but ${id} is a ${kind}.`);
}
