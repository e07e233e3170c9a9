// Networks of linear → dropout → SiLU → LayerNorm blocks, the last without a gain or bias.
import * as tf from "@tensorflow/tfjs";
import { type NdArray, type Shape, sizeOf } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { type ActivationName, ACTIVATIONS, normalise } from "./activations";
import { mlp, type MlpOptions } from "./mlp";
import { network, type Network } from "./network";

export interface Masked {
  readonly input: tf.Tensor;
  /** One for each hidden layer. Without them nothing is dropped. */
  readonly masks?: readonly tf.Tensor[];
}

export interface DropoutMlpOptions extends Omit<MlpOptions, "layerNorm" | "activation" | "outputs"> {
  readonly outputs: number;
  readonly activation: ActivationName;
  /** LayerNorm's ε in each hidden layer, or null for no LayerNorm. */
  readonly epsilons: readonly number[] | null;
}

export function dropoutMlp({ epsilons, ...options }: DropoutMlpOptions): Network<Masked> {
  return network(mlp(options).blocks, (tensors, { input, masks }: Masked) => {
    const linear = (x: tf.Tensor, layer: number): tf.Tensor =>
      tf.add(tf.matMul(x, tensors[2 * layer]), tensors[2 * layer + 1]);
    const features = options.hidden.reduce((x, _, layer) => {
      const active = ACTIVATIONS[options.activation](masks ? tf.mul(linear(x, layer), masks[layer]) : linear(x, layer));
      return epsilons ? normalise(active, epsilons[layer]) : active;
    }, input);
    return linear(features, options.hidden.length);
  });
}

/**
 * Draws masks of mean 1, each time into the same memory. Only the gaps between zeros are drawn, so the cost is in
 * proportion to the rate.
 */
export function dropoutMasks(shape: Shape, rate: number): (random: Random) => NdArray {
  const kept = 1 / (1 - rate);
  const data = new Float32Array(sizeOf(shape)).fill(kept);
  let dropped: number[] = [];
  return (random) => {
    for (const at of dropped) data[at] = kept;
    dropped = [];
    const gap = (): number => Math.floor(Math.log1p(-random.uniform()) / Math.log1p(-rate));
    for (let at = rate > 0 ? gap() : Infinity; at < data.length; at += 1 + gap()) dropped.push(at);
    for (const at of dropped) data[at] = 0;
    return { data, shape };
  };
}
