// The drifting loss of Koo, Park, Choi, Min and Sung (2026), as printed and as released. Both nudge a policy's own
// samples [B, G, D] towards some positives [B, P, D], and away from each other.
import * as tf from "@tensorflow/tfjs";
import { identity } from "../../support/linear";
import { stopGradient } from "../../tensor/autodiff";
import { pullTowards, squaredDistances } from "../guided/sets";

/** The kernel-weighted mean of y − x, with a Gaussian of width h. With `isOwn`, y is x, and each is left out of its own. */
export function meanShift(x: tf.Tensor, y: tf.Tensor, width: number, isOwn: boolean = false): tf.Tensor {
  const logits = tf.mul(squaredDistances(x, y), -0.5 / width ** 2);
  return pullTowards(
    x,
    y,
    tf.softmax(isOwn ? tf.sub(logits, tf.mul(tf.tensor2d(identity(x.shape[1] as number)), 1e30)) : logits),
  );
}

/** V of Eq. (3). With Gaussian kernels it is h² times the gap between two smoothed scores (Eq. 8). */
export const printedField = (samples: tf.Tensor, positives: tf.Tensor, width: number): tf.Tensor =>
  tf.sub(meanShift(samples, positives, width), meanShift(samples, samples, width, true));

/**
 * The released force, whose mean square is 1 at each temperature, and the length by which it is scaled. Distances are
 * not squared, and are relative to their mean over the whole batch.
 */
export function releasedField(
  samples: tf.Tensor,
  positives: tf.Tensor,
  temperatures: readonly number[],
): { force: tf.Tensor; scale: tf.Tensor } {
  const [[, own, size], others] = [samples.shape, positives.shape[1] as number];
  const distances = tf.sqrt(tf.maximum(squaredDistances(samples, tf.concat([samples, positives], 1)), 1e-8));
  const typical = tf.mean(distances);
  const scale = tf.maximum(tf.div(typical, Math.sqrt(size)), 1e-3);
  const selves = tf.tensor2d(identity(own + others).slice(0, own));
  const relative = tf.add(tf.div(distances, tf.maximum(typical, 1e-3)), tf.mul(selves, 100));
  const forces = temperatures.map((temperature) => {
    const logits = tf.div(relative, -temperature);
    const overSamples = tf.transpose(tf.softmax(tf.transpose(logits, [0, 2, 1])), [0, 2, 1]);
    const [push, pull] = tf.split(tf.sqrt(tf.maximum(tf.mul(tf.softmax(logits), overSamples), 1e-6)), [own, others], 2);
    const [towards, away] = [
      tf.mul(tf.sum(push, 2, true), tf.matMul(pull, positives)),
      tf.mul(tf.sum(pull, 2, true), tf.matMul(push, samples)),
    ];
    const force = tf.div(tf.sub(towards, away), scale);
    return tf.mul(force, tf.rsqrt(tf.maximum(tf.mean(tf.square(force)), 1e-8)));
  });
  return { force: tf.addN(forces), scale };
}

export interface DriftOptions {
  readonly form: "released" | "printed";
  /** The released form's temperatures, or the printed form's widths. Their fields add up. */
  readonly bandwidths: readonly number[];
}

/** Eq. (4): regress each sample on itself, moved by the field. */
export function driftLoss({ form, bandwidths }: DriftOptions, samples: tf.Tensor, positives: tf.Tensor): tf.Tensor {
  const [still, targets] = [stopGradient(samples), stopGradient(positives)];
  if (form === "printed") {
    const moved = tf.addN([still, ...bandwidths.map((width) => printedField(still, targets, width))]);
    return tf.mean(tf.sum(tf.squaredDifference(samples, moved), 2));
  }
  const { force, scale } = releasedField(still, targets, bandwidths);
  return tf.mean(tf.squaredDifference(tf.div(tf.sub(samples, still), scale), force));
}
