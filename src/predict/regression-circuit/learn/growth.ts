import type { Context } from "../../../context.js";
import { indices } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import type { Partition } from "../gates.js";
import { bestSplit, type Proposal } from "./best-split.js";
import { type Draft, linearDraft, splitWire, withTerm } from "./draft.js";
import { type Fitting, parameterCount, type Term } from "./fitting.js";
import { gapShare, type Literal, literalsOn, narrowFlow, negate } from "./literals.js";

const PENALTIES = [1024, 256, 64, 16, 4, 1, 0.25];
/** For a table too small to hold rows out of. */
const PLAIN_PENALTY = 1;
/** A side of a split follows a number in about this many steps of equal rows. */
const STEPS_IN_SPLIT = 8;
/** It also gets a literal for each category that has this share of its rows. */
const COMMON_SHARE = 0.2;
export const FIT_STEPS = 200;
const REFIT_STEPS = 20;
/** Splits in a row that may fail to improve on the validation rows. */
const PATIENCE = 12;
/** On a wide table, each search is among the features that matter most so far and some others at random. */
const STRONG_CANDIDATES = 20;
const RANDOM_CANDIDATES = 12;

/** The circuit at one point in its growth. */
export interface Stage {
  readonly draft: Draft;
  readonly terms: readonly Term[];
  readonly parameters: Float64Array;
  readonly l2: number;
  readonly splits: number;
  readonly validationLoss: number;
}

interface Groundwork {
  readonly partitions: readonly Partition[];
  readonly training: Fitting;
  readonly validation: Fitting;
  readonly context: Context;
  hasTime(): boolean;
}

function fitted(
  { training, validation, hasTime }: Groundwork,
  stage: Omit<Stage, "validationLoss">,
  steps: number,
): Stage {
  const parameters = training.fit(stage.terms, stage.parameters, stage.l2, steps, hasTime);
  return { ...stage, parameters, validationLoss: validation.loss(stage.terms, parameters) };
}

/** A linear model on all the literals, on a random balanced vtree, under the penalty that validates best. */
export function linearStage(groundwork: Groundwork, l2?: number): Stage {
  const {
    partitions,
    training: { sample },
    validation,
    context,
  } = groundwork;
  const linear = partitions.map((partition, feature): Term => {
    return { context: [], feature, literals: literalsOn(feature, partition, sample, sample.everyRow), penalty: 1 };
  });
  // A literal that nothing passes leaves just a level, which is the intercept and goes all but free.
  const never = { feature: 0, passes: linear[0].literals[0].passes.map(() => 0) };
  const terms = [{ context: [], feature: 0, literals: [never], penalty: 1e-6 }, ...linear];
  const order = Array.from(new Random(context.seed, 0).shuffle(indices(partitions.length)));
  const start = { draft: linearDraft(order, partitions, terms), terms, parameters: new Float64Array(), splits: 0 };

  const [first, ...weaker] =
    l2 !== undefined ? [l2] : validation.sample.targets.length > 0 ? PENALTIES : [PLAIN_PENALTY];
  let best = fitted(groundwork, { ...start, l2: first }, FIT_STEPS);
  for (const penalty of weaker) {
    const next = fitted(groundwork, { ...best, l2: penalty }, FIT_STEPS);
    if (next.validationLoss < best.validationLoss) best = next;
    else if (best.l2 > 4 * penalty) break;
  }
  return best;
}

function candidatesFor(
  { partitions, training, context }: Groundwork,
  { terms, parameters, splits }: Stage,
): Set<number> {
  const strengths = new Float64Array(partitions.length);
  let at = 0;
  for (const term of terms) {
    const end = at + parameterCount(term, training.outputs);
    for (; at < end; at++) strengths[term.feature] += term === terms[0] ? 0 : parameters[at] ** 2;
  }
  const ranked = indices(partitions.length).sort((a, b) => strengths[b] - strengths[a]);
  new Random(context.seed, 1, splits).shuffle(ranked.subarray(STRONG_CANDIDATES));
  return new Set(ranked.subarray(0, STRONG_CANDIDATES + RANDOM_CANDIDATES));
}

/** The draft and the new terms that a proposal asks for. The feature with fewer states is the one split on. */
function carryOut({ partitions, training: { sample } }: Groundwork, { site, literals }: Proposal) {
  const [partner, pivot] = literals.toSorted(
    (a, b) => partitions[b.feature].marks.length - partitions[a.feature].marks.length,
  );
  const partition = partitions[partner.feature];

  /** The partner's literal, and a few more, so that one split can follow a slope. */
  function termWhere(...added: Literal[]): Term {
    const flow = added.reduce((flow, literal) => narrowFlow(sample, flow, literal), site.flow);
    const all = literalsOn(partner.feature, partition, sample, flow);
    const stepOf = (mark: number) => Math.ceil(STEPS_IN_SPLIT * (mark < 0 ? 1 : gapShare(all[mark])));
    const isWanted = (mark: number) =>
      partition.isOrdered ? stepOf(mark) > 0 && stepOf(mark) < stepOf(mark - 1) : gapShare(all[mark]) > COMMON_SHARE;
    const literals = all.filter((_, mark) => mark === partner.mark || isWanted(mark));
    return { context: [...site.context, ...added], feature: partner.feature, literals, penalty: 1 };
  }

  if (!pivot) {
    const term = termWhere();
    return { draft: site.replace(withTerm(site.wire, term)), terms: [term] };
  }
  const literal = literalsOn(pivot.feature, partitions[pivot.feature], sample, site.flow)[pivot.mark];
  const [ifFails, ifHolds] = [termWhere(negate(literal)), termWhere(literal)];
  return { draft: site.replace(splitWire(site.wire, literal, ifFails, ifHolds)), terms: [ifFails, ifHolds] };
}

/** Splits wires one at a time. Returns `start`, and each stage that validated better than all before it. */
export function grow(groundwork: Groundwork, start: Stage, mostSplits: number): Stage[] {
  const { partitions, training, validation, context, hasTime } = groundwork;
  const records = [start];
  let [stage, best] = [start, start];
  if (validation.sample.targets.length === 0) return records;
  while (stage.splits < Math.min(mostSplits, best.splits + PATIENCE) && hasTime()) {
    context.progress(0.2 + (0.7 * stage.splits) / mostSplits, `Split ${stage.splits + 1} of at most ${mostSplits}`);
    training.loss(stage.terms, stage.parameters);
    const candidates = candidatesFor(groundwork, stage);
    const proposal = bestSplit(stage.draft, training, partitions, candidates, stage.l2, context);
    if (!proposal) break;
    const { draft, terms } = carryOut(groundwork, proposal);
    stage = fitted(
      groundwork,
      { ...stage, draft, terms: [...stage.terms, ...terms], splits: stage.splits + 1 },
      REFIT_STEPS,
    );
    if (stage.validationLoss >= best.validationLoss) continue;
    best = stage;
    records.push(stage);
  }
  return records;
}
