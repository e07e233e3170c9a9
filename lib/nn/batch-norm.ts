// An ensemble of MLPs with batch renormalisation (Ioffe, 2017) before every linear layer.
import * as tf from "@tensorflow/tfjs";
import { stopGradient } from "../tensor/autodiff";
import { ndarray, type NdArray } from "../tensor/ndarray";
import { fanInUniform } from "./initialisers";
import { type Block, network, type Network } from "./network";

export interface NormalisedInput {
  /** [B, inputs] */
  readonly x: tf.Tensor;
  /** [2, E, 1, all layers' inputs] The running means and variances. */
  readonly statistics: tf.Tensor;
  /** By the running statistics, by the batch's own, or by the batch's corrected towards the running ones. */
  readonly mode: "running" | "batch" | "renormalised";
}

const [MOMENTUM, EPSILON, MOST_RATIO, MOST_SHIFT] = [0.99, 1e-5, 3, 5];

/** x [E, B, F] normalised, with the moments that the running ones should move towards. */
function normalised(x: tf.Tensor, running: tf.Tensor, mode: NormalisedInput["mode"]): [tf.Tensor, tf.Tensor] {
  const [mean, variance] = tf.unstack(running);
  const inverse = tf.rsqrt(tf.add(variance, EPSILON));
  if (mode === "running") return [tf.mul(tf.sub(x, mean), inverse), running];
  const ownMean = tf.mean(x, 1, true);
  const ownVariance = tf.mean(tf.square(tf.sub(x, ownMean)), 1, true);
  const ownStd = tf.sqrt(tf.add(ownVariance, EPSILON));
  const [standard, moments] = [tf.div(tf.sub(x, ownMean), ownStd), stopGradient(tf.stack([ownMean, ownVariance]))];
  if (mode === "batch") return [standard, moments];
  const ratio = tf.clipByValue(stopGradient(tf.mul(ownStd, inverse)), 1 / MOST_RATIO, MOST_RATIO);
  const shift = tf.clipByValue(stopGradient(tf.mul(tf.sub(ownMean, mean), inverse)), -MOST_SHIFT, MOST_SHIFT);
  return [tf.add(tf.mul(standard, ratio), shift), moments];
}

/** Gives [E, B, outputs], and the running statistics after this batch. */
export function batchNormalisedMlp(
  options: Readonly<Record<"inputs" | "outputs" | "ensemble", number>> & { readonly hidden: readonly number[] },
): Network<NormalisedInput, Record<"output" | "statistics", tf.Tensor>> & { readonly firstStatistics: NdArray } {
  const { inputs, hidden, outputs, ensemble } = options;
  const widths = [inputs, ...hidden];
  const blocks = widths.flatMap((width, layer): Block[] => {
    const next = hidden[layer] ?? outputs;
    const { weight, bias } = fanInUniform(width, next);
    return [
      { shape: [ensemble, 1, width], draw: () => 1 },
      { shape: [ensemble, 1, width], draw: () => 0 },
      { shape: [ensemble, width, next], draw: weight },
      { shape: [ensemble, 1, next], draw: bias },
    ];
  });
  const features = widths.reduce((a, b) => a + b);
  return {
    firstStatistics: ndarray(new Float32Array(2 * ensemble * features).fill(1, ensemble * features), [
      2,
      ensemble,
      1,
      features,
    ]),
    ...network(blocks, (tensors, { x, statistics, mode }: NormalisedInput) => {
      let output = tf.tile(tf.expandDims(x, 0), [ensemble, 1, 1]);
      const moments = tf.split(statistics, widths, 3).map((running, layer) => {
        const [scale, shift, weight, bias] = tensors.slice(4 * layer);
        const [standard, seen] = normalised(layer > 0 ? tf.relu(output) : output, running, mode);
        output = tf.add(tf.matMul(tf.add(tf.mul(standard, scale), shift), weight), bias);
        return seen;
      });
      return { output, statistics: tf.add(tf.mul(statistics, MOMENTUM), tf.mul(tf.concat(moments, 3), 1 - MOMENTUM)) };
    }),
  };
}
