// The embedded 5(4) pair of Dormand and Prince (1980), and a solver in float64 for the tasks' own equations.

/** Row i weighs the first i + 1 slopes. The last row gives the step's result, whose slope is the seventh. */
export const STAGES: readonly (readonly number[])[] = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];

/** The fifth-order result minus the fourth-order one. */
export const ERROR_WEIGHTS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

/** The next step is this one times SAFETY · error^(−1/5), within these factors. */
export const [SAFETY, LEAST_FACTOR, MOST_FACTOR] = [0.9, 0.2, 10];

const MOST_STEPS = 1e6;

/** Follows dy/dt = field(y), which writes into `slope`. Gives NaN if the solution blows up. */
export function integrate(
  field: (y: Float64Array, slope: Float64Array) => void,
  start: readonly number[],
  duration: number,
  tolerance: number,
): number[] {
  const size = start.length;
  const [y, trial] = [Float64Array.from(start), new Float64Array(size)];
  const slopes = ERROR_WEIGHTS.map(() => new Float64Array(size));
  const weighted = (weights: readonly number[], axis: number): number => {
    let total = 0;
    for (let stage = 0; stage < weights.length; stage++) total += weights[stage] * slopes[stage][axis];
    return total;
  };
  field(y, slopes[0]);
  for (let [left, step, taken] = [duration, duration / 100, 0]; left > 0; taken++) {
    if (taken === MOST_STEPS || step < duration * 1e-14) return start.map(() => NaN);
    const length = Math.min(step, left);
    for (let stage = 0; stage < STAGES.length; stage++) {
      for (let axis = 0; axis < size; axis++) trial[axis] = y[axis] + length * weighted(STAGES[stage], axis);
      field(trial, slopes[stage + 1]);
    }
    let squares = 0;
    for (let axis = 0; axis < size; axis++) {
      const allowed = tolerance * (1 + Math.max(Math.abs(y[axis]), Math.abs(trial[axis])));
      squares += ((length * weighted(ERROR_WEIGHTS, axis)) / allowed) ** 2 / size;
    }
    if (squares <= 1) {
      left -= length;
      y.set(trial);
      slopes[0].set(slopes[STAGES.length]);
    }
    step = length * Math.min(MOST_FACTOR, Math.max(LEAST_FACTOR, SAFETY * squares ** -0.1 || 0));
  }
  return Array.from(y);
}
