import type { NetworkModel } from "../stored-network.js";
import type { Aggregation } from "./lattice.js";
import type { Assumption } from "./missingness.js";

type NamesByName = Readonly<Record<string, readonly string[]>>;

export type Estimator = "listwise" | "direct" | "factored" | "em";
export type Engine = "jointree" | "belief-propagation";

export interface NetworkOptions {
  readonly parents?: NamesByName;
  readonly edges?: readonly (readonly string[])[];
  readonly network?: NetworkModel;
  readonly latent?: NamesByName;
  readonly weightColumn?: string;
  readonly assumption?: Assumption;
  readonly missingness?: NamesByName;
  readonly separatingSet?: readonly string[];
  readonly estimator?: Estimator;
  readonly aggregation?: Aggregation;
  readonly pseudocount?: number;
  readonly start?: "factored" | "random";
  readonly restarts?: number;
  readonly engine?: Engine;
  readonly iterations?: number;
  readonly tolerance?: number;
  readonly emSeconds?: number;
}
