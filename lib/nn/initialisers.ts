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
