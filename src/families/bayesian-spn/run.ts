import type { Context, CurvePoint } from "../../context.js";
import type { StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { argMax, concatenate, dot } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { Chain, type Sample } from "./chain.js";
import { type Entry, type Plan, type Schedule, samplesOf, sweepsOf } from "./plan.js";
import { addDraw, emptyTally, waicOf } from "./waic.js";

/** Points of the trace that are kept, at most. */
const TRACE_POINTS = 400;

/** How far a run has got, and what it has found beside its samples. */
type Ledger = {
  /** The WAIC of each finished chain: first the trials of a grid, then the chains that keep samples. */
  scores: number[];
  /** Sweeps of the chain in hand, and of them all. */
  sweep: number;
  sweeps: number;
  trace: CurvePoint[];
  /** Totals over the sweeps that gave a sample. */
  moves: number;
  clusters: number;
  familyCounts: number[];
};

/** A plan's chains, a sweep at a time. Each sweep has a random stream of its own, so none needs saving. */
export class Run {
  ledger: Ledger = { scores: [], sweep: 0, sweeps: 0, trace: [], moves: 0, clusters: 0, familyCounts: [] };
  readonly drawn: Sample[] = [];
  readonly averaged: Sample[] = [];
  /** How many chains are trials. */
  readonly trials: number;
  private chain?: Chain;
  private tally: Float64Array;

  constructor(
    readonly plan: Plan,
    private readonly context: Context,
  ) {
    this.trials = plan.entries.length > 1 ? plan.entries.length : 0;
    this.tally = emptyTally(plan.cells.table.rows);
  }

  private get isOnTrial(): boolean {
    return this.ledger.scores.length < this.trials;
  }

  /** The graph on trial, or else the one that won. */
  get entry(): Entry {
    const { scores } = this.ledger;
    return this.plan.entries[this.isOnTrial ? scores.length : argMax(scores.slice(0, this.trials))];
  }

  get isDone(): boolean {
    return this.ledger.scores.length === this.trials + this.entry.final.chains;
  }

  get fraction(): number {
    const { scores, sweeps, sweep } = this.ledger;
    if (this.isOnTrial) return (scores.length + sweep / sweepsOf(this.entry.trial)) / (2 * this.trials);
    const share = sweeps / sweepsOf(this.entry.final);
    return this.trials > 0 ? (1 + share) / 2 : share;
  }

  private newChain(): Chain {
    return new Chain(this.entry.layout, this.plan.cells, () => this.context.checkCancelled());
  }

  private chainInHand(random: Random): Chain {
    if (!this.chain) {
      this.chain = this.newChain();
      this.chain.start(random);
    }
    return this.chain;
  }

  step(): void {
    const { ledger, isOnTrial } = this;
    const { cells } = this.plan;
    const schedule: Schedule = isOnTrial ? this.entry.trial : this.entry.final;
    const random = new Random(this.context.seed, ledger.scores.length, ledger.sweep);
    const chain = this.chainInHand(random);
    chain.sweep(random);
    const settled = ++ledger.sweep - schedule.burnIn;
    if (settled > 0) addDraw(this.tally, chain.logLikelihoods, settled);
    if (!isOnTrial) {
      if (ledger.sweeps++ % Math.ceil(sweepsOf(schedule) / TRACE_POINTS) === 0) {
        ledger.trace.push({ epoch: ledger.sweeps, train: dot(chain.logLikelihoods, cells.counts) / cells.rows });
      }
      if (settled > 0 && settled % schedule.thinning === 0) this.keep(chain, random);
    }
    const own = samplesOf(schedule, isOnTrial ? 0 : ledger.scores.length - this.trials);
    if (settled < own * schedule.thinning) return;
    ledger.scores.push(waicOf(this.tally, cells.counts, settled));
    ledger.sweep = 0;
    this.chain = undefined;
    this.tally = emptyTally(cells.table.rows);
  }

  private keep(chain: Chain, random: Random): void {
    const { ledger } = this;
    this.drawn.push(chain.sample(random, false));
    this.averaged.push(chain.sample(random, true));
    ledger.moves += chain.moves;
    ledger.clusters += chain.clusters;
    ledger.familyCounts = chain.familyCounts().map((cells, i) => cells + (ledger.familyCounts[i] ?? 0));
  }

  /** For a run that is short of time: one more sweep of the chain in hand, whose state is kept as it comes. */
  hurry(): void {
    const random = new Random(this.context.seed, -1, this.drawn.length);
    const chain = this.chainInHand(random);
    chain.sweep(random);
    this.ledger.sweeps++;
    this.keep(chain, random);
  }

  save(): StoredModel {
    const { chain, drawn, averaged, tally, ledger } = this;
    const arrays = {
      tally,
      lengths: Int32Array.from(drawn, ({ length }) => length),
      drawn: concatenate(drawn),
      averaged: concatenate(averaged),
      ...(chain && { states: chain.states(), labels: chain.labels }),
    };
    const { columns } = this.plan.cells.table;
    return { kind: "checkpoint", columns, leftOut: [], meta: { plan: this.outline(), ledger }, arrays, parts: {} };
  }

  private outline(): string {
    const { cells, entries } = this.plan;
    return JSON.stringify([cells.rows, entries.map(({ layout, trial, final }) => [layout.stateLength, trial, final])]);
  }

  /** Takes up what `save` gave, unless a limit has since changed the plan. Returns whether it did. */
  restore(saved: StoredModel): boolean {
    if (saved.meta.plan !== this.outline()) return false;
    this.ledger = saved.meta.ledger as Ledger;
    this.tally = arrayOf(saved, "tally", Float64Array);
    let at = 0;
    for (const length of arrayOf(saved, "lengths", Int32Array)) {
      this.drawn.push(arrayOf(saved, "drawn", Float64Array).subarray(at, at + length));
      this.averaged.push(arrayOf(saved, "averaged", Float64Array).subarray(at, at + length));
      at += length;
    }
    if (saved.arrays.states) {
      this.chain = this.newChain();
      this.chain.resume(arrayOf(saved, "states", Float64Array), arrayOf(saved, "labels", Int32Array));
    }
    return true;
  }
}
