// Flows from noise at time 0 to data at time 1 (Lipman et al., 2023).
import * as tf from "@tensorflow/tfjs";

export type VelocityField = (position: tf.Tensor, time: number) => tf.Tensor;

/** Follows the field from time 0 to 1 in equal Euler steps. Gradients pass through every step. */
export function eulerFlow(velocity: VelocityField, start: tf.Tensor, steps: number): tf.Tensor {
  let position = start;
  for (let step = 0; step < steps; step++) {
    position = tf.add(position, tf.mul(velocity(position, step / steps), 1 / steps));
  }
  return position;
}

/** The point at `time` [B, 1] on the straight line from `noise` to `data`, and the line's velocity. */
export function straightPath(
  noise: tf.Tensor,
  data: tf.Tensor,
  time: tf.Tensor,
): { position: tf.Tensor; velocity: tf.Tensor } {
  const velocity = tf.sub(data, noise);
  return { position: tf.add(noise, tf.mul(time, velocity)), velocity };
}
