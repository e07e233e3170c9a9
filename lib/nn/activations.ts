import * as tf from "@tensorflow/tfjs";
import { withPullback } from "../tensor/autodiff";

// GELU's tanh approximation is x σ(u) with u = b x (x² + c), because (1 + tanh v)/2 = σ(2v).
const GELU_B = 2 * 0.044715 * Math.sqrt(2 / Math.PI);
const GELU_C = 1 / 0.044715;

const geluGate = (x: tf.Tensor): tf.Tensor => tf.sigmoid(tf.mul(tf.mul(x, tf.add(tf.square(x), GELU_C)), GELU_B));

const gelu = withPullback(
  (x) => tf.mul(x, geluGate(x)),
  (x, cotangent) => {
    const gate = geluGate(x);
    const innerSlope = tf.mul(tf.add(tf.square(x), GELU_C / 3), 3 * GELU_B);
    return tf.mul(cotangent, tf.add(gate, tf.mul(tf.mul(tf.mul(x, gate), tf.sub(1, gate)), innerSlope)));
  },
);

export const ACTIVATIONS = {
  relu: (x: tf.Tensor): tf.Tensor => tf.relu(x),
  "leaky-relu": (x: tf.Tensor): tf.Tensor => tf.leakyRelu(x, 0.2),
  tanh: (x: tf.Tensor): tf.Tensor => tf.tanh(x),
  elu: (x: tf.Tensor): tf.Tensor => tf.elu(x),
  silu: (x: tf.Tensor): tf.Tensor => tf.mul(x, tf.sigmoid(x)),
  mish: (x: tf.Tensor): tf.Tensor => tf.mul(x, tf.tanh(tf.softplus(x))),
  gelu,
} as const;

export type ActivationName = keyof typeof ACTIVATIONS;

const rowMean = (x: tf.Tensor): tf.Tensor => tf.mean(x, -1, true);

/** Zero mean and unit variance along the last axis: LayerNorm before its own scale and bias. */
export function normalise(input: tf.Tensor, epsilon: number = 1e-6): tf.Tensor {
  function standardise(x: tf.Tensor): { unit: tf.Tensor; scale: tf.Tensor } {
    const centred = tf.sub(x, rowMean(x));
    const scale = tf.rsqrt(tf.add(rowMean(tf.square(centred)), epsilon));
    return { unit: tf.mul(centred, scale), scale };
  }
  return withPullback(
    (x) => standardise(x).unit,
    (x, cotangent) => {
      // Normalising forgets shifts along the ones vector and along its own result, so both leave the gradient.
      const { unit, scale } = standardise(x);
      const along = tf.mul(unit, rowMean(tf.mul(cotangent, unit)));
      return tf.mul(tf.sub(tf.sub(cotangent, rowMean(cotangent)), along), scale);
    },
  )(input);
}
