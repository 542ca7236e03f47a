const MOMENTUM = 0.9;
const MEMORY = 0.999;
const EPSILON = 1e-8;

/** Adam (Kingma and Ba, 2015), over parameters that it changes in place. */
export class Adam {
  private readonly means: Float64Array;
  private readonly squares: Float64Array;
  private steps = 0;

  /** Each step also takes `weightDecay` times its rate off every parameter, as a share (Loshchilov and Hutter, 2019). */
  constructor(
    readonly parameters: Float64Array,
    private readonly weightDecay = 0,
  ) {
    this.means = new Float64Array(parameters.length);
    this.squares = new Float64Array(parameters.length);
  }

  /** Takes a step up the gradient. An entry whose square is not finite counts as 0, since it would stay for ever. */
  climb(gradient: Float64Array, rate: number): void {
    const { parameters, means, squares } = this;
    this.steps++;
    const stride = rate / (1 - MOMENTUM ** this.steps);
    const unbias = 1 / (1 - MEMORY ** this.steps);
    // A third of a network's step is spent here, and a module's constants would be fetched anew for each entry.
    const meanGain = 1 - MOMENTUM;
    const squareGain = 1 - MEMORY;
    const floor = +EPSILON;
    const kept = 1 - rate * this.weightDecay;
    for (let i = 0, count = parameters.length; i < count; i++) {
      const given = gradient[i];
      const slope = Math.abs(given) < 1e150 ? given : 0;
      const mean = means[i] + meanGain * (slope - means[i]);
      const square = squares[i] + squareGain * (slope * slope - squares[i]);
      means[i] = mean;
      squares[i] = square;
      parameters[i] = kept * parameters[i] + (stride * mean) / (Math.sqrt(unbias * square) + floor);
    }
  }
}
