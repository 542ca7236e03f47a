// A model that ReCoIn answers: the stored relaxation as long as that will do, and a new one for any evidence.
import type { Context } from "../../../context.js";
import { Fault } from "../../../errors.js";
import type { StoredModel } from "../../../model/model.js";
import { type Formula, joined } from "../model/formula.js";
import type { NormalForm } from "../model/normal-form.js";
import type { Problem } from "../model/problem.js";
import { recoin } from "../recoin/recoin.js";
import { relaxedForm } from "../recoin/relaxation.js";
import { approximationOf, reportOf, type StoredApproximation } from "../recoin/stored-approximation.js";
import { SolverBudget } from "../solver/budget.js";
import { conditionFrom } from "./conditions.js";
import { splitByWidth } from "./exact.js";
import { Part } from "./part.js";
import { Posterior, type Share } from "./posterior.js";

type Asker = Pick<Context, "checkCancelled" | "warn">;

const ADVICE = 'Compile with more "damping" or "iterations", or with the "method" "cells".';

const notConverged = (residual: number) =>
  `ReCoIn did not converge: its residual is ${+residual.toPrecision(2)}. ${ADVICE}`;

export const noVolume = () =>
  new Fault("impossible-evidence", 'The rules, with anything "given", leave no volume with a weight above 0.');

export class Approximate {
  private shares?: readonly Share[];
  /** The request in hand. Parts outlive a request, and a worker answers one at a time. */
  private asker?: Asker;
  private readonly stored: StoredApproximation;
  private readonly narrow: Part;
  /** Rules over three or more variables. They are evidence, as they would be in a query. */
  private readonly wide: Formula;

  constructor(stored: StoredModel, problem: Problem) {
    const budget = new SolverBudget();
    const { narrow, wide } = splitByWidth(problem, budget);
    this.wide = joined("and", wide);
    this.narrow = new Part(
      narrow,
      (form, under) => this.relaxAnew(form, under),
      (form) => relaxedForm(form, this.stored.relaxation),
    );
    this.stored = approximationOf(stored, this.narrow.form(budget));
  }

  get report() {
    return reportOf(this.narrow.problem, this.stored);
  }

  get parts(): Part[] {
    return [...new Set([this.narrow, ...(this.shares ?? []).map(({ part }) => part)])];
  }

  prior(context: Asker): Posterior {
    this.asker = context;
    if (!this.stored.converged) context.warn(notConverged(this.stored.residual));
    this.shares ??= new Posterior([{ part: this.narrow, logShare: 0 }], context).given(
      conditionFrom(this.wide),
    )?.shares;
    if (!this.shares) throw noVolume();
    return new Posterior(this.shares, context);
  }

  private relaxAnew(form: NormalForm, budget: SolverBudget): NormalForm {
    const { relaxation, converged } = recoin(form, this.stored.settings, budget);
    if (!converged) this.asker?.warn(`ReCoIn ran again for some evidence, and did not converge. ${ADVICE}`);
    return relaxedForm(form, relaxation);
  }
}
