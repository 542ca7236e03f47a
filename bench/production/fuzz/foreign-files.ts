// Small, sound files of the formats that sumprod reads but does not write.
import { createTar } from "nanotar";

const XGBOOST = {
  learner: {
    feature_names: ["body_mass_g", "island"],
    feature_types: ["float", "c"],
    gradient_booster: {
      name: "gbtree",
      model: {
        tree_info: [0],
        trees: [
          {
            tree_param: { size_leaf_vector: "1" },
            left_children: [1, 3, -1, -1, -1],
            right_children: [2, 4, -1, -1, -1],
            split_indices: [0, 1, 0, 0, 0],
            split_conditions: [4000, 0, 1, -1, 2],
            split_type: [0, 1, 0, 0, 0],
            default_left: [1, 0, 0, 0, 0],
            categories_nodes: [1],
            categories_segments: [0],
            categories_sizes: [2],
            categories: [0, 2],
          },
        ],
      },
    },
    learner_model_param: { base_score: "[2E-1]", num_class: "0", num_feature: "2" },
    objective: { name: "binary:logistic" },
  },
  version: [3, 1, 0],
};

/** For strings, whole numbers of 16 bits, lists and objects. */
function ubjson(value: unknown): string {
  const whole = (x: number) => `I${String.fromCharCode((x >> 8) & 255, x & 255)}`;
  const text = (string: string) => whole(string.length) + string;
  if (typeof value === "number") return whole(value);
  if (typeof value === "string") return `S${text(value)}`;
  if (Array.isArray(value)) return `[#${whole(value.length)}${value.map(ubjson).join("")}`;
  const fields = Object.entries(value as object).map(([key, item]) => text(key) + ubjson(item));
  return `{${fields.join("")}}`;
}

const LIGHTGBM = `tree
version=v4
num_class=1
num_tree_per_iteration=1
max_feature_idx=1
objective=binary sigmoid:1
feature_names=body_mass_g island
feature_infos=[2700:6300] -1:0:1:2

Tree=0
num_leaves=3
num_cat=1
split_feature=0 1
threshold=4000.5 0
decision_type=2 1
left_child=1 -1
right_child=-3 -2
leaf_value=-1 0.5 2
cat_boundaries=0 1
cat_threshold=5

end of trees

pandas_categorical:[["Biscoe", "Dream", "Torgersen"]]
`;

const LINEAR = {
  format: "linear-json",
  link: "softmax",
  outputs: ["light", "heavy"],
  intercept: [1, -1],
  coefficients: { body_mass_g: [0, 0.001], island: { Biscoe: [0, 1], Dream: [1, 0] } },
};

const VTREE = "vtree 3\nL 0 1\nL 2 2\nI 1 0 2\n";
const PSDD =
  "psdd 5\nL 0 0 1\nL 1 0 -1\nT 2 2 2 -0.5\nL 3 2 2\nD 4 1 2 0 2 -0.693147180559945 1 3 -0.693147180559945\n";
const GATES = "T 0 0 1 0.5\nF 1 0 1 -0.5\nT 2 2 2 1.5\nF 3 2 2 0.25\nD 4 1 4 (0 2 1) (0 3 2) (1 2 3) (1 3 4)\nB 0.1\n";

const BIF = `network n { property a = "b"; }
variable rain { type discrete [ 2 ] { no, >=1 }; } // a comment
variable "wet grass" { type discrete [ 3 ] { dry, damp, wet }; }
probability ( rain ) { table 0.8, 0.2; }
probability ( "wet grass" | rain ) { (no) 0.7, 0.3, 0; default 0.1, 0.2, 0.7; }
`;
const XMLBIF = `<?xml version="1.0"?><!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]><BIF VERSION="0.3"><NETWORK>
<VARIABLE TYPE="nature"><NAME>a</NAME><OUTCOME>&lt;5</OUTCOME><OUTCOME>5+</OUTCOME></VARIABLE>
<VARIABLE><NAME>b</NAME><OUTCOME>x</OUTCOME><OUTCOME><![CDATA[y]]></OUTCOME></VARIABLE>
<DEFINITION><FOR>a</FOR><TABLE>0.5 0.5</TABLE></DEFINITION>
<DEFINITION><FOR>b</FOR><GIVEN>a</GIVEN><TABLE>0.1 0.9 1 0</TABLE></DEFINITION></NETWORK></BIF>`;
const UAI = "2\n2 3\n2\n1 0\n2 0 1\n2\n0.25 0.75\n6\n0.5 0.5 0\n0.1 0.2 0.7\n";

