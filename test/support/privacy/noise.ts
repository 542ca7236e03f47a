import { Random } from "../../../src/numeric/random.js";
import { exactMechanisms } from "../../../src/privacy/mechanisms.js";

export function seededMechanisms(seed) {
  const random = new Random(seed);
  return exactMechanisms((words) => {
    for (let i = 0; i < words.length; i++) words[i] = random.word();
  });
}

/** The Clopper-Pearson lower limit of a probability, which is too high with a chance of at most `risk`. */
export function lowerLimit(hits, runs, risk) {
  const chanceOfAsMany = (p) => {
    let [logChoose, total] = [0, 0];
    for (let k = runs; k >= hits; k--) {
      total += Math.exp(logChoose + k * Math.log(p) + (runs - k) * Math.log1p(-p));
      logChoose += Math.log(k / (runs - k + 1));
    }
    return total;
  };
  let [low, high] = [0, 1];
  for (let step = 0; step < 30; step++) {
    const middle = (low + high) / 2;
    if (chanceOfAsMany(middle) < risk) low = middle;
    else high = middle;
  }
  return low;
}

export const upperLimit = (hits, runs, risk) => 1 - lowerLimit(runs - hits, runs, risk);

/** A dataset of these rows. Its columns claim to be text, as private training may use nothing but their names. */
export function sourceOf(rows, names = Object.keys(rows[0])) {
  const cells = new Map(
    names.map((name) => [name, { values: rows.map((row) => (row[name] == null ? null : String(row[name]))) }]),
  );
  return {
    columns: names.map((name) => ({ name, type: "text" })),
    rows: rows.length,
    async *frames() {
      yield { rows: rows.length, offset: 0, cells };
    },
  };
}
