// Flows from noise at time 0 to data at time 1 (Lipman et al., 2023).
import * as tf from "@tensorflow/tfjs";
import { solveOde, type VelocityField } from "./ode";

/** Follows the field from time 0 to 1 in equal Euler steps. Gradients pass through every step. */
export function eulerFlow(velocity: VelocityField, start: tf.Tensor, steps: number): tf.Tensor {
  return solveOde(velocity, start, { solver: "euler", steps });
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

/** The same along a quarter of an ellipse: sin(πt/2) data + cos(πt/2) noise. */
export function curvedPath(noise: tf.Tensor, data: tf.Tensor, time: tf.Tensor): ReturnType<typeof straightPath> {
  const angle = tf.mul(time, Math.PI / 2);
  const [alpha, beta] = [tf.sin(angle), tf.cos(angle)];
  return {
    position: tf.add(tf.mul(alpha, data), tf.mul(beta, noise)),
    velocity: tf.mul(tf.sub(tf.mul(beta, data), tf.mul(alpha, noise)), Math.PI / 2),
  };
}
