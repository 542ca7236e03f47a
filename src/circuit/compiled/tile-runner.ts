import type { Evidence } from "../../data/evidence/evidence.js";
import { Kernel } from "../../kernels/kernel.js";
import { LANES, PASS_WORDS, PassWord } from "../../kernels/layout.js";
import { blend } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { type Circuit, Layer } from "../circuit.js";
import { jointsOf, type PlacedJoint } from "../joint/joints.js";
import { CategorySlots } from "./category-slots.js";
import { HostedLeaves } from "./hosted-leaves.js";
import { fillJoints } from "./joint-values.js";
import { lower, type Style } from "./lowering.js";
import { Parameters } from "./parameters.js";
import { type Program, placeOwners } from "./program.js";
import type { Flows, Semiring } from "./row-pass.js";
import { Tile } from "./tile.js";

/** A root whose error bound is above this share of it is not to be trusted. */
const TOLERANCE = 1e-15;

interface KeptProgram extends Program {
  readonly toGradient: number;
}

/** Drives the kernel over one tile of rows at a time. Programs are compiled when first needed. */
export class TileRunner {
  /** After `up`: each lane's log value, or NaN where the row has to be done again in log space. */
  readonly logValues = new Float64Array(LANES);
  /** After `up`: a log that each lane's value cannot be above, whatever underflow has cost it. */
  readonly logCeilings = new Float64Array(LANES);
  readonly kernel = new Kernel();
  /** Counts the changes of parameters. */
  version = 0;
  private readonly parameters: Parameters;
  readonly tile: Tile;
  private readonly hosted: HostedLeaves;
  joints: readonly PlacedJoint[];
  private readonly columns: number;
  private readonly scaledColumns: readonly number[];
  private readonly at: Readonly<Record<"pass" | "stack" | "chosen", number>>;
  /** Without any, fusing changes nothing, and so needs no programs of its own. */
  private readonly hasSingleNodes: boolean;
  private readonly programs: Program[] = [];
  private readonly owners = new Map<Program, number>();
  private kept?: KeptProgram;
  private categories?: CategorySlots;
  private statistics?: number;
  /** The program of the last pass. */
  private last?: Program;
  private isDown = false;
  private downPasses = 0;
  private chosen = new Int32Array(0);

  constructor(public circuit: Circuit) {
    const { kernel } = this;
    this.columns = circuit.columns.length;
    this.scaledColumns = circuit.columns.flatMap(({ type }, column) => (type === "categorical" ? [] : column));
    this.at = {
      pass: kernel.reserve(4 * PASS_WORDS),
      stack: kernel.reserve(4 * this.columns),
      chosen: kernel.reserve(8 * this.columns),
    };
    this.parameters = new Parameters(kernel, circuit);
    this.hasSingleNodes = circuit.kinds.some((kind, layer) => kind === Layer.product && circuit.widths[layer] === 1);
    this.tile = new Tile(kernel, circuit, this.parameters.logScales);
    this.hosted = new HostedLeaves(kernel, circuit, this.parameters, this.tile);
    this.joints = jointsOf(circuit);
    this.set(PassWord.rows, this.tile.rows);
    this.set(PassWord.rowBytes, 8 * this.columns);
    this.set(PassWord.confined, this.tile.confined);
  }

  bytes(): number {
    return this.kernel.bytes.length;
  }

  replaceParameters(circuit: Circuit): void {
    this.circuit = circuit;
    if (this.joints.length > 0) this.joints = jointsOf(circuit);
    this.parameters.replace(circuit);
    this.tile.replaceParameters(circuit);
    this.version++;
  }

  hasHostedLeaves(): boolean {
    return !this.hosted.isEmpty || this.joints.length > 0;
  }

  /** The room that `saveParameters` needs, which is enough for the statistics too. */
  parameterCount(): number {
    return this.parameters.size / 8 + this.columns;
  }

  saveParameters(to: Float64Array): void {
    this.parameters.save(to);
  }

  /** From another runner of this circuit. That is enough for rows without sets, ranges or hosted leaves. */
  loadParameters(from: Float64Array): void {
    this.parameters.load(from);
    this.tile.replaceParameters(this.circuit);
  }

  private set(word: number, value: number): void {
    this.kernel.words[this.at.pass / 4 + word] = value;
  }

  private programIn(style: Style): Program {
    const key = 2 * Number(style.keeps) + Number(style.fuses);
    this.programs[key] ??= lower(this.kernel, this.circuit, this.parameters, style);
    return this.programs[key];
  }

  /** The program that a down pass follows. */
  keptProgram(): KeptProgram {
    if (!this.kept) {
      const program = this.programIn({ keeps: true, fuses: false });
      this.kept = { ...program, toGradient: this.kernel.reserve(program.slotBytes) - program.slots };
      this.set(PassWord.toGradient, this.kept.toGradient);
    }
    return this.kept;
  }

