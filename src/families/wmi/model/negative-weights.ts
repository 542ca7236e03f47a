import type { Budget } from "../../../logic/budget.js";
import { Random } from "../../../numeric/random.js";
import * as Q from "../../../numeric/rational.js";
import { quote } from "../../../wording.js";
import { refuse } from "../files/assemble.js";
import { weightText } from "../files/infix-text.js";
import { holds } from "./formula.js";
import { fromUnit } from "./normal-form.js";
import type { Problem, Term } from "./problem.js";
import { logWeightAt } from "./weight.js";

const PROBES = 256;
/** Points lie between the marks of a grid this fine. */
const STEPS = 2 ** 20;

/** Refuses a density that is negative at one of some fixed points. A small negative region can pass. */
export function probeSigns({ variables, rules, weights }: Problem, budget: Budget): void {
  const isPositive = ({ coefficient, powers }: Term) =>
    Q.sign(coefficient) > 0 && powers.every(([v, p]) => p % 2 === 0 || Q.sign(variables[v].low) >= 0);
  const doubtful = weights.filter(({ weight }) => weight.length === 0 || !weight.every(isPositive));
  if (doubtful.every(({ weight }) => weight.length === 0)) return;
  const random = new Random(0);
  for (let probe = 0; probe < PROBES; probe++) {
    const point = variables.map((variable) => fromUnit(variable, Q.of(2 * random.below(STEPS) + 1, 2 * STEPS)));
    budget.step(64 * (variables.length + rules.length));
    if (!rules.every((rule) => holds(rule, point))) continue;
    const factors = doubtful.filter(({ when }) => holds(when, point));
    const signs = factors.map(({ weight }) => {
      budget.step(64 * weight.length);
      return logWeightAt(weight, point).sign;
    });
    if (signs.reduce((a, b) => a * b, 1) >= 0) continue;
    const text = quote(weightText(factors[signs.indexOf(-1)].weight, variables));
    refuse(`The weight ${text} makes the density negative where the rules hold. Keep it at 0 or above.`);
  }
}
