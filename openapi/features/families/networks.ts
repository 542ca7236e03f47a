import { Type } from "typebox";
import type { NetworkModel } from "../../../src/families/networks/stored-network.js";
import type { ReasoningModel } from "../../../src/query/reasoner.js";
import type { Family, FormatDefinition, Variant } from "../../define.js";
import { Exact } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    network: NetworkModel;
    /** A network that is not compiled. */
    "wide-network": ReasoningModel;
  }
}

const formats: FormatDefinition[] = [
  {
    name: "bif",
    summary: "A Bayesian network in the Bayesian Interchange Format",
    mediaType: "text/plain",
    extension: "bif",
    load: async () => (await import("../../../src/families/networks/formats/bif.js")).bifFormat,
  },
  {
    name: "xmlbif",
    summary: "A Bayesian network in XMLBIF 0.3",
    mediaType: "application/xml",
    extension: "bifxml",
    load: async () => (await import("../../../src/families/networks/formats/xmlbif.js")).xmlbifFormat,
  },
  {
    name: "uai",
    summary: "A Bayesian or Markov network of the UAI competitions, perhaps with an evidence file",
    mediaType: "text/plain",
    extension: "uai",
    load: async () => (await import("../../../src/families/networks/formats/uai.js")).uaiFormat,
  },
];

const approximations = (["marginal", "conditional", "mpe", "impute", "sample", "evaluate"] as const).map(
  (operation): Variant => ({
    operation,
    needs: "wide-network",
    description: "A network that is too wide to compile approximates, and says so with `exact: false`.",
    result: operation === "mpe" ? undefined : { exact: Type.Optional(Exact) },
    load: async () => (await import("../../../src/query/reasoner-queries.js"))[operation],
  }),
);

const divergence: Variant = {
  operation: "distance",
  needs: "network",
  description:
    "The measure `kl` takes two networks, whose graphs may differ. It is estimated only if they are too wide.",
  when: ({ measure }) => measure === "kl",
  result: {
    infinite: Type.Optional(Type.Literal(true, { description: "Set when `other` rules out a possible row." })),
  },
  load: async () => (await import("../../../src/families/networks/divergence.js")).distance,
};

const loadKinds = () => import("../../../src/families/networks/kind.js");

export const networks: Family = {
  kinds: [
    { name: "network", load: async () => (await loadKinds()).networkKind },
    { name: "circuit", part: "network", load: async () => (await loadKinds()).compiledNetworkKind },
  ],
  variants: [...approximations, divergence],
  formats,
};
