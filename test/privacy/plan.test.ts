import { describe, expect, test } from "vitest";
import { FAULT_CLASSES } from "../../src/errors.js";
import { planPrivateTraining } from "../../src/privacy/plan.js";

const names = ["id", "age", "town", "born", "__proto__"];
const age = { name: "age", type: "integer", min: 0, max: 100 };
const town = { name: "town", type: "categorical", categories: ["Ely", "Rye"] };
const born = { name: "born", type: "date", min: "1900-01-01", max: "2030-01-01" };
const unit = { type: "real", min: 0, max: 1 };
const plan = (request, published) => planPrivateTraining(names, { epsilon: 1, ...request }, published);

describe("a plan", () => {
  test("models the covered columns alone, in the dataset's order", () => {
    expect(plan({ columns: [town, age], target: "town" })).toEqual({
      epsilon: 1,
      delta: 0,
      domainShare: 0,
      columns: [age, town],
      findsCategories: false,
      target: "town",
      protectedUnit: "row",
    });
  });

  test("takes columns over columnsFrom over defaultColumn", () => {
    const published = [{ name: "id", type: "text" }, age, town, { ...age, name: "elsewhere" }];
    const { columns } = plan({ columns: [{ name: "age", max: 90 }, born], defaultColumn: unit }, published);
    expect(columns).toEqual([{ ...age, max: 90 }, town, born, { name: "__proto__", ...unit }]);
  });

  test("keeps the time of day when a bound has one", () => {
    const timed = { ...born, max: "2030-01-01T00:00:00Z" };
    expect(plan({ columns: [timed] }).columns).toEqual([{ ...timed, time: true }]);
    expect(plan({ columns: [{ ...timed, time: false }] }).columns[0].time).toBe(false);
  });

  test("refuses more categories than a model could hold", () => {
    const numbered = (length) => Array.from({ length }, (_, i) => `c${i}`);
    const request = { epsilon: 1, defaultColumn: { categories: numbered(10_000) } };
    expect(() => planPrivateTraining(numbered(101), request)).toThrow(/1010000 categories in all/);
  });

  test("inherits only what suits a changed type", () => {
    const published = [age, { name: "id", type: "real", min: 0.5, max: 7.5 }];
    const columns = [
      { name: "id", type: "integer" },
      { name: "age", categories: ["1", "2"] },
    ];
    expect(plan({ columns }, published).columns).toEqual([
      { name: "id", type: "integer", min: 0, max: 8 },
      { name: "age", type: "categorical", categories: ["1", "2"] },
    ]);
  });

  test("leaves out the excluded, text and the identifier", () => {
    const request = { columns: [{ name: "town", type: "text" }], defaultColumn: unit, exclude: ["born", "__proto__"] };
    expect(plan({ ...request, identifier: "id", maxRowsPerPerson: 3 })).toMatchObject({
      columns: [{ name: "age", ...unit }],
      person: { identifier: "id", maxRows: 3 },
      protectedUnit: "person",
    });
    expect(plan({ ...request, identifier: "id" }).person.maxRows).toBe(1);
  });

  test("spends on domains only when one is open, and on categories only with a delta", () => {
    const request = { epsilon: 2, domainEpsilon: 0.5, columns: [{ name: "age", min: 0 }], exclude: ["id", "born"] };
    expect(plan(request)).toMatchObject({ domainShare: 0.25, findsCategories: false });
    expect(plan(request).columns).toEqual([{ name: "age", min: 0 }, { name: "town" }, { name: "__proto__" }]);
    expect(plan({ ...request, delta: 1e-6 }).findsCategories).toBe(true);
    expect(plan({ ...request, delta: 1e-6, defaultColumn: { type: "real" } }).findsCategories).toBe(false);
    expect(plan({ ...request, delta: 1e-6, defaultColumn: unit })).toMatchObject({
      domainShare: 0,
      findsCategories: false,
    });
  });
});

const only = (fields) => ({ columns: [{ name: "age", ...fields }] });

test.each([
  [{ epsilon: null }, /"epsilon"/],
  [{ epsilon: 0 }, /"epsilon"/],
  [{ epsilon: Infinity }, /"epsilon"/],
  [{ delta: 1 }, /"delta"/],
  [{ delta: -1e-6 }, /"delta"/],
  [{ domainEpsilon: 1 }, /below 1/],
  [{ domainEpsilon: 1e-9 }, /a millionth/],
  [{ maxRowsPerPerson: 2 }, /needs "identifier"/],
  [{ identifier: "id", maxRowsPerPerson: 1.5 }, /whole number/],
  [{ columns: [{ ...age, name: "agee" }] }, /Did you mean "age"/],
  [{ exclude: ["twon"] }, /Did you mean "town"/],
  [{ identifier: "ID" }, /Did you mean "id"/],
  [{ target: "nothing" }, /no column "nothing"/],
  [{ columns: [age, age] }, /"age" twice/],
  [{ target: "town" }, /target "town" is text or has no domain/],
  [{ target: "age", exclude: ["age"] }, /target "age" is in "exclude"/],
  [{ target: "age", identifier: "age" }, /target "age" is also the "identifier"/],
  [{ columns: [] }, /Nothing is left/],
  [only({ type: "real", min: 0 }), /"age" needs a "min" and a "max"/],
  [only({ min: 0, max: 1 }), /"age" needs a "type"/],
  [only({ type: "categorical" }), /"age" needs its "categories"/],
  [{ ...only({ type: "categorical" }), domainEpsilon: 0.1 }, /"age".*needs a "delta"/],
  [{ target: "town", domainEpsilon: 0.1 }, /"town".*needs a "delta"/],
  [{ defaultColumn: { type: "real" } }, /"id" needs a "min"/],
  [only({ categories: [] }), /at least one/],
  [only({ categories: ["a", "a "] }), /twice/],
  [only({ categories: Array.from({ length: 10_001 }, (_, i) => `c${i}`) }), /modelledCategories/],
  [only({ ...unit, categories: ["a"] }), /not "categories"/],
  [only({ ...unit, min: 2 }), /above its "max"/],
  [only({ ...unit, min: 1 }), /too close/],
  [only({ ...unit, max: 1e-91 }), /too close/],
  [only({ ...unit, min: 1e12, max: 1e12 + 1 }), /too close/],
  [only({ ...unit, max: 1e101 }), /beyond/],
  [{ ...only({ min: -1e101 }), domainEpsilon: 0.1 }, /beyond/],
  [only({ type: "integer", min: 0.5, max: 3 }), /cannot be 0.5/],
  [only({ type: "integer", min: 0, max: 2 ** 53 - 1 }), /beyond/],
  [only({ time: true, min: "2020-01-01", max: "2020-01-01" }), /too close/],
])("bad request %# is refused", (request, message) => {
  const refusal = expect.objectContaining({
    message: expect.stringMatching(message),
    code: expect.toSatisfy((code) => FAULT_CLASSES[code] === "invalid"),
  });
  expect(() => plan({ columns: [age], ...request })).toThrow(refusal);
});
