// A Gaussian with one factor is a mixture of independent ones. A fine grid over that factor gives a plain circuit with the
// same distribution, whose answers come from other code.
import { describe, expect, it } from "vitest";
import { CircuitBuilder } from "../../src/circuit/builder.js";
import { circuitJsonFormat } from "../../src/circuit/formats/circuit-json.js";
import { spflowTextFormat } from "../../src/circuit/formats/spflow/spflow-text.js";
import { categoricalLeaf } from "../../src/circuit/leaves/categorical.js";
import { gaussianLeaf } from "../../src/circuit/leaves/gaussian.js";
import { jointGaussian, membersOf } from "../../src/circuit/leaves/joint-gaussian.js";
import { storeCircuit } from "../../src/circuit/stored-circuit.js";
import { outlierExplanation } from "../../src/explain/outliers/outlier-explanation.js";
import { valueOfInformation } from "../../src/explain/predictions/value-of-information.js";
import { Random } from "../../src/numeric/random.js";
import { expectedPrediction } from "../../src/predict/expectation/expected-prediction.js";
import { linearKind } from "../../src/predict/linear/kind.js";
import { linearJsonFormat } from "../../src/predict/linear/linear-json.js";
import { conditional } from "../../src/query/conditional.js";
import { marginal } from "../../src/query/marginal.js";
import { mpe } from "../../src/query/mpe/mpe.js";
import { mutualInformation } from "../../src/query/mutual-information.js";
import { sample } from "../../src/query/sample.js";
import { ask, category, circuit, openCircuit, openStored, randomRows, testContext } from "../support/circuits.js";
import { randomForest } from "../support/predictors.js";

const columns = [...["x", "y", "z"].map((name) => ({ name, type: "real" })), category("c", "a", "b")];
const open = { low: -Infinity, high: Infinity };

/** Each axis is `[column, mean, loading, std of its own]`. */
function asJoint(builder, axes) {
  const covariance = axes.flatMap(([, , a, own], i) => axes.map(([, , b], j) => a * b + (i === j ? own * own : 0)));
  return jointGaussian(builder, {
    columns: axes.map(([column]) => column),
    mean: axes.map(([, mean]) => mean),
    covariance,
  });
}

function asGrid(builder, axes) {
  const factors = Array.from({ length: 121 }, (_, i) => (i - 60) / 6);
  const leaves = axes.map(([column, mean, loading, std]) =>
    builder.leaf(
      gaussianLeaf(
        columns,
        column,
        factors.map((factor) => ({ mean: mean + loading * factor, std, ...open })),
      ),
    ),
  );
  const weights = factors.map((factor) => Math.exp(-(factor ** 2) / 2) / (6 * Math.sqrt(2 * Math.PI)));
  return builder.denseSum(builder.product(leaves), weights);
}

function modelWith(gaussian) {
  const builder = new CircuitBuilder(columns);
  const coin = (p) => builder.leaf(categoricalLeaf(3, [0, 1], [p, 1 - p]));
  const single = (column, mean) => builder.leaf(gaussianLeaf(columns, column, [{ mean, std: 1.5, ...open }]));
  const branches = [
    [
      gaussian(builder, [
        [0, 1, 1.5, 0.8],
        [1, -1, -1, 0.7],
        [2, 0, 2, 1.2],
      ]),
      coin(0.8),
    ],
    [
      gaussian(builder, [
        [2, 1, 1, 0.6],
        [0, -2, 1.2, 1],
      ]),
      single(1, 2),
      coin(0.3),
    ],
    [single(0, 0), single(1, 0), single(2, -2), coin(0.5)],
  ];
  builder.sum(
    branches.map((factors) => builder.product(factors)),
    [0.5, 0.3, 0.2],
  );
  return openStored(storeCircuit(builder.build()));
}