export const roadMap = {
  node_size: 3,
  edges: [
    { name: "a", x: 0, y: 1 },
    { name: "b", x: 1, y: 2 },
  ],
  nodes_location: [0, 1, 2].map((step) => [37 + step, -122]),
  clusters: { root: { sub_clusters: ["south", "north"] }, south: { nodes: [0] }, north: { nodes: [1, 2] } },
};

/** A structured network in which it is wet if it rains. */
export const archiveIndex = {
  variables: ["rain", "wet"],
  clusters: [
    {
      cluster_name: "sky",
      variables: ["rain"],
      parents: [],
      constraint: { type: "SDD", ...sideOf("then", "any", "one", { rain: 1 }) },
    },
    {
      cluster_name: "ground",
      variables: ["wet"],
      parents: ["sky"],
      constraint: {
        type: "SDD",
        ...sideOf("if", "on", "one", { rain: 1 }),
        ...sideOf("then", "on", "one", { wet: 1 }),
      },
    },
  ],
};

export function sideOf(side: string, sdd: string, vtree: string, mapping: object): object {
  return { [side]: [`${sdd}.sdd`], [`${side}_vtree`]: `${vtree}.vtree`, [`${side}_variable_mapping`]: mapping };
}

export function archiveOf(index: object, more: Record<string, string> = {}): Buffer {
  const files = {
    "index.json": JSON.stringify(index),
    "one.vtree": "vtree 1\nL 0 1\n",
    "any.sdd": "sdd 1\nT 0\n",
    "on.sdd": "sdd 1\nL 0 0 1\n",
    ...more,
  };
  const entries = Object.entries(files).map(([name, data]) => ({ name: `./network/${name}`, data }));
  return Buffer.from(createTar(entries, { attrs: { mtime: 0 } }));
}

const ISLANDS = { columns: [{ name: "island", type: "categorical", categories: ["Biscoe", "Dream", "Torgersen"] }] };

export interface Sample {
  readonly format: string;
  readonly files: readonly Buffer[];
  readonly metadata?: object;
}

const sample = (format: string, texts: readonly string[], metadata?: object): Sample => ({
  format,
  files: texts.map((text) => Buffer.from(text, "latin1")),
  metadata,
});

export const psddSample = sample("psdd", [PSDD, VTREE]);

export const foreignSamples: readonly Sample[] = [
  sample("xgboost", [JSON.stringify(XGBOOST)], ISLANDS),
  sample("xgboost", [ubjson(XGBOOST)], ISLANDS),
  sample("lightgbm", [LIGHTGBM], { outputs: ["MALE"], target: "sex" }),
  sample("linear-json", [JSON.stringify(LINEAR)], { features: { island: { column: "island" } } }),
  psddSample,
  sample("cnf", ["c a comment\np cnf 3 2\n1 -2 0\n2 3 0\n"]),
  sample("dnf", ["p dnf 2 2\n1 -2 0\n2 0\n", VTREE]),
  sample("sdd", ["sdd 5\nL 0 0 1\nL 1 0 -1\nL 2 2 2\nT 3\nD 4 1 2 0 2 1 3\n", VTREE]),
  { format: "sbn-archive", files: [archiveOf(archiveIndex)] },
  sample("bif", [BIF]),
  sample("xmlbif", [XMLBIF]),
  sample("uai", [`BAYES\n${UAI}`]),
  sample("uai", [`MARKOV\n${UAI}`, "1 1 2"]),
  sample("road-map-json", [JSON.stringify(roadMap)]),
  sample("edge-list", ['id,from,to,length,x1,y1,x2,y2\na,p,q,1.5,0,0,1,0\nb,q,"r, s",2,1,0,1,1\n']),
  sample("edge-list", ["# no header\n0 1 2.5\n1 2 1\n"]),
  sample("regression-circuit", [`Regression Circuit\n${GATES}`, VTREE], { target: "y" }),
  sample("logistic-circuit", [`Logistic Circuit\n${GATES}`, VTREE]),
];
