import * as tf from "@tensorflow/tfjs";
import { valueAndGradient } from "../tensor/autodiff";
import { type NdArray, zeros } from "../tensor/ndarray";
import type { Traced } from "../tensor/tree";

/**
 * Parameters with their Adam state. The moments are kept as decayed sums beside the sums of their decay weights;
 * their ratio is the bias-corrected moment of Kingma and Ba (2015), in two passes fewer over the parameters.
 */
export type Trainable = {
  readonly parameters: NdArray;
  readonly gradientSum: NdArray;
  readonly squareSum: NdArray;
  readonly gradientWeight: NdArray;
  readonly squareWeight: NdArray;
};

export function trainable(parameters: NdArray): Trainable {
  const [gradientSum, squareSum] = [zeros(parameters.shape), zeros(parameters.shape)];
  return { parameters, gradientSum, squareSum, gradientWeight: zeros([]), squareWeight: zeros([]) };
}

export interface AdamOptions {
  /** A tensor where it follows a schedule. */
  readonly learningRate: number | tf.Tensor;
  readonly beta1?: number;
  readonly beta2?: number | tf.Tensor;
  readonly epsilon?: number;
  /** Decoupled weight decay, which makes this AdamW (Loshchilov and Hutter, 2019). A tensor gives each entry its own. */
  readonly weightDecay?: number | tf.Tensor;
  /** Clamps each entry of the gradient to ± this. */
  readonly clipEntries?: number | null;
  /** Scales the gradient down to this Euclidean norm. */
  readonly clipNorm?: number | null;
}

const norm = (x: tf.Tensor): tf.Tensor => tf.sqrt(tf.sum(tf.square(x)));

function clip(gradient: tf.Tensor, { clipEntries, clipNorm }: AdamOptions): tf.Tensor {
  const clamped = clipEntries ? tf.clipByValue(gradient, -clipEntries, clipEntries) : gradient;
  return clipNorm ? tf.mul(clamped, tf.div(clipNorm, tf.maximum(norm(clamped), clipNorm))) : clamped;
}

export function adamStep(state: Traced<Trainable>, rawGradient: tf.Tensor, options: AdamOptions): Traced<Trainable> {
  const { learningRate, beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8, weightDecay = 0 } = options;
  const gradient = clip(rawGradient, options);
  const gradientSum = tf.add(tf.mul(state.gradientSum, beta1), gradient);
  const squareSum = tf.add(tf.mul(state.squareSum, beta2), tf.square(gradient));
  const gradientWeight = tf.add(tf.mul(state.gradientWeight, beta1), 1);
  const squareWeight = tf.add(tf.mul(state.squareWeight, beta2), 1);

  // rate · m̂ / (√v̂ + ε), with both weights moved onto scalars.
  const rootWeight = tf.sqrt(squareWeight);
  const direction = tf.div(gradientSum, tf.add(tf.sqrt(squareSum), tf.mul(rootWeight, epsilon)));
  const change = tf.mul(direction, tf.div(tf.mul(rootWeight, learningRate), gradientWeight));
  const decayed = weightDecay
    ? tf.mul(state.parameters, tf.sub(1, tf.mul(learningRate, weightDecay)))
    : state.parameters;
  return { parameters: tf.sub(decayed, change), gradientSum, squareSum, gradientWeight, squareWeight };
}

/**
 * One Adam step on `state.parameters`, the only thing that `lossOf` trains.
 * @returns the new state, the norm of the gradient before clipping, and whatever `lossOf` returned
 */
export function minimise<Value extends { readonly loss: tf.Tensor }>(
  state: Traced<Trainable>,
  options: AdamOptions,
  lossOf: (parameters: tf.Tensor) => Value,
): Value & { readonly next: Traced<Trainable>; readonly gradientNorm: tf.Tensor } {
  const { value, gradient } = valueAndGradient(lossOf, state.parameters);
  return { ...value, next: adamStep(state, gradient, options), gradientNorm: norm(gradient) };
}
