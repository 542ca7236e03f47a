import type { Circuit } from "../../circuit/circuit.js";
import { type Edge, edgeAt, type Hessian } from "../../circuit/curvature/hessian.js";
import { Fault } from "../../errors.js";
import { dot, indices } from "../../numeric/arrays.js";
import { type Eigenvalue, lanczos } from "../../numeric/lanczos.js";
import type { Random } from "../../numeric/random.js";

const MOST_EDGES = 256;
/** Lanczos keeps a vector of all the weights for each step. */
const MOST_KEPT_NUMBERS = 2 ** 25;

export interface CurvatureOptions {
  hessian?: boolean;
  eigenvalues?: number;
  edges?: number[];
}

export interface Curvature {
  hessian?: { method: "tree" | "tangent"; edges: (Edge & { weight: number })[]; matrix: number[][] };
  eigenvalues?: Eigenvalue[];
}

const stepsFor = (eigenvalues: number) => 24 + 3 * eigenvalues;

export function checkCurvature({ weights }: Circuit, { hessian, eigenvalues, edges }: CurvatureOptions): void {
  const has = `The circuit's sums have ${weights.length} edges`;
  if (edges && !hessian && !eigenvalues) {
    throw new Fault("invalid-request", '"edges" says where to measure. Ask for "hessian" or "eigenvalues" as well.');
  }
  const stray = edges?.find((edge) => edge >= weights.length);
  if (stray !== undefined) throw new Fault("invalid-request", `${has}, counted from 0, so there is no edge ${stray}.`);
  if (edges) return;
  const advice = `Name up to ${MOST_EDGES} of them in "edges".`;
  if (hessian && weights.length > MOST_EDGES) throw new Fault("limit-exceeded", `${has}. ${advice}`);
  if (eigenvalues && weights.length * stepsFor(eigenvalues) > MOST_KEPT_NUMBERS) {
    const most = Math.floor(MOST_KEPT_NUMBERS / stepsFor(eigenvalues));
    throw new Fault("limit-exceeded", `${has}, and so many eigenvalues allow ${most}. ${advice}`);
  }
}

function blockOf(hessian: Hessian, edges: readonly number[]) {
  const ofTree = hessian.blockOfTree(edges);
  return { method: ofTree ? "tree" : "tangent", rows: ofTree ?? hessian.blockByTangents(edges) } as const;
}

export function curvatureOf(circuit: Circuit, hessian: Hessian, options: CurvatureOptions, random: Random): Curvature {
  const { weights } = circuit;
  const edges = options.edges ?? (options.hessian ? [...indices(weights.length)] : undefined);
  const block = edges && blockOf(hessian, edges);
  const curvature: Curvature = {};
  if (edges && block && options.hessian) {
    curvature.hessian = {
      method: block.method,
      edges: edges.map((edge) => ({ ...edgeAt(circuit, edge), weight: weights[edge] })),
      matrix: block.rows.map((row) => [...row]),
    };
  }
  if (options.eigenvalues) {
    const multiply = (vector: Float64Array) =>
      block ? Float64Array.from(block.rows, (row) => dot(row, vector)) : hessian.times(vector);
    const all = lanczos(multiply, edges?.length ?? weights.length, stepsFor(options.eigenvalues), random);
    curvature.eigenvalues = all.slice(0, options.eigenvalues);
  }
  return curvature;
}
