import type { Context } from "../../context.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { selectRows, type Table } from "../../data/table.js";
import { rowsToHoldOut } from "../../learn/hold-out.js";
import { hasTime, warnCutShort } from "../../learn/pace.js";
import { Budget, isOverrun } from "../../logic/budget.js";
import { Flows } from "../../logic/psdd/flows.js";
import { fromSdd } from "../../logic/psdd/from-sdd.js";
import { learnParameters } from "../../logic/psdd/learn.js";
import { Psdds } from "../../logic/psdd/psdds.js";
import { toCircuit } from "../../logic/psdd/to-circuit.js";
import { culpritAmong, reportBroken } from "../../logic/rules/broken-rows.js";
import { checkFinite, statesOf, widened } from "../../logic/rules/columns.js";
import { contradiction } from "../../logic/rules/compile-rules.js";
import { type Compiled, compileSmall, type Minimising, vtreeFor } from "../../logic/rules/compile-small.js";
import { domainOf } from "../../logic/rules/domain.js";
import { type Constraint, variablesOf } from "../../logic/rules/formula.js";
import { readRules } from "../../logic/rules/read-rules.js";
import { FALSE, Sdds } from "../../logic/sdd/sdds.js";
import type { Vtree } from "../../logic/vtree.js";
import type { Learner, TimeLimit } from "../../model/learner.js";
import { indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { counted } from "../../wording.js";
import { chooseCapacity } from "./choose-capacity.js";
import { Dependencies } from "./dependencies.js";
import { type PsddOptions, statedVtree } from "./settings.js";
import { storeWithRules } from "./stored-rules.js";
import { conditionedNetwork } from "./structure.js";

/** The structure is chosen on at most so many rows and cells. */
const SAMPLE = { rows: 20_000, cells: 2e6 };
/** Shares of the time limit: for compiling on a vtree that suits the data, and for choosing a capacity. */
const SHARES = { tiedVtree: 0.3, trials: 0.5 };
const ADVICE =
  'Simplify them, give a "vtree" that keeps related columns close, or raise "timeLimitSeconds" or "maxNodes".';

/** The rows that the rules allow, however their gaps have to be filled, and the others. */
function sortOut({ sdds, root }: Compiled, table: Table): [allowed: Int32Array, impossible: number[]] {
  const psdds = new Psdds(sdds.vtree, sdds.arities, sdds.budget);
  const { node } = fromSdd(psdds, sdds, root);
  const flows = new Flows(psdds);
  const impossible: number[] = [];
  const allowed = indices(table.rows).filter((row) => {
    const isAllowed = flows.logProbability(node, rowOf(table, row).values) > -Infinity;
    if (!isAllowed) impossible.push(row);
    return isAllowed;
  });
  return [allowed, impossible];
}

/** Unless a vtree is stated, it tries one that also keeps dependent columns close, and falls back on one for the rules alone. */
function compileFor(
  constraints: readonly Constraint[],
  arities: readonly number[],
  stated: Vtree | undefined,
  ties: readonly number[][],
  minimise: Minimising,
  budgetOf: (share: number) => Budget,
): Compiled {
  function compile(budget: Budget, kept: typeof ties): Compiled {
    const vtree = stated ?? vtreeFor(constraints, arities, budget, kept);
    const { sdds, root } = compileSmall(constraints, vtree, arities, budget, minimise);
    // The diagram is in use long after its own share of the time has passed.
    const lasting = new Sdds(sdds.vtree, arities, budgetOf(Infinity));
    return { sdds: lasting, root: sdds.copyTo(lasting, root) };
  }
  if (stated) return compile(budgetOf(1), []);
  try {
    return compile(budgetOf(SHARES.tiedVtree), ties);
  } catch (error) {
    if (!isOverrun(error)) throw error;
    return compile(budgetOf(1 - SHARES.tiedVtree), []);
  }
}

function pacing(limit: TimeLimit, context: Context): (isInTime?: boolean) => boolean {
  return (isInTime = hasTime(limit)) => {
    context.checkCancelled();
    if (!isInTime) warnCutShort(context);
    return isInTime;
  };
}

export const psddLearner: Learner<PsddOptions> = (data, options, limit, context) => {
  checkFinite(data.table.columns);
  const columns = widened(data.table.columns, options.rules);
  const domains = columns.map(domainOf);
  const arities = domains.map(({ labels }) => labels.length);
  const constraints = readRules(options.rules ?? [], domains);
  const stated = statedVtree(options, columns);
  const table = statesOf(data.table, columns);
  const carryOn = pacing(limit, context);
  const allowance = { nodes: options.maxNodes, checkCancelled: context.checkCancelled };
  const budgetOf = (share: number) => new Budget("the rules", ADVICE, { ...allowance, seconds: share * limit.seconds });

  context.progress(0.05, "Compiling the rules");
  const order = new Random(context.seed).shuffle(indices(table.rows));
  const held = data.validation ? 0 : rowsToHoldOut(table.rows);
  const sampled = Math.min(SAMPLE.rows, Math.ceil(SAMPLE.cells / columns.length));
  const sample = selectRows(table, order.subarray(held, held + sampled));
  const dependencies = new Dependencies(sample, arities, carryOn);
  const compiled = compileFor(
    constraints,
    arities,
    stated,
    dependencies.ties(),
    options.minimise ?? (stated ? false : "if-large"),
    budgetOf,
  );
  const { sdds, root } = compiled;
  if (root === FALSE) throw contradiction(sdds, constraints);

  const [allowed, impossible] = sortOut(compiled, table);
  const isError = options.brokenRows === "error";
  const culprit = culpritAmong(sdds, constraints);
  const culpritOf = (row: number) => culprit(rowOf(table, row).values);
  const broken = reportBroken(impossible, table.rows, data.positions, culpritOf, isError, context);
  const keeping = (rows: Table) => selectRows(rows, sortOut(compiled, rows)[0]);
  const judged = data.validation ? statesOf(data.validation, columns) : selectRows(table, order.subarray(0, held));
  const validation = keeping(judged);
  if (data.validation && validation.rows < judged.rows) {
    context.warn(
      `Validation: the rules exclude ${counted(judged.rows - validation.rows, "row")}, which the score leaves out.`,
    );
  }

  const { capacity, parents, priorRows, score } = chooseCapacity(
    {
      compiled,
      dependencies,
      table: keeping(sample),
      validation: validation.rows > 0 ? validation : undefined,
      carryOn(next) {
        context.progress(0.3 + Math.log2(next) / 20, `Trying a capacity of ${next}`);
        return carryOn(limit.secondsLeft() > (1 - SHARES.trials) * limit.seconds);
      },
    },
    options,
  );

  context.progress(0.85, "Counting the rows");
  const rows = selectRows(table, allowed);
  const psdds = new Psdds(sdds.vtree, arities, sdds.budget);
  const learning = { pseudocount: options.pseudocount ?? 0, priorRows, maxIterations: 30, carryOn };
  const learned = learnParameters(psdds, [conditionedNetwork(psdds, compiled, parents, rows)], rows, learning);
  const ruled = new Set(constraints.flatMap(({ formula }) => [...variablesOf(formula)]));
  const meta = { rows: rows.rows, closedColumns: columns.filter((_, at) => ruled.has(at)).map(({ name }) => name) };
  return {
    model: storeWithRules(toCircuit(psdds, learned.roots[0], columns), compiled, data.leftOut, meta),
    metrics: {
      rows: rows.rows,
      brokenRows: impossible.length,
      broken,
      modelCount: String(sdds.count(root)),
      ruleElements: sdds.size(root),
      ...psdds.sizeOf(learned.roots),
      capacity,
      priorRows,
      iterations: learned.iterations,
      trainLogLikelihood: learned.logLikelihood / rows.rows,
      validationLogLikelihood: score,
    },
  };
};
