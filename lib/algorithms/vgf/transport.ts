// Value gradient flow: Xu, Hu, Sojoudi and Zhang (2026). A few steps of Stein variational gradient descent (Liu and Wang,
// 2016) carry samples up any differentiable reward.
import * as tf from "@tensorflow/tfjs";
import { adamStep, type Trainable } from "../../nn/adam";
import { gradient, stopGradient } from "../../tensor/autodiff";
import type { Traced } from "../../tensor/tree";
import { pullTowards, type SetValues, squaredDistances } from "../guided/sets";

export interface TransportOptions {
  /** ε */
  readonly stepSize: number;
  /** α; a lower one gives the reward more weight against the repulsion. 1 if left out. */
  readonly temperature?: number;
  /** Adam, as in the released code and by default, or the printed Eq. (7). */
  readonly stepRule?: "adam" | "plain";
  /** By default `repelling`. `smoothing` drops the repulsion and α, and `none` the whole kernel. */
  readonly kernel?: "repelling" | "smoothing" | "none";
  /** σ. By default, each set's median distance sets it. */
  readonly width?: number | null;
  /** Each step ends within ± this. 1 if left out. */
  readonly bound?: number;
}

/** b [B, 1, 1] of the kernel exp(−b d²), from the median of all N² squared distances, the zeros included. */
export function medianSharpness(squared: tf.Tensor): tf.Tensor {
  const [rows, count] = squared.shape;
  const [lower, upper] = [(count * count - 1) >> 1, (count * count) >> 1];
  const { values } = tf.topk(stopGradient(tf.reshape(squared, [rows, -1])), upper + 1);
  const median = tf.mean(tf.slice(values, [0, lower], [rows, upper + 1 - lower]), 1);
  return tf.reshape(tf.reciprocal(tf.add(tf.div(median, Math.log(count + 1)), 1e-6)), [rows, 1, 1]);
}

/** φ of Eq. (6), from the particles and the reward's slopes at them, both [B, N, D]. */
export function steinDirection(particles: tf.Tensor, slopes: tf.Tensor, options: TransportOptions): tf.Tensor {
  const { temperature = 1, kernel = "repelling", width } = options;
  if (kernel === "none") return slopes;
  const squared = squaredDistances(particles, particles);
  const sharpness = width ? tf.scalar(0.5 / width ** 2) : medianSharpness(squared);
  const weights = tf.div(tf.exp(tf.neg(tf.mul(squared, sharpness))), particles.shape[1] as number);
  const climb = tf.matMul(weights, slopes);
  if (kernel === "smoothing") return climb;
  return tf.sub(tf.div(climb, temperature), tf.mul(pullTowards(particles, particles, weights), tf.mul(sharpness, 2)));
}

/**
 * Moves B separate sets of N particles [B, N, D], and gives their places before and after each step. It runs inside `jit`.
 * @param rewardOf [B, N, D] → [B, N], each particle by itself
 */
export function transportParticles(
  rewardOf: SetValues,
  start: tf.Tensor,
  steps: number,
  options: TransportOptions,
): tf.Tensor[] {
  const { stepSize, stepRule = "adam", bound = 1 } = options;
  const [none, zero] = [tf.zerosLike(start), tf.scalar(0)];
  let adam: Traced<Trainable> = {
    parameters: start,
    gradientSum: none,
    squareSum: none,
    gradientWeight: zero,
    squareWeight: zero,
  };
  const path = [start];
  for (let step = 0; step < steps; step++) {
    const particles = path[step];
    const direction = steinDirection(particles, gradient(rewardOf, particles), options);
    // Adam's first step is ε in every coordinate, whatever the reward's scale.
    if (stepRule === "adam")
      adam = adamStep({ ...adam, parameters: particles }, tf.neg(direction), { learningRate: stepSize });
    const moved = stepRule === "adam" ? adam.parameters : tf.add(particles, tf.mul(direction, stepSize));
    path.push(bound < Infinity ? tf.clipByValue(moved, -bound, bound) : moved);
  }
  return path;
}