const [joint, grid] = [asJoint, asGrid].map(modelWith);
const rows = [
  ...randomRows({ columns }, 1, 40, { gaps: 0.3, regions: 0.3 }),
  { x: { in: [0, 1.5] }, y: { in: [-1, 2] } },
  { x: { in: [0, 1.5] }, y: { gt: 0 } },
];

function near(value, digits) {
  if (typeof value === "number") return expect.closeTo(value, digits);
  if (Array.isArray(value)) return value.map((item) => near(item, digits));
  if (typeof value !== "object") return value;
  const kept = Object.entries(value).filter(([key]) => key !== "exact");
  return Object.fromEntries(kept.map(([key, item]) => [key, near(item, key === "mode" ? 2 : digits)]));
}

function expectAlike(operation, options, digits) {
  expect(ask(operation, joint, options)).toMatchObject(near(ask(operation, grid, options), digits));
}

describe("a circuit with joint Gaussians answers as its grid does", () => {
  it("for marginals", () => expectAlike(marginal, { rows }, 7));

  it("for each column given the rest", () => {
    const options = { targets: ["x", "y", "z", "c"], leaveOneOut: true, quantiles: [0.1], bins: { x: [-1, 0, 2] } };
    expectAlike(conditional, { ...options, rows: rows.slice(20) }, 5);
  });

  it("for an event", () => expectAlike(conditional, { rows, event: { z: { gt: 0 }, c: "a" } }, 7));

  it("for mutual information", () => expectAlike(mutualInformation, { target: "x", given: { y: 0.5 } }, 5));

  it("and can be cancelled between the bins of one pair of columns", () => {
    let checks = 0;
    const checkCancelled = () => {
      if (++checks > 10) throw new Error("Cancelled");
    };
    const run = mutualInformation(joint, { target: "x" }, { ...testContext(), checkCancelled });
    expect(() => [...run.results()]).toThrow("Cancelled");
  });

  it("for a linear model's moments", () => {
    const document = { format: "linear-json", intercept: 1, coefficients: { x: 0.7, y: -0.4, z: 0.2, c: { a: 1 } } };
    const stored = linearJsonFormat.read({
      files: [{ bytes: Buffer.from(JSON.stringify(document)) }],
      metadata: {},
      warn() {},
    });
    expectAlike(
      expectedPrediction,
      { rows, predictor: linearKind.open(stored, linearKind.inspect(stored)), moments: 3 },
      4,
    );
  });

  it("for a forest, and for what to find out next", () => {
    const { predictor } = randomForest(columns, 3);
    expectAlike(expectedPrediction, { rows: rows.slice(0, 12), predictor, variance: true }, 6);
    expectAlike(valueOfInformation, { rows: [{ x: 1, c: "a" }], predictor }, 6);
    expect(ask(expectedPrediction, joint, { rows: [{}, { x: 1, y: 1 }], predictor }).map(({ exact }) => exact)).toEqual(
      [false, true],
    );
  });

  it("where cells are doubted, and in passes that differ by one column", () => {
    for (let seed = 0; seed < 20; seed++) {
      const random = new Random(seed);
      const values = Float64Array.of(1, -0.5, 3 * random.normal(), 1);
      const evidence = {
        columns,
        rows: 1,
        values,
        floors: seed < 10 ? values.map(() => random.next() / 10) : undefined,
      };
      const [actual, expected] = [joint, grid].map(({ circuit }) => {
        const [pass] = circuit.passes(evidence);
        return [
          pass.logValue,
          ...[0, 1, 2].map((column) => pass.leaveOut(column, new Float64Array(circuit.leavesOf(column).count))),
        ];
      });
      expect(actual).toEqual(near(expected, 7));
    }
  });
});

