// Solvers for dz/dt = f(z), in which each row runs for its own `duration` [B, 1]. Gradients pass through the steps.
import * as tf from "@tensorflow/tfjs";
import { ERROR_WEIGHTS, LEAST_FACTOR, MOST_FACTOR, SAFETY, STAGES } from "../support/dormand-prince";
import { stopGradient } from "../tensor/autodiff";

export type Field = (position: tf.Tensor) => tf.Tensor;

/** The classical method of order four, in equal steps. */
export function rungeKutta(field: Field, start: tf.Tensor, duration: tf.Tensor, steps: number): tf.Tensor {
  // A product spreads the lengths over the columns once. Broadcasting would do it again in every stage.
  const [half, whole, sixth] = [2, 1, 6].map((part) =>
    tf.matMul(duration, tf.fill([1, start.shape[1] as number], 1 / (part * steps))),
  );
  let position = start;
  for (let step = 0; step < steps; step++) {
    const first = field(position);
    const second = field(tf.add(position, tf.mul(first, half)));
    const third = field(tf.add(position, tf.mul(second, half)));
    const fourth = field(tf.add(position, tf.mul(third, whole)));
    position = tf.add(position, tf.mul(tf.add(tf.add(first, fourth), tf.mul(tf.add(second, third), 2)), sixth));
  }
  return position;
}

export interface Tolerances {
  readonly relative: number;
  readonly absolute: number;
  /** A graph cannot loop, so it holds this many attempts. Those after a row's end have length 0. */
  readonly attempts: number;
}

/** Each row chooses its own steps. One that has not arrived after the last attempt becomes NaN. */
export function dormandPrince(field: Field, start: tf.Tensor, duration: tf.Tensor, tolerances: Tolerances): tf.Tensor {
  const choose = (rows: tf.Tensor, chosen: tf.Tensor, other: tf.Tensor): tf.Tensor =>
    tf.where(tf.broadcastTo(rows, chosen.shape), chosen, other);
  let [position, slope, left, step] = [start, field(start), duration, duration];
  for (let attempt = 0; attempt < tolerances.attempts; attempt++) {
    const [length, slopes, from] = [tf.minimum(step, left), [slope], position];
    const move = (weights: readonly number[]): tf.Tensor =>
      tf.mul(
        tf.addN(weights.flatMap((weight, stage) => (weight === 0 ? [] : [tf.mul(slopes[stage], weight)]))),
        length,
      );
    let trial = from;
    for (const weights of STAGES) slopes.push(field((trial = tf.add(from, move(weights)))));

    const allowed = tf.add(tf.mul(tf.maximum(tf.abs(from), tf.abs(trial)), tolerances.relative), tolerances.absolute);
    const squares = stopGradient(tf.mean(tf.square(tf.div(move(ERROR_WEIGHTS), allowed)), 1, true));
    const accepted = tf.lessEqual(squares, 1);
    [position, slope] = [choose(accepted, trial, from), choose(accepted, slopes[STAGES.length], slope)];
    left = choose(accepted, tf.sub(left, length), left);
    const factor = tf.clipByValue(tf.mul(tf.pow(tf.add(squares, 1e-20), -0.1), SAFETY), LEAST_FACTOR, MOST_FACTOR);
    step = tf.mul(length, choose(tf.less(squares, Infinity), factor, tf.fill(factor.shape, LEAST_FACTOR)));
  }
  return tf.add(position, choose(tf.lessEqual(left, 0), tf.zerosLike(left), tf.fill(left.shape, NaN)));
}
