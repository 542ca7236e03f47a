import { expect, test } from "vitest";
import { principalComponents } from "../../dashboard/parts/charts/principal-components.js";

test("points made from two square directions get their coordinates back", () => {
  const [long, short] = [
    [3, -3, 3, -3],
    [1, 1, -1, -1],
  ];
  const vectors = long.map((a, at) => [10 + 0.6 * a + 0.8 * short[at], 0.8 * a - 0.6 * short[at], at ? 5 : null]);
  const components = principalComponents(vectors);
  for (const [at, expected] of [long, short].entries()) {
    const { scores, share } = components[at];
    expect(scores.map((score) => score * Math.sign(scores[0]))).toEqual(expected.map((x) => expect.closeTo(x, 9)));
    expect(share).toBeCloseTo([0.9, 0.1][at], 9);
  }
});

test("equal vectors all lie at the origin", () => {
  expect(principalComponents([[2], [2]])).toEqual(Array(2).fill({ scores: [0, 0], share: 0 }));
});