describe("a circuit with joint Gaussians", () => {
  it("draws rows with the right correlations, within ranges too", () => {
    const given = { x: { gt: 0 }, y: { lt: 0.5 }, c: "a" };
    const drawn = ask(sample, joint, { count: 4000, given }).map(({ row }) => row);
    expect(drawn.every(({ x, y }) => x > 0 && y < 0.5)).toBe(true);
    const [{ probability }] = ask(conditional, grid, { rows: [given], event: { x: { gt: 2 }, z: { gt: 1 } } });
    expect(Math.abs(drawn.filter(({ x, z }) => x > 2 && z > 1).length / 4000 - probability)).toBeLessThan(0.025);
  });

  it("completes a row at least as well as its grid", () => {
    const [ours, theirs] = [joint, grid].map((model) =>
      ask(mpe, model, { rows: [{ x: 3 }, { y: { lt: -2 }, z: { lt: 0 } }] }),
    );
    for (const [i, { logProbability }] of ours.entries())
      expect(logProbability).toBeGreaterThan(theirs[i].logProbability - 1e-3);
  });

  it("blames the cell that breaks a correlation, and stays finite however wild it is", () => {
    const results = ask(outlierExplanation, joint, {
      rows: [
        { x: 4, y: -3, z: -14, c: "a" },
        { x: 1e300, y: -1, z: 0, c: "a" },
      ],
      k: 1,
    });
    expect(results.map(({ causes }) => causes[0].name)).toEqual(["z", "x"]);
    const [{ targets }] = ask(conditional, joint, {
      rows: [{ x: 1e6, y: -1, z: 0 }],
      targets: ["x"],
      leaveOneOut: true,
    });
    expect(targets.x.mean).toBeCloseTo(
      ask(conditional, grid, { rows: [{ y: -1, z: 0 }], targets: ["x"] })[0].targets.x.mean,
      4,
    );
  });

  it("says when it had to integrate", () => {
    const asked = [
      { x: { gt: 0 }, y: { gt: 0 } },
      { x: { gt: 0 }, y: 1 },
    ];
    expect(ask(marginal, joint, { rows: asked }).map(({ exact }) => exact)).toEqual([false, undefined]);
    const conditionals = ask(conditional, joint, { rows: [{ x: { gt: 0 } }, { x: 1 }], targets: ["y"] });
    expect(conditionals.map(({ exact }) => exact)).toEqual([false, undefined]);
  });

  it("is written to circuit-json and read back, and refused by formats without such leaves", () => {
    const document = JSON.parse(Buffer.from(circuitJsonFormat.write(joint.stored)).toString());
    expect(ask(marginal, openCircuit(document), { rows })).toMatchObject(near(ask(marginal, joint, { rows }), 12));
    expect(() => spflowTextFormat.write(joint.stored)).toThrow(/Gaussian over several columns/);
  });

  it("lends its marginal to a sum that lacks one of its columns", () => {
    const node = {
      type: "joint-gaussian",
      columns: ["x", "y"],
      mean: [0, 3],
      covariance: [
        [1, 1],
        [1, 4],
      ],
    };
    const lacking = [
      { type: "gaussian", column: "x", mean: 5, std: 1 },
      { type: "sum", children: [0, 1], weights: [0.5, 0.5] },
    ];
    const model = openCircuit(circuit(columns.slice(0, 2), [node, ...lacking]));
    expect(ask(conditional, model, { rows: [{}], targets: ["y"] })[0].targets.y).toMatchObject(
      near({ mean: 3, std: 2 }, 12),
    );
  });

  it("is refused if a member is used apart from its joint, or its covariance is no covariance", () => {
    const pair = columns.slice(0, 2);
    const build = (covariance, combine) => {
      const builder = new CircuitBuilder(pair);
      combine(
        builder,
        membersOf(pair, { columns: [0, 1], mean: [0, 0], covariance }).map((leaf) => builder.leaf(leaf)),
      );
      return () => openStored(storeCircuit(builder.build()));
    };
    expect(build([1, 0.5, 0.5, 1], (builder, [a, b]) => builder.product([builder.sum([a], [1]), b]))).toThrow(
      /must make one product/,
    );
    expect(build([1, 2, 2, 1], (builder, members) => builder.product(members))).toThrow(/positive definite/);
  });
});
