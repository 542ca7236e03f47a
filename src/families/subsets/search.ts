// The search for a hierarchy, planned to fit an effort.
import type { Context } from "../../context.js";
import type { Vtree } from "../../logic/vtree.js";
import { clamp } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { anneal } from "./anneal.js";
import { BasketPass } from "./basket-pass.js";
import { type Basket, GAP } from "./baskets.js";
import { JOIN_STEPS, Joiner } from "./clusters.js";
import type { Effort } from "./effort.js";
import { greedyVtree } from "./greedy.js";
import type { Choices } from "./hierarchy.js";

/** Parts of the effort. */
const SHARES = { greedy: 0.15, annealing: 0.35 };
const MOVES_AN_ITEM = 4;
const ROWS = { fewest: 64, most: 2 ** 15 };

/** Scores need whole rows, so gaps are drawn from the best model so far. */
function completed(baskets: readonly Basket[], model: Choices, random: Random, effort: Effort): Basket[] {
  const pass = new BasketPass(model);
  return baskets.map((basket) => {
    if (!basket.includes(GAP)) return basket;
    effort.checkCancelled();
    pass.up(basket);
    return pass.draw(random);
  });
}

interface Search {
  /** In a random order. */
  readonly baskets: readonly Basket[];
  readonly logistic: Choices;
  readonly moves?: number;
  /** The recursive model of these baskets on a vtree. It must rule none of them out. */
  fit(vtree: Vtree): Choices;
}

export function searchVtree(search: Search, effort: Effort, context: Context) {
  const { k, vtree } = search.logistic.hierarchy;
  const items = vtree.leaves.length;
  const random = new Random(context.seed, 1);
  const joinerOf = (baskets: readonly Basket[], model: Choices) =>
    new Joiner(completed(baskets, model, random, effort), k);

  context.progress(0.15, "Joining items");
  const baskets = search.baskets.slice(0, ROWS.most);
  const affordable = clamp((SHARES.greedy * effort.steps) / items ** 2 - JOIN_STEPS, ROWS.fewest, ROWS.most);
  const greedy = greedyVtree(joinerOf(baskets.slice(0, affordable), search.logistic), effort.checkCancelled);

  const { moves = MOVES_AN_ITEM * items } = search;
  function carryOn(fraction: number): boolean {
    context.progress(0.3 + 0.5 * fraction, "Annealing the hierarchy");
    return effort.carryOn();
  }
  const schedule = { moves, steps: SHARES.annealing * effort.steps, carryOn };
  return anneal(joinerOf(baskets, search.fit(greedy)), greedy, schedule, random);
}
