import { type Circuit, weightsOf } from "../circuit/circuit.js";
import type { Flows } from "../circuit/compiled/row-pass.js";
import { selectRows, type Table } from "../data/table.js";
import { sum } from "../numeric/arrays.js";
import { Adam } from "../numeric/optimise/adam.js";
import { CircuitOptimiser, type Objective } from "./circuit-optimiser.js";
import { Coordinates } from "./coordinates.js";
import { evenStrengths, Penalty } from "./penalty.js";

/** Climbs the log-likelihood and the prior, less mu times each row's penalty. The kernel's flows give the first two. */
export class CircuitAdam extends CircuitOptimiser {
  private readonly coordinates: Coordinates;
  private readonly adam: Adam;
  private penalty?: Penalty;

  constructor(circuit: Circuit, table: Table, objective: Objective) {
    super(circuit, table, objective);
    this.coordinates = new Coordinates(circuit, objective);
    this.adam = new Adam(this.coordinates.start());
  }

  step(rows: Int32Array, rate: number): number {
    const batch = selectRows(this.table, rows);
    const flows = this.flowsOf(batch);
    const penalty = this.penaltyGradient(batch, flows);
    const gradient = this.coordinates.gradient(this.snapshot(), this.scaleUp(flows, batch.rows), true);
    const { worth } = this;
    for (let i = 0; i < gradient.length; i++)
      gradient[i] = gradient[i] / worth - (penalty ? penalty[i] / batch.rows : 0);
    this.adam.climb(gradient, rate);
    this.moveTo(this.coordinates.circuitAt(this.adam.parameters));
    return flows.logLikelihood;
  }

  private penaltyGradient(batch: Table, { edges }: Flows): Float64Array | undefined {
    const { sharpness, frozen, checkCancelled } = this.objective;
    if (!sharpness?.mu) return undefined;
    const { mu } = sharpness;
    const circuit = this.snapshot();
    // The penalty grows with the rows as the likelihood does, so a layer's mu is its mean flow for one row.
    const meanFlow = (layer: number) => {
      const flows = weightsOf({ ...circuit, weights: edges }, layer);
      return sum(flows) / (flows.length * batch.rows || 1);
    };
    const strengths = evenStrengths(circuit, frozen, 1).map(
      (own, layer) => own * (mu === "layerwise" ? meanFlow(layer) : mu),
    );
    this.penalty ??= new Penalty(circuit, sharpness.penalty, checkCancelled);
    return this.coordinates.gradient(circuit, this.penalty.of(circuit, batch, strengths).flows);
  }
}
