/** Adds a normal distribution's moments about 0, times a weight, to running totals. */
export function addNormalMoments(totals: Float64Array, mean: number, variance: number, weight: number): void {
  for (let k = 0, before = 0, moment = weight; k < totals.length; k++) {
    totals[k] += moment;
    [before, moment] = [moment, mean * moment + k * variance * before];
  }
}
