import * as tf from "@tensorflow/tfjs";

export type Activation = (x: tf.Tensor) => tf.Tensor;

const GELU_SLOPE = 2 * Math.sqrt(2 / Math.PI);

export const ACTIVATIONS = {
  relu: (x: tf.Tensor): tf.Tensor => tf.relu(x),
  tanh: (x: tf.Tensor): tf.Tensor => tf.tanh(x),
  elu: (x: tf.Tensor): tf.Tensor => tf.elu(x),
  silu: (x: tf.Tensor): tf.Tensor => tf.mul(x, tf.sigmoid(x)),
  mish: (x: tf.Tensor): tf.Tensor => tf.mul(x, tf.tanh(tf.softplus(x))),
  /** The tanh approximation, through (1 + tanh u)/2 = σ(2u). */
  gelu: (x: tf.Tensor): tf.Tensor =>
    tf.mul(x, tf.sigmoid(tf.mul(x, tf.add(tf.mul(tf.square(x), 0.044715 * GELU_SLOPE), GELU_SLOPE)))),
} as const;

export type ActivationName = keyof typeof ACTIVATIONS;

/** Zero mean and unit variance along the last axis. */
export function normalise(x: tf.Tensor, epsilon: number): tf.Tensor {
  const centred = tf.sub(x, tf.mean(x, -1, true));
  return tf.mul(centred, tf.rsqrt(tf.add(tf.mean(tf.square(centred), -1, true), epsilon)));
}
