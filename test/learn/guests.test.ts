import { describe, expect, it } from "vitest";
import { learners } from "../../openapi/features/index.js";
import { Random } from "../../src/numeric/random.js";
import { marginal } from "../../src/query/marginal.js";
import { ask, category, openStored, testContext } from "../support/circuits.js";
import { rowsOf } from "../support/tables.js";

const auto = await learners.find(({ name }) => name === "auto").load();
const reals = ["x", "y"].map((name) => ({ name, type: "real" }));

async function learn(columns, rows) {
  const table = { columns, rows: rows.length, values: Float64Array.from(rows.flat()) };
  const limit = { seconds: 2, secondsLeft: () => 2 };
  const { model, metrics } = await auto({ table, leftOut: [], bounds: new Map() }, {}, limit, testContext());
  const weights = Object.fromEntries(metrics.guests.map(({ learner, weight }) => [learner, weight]));
  return { model: openStored(model), weights };
}

describe("auto, with the families' learners", () => {
  it("keeps stable leaves for wild tails, and so expects values beyond all that it saw", async () => {
    const wild = (random) => Math.sign(random.normal()) / random.next() ** 1.5;
    const rows = rowsOf(500, (random) => [wild(random), wild(random)]);
    const { model, weights } = await learn(reals, rows);
    expect(weights["characteristic-circuit"]).toBeGreaterThan(0);
    const far = 30 * Math.max(...rows.map(([x]) => Math.abs(x)));
    const [{ probability }] = ask(marginal, model, { rows: [{ x: { gt: far } }] });
    expect(probability).toBeGreaterThan(0.5 / far ** (2 / 3) / 100);
  });

  it("drops them where a few far values are all that speak for them", async () => {
    const random = new Random(5);
    const rows = rowsOf(500, (_, i) => [i % 100 === 0 ? 10 + i : random.normal(), random.normal()]);
    expect((await learn(reals, rows)).weights["characteristic-circuit"]).toBe(0);
  });

  it("tries each only on its own kind of table", async () => {
    const bells = rowsOf(200, (random) => [random.normal(), random.normal()]);
    expect(Object.keys((await learn(reals, bells)).weights)).toEqual(["chow-liu", "learn-spn"]);
    const answers = Array.from({ length: 5 }, (_, i) => category(`q${i}`, "no", "maybe", "yes"));
    const survey = rowsOf(100, (random) => answers.map(() => random.below(3)));
    expect(Object.keys((await learn(answers, survey)).weights)).toEqual(["chow-liu", "learn-spn", "bayesian-spn"]);
  });
});
