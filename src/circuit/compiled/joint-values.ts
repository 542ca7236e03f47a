import type { Evidence } from "../../data/evidence/evidence.js";
import type { Kernel } from "../../kernels/kernel.js";
import { LANES } from "../../kernels/layout.js";
import { flooredRow } from "../joint/joint-given.js";
import type { PlacedJoint } from "../joint/joints.js";
import type { Parameters } from "./parameters.js";
import type { Semiring } from "./row-pass.js";
import type { Tile } from "./tile.js";

/** Works out the members of joint Gaussians for a tile that is loaded. The kernel copies them from their parameters. */
export function fillJoints(
  { doubles }: Kernel,
  joints: readonly PlacedJoint[],
  parameters: Parameters,
  tile: Tile,
  { evidence, first, semiring }: { evidence: Evidence; first: number; semiring: Semiring },
): void {
  for (let lane = 0; lane < tile.lanes; lane++) {
    const row = flooredRow(evidence, first + lane);
    const logScales = evidence.columns.map((_, column) => tile.logScaleOf(lane, column));
    for (const placed of joints) {
      for (let axis = 0; axis < placed.places.length; axis++) {
        const log = placed.logOfMember(axis, row, semiring) - logScales[placed.joint.columns[axis]];
        const slot = parameters.leaves[placed.places[axis]].data / 8;
        doubles[slot + lane] = Math.exp(log);
        // Spare lanes repeat the last, as their cells do, since the next pass may skip this step.
        if (lane === tile.lanes - 1) doubles.fill(doubles[slot + lane], slot + lane, slot + LANES);
      }
    }
  }
}
