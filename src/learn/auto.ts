// The default learner: a team of hidden Chow-Liu trees, and whichever other models earn a weight beside it.
import { mixtureOf } from "../circuit/builder.js";
import type { Circuit } from "../circuit/circuit.js";
import { storeFolds } from "../circuit/folds.js";
import { storeCircuit } from "../circuit/stored-circuit.js";
import type { Context } from "../context.js";
import type { Table } from "../data/table.js";
import type { Checkpoints, Learned, TimeLimit, TrainingData } from "../model/learner.js";
import { normalise, sum } from "../numeric/arrays.js";
import { Random } from "../numeric/random.js";
import { logMarginalsOf } from "../train/circuit-optimiser.js";
import { thinCurve } from "../train/training-loop.js";
import { Archive } from "./ensemble/checkpoint.js";
import { type Groundwork, layGroundwork, splitAt } from "./ensemble/groundwork.js";
import { type Guest, type Invitation, learnGuests } from "./ensemble/guests.js";
import { planEnsemble } from "./ensemble/plan.js";
import { trainTeam } from "./ensemble/team.js";
import type { Tree } from "./ensemble/tree.js";
import { mixtureScore, stackingWeights } from "./ensemble/weigh.js";
import { makeFold, rowsToKeep } from "./make-fold.js";

/** Every member slows every query, so a guest needs at least this weight. */
const LEAST_WEIGHT = 0.1;

/**
 * The team's weight, and then each guest's. Only its first tree has not seen the rows that weigh them. A team of n is
 * taken to be worth √n of that tree.
 */
function weigh(work: Groundwork, trees: readonly Tree[], guests: readonly Guest[], context: Context): Float64Array {
  const { validation } = splitAt(work, 0);
  if (!validation || guests.length === 0) return Float64Array.of(1, ...guests.map(() => 0));
  const logs = [trees[0].best, ...guests.map(({ circuit }) => circuit)].map((c) =>
    logMarginalsOf(c, validation, context),
  );
  let present = logs.map((_, i) => i);
  const scoreOf = (members: readonly number[]) => mixtureScore(members.map((i) => logs[i]));
  for (const [guest, { leastGain }] of guests.entries()) {
    const others = present.filter((i) => i !== guest + 1);
    if (leastGain && !(scoreOf(present) - scoreOf(others) >= leastGain)) present = others;
  }
  const weights = new Float64Array(logs.length);
  for (const [i, weight] of stackingWeights(present.map((i) => logs[i])).entries()) weights[present[i]] = weight;
  weights[0] *= Math.sqrt(trees.length);
  normalise(weights);
  // One that has shown its gain may owe it to a few far rows, and so have little weight.
  const kept = weights.map((weight, i) => (i === 0 || guests[i - 1].leastGain || weight >= LEAST_WEIGHT ? weight : 0));
  normalise(kept);
  return kept;
}

function foldsOf(work: Groundwork, trees: readonly Tree[]) {
  const most = Math.ceil(rowsToKeep(work.emissions.length) / trees.length);
  return trees.flatMap(({ best }, fold) => {
    const { heldOut } = splitAt(work, fold);
    return heldOut.length > 0 ? makeFold(best, work.data.table, heldOut, most, new Random(work.seed, fold)) : [];
  });
}

/** On the request's validation rows; or else each tree's score on its own fold, which undersells the ensemble. */
function validationScore(
  circuit: Circuit,
  trees: readonly Tree[],
  context: Context,
  validation?: Table,
): number | undefined {
  if (validation) return sum(logMarginalsOf(circuit, validation, context)) / validation.rows;
  const scores = trees.flatMap((tree) => tree.validationScore ?? []);
  return scores.length > 0 ? sum(scores) / scores.length : undefined;
}

export async function auto(
  data: TrainingData,
  invitations: readonly Invitation[],
  limit: TimeLimit,
  context: Context,
  checkpoints?: Checkpoints,
): Promise<Learned> {
  const work = layGroundwork(data, limit, context);
  const { rows } = data.table;
  const plan = planEnsemble(work.emissions, rows, limit.seconds);
  const { trees, wide, mu } = await trainTeam(work, plan, limit, context, new Archive(checkpoints));
  const guests: Guest[] = wide ? [{ learner: "hclt", states: wide.states, circuit: wide.best }] : [];
  guests.push(...learnGuests(work, invitations, limit, context));

  const [teamWeight, ...guestWeights] = weigh(work, trees, guests, context);
  const invited = guests.map((guest, i) => ({ ...guest, weight: guestWeights[i] }));
  if (wide) invited[0].circuit = wide.final;
  const members = [
    ...trees.map(({ final }) => ({ circuit: final, weight: teamWeight / trees.length })),
    ...invited.filter(({ weight }) => weight > 0),
  ];
  const circuit = mixtureOf(
    members.map(({ circuit }) => circuit),
    members.map(({ weight }) => weight),
  );
  return {
    model: { ...storeCircuit(circuit, data.leftOut, { rows }), parts: storeFolds(foldsOf(work, trees)) },
    metrics: {
      rows,
      members: members.length,
      states: plan.tree.states,
      mu,
      blur: sum(trees.map(({ blur }) => blur)) / trees.length,
      guests: invited.map(({ learner, states, weight }) => ({ learner, states, weight })),
      epochs: sum(trees.map(({ rowsSeen }) => rowsSeen)) / trees.length / rows,
      validationLogLikelihood: validationScore(circuit, trees, context, work.data.validation),
      curve: thinCurve(trees[0].curve),
    },
  };
}
