import fc from "fast-check";
import * as Q from "../../../../src/numeric/rational.js";

export const variables = [
  { name: "x", min: -2, max: "7/3" },
  { name: "y", min: 1_000_000, max: 1_000_010 },
  { name: "z", min: -3, max: -0.5 },
  { name: "b", type: "boolean" },
];

export const check = (numRuns, ...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns });

/** On the unit cube, off every boundary that small coefficients can draw. */
export const unitPoints = fc
  .array(fc.integer({ min: 1, max: 96 }), { minLength: 4, maxLength: 4 })
  .map((steps) => steps.map((step, i) => Q.of(step, [97, 101, 103, 107][i])));

const small = fc.integer({ min: -4, max: 4 });
const relations = { "<=": (a, b) => a <= b, "<": (a, b) => a < b, ">=": (a, b) => a >= b, ">": (a, b) => a > b };
const connectives = {
  and: (a, b) => a && b,
  or: (a, b) => a || b,
  xor: (a, b) => a !== b,
  "->": (a, b) => !a || b,
  "<->": (a, b) => a === b,
};

const inequalities = fc
  .tuple(small, small, fc.constantFrom(...Object.keys(relations)), small)
  .map(([p, q, sign, r]) => ({
    text: `${p}x + (y - 1000005) * ${q}/2 ${sign} ${r}`,
    at: ([x, y]) => relations[sign](p * x + ((y - 1000005) * q) / 2, r),
  }));

/** Each is a text, with its meaning as a function. */
function formulasOver(atoms) {
  return fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 3 },
      atoms,
      tie("formula").map(({ text, at }) => ({ text: `not (${text})`, at: (point) => !at(point) })),
      fc.tuple(tie("formula"), fc.constantFrom(...Object.keys(connectives)), tie("formula")).map(([a, word, b]) => ({
        text: `(${a.text}) ${word} (${b.text})`,
        at: (point) => connectives[word](a.at(point), b.at(point)),
      })),
    ),
  })).formula;
}

export const pairFormulas = formulasOver(inequalities);
export const booleanFormulas = formulasOver(
  fc.constantFrom(
    { text: "b", at: (point) => point[3] > 0 },
    { text: "z < -1", at: (point) => point[2] < -1 },
    { text: "true", at: () => true },
  ),
);

export const weights = fc.tuple(small, fc.nat(3), small).map(([c, p, rate]) => ({
  text: `(y - 1000000)^${p} * exp(${rate}x/4 + y - 1000003) + ${Math.abs(c)}/3 x^2`,
  at: ([x, y]) => (y - 1e6) ** p * Math.exp((rate * x) / 4 + y - 1000003) + (Math.abs(c) / 3) * x * x,
}));
