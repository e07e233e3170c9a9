import * as tf from "@tensorflow/tfjs";
import { type NdArray, type Shape, zeros } from "../tensor/ndarray";
import type { Random } from "../tensor/random";

const HALF_LOG_TWO_PI = 0.5 * Math.log(2 * Math.PI);

/** log N(x; mean, exp(logStd)²), summed over the last axis. `logStd` may be one row shared by the batch. */
export function gaussianLogDensity(x: tf.Tensor, mean: tf.Tensor, logStd: tf.Tensor): tf.Tensor {
  const standardised = tf.mul(tf.sub(x, mean), tf.exp(tf.neg(logStd)));
  return tf.sum(tf.sub(tf.mul(tf.square(standardised), -0.5), tf.add(logStd, HALF_LOG_TWO_PI)), -1);
}

/**
 * Draws tanh(mean + exp(logStd) · noise), with gradients through the draw (Haarnoja et al., 2018, Appendix C).
 * @param noise [B, A] standard normal
 * @returns the action [B, A] in (−1, 1) and its log density [B]
 */
export function sampleTanhGaussian(
  mean: tf.Tensor,
  logStd: tf.Tensor,
  noise: tf.Tensor,
): { action: tf.Tensor; logDensity: tf.Tensor } {
  const raw = tf.add(mean, tf.mul(tf.exp(logStd), noise));
  // −log(1 − tanh² u) = 2 (|u| + log(1 + e^(−2|u|)) − log 2), which stays finite where tanh rounds to ±1.
  const doubled = tf.mul(tf.abs(raw), -2);
  const stretch = tf.sub(tf.mul(tf.log(tf.add(tf.exp(doubled), 1)), 2), doubled);
  const terms = tf.sub(tf.sub(stretch, logStd), tf.mul(tf.square(noise), 0.5));
  const constant = raw.shape[raw.rank - 1] * (HALF_LOG_TWO_PI + 2 * Math.LN2);
  return { action: tf.tanh(raw), logDensity: tf.sub(tf.sum(terms, -1), constant) };
}

/** The log density [B] of tanh(`raw`), for a `raw` [B, A] that was drawn elsewhere. */
export function tanhGaussianLogDensity(raw: tf.Tensor, mean: tf.Tensor, logStd: tf.Tensor): tf.Tensor {
  return sampleTanhGaussian(mean, logStd, tf.mul(tf.sub(raw, mean), tf.exp(tf.neg(logStd)))).logDensity;
}

/** The largest of some logits after this noise is a draw from their softmax. */
export function gumbelNoise(random: Random, shape: Shape): NdArray {
  const noise = zeros(shape);
  return { shape, data: noise.data.map(() => -Math.log(-Math.log(random.uniform()))) };
}

/** The entropy of a Gaussian with independent axes, summed over the last. */
export function gaussianEntropy(logStd: tf.Tensor): tf.Tensor {
  return tf.sum(tf.add(logStd, HALF_LOG_TWO_PI + 0.5), -1);
}

/** The entropy [B] of softmax(logits), for logits [B, K]. */
export function categoricalEntropy(logits: tf.Tensor): tf.Tensor {
  const logProbabilities = tf.logSoftmax(logits);
  return tf.neg(tf.sum(tf.mul(tf.exp(logProbabilities), logProbabilities), -1));
}

/** KL(p ‖ q) between Gaussians with independent axes, summed over the last. */
export function gaussianDivergence(
  p: { readonly mean: tf.Tensor; readonly logStd: tf.Tensor },
  q: { readonly mean: tf.Tensor; readonly logStd: tf.Tensor },
): tf.Tensor {
  const logRatio = tf.sub(p.logStd, q.logStd);
  const shift = tf.mul(tf.sub(p.mean, q.mean), tf.exp(tf.neg(q.logStd)));
  const spread = tf.add(tf.exp(tf.mul(logRatio, 2)), tf.square(shift));
  return tf.sum(tf.sub(tf.mul(tf.sub(spread, 1), 0.5), logRatio), -1);
}
