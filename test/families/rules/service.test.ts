import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";
import { formOf } from "../../support/vtrees.js";

let server;
let job;
const rules = ["exactly 1 of (a, b, c)", "if a then size != 2", "size <= 3", "if smoker then age != child"];
const keeps = ({ a, b, c, size, smoker, age }) =>
  +a + +b + +c === 1 && !(+a && size === 2) && size <= 3 && !(smoker === "yes" && age === "child");
const ask = async (model, operation, body = {}) => (await server.post(`/v1/models/${model}/${operation}`, body)).body;
const countOf = async (model, body?) => (await ask(model, "model-count", body)).results.map(({ count }) => count);
const train = (name, options, dataset = "people") => server.train(name, { dataset, learner: "psdd", seed: 1, options });

beforeAll(async () => {
  server = await startServer();
  const csv = csvOf(600, (random) => {
    const pick = random.below(3);
    const age = ["child", "adult", "senior"][random.below(3)];
    const smoker = age !== "child" && random.below(2) ? "yes" : "no";
    const cough = random.next() < (smoker === "yes" ? 0.9 : 0.1) ? "yes" : "no";
    const size = pick === 0 ? 1 + 2 * random.below(2) : 1 + random.below(3);
    return {
      a: +(pick === 0),
      b: +(pick === 1),
      c: +(pick === 2),
      size,
      age: random.below(5) ? age : "",
      smoker,
      cough,
    };
  });
  await server.upload("people", `${csv.trimEnd()}\n1,1,0,1,adult,no,no\n0,1,0,1,child,yes,\n`);
  job = (await train("ruled", { rules })).body;
});
afterAll(() => server.stop());

