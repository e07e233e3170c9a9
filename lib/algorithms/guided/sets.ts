// Several actions for each state of a batch, as [B, N, D].
import * as tf from "@tensorflow/tfjs";
import { stopGradient } from "../../tensor/autodiff";

/** A value [B, N] for each action of `sets`. */
export type SetValues = (sets: tf.Tensor) => tf.Tensor;

/** Runs a function of rows on every member of every set. Its [B · N, …] comes back as [B, N, …]. */
export function overSets(
  observation: tf.Tensor,
  sets: tf.Tensor,
  ofRows: (observation: tf.Tensor, members: tf.Tensor) => tf.Tensor,
): tf.Tensor {
  const [rows, count] = sets.shape;
  const each = tf.reshape(tf.tile(tf.expandDims(observation, 1), [1, count, 1]), [rows * count, -1]);
  const result = ofRows(each, tf.reshape(sets, [rows * count, -1]));
  return tf.reshape(result, [rows, count, ...result.shape.slice(1)]);
}

/** The `count` members with the highest values, best first: [B, count, D]. */
export function bestOf(sets: tf.Tensor, valueOf: SetValues, count: number = 1): tf.Tensor {
  const members = sets.shape[1] as number;
  if (members === 1) return sets;
  const values = stopGradient(valueOf(sets));
  const indices = count === 1 ? tf.expandDims(tf.argMax(values, 1), 1) : tf.topk(values, count).indices;
  return tf.matMul(tf.cast(tf.oneHot(indices, members), "float32"), sets);
}

/** |x_i − y_j|² within each state: [B, I, D] and [B, J, D] → [B, I, J]. */
export const squaredDistances = (x: tf.Tensor, y: tf.Tensor): tf.Tensor =>
  tf.sum(tf.squaredDifference(tf.expandDims(x, 2), tf.expandDims(y, 1)), 3);

/** Σ_j weights_ij (y_j − x_i): [B, I, D]. */
export const pullTowards = (x: tf.Tensor, y: tf.Tensor, weights: tf.Tensor): tf.Tensor =>
  tf.sub(tf.matMul(weights, y), tf.mul(tf.sum(weights, 2, true), x));
