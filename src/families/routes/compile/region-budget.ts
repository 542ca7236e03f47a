import { Fault } from "../../../errors.js";
import { type Allowance, Budget, isOverrun } from "../../../logic/budget.js";
import { counted, quote } from "../../../wording.js";
import type { Region } from "../map/hierarchy.js";

export function mapBudget(allowance?: Allowance): Budget {
  return new Budget("the map", "", allowance);
}

/** Runs a step of the compiler, and adds to an overrun where it happened and what to change. */
export function inRegion<Result>({ name, children, inner, crossing, boundary }: Region, work: () => Result): Result {
  const [inside, advice] =
    children.length === 0
      ? [counted(inner.length, "edge"), "Split it into smaller regions."]
      : [
          `${counted(crossing.length, "edge")} between its ${children.length} parts`,
          `Give it ${children.length > 2 ? "two parts, and " : ""}borders that fewer edges cross.`,
        ];
  return advising(
    `It stopped in the region ${quote(name)}, which has ${inside} and ${boundary.length} leading out. ${advice}`,
    work,
  );
}

export function advising<Result>(advice: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw isOverrun(error) ? new Fault("limit-exceeded", `${error.message.trimEnd()} ${advice}`) : error;
  }
}