describe("the learner psdd", () => {
  it("counts and names the rows that break a rule, or refuses them", async () => {
    expect(job.result.metrics).toMatchObject({
      rows: 600,
      brokenRows: 2,
      broken: [
        { index: 600, rule: expect.stringContaining("rule 1") },
        { index: 601, rule: expect.stringContaining("rule 4") },
      ],
    });
    expect(job.result.warnings.join()).toMatch(/row 600 breaks rule 1/);
    expect((await train("strict", { rules, brokenRows: "error" })).body.error.message).toMatch(
      /exclude 2 training rows/,
    );
  });

  it("allows just the rows that keep the rules, and learns what they leave open", async () => {
    expect(await countOf("ruled")).toEqual([String((2 + 3 + 3) * 5 * 2)]);
    const rows = [{ a: 1 }, { size: { gte: 2 } }, { a: 1, b: 1 }];
    expect(await countOf("ruled", { rows, given: { smoker: "yes" } })).toEqual(["8", "20", "0"]);
    const { results } = await ask("ruled", "marginal", {
      rows: [{ a: 1, size: 2 }, { smoker: "yes", cough: "yes" }, { smoker: "yes" }],
    });
    expect(results[0].probability).toBe(0);
    expect(results[1].probability / results[2].probability).toBeCloseTo(0.9, 1);
  });

  it("breaks no rule in any completion, also after an update and compression", async () => {
    const fresh = [4, 2, 1].map((size) => ({ a: 1, b: 0, c: 0, size, age: "adult", smoker: "no", cough: "new" }));
    const updated = await server.runJob("/v1/models/ruled/update", {
      rows: fresh,
      pseudocount: 1,
    });
    expect(updated.body.result.metrics.impossibleRows).toBe(2);
    const pruning = { saveAs: "small", share: 0.8, keepSupport: false };
    expect((await server.runJob("/v1/models/ruled/compress", pruning)).body.status).toBe("succeeded");
    const rows = [{}, { a: 1 }, { cough: "no" }];
    for (const model of ["ruled@1", "ruled@2", "small"]) {
      const replies = [await ask(model, "mpe", { rows }), await ask(model, "sample", { count: 300 })];
      for (const strategy of ["mean", "median", "mode", "sample"])
        replies.push(await ask(model, "impute", { rows, strategy }));
      const completed = replies.flatMap(({ results }) => results).filter(({ error }) => !error);
      expect(completed.length).toBeGreaterThanOrEqual(305);
      expect(completed.map((result) => result.row ?? result).filter((row) => !keeps(row))).toEqual([]);
    }
    const wrong = [{ a: 1, b: 1, c: 1, size: 2, age: "child", smoker: "yes", cough: "no" }];
    for (const repair of ["expected", "sample"]) {
      const [{ repaired }] = (await ask("ruled@1", "outlier-explanation", { rows: wrong, repair })).results;
      expect(keeps(repaired)).toBe(true);
    }
    const { results: cells } = await ask("ruled@1", "suspicious-cells", { rows: wrong });
    const suggested = Object.fromEntries(cells.map((cell) => [cell.column, cell.suggested]));
    expect(keeps({ ...wrong[0], ...suggested })).toBe(true);
  });

  it.each([[["q", "p"]], ["balanced"], ["right-linear"]])(
    "gives the frequencies back when there is a parameter for each model, on the vtree %j",
    async (vtree) => {
      await server.upload("pairs", `p,q\n${"0,0\n".repeat(6)}${"0,1\n".repeat(3)}1,1\n`);
      await train("counted", { rules: ["p -> q"], pseudocount: 0, vtree }, "pairs");
      const { results } = await ask("counted", "marginal", {
        header: ["p", "q"],
        rows: [
          [0, 0],
          [0, 1],
          [1, 1],
        ],
      });
      expect(results.map(({ probability }) => probability)).toEqual([0.6, 0.3, 0.1].map((p) => expect.closeTo(p, 12)));
    },
  );

  it("takes a DNF as a rule, and scores the validation rows that keep it", async () => {
    await server.upload("held", "p,q\n0,0\n1,0\n1,1\n");
    const options = { rules: [{ cnf: "p dnf 2 2\n-1 0\n1 2 0\n" }], pseudocount: 0 };
    const { body } = await server.train("either", { dataset: "pairs", validation: "held", learner: "psdd", options });
    const validationLogLikelihood = expect.closeTo(Math.log(0.6 * 0.1) / 2, 9);
    expect(body.result.metrics).toMatchObject({ modelCount: "3", validationLogLikelihood });
    expect(body.result.warnings.join()).toMatch(/rules exclude 1 row/);
  });

  it.each([
    [["p", "q", "p"], /"p" twice/],
    [["p"], /lacks "q"/],
    [["p", "q", []], /not empty/],
  ])("refuses the vtree %j", async (vtree, message) => {
    const { body } = await train("bad", { vtree }, "pairs");
    expect(body.detail ?? body.error.message).toMatch(message);
  });

  it("takes rules on identifiers, constants and rankings with unseen places", async () => {
    await server.upload("odd", "id,fixed,first,second,third\n1,no,x,y,z\n2,no,y,x,z\n3,no,x,z,y\n");
    const ranking = { ranking: ["first", "second", "third"] };
    const { body } = await train("odd", { rules: [ranking, "if fixed = yes then id = 1", "id < 9"] }, "odd");
    expect(body.result.metrics).toMatchObject({ modelCount: "18", brokenRows: 0 });
  });

  it("refuses mistakes before there is a job", async () => {
    expect(await train("bad", { rules: ["smokes"] })).toMatchObject(
      problem(422, "unknown-column", /Did you mean "smoker"/),
    );
    expect(await train("bad", { rules: ["a", "size = 1", "a -> b", "not b"] })).toMatchObject(
      problem(422, "invalid-request", /contradict each other.*rule 1 .*rule 3 .*rule 4/),
    );
    await server.upload("real", "x,y\n0.5,a\n1.5,b\n");
    expect(await train("bad", {}, "real")).toMatchObject(problem(422, "invalid-request", /Leave out "x"/));
    await server.train("plain", { dataset: "real", learner: "independent" });
    expect((await ask("plain", "model-count")).code).toBe("unsupported-operation");
  });
});

