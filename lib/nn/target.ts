import * as tf from "@tensorflow/tfjs";

/** Moves a target network's parameters the fraction `rate` of the way to the online ones. */
export function polyak(target: tf.Tensor, online: tf.Tensor, rate: number | tf.Tensor): tf.Tensor {
  return tf.add(target, tf.mul(tf.sub(online, target), rate));
}