  /** Runs the rows from `first` on, as many as fit, and returns how many that was. */
  up(evidence: Evidence, first: number, semiring: Semiring, keeps: boolean): number {
    const mayGoDown = keeps && semiring === "sum";
    const program = this.programIn({ keeps, fuses: this.hasSingleNodes && !mayGoDown && !evidence.floors });
    this.last = program;
    this.isDown = false;
    const { tile } = this;
    tile.load(evidence, first, semiring);
    this.hosted.fill(this.circuit);
    if (this.joints.length > 0)
      fillJoints(this.kernel, this.joints, this.parameters, tile, { evidence, first, semiring });
    this.set(PassWord.floors, tile.floors);
    this.set(PassWord.lanes, tile.lanes);
    if (keeps) tile.countChanges();
    this.set(PassWord.changes, keeps ? tile.changes : 0);
    this.set(PassWord.firstStep, program.firstStep);
    this.set(PassWord.endOfSteps, program.endOfSteps);
    if (semiring === "sum") this.kernel.call.upSum(this.at.pass);
    else this.kernel.call.upMax(this.at.pass);

    const { doubles } = this.kernel;
    for (let lane = 0, root = program.root / 8; lane < tile.lanes; lane++, root++) {
      let logScale = doubles[root + LANES] * Math.LN2;
      for (const column of this.scaledColumns) logScale += tile.logScaleOf(lane, column);
      const error = doubles[root + 2 * LANES];
      this.logCeilings[lane] = Math.log(doubles[root] + error) + logScale;
      this.logValues[lane] = error < doubles[root] * TOLERANCE ? this.logCeilings[lane] : Number.NaN;
    }
    return tile.lanes;
  }

  /** Differentiates the log value of each sound lane of the last pass, which summed and kept its values, times its count. */
  down(addsStatistics: boolean, counts?: Float64Array): void {
    const { slots, slotBytes, root, toGradient, addresses } = this.keptProgram();
    if (addsStatistics) this.statistics ??= this.kernel.reserve(this.parameters.size);
    this.set(PassWord.toStatistic, addsStatistics ? (this.statistics as number) - this.parameters.start : 0);
    const { doubles, bytes } = this.kernel;
    bytes.fill(0, slots + toGradient, slots + toGradient + slotBytes);
    for (let lane = 0; lane < this.tile.lanes; lane++) {
      if (!Number.isNaN(this.logValues[lane]))
        doubles[(root + toGradient) / 8 + lane] = (counts?.[lane] ?? 1) / doubles[root / 8 + lane];
    }
    this.kernel.call.down(this.at.pass);
    this.isDown = true;
    this.downPasses++;
    if (addsStatistics) this.hosted.gather(this.circuit, addresses, toGradient);
  }

  /** Makes the down pass, unless it has been made, and says where its gradients are. */
  gradients(): KeptProgram {
    if (!this.isDown) this.down(false);
    return this.keptProgram();
  }

  /** Where the column's categories have their shares of the gradient. */
  categorySlots(column: number, categories: number): number {
    const program = this.gradients();
    this.categories ??= new CategorySlots(this.kernel, this.at.pass, program);
    return this.categories.filled(column, categories, this.downPasses);
  }

  descend(lane: number, random?: Random): Int32Array {
    const { at, kernel } = this;
    const program = this.last as Program;
    const owners = this.owners.get(program) ?? placeOwners(kernel, program);
    this.owners.set(program, owners);
    this.set(PassWord.owners, owners);
    const [seedHigh, seedLow] = random ? [random.word(), random.word()] : [0, 0];
    kernel.call.descend(at.pass, program.root, lane, !!random, seedHigh, seedLow, at.stack, at.chosen);
    // A view is emptied when the memory grows.
    if (this.chosen.length === 0) this.chosen = kernel.words.subarray(at.chosen / 4, at.chosen / 4 + 2 * this.columns);
    return this.chosen;
  }

  /** Hands over what the down passes have gathered, in place of `totals` or on top of them, and starts afresh. */
  moveStatistics(totals: Float64Array, adds: boolean): void {
    const first = (this.statistics as number) / 8;
    const gathered = this.kernel.doubles.subarray(first, first + this.parameters.size / 8);
    if (adds) blend(totals, 1, gathered, 1);
    else totals.set(gathered);
    gathered.fill(0);
  }

  /** The flows in the kernel's `totals`, and those that the host has gathered. */
  flowsFrom(totals: Float64Array): Flows {
    const { start, leaves: placed } = this.parameters;
    const { weights, leaves } = this.circuit;
    // One copy for all: a small array costs more to allocate than to fill.
    const copy = totals.slice();
    const edges = copy.subarray(0, weights.length);
    for (let edge = 0, end = edges.length; edge < end; edge++) edges[edge] *= weights[edge];
    const ofLeaves = leaves.map(({ statisticsLength }, leaf) => {
      if (placed[leaf].isHosted) return new Float64Array(statisticsLength);
      const first = (placed[leaf].data - start) / 8;
      return copy.subarray(first, first + statisticsLength);
    });
    const flows = { logLikelihood: 0, edges, leaves: ofLeaves };
    this.hosted.drain(flows);
    return flows;
  }
}
