// Algorithm 2's policy and objective: a mixture of tanh-Gaussians, paid for its entropy less that of its components.
import * as tf from "@tensorflow/tfjs";
import { gaussianLogDensity, tanhGaussianLogDensity } from "../../nn/distributions";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { stopGradient } from "../../tensor/autodiff";

/** `mean` and `logStd` are [B, K, A], before the tanh; `logWeight` is [B, K]. */
export type MixtureHead = Readonly<Record<"mean" | "logStd" | "logWeight", tf.Tensor>>;

const LOG_STD_RANGE = [-5, 2] as const;

export function mixtureNetwork(
  inputs: number,
  hidden: readonly number[],
  components: number,
  size: number,
): Network<tf.Tensor, MixtureHead> {
  const body = mlp({ inputs, hidden, outputs: components * (2 * size + 1) });
  return compose({ body }, (parts, observation: tf.Tensor) => {
    const [mean, logStd, logits] = tf.split(
      parts.body(observation),
      [components * size, components * size, components],
      1,
    );
    const shape = [-1, components, size];
    return {
      mean: tf.reshape(mean, shape),
      logStd: tf.clipByValue(tf.reshape(logStd, shape), ...LOG_STD_RANGE),
      logWeight: tf.logSoftmax(logits),
    };
  });
}

/** `noise` [B, K, A] is normal and `gumbel` [B, K] is Gumbel. */
export type MixtureDraws = Readonly<Record<"noise" | "gumbel", tf.Tensor>>;

function logSumExp(values: tf.Tensor): tf.Tensor {
  const largest = stopGradient(tf.max(values, -1, true));
  return tf.squeeze(tf.add(largest, tf.log(tf.sum(tf.exp(tf.sub(values, largest)), -1, true))), [values.rank - 1]);
}

/** log π_m [B] of tanh(`raw`), for `raw` [B, A]. */
export function mixtureLogDensity({ mean, logStd, logWeight }: MixtureHead, raw: tf.Tensor): tf.Tensor {
  // The tanh stretches every component alike, so its term is taken once, from a standard normal.
  const [zero, each] = [tf.zerosLike(raw), gaussianLogDensity(tf.expandDims(raw, 1), mean, logStd)];
  const stretch = tf.sub(tanhGaussianLogDensity(raw, zero, zero), gaussianLogDensity(raw, zero, zero));
  return tf.add(logSumExp(tf.add(logWeight, each)), stretch);
}

export const componentDraws = ({ mean, logStd }: MixtureHead, noise: tf.Tensor): tf.Tensor =>
  tf.add(mean, tf.mul(tf.exp(logStd), noise));

/** The drawn component, one-hot [B, K]. */
export function drawnComponent({ logWeight }: MixtureHead, gumbel: tf.Tensor): tf.Tensor {
  return tf.cast(
    tf.oneHot(tf.argMax(stopGradient(tf.add(logWeight, gumbel)), 1), logWeight.shape[1] as number),
    "float32",
  );
}

export const chosenOf = (choice: tf.Tensor, perComponent: tf.Tensor): tf.Tensor =>
  tf.sum(tf.mul(tf.expandDims(choice, 2), perComponent), 1);

/**
 * F = Q(a) − log π_m(a) + α log π_k(a), whose mean is the bracket of Eq. (3).
 * @param choice [B, K], one-hot in its values
 * @param raws   [B, K, A], a draw of each component
 */
export function mixtureGain(
  head: MixtureHead,
  choice: tf.Tensor,
  raws: tf.Tensor,
  alpha: number,
  valueOf: (action: tf.Tensor) => tf.Tensor,
): tf.Tensor {
  const raw = chosenOf(choice, raws);
  const own = tf.sum(tf.mul(choice, tanhGaussianLogDensity(raws, head.mean, head.logStd)), 1);
  return tf.add(tf.sub(valueOf(tf.tanh(raw)), mixtureLogDensity(head, raw)), tf.mul(own, alpha));
}

export const ESTIMATORS = ["straight-through", "score", "enumerated"] as const;

/** [B], whose gradient estimates that of the mean of F. The choice of a component has no derivative of its own. */
export function actorObjective(
  estimator: (typeof ESTIMATORS)[number],
  head: MixtureHead,
  { noise, gumbel }: MixtureDraws,
  alpha: number,
  valueOf: (action: tf.Tensor) => tf.Tensor,
): tf.Tensor {
  const [raws, hard] = [componentDraws(head, noise), drawnComponent(head, gumbel)];
  if (estimator === "straight-through") {
    const soft = tf.softmax(tf.add(head.logWeight, gumbel));
    return mixtureGain(head, tf.add(hard, tf.sub(soft, stopGradient(soft))), raws, alpha, valueOf);
  }
  if (estimator === "score") {
    // Eq. (16): the densities are differentiated only through the action.
    const held = {
      mean: stopGradient(head.mean),
      logStd: stopGradient(head.logStd),
      logWeight: stopGradient(head.logWeight),
    };
    const [gain, logWeight] = [mixtureGain(held, hard, raws, alpha, valueOf), tf.sum(tf.mul(hard, head.logWeight), 1)];
    return tf.add(gain, tf.mul(stopGradient(gain), tf.sub(logWeight, stopGradient(logWeight))));
  }
  const components = hard.shape[1] as number;
  const gains = tf
    .unstack(tf.eye(components))
    .map((row) => mixtureGain(head, tf.add(tf.zerosLike(hard), row), raws, alpha, valueOf));
  return tf.sum(tf.mul(tf.exp(head.logWeight), tf.stack(gains, 1)), 1);
}
