// The paper gives no loss for max-marginals. Here a second inference network learns them from max-product on a grid,
// once the potentials are settled: its labels are draws from each profile, scaled to be a density.
import { firstRows, selectRows, type Table } from "../../../data/table.js";
import { applyMlp } from "../../../neural/mlp.js";
import { clamp } from "../../../numeric/arrays.js";
import { toShares } from "../../../numeric/log-space.js";
import { Random } from "../../../numeric/random.js";
import { inputBatch } from "../../../predict/supervised/network-inputs.js";
import { gridPosterior } from "../engines/grid.js";
import type { Profile } from "../engines/posterior.js";
import { InferenceNetwork } from "../inference-network.js";
import { NetworkRunner, type OutputNetwork } from "../network.js";
import { examplesOf } from "./examples.js";
import { climb, type FitPlan, secondsPerRow } from "./fit.js";

const GRID_POINTS = 64;
const TAUGHT_ROWS = { least: 16, most: 4000 };
const LABELS_A_ROW = 16;
const EPOCHS = 24;
/** For one kernel at one pair of points. */
const NANOSECONDS = { diagonal: 5, tilted: 40 };

/** Each point stands for the cell that reaches halfway to its neighbours. */
function drawerOf({ values, logHeights }: Profile, random: Random): () => number {
  const edge = (t: number) => (values[Math.max(t - 1, 0)] + values[Math.min(t, values.length - 1)]) / 2;
  const shares = logHeights.map((log, t) => log + Math.log(edge(t + 1) - edge(t)));
  toShares(shares);
  return () => {
    const t = random.pick(shares);
    return edge(t) + random.next() * (edge(t + 1) - edge(t));
  };
}

/** The parameters of the inference network. `table` is in a random order, and `seconds` is what to plan for. */
export function learnMaxMarginals(
  network: OutputNetwork,
  table: Table,
  seconds: number,
  { batchSize, learningRate, seed, pace }: Omit<FitPlan, "training" | "validation" | "budget">,
) {
  const { layout, mlp, inputs, messageUnits } = network;
  const { outputs, design } = layout;
  const random = new Random(seed, 3);
  const passer = new InferenceNetwork(layout, messageUnits);
  const start = network.inference.marginals?.slice() ?? passer.randomParameters(random);
  const pairs = outputs.length * GRID_POINTS ** 2 * (design.kernels + 4);
  const gridSeconds = 1e-9 * pairs * (design.bandwidths === "cholesky" ? NANOSECONDS.tilted : NANOSECONDS.diagonal);
  const rowSeconds = gridSeconds + EPOCHS * secondsPerRow(network, batchSize);
  const wanted = Math.min(table.rows, clamp(Math.floor(seconds / rowSeconds), TAUGHT_ROWS.least, TAUGHT_ROWS.most));

  const runner = new NetworkRunner(network);
  const check = () => void pace.carryOn(0);
  const labels: Float64Array[] = [];
  do {
    const [prediction] = runner.predict(selectRows(table, [labels.length]));
    const profiles = gridPosterior(prediction, [], GRID_POINTS, check).maxima().profiles();
    const drawers = profiles.map((profile) => drawerOf(profile, random));
    labels.push(
      new Float64Array(LABELS_A_ROW * outputs.length).map((_, at) => {
        const node = at % outputs.length;
        return (drawers[node]() - outputs[node].mean) / outputs[node].std;
      }),
    );
  } while (labels.length < wanted && pace.carryOn(0));

  const training = examplesOf(firstRows(table, labels.length), outputs);
  function labelsFor(rows: Int32Array, noise: Random): Float64Array {
    const values = new Float64Array(rows.length * outputs.length);
    for (const [i, row] of rows.entries()) {
      const first = noise.below(LABELS_A_ROW) * outputs.length;
      values.set(labels[row].subarray(first, first + outputs.length), i * outputs.length);
    }
    return values;
  }
  return climb(
    start,
    (parameters, examples, rows, noise) => {
      const { tape } = parameters;
      const settled = tape.constant(1, mlp.parameters.length, (into) => into.set(mlp.parameters));
      const raw = applyMlp(mlp, settled, inputBatch(tape, inputs, examples, rows));
      return passer.logBeliefs(parameters, raw, labelsFor(rows, noise));
    },
    { training, batchSize, learningRate, budget: EPOCHS * training.rows, seed, pace },
  );
}