describe("formulas", () => {
  it("are counted beyond 2^53, and survive a round trip through .sdd", async () => {
    await server.importModel("wide", "c a comment\np cnf 70 2\n1 -70 0\n2 3 0\n");
    const expected = [String(9n * 2n ** 66n)];
    expect(await countOf("wide")).toEqual(expected);
    const exported = async (model) => ({
      "a.sdd": (await server.get(`/v1/models/${model}/export?format=sdd`)).body,
      "a.vtree": (await server.get(`/v1/models/${model}/export?format=sdd-vtree`)).body,
    });
    await server.importModel("again", formOf(await exported("wide")));
    expect(await countOf("again")).toEqual(expected);
    expect(await countOf("again", { given: { x0: 0, x69: 1 } })).toEqual(["0"]);
    expect((await exported("again"))["a.vtree"]).toBe((await exported("wide"))["a.vtree"]);
  });

  it("may be a DNF, or unsatisfiable", async () => {
    await server.importModel("terms", formOf({ "a.dnf": "p cnf 3 2\n1 2 0\n2 3 0\n" }));
    expect(await countOf("terms")).toEqual(["3"]);
    const { body } = await server.importModel("none", "p cnf 3 2\n1 0\n-1 0\n");
    expect(body.warnings.join()).toMatch(/unsatisfiable/);
    expect(await countOf("none")).toEqual(["0"]);
    expect((await ask("none", "sample", { count: 1 })).detail).toMatch(/unsatisfiable/);
    expect(await server.importModel("bad", "p cnf 2 1\n1 3 0\n")).toMatchObject(
      problem(422, "invalid-model", /line 2/i),
    );
  });

  it("may have a very long clause, and end as SATLIB's files do or with no last 0", async () => {
    const clause = Array.from({ length: 30 }, (_, i) => i + 1).join(" ");
    for (const ending of [" 0\n%\n0\n", ""]) {
      await server.importModel("long", `p cnf 30 1\n${clause}${ending}`);
      expect(await countOf("long")).toEqual([String(2 ** 30 - 1)]);
    }
  });

  it("are read from a .sdd that is not trimmed, and a broken one names its flaw", async () => {
    const put = (...lines) => {
      const sdd = ["sdd 8", "F 0", "T 1", "L 2 0 1", "L 3 0 -1", "L 4 2 2", ...lines].join("\n");
      return server.importModel("loose", formOf({ "a.sdd": sdd, "a.vtree": "vtree 3\nL 0 1\nL 2 2\nI 1 0 2\n" }));
    };
    // Node 5 is only the first variable, and node 6 only the second.
    await put("D 5 1 2 2 1 3 0", "D 6 1 1 1 4", "D 7 1 2 5 6 3 1");
    const rows = [0, 1].flatMap((x0) => [0, 1].map((x1) => ({ x0, x1 })));
    expect(await countOf("loose", { rows })).toEqual(["1", "1", "0", "1"]);
    for (const [line, flaw] of [
      ["D 5 1 2 2 4", /declares 2 elements/],
      ["D 5 1 1 9 4", /prime 9 is not an earlier node/],
      ["D 5 1 1 4 2", /two sides/],
      ["D 5 1 2 2 4 2 0", /exclude each other/],
    ]) {
      expect(await put(line)).toMatchObject(problem(422, "invalid-model", flaw));
    }
  });

  it("are read from a .psdd with either kind of T line", async () => {
    const psdd = `psdd 1\nT 0 0 1 ${Math.log(0.25)} ${Math.log(0.75)}\n`;
    await server.importModel("coin", formOf({ "a.psdd": psdd, "a.vtree": "vtree 1\nL 0 1\n" }));
    expect((await ask("coin", "marginal", { rows: [{ x0: 1 }] })).results[0].probability).toBeCloseTo(0.75, 12);
  });
});
