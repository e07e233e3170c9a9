import type { Random } from "../tensor/random";

/** How a layer with `fanIn` inputs and `fanOut` outputs starts. */
export type Initialiser = (
  fanIn: number,
  fanOut: number,
) => { readonly weight: (random: Random) => number; readonly bias: (random: Random) => number };

const uniform =
  (bound: number) =>
  (random: Random): number =>
    random.uniform(-bound, bound);
const normal =
  (variance: number) =>
  (random: Random): number =>
    Math.sqrt(variance) * random.normal();
const zero = (): number => 0;

/** Weights and biases uniform within ±1/√fanIn, as PyTorch's layers start. */
export const fanInUniform: Initialiser = (fanIn) => ({ weight: uniform(fanIn ** -0.5), bias: uniform(fanIn ** -0.5) });

/** Glorot and Bengio (2010), with zero biases. */
export const glorotUniform: Initialiser = (fanIn, fanOut) => ({
  weight: uniform(Math.sqrt(6 / (fanIn + fanOut))),
  bias: zero,
});

/** Glorot's variance times gain², normally distributed, with zero biases. */
export function glorotNormal(gain: number): Initialiser {
  return (fanIn, fanOut) => ({ weight: normal((2 * gain * gain) / (fanIn + fanOut)), bias: zero });
}

/** Variance gain²/fanIn, with zero biases. */
export function fanInNormal(gain: number): Initialiser {
  return (fanIn) => ({ weight: normal((gain * gain) / fanIn), bias: zero });
}

/** `count` orthonormal vectors, uniformly distributed: Gram–Schmidt on Gaussian ones. */
function orthonormalVectors(count: number, length: number, random: Random): Float64Array[] {
  const basis: Float64Array[] = [];
  while (basis.length < count) {
    const vector = Float64Array.from({ length }, () => random.normal());
    for (const earlier of basis) {
      let overlap = 0;
      for (let index = 0; index < length; index++) overlap += vector[index] * earlier[index];
      for (let index = 0; index < length; index++) vector[index] -= overlap * earlier[index];
    }
    const norm = Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));
    basis.push(vector.map((value) => value / norm));
  }
  return basis;
}

/** `gain` times a matrix with orthonormal rows or columns, whichever are fewer (Saxe et al., 2014); zero biases. */
export function orthogonal(gain: number): Initialiser {
  return (fanIn, fanOut) => {
    let basis: Float64Array[] = [];
    let drawn = 0;
    // Entries are asked for one by one, row after row, so each matrix is made when its first is.
    const weight = (random: Random): number => {
      const entry = drawn++ % (fanIn * fanOut);
      if (entry === 0) basis = orthonormalVectors(Math.min(fanIn, fanOut), Math.max(fanIn, fanOut), random);
      const [row, column] = [Math.floor(entry / fanOut), entry % fanOut];
      return gain * (fanIn <= fanOut ? basis[row][column] : basis[column][row]);
    };
    return { weight, bias: zero };
  };
}
