/** A table of weights, none negative, with one for each joint state of its variables. The last variable varies fastest. */
export interface Factor {
  readonly variables: readonly number[];
  readonly values: Float64Array;
}

/** A product of factors. Variable i has the states 0 to `arities[i] - 1`. */
export interface FactorGraph {
  readonly arities: readonly number[];
  readonly factors: readonly Factor[];
}

/** The factor with one of its variables gone. `merge` is given the values for that variable's states. */
export function without(
  { variables, values }: Factor,
  variable: number,
  arities: readonly number[],
  merge: (values: Float64Array) => number,
): Factor {
  const stride = variables.slice(variables.indexOf(variable) + 1).reduce((size, other) => size * arities[other], 1);
  const line = new Float64Array(arities[variable]);
  const merged = new Float64Array(values.length / line.length).map((_, i) => {
    const start = (i - (i % stride)) * line.length + (i % stride);
    for (let state = 0; state < line.length; state++) line[state] = values[start + state * stride];
    return merge(line);
  });
  return { variables: variables.filter((other) => other !== variable), values: merged };
}
