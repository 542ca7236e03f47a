// The operations that give whole rows.
import type { Context } from "../../../context.js";
import { type EvidenceRow, gapsOf, withCells } from "../../../data/evidence/evidence-rows.js";
import { record } from "../../../data/records.js";
import { spellRow } from "../../../data/values.js";
import type { ListRun, RowRun } from "../../../model/operation.js";
import { argMax, dot } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import * as Q from "../../../numeric/rational.js";
import type { ImputeOptions } from "../../../query/impute.js";
import { impossibleEvidence, impossibleGiven, readerFor } from "../../../query/rows.js";
import type { SampleOptions } from "../../../query/sample.js";
import type { ConstraintModel } from "../kind.js";
import { conditionOf, eachStatement, optionCondition } from "./conditions.js";
import type { Posterior } from "./posterior.js";

const BATCH_ROWS = 256;

function drawValues({ problem }: ConstraintModel, posterior: Posterior, random: Random): Float64Array {
  return Float64Array.from(posterior.draw(random), (x, variable) =>
    problem.variables[variable].type === "boolean" ? Number(Q.sign(x) > 0) : Q.toNumber(x),
  );
}

const spelt = ({ stored: { columns } }: ConstraintModel, values: Float64Array) =>
  spellRow({ columns, rows: 1, values }, 0);

export function sample(model: ConstraintModel, options: SampleOptions, context: Context): ListRun<object> {
  const { count } = options;
  const posterior = model.prior(context).given(optionCondition(model, "given", options.given ?? {}, options, context));
  if (!posterior) throw impossibleGiven();
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (let first = from, end = Math.min(to, count); first < end; first += BATCH_ROWS) {
        context.checkCancelled();
        context.progress(first / count, `Drew ${first} of ${count} rows`);
        yield Array.from({ length: Math.min(BATCH_ROWS, end - first) }, (_, i) => ({
          row: spelt(model, drawValues(model, posterior, new Random(context.seed, first + i))),
          exact: model.isExact,
        }));
      }
    },
  };
}

interface Gap {
  readonly estimate: number;
  certainty(value: number): object;
}

function gapIn(posterior: Posterior, variable: number, strategy: ImputeOptions["strategy"]): Gap {
  const points = posterior.shares.flatMap(({ part }) => part.pins.get(variable) ?? []).map(Q.toNumber);
  if (points.length > 0) {
    // The row gave a set of reals, and gets the likeliest of them.
    const shares = posterior.shares.map(({ logShare }) => Math.exp(logShare));
    const mean = dot(shares, points);
    const std = Math.sqrt(
      dot(
        shares,
        points.map((x) => (x - mean) ** 2),
      ),
    );
    const totals = points.map((x) =>
      dot(
        shares,
        points.map((other) => Number(other === x)),
      ),
    );
    return { estimate: points[argMax(totals)], certainty: () => ({ std }) };
  }
  const marginal = posterior.marginal(variable);
  if (marginal.variable.type === "boolean") {
    const truths = marginal.truths();
    return { estimate: argMax(truths), certainty: (value) => ({ probability: truths[value] }) };
  }
  const { mean, std } = marginal.spread();
  const estimate = strategy === "mode" ? marginal.mode() : strategy === "median" ? marginal.quantile(0.5) : mean;
  return { estimate, certainty: () => ({ std }) };
}

export function impute(model: ConstraintModel, options: ImputeOptions, context: Context): RowRun<object> {
  const { strategy = "mean" } = options;
  const { variables } = model.problem;
  return eachStatement(model, readerFor(model, options), context, ({ row, formula }, index) => {
    const given = (known: EvidenceRow) => model.prior(context).given(conditionOf(variables, { row: known, formula }));
    const posterior = given(row);
    if (!posterior) return impossibleEvidence;
    const open = gapsOf(row);
    const gaps = open.map((variable) => gapIn(posterior, variable, strategy));

    /** Estimates made apart can break a rule together. Then each is made given the last, and drawn if it falls in a hole. */
    function estimates(first: Posterior): Float64Array {
      const apart = withCells(
        row,
        open.map((variable, i) => [variable, gaps[i].estimate]),
      );
      if (given(apart)) return apart.values;
      let [known, current] = [row, first];
      for (const variable of open) {
        const fixed = (value: number) => withCells(known, [[variable, value]]);
        let filled = fixed(gapIn(current, variable, strategy).estimate);
        let next = given(filled);
        if (!next) {
          // Not the request's seed: only the strategy `sample` may vary with that.
          const drawn = drawValues(model, current, new Random(0, variable));
          filled = fixed(drawn[variable]);
          next = given(filled);
          if (!next) return drawn;
        }
        [known, current] = [filled, next];
      }
      return known.values;
    }

    const values =
      strategy === "sample" ? drawValues(model, posterior, new Random(context.seed, index)) : estimates(posterior);
    const filled = open.map((variable, i) => [variables[variable].name, gaps[i].certainty(values[variable])] as const);
    return { row: spelt(model, values), filled: record(filled), exact: model.isExact };
  });
}
