import { expect, test } from "vitest";
import { operations } from "../../openapi/features/index.js";
import { implementationFor } from "../../openapi/variants.js";

test("every model takes a seed that an operation lists, but no other option of another kind's", () => {
  const seeded = operations.filter(({ options, variants }) => variants && "seed" in options.properties);
  expect(seeded.map(({ name }) => name)).toEqual(expect.arrayContaining(["conditional", "mpe", "sample"]));
  for (const definition of seeded) {
    for (const { needs } of [definition, ...definition.variants]) {
      expect(implementationFor(definition, [needs], { seed: 1 })).toBe(implementationFor(definition, [needs], {}));
    }
  }
  const mpe = seeded.find(({ name }) => name === "mpe");
  expect(() => implementationFor(mpe, [mpe.needs], { engine: "grid" })).toThrow(/`engine` does not apply/);
});

test("two kinds share the option `engine`, and each takes only its own values", () => {
  const mpe = operations.find(({ name }) => name === "mpe");
  expect(mpe.options.properties.engine.enum).toEqual(expect.arrayContaining(["jointree", "grid"]));
  expect(implementationFor(mpe, [mpe.needs, "clusters"], { engine: "jointree" }).needs).toBe("clusters");
  expect(() => implementationFor(mpe, ["clusters"], { engine: "grid" })).toThrow(/must be one of jointree\./);
  expect(() => implementationFor(mpe, ["outputs"], { engine: "jointree" })).toThrow(/must be one of rin,/);
});
