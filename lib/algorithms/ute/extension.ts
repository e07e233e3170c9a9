// The idea of UTE (Lee et al., 2024): an ensemble values each length for which an action could be held, and the
// length is chosen with optimism or pessimism about the ensemble's disagreement. One head makes it TempoRL.
import * as tf from "@tensorflow/tfjs";
import { type AdamOptions, minimise, type Trainable } from "../../nn/adam";
import type { Updated } from "../../nn/learner";
import { pick, type RegressionLoss } from "../../nn/losses";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import type { Traced } from "../../tensor/tree";
import { type StateAction, tdTarget, valueLoss } from "../critics";
import type { TracedTransitions } from "../loops/off-policy";

/**
 * The extension policy π_e of Algorithm 1, line 8: j = argmax_j [μ_j + λ σ_j].
 * λ > 0 favours the lengths that the heads disagree on, which are the long, rarely seen ones; λ < 0 avoids them.
 * @param values [heads, B, J] the option values Q̃, where index j − 1 stands for a hold of j steps
 * @returns      [B] lengths from 1 to J
 */
export function chooseLength(values: tf.Tensor, lambda: tf.Tensor | number): tf.Tensor {
  // Eq. (3), and Eq. (4) in two passes, since a difference of squares can round below zero.
  const { mean, variance } = tf.moments(values, 0);
  const score = tf.add(mean, tf.mul(lambda, tf.sqrt(variance)));
  return tf.add(tf.cast(tf.argMax(score, -1), "float32"), 1);
}

/** Holds of `length` [B] steps. `mask` [B, heads], where given, says which heads learn from each. */
export type TracedHolds = TracedTransitions & { readonly length: tf.Tensor; readonly mask?: tf.Tensor };

/**
 * Eq. (6): every head regresses its value of the length that was played on one shared target, so that σ can shrink
 * to zero. By Proposition 1 that target may bootstrap from the action values instead of from the heads.
 * @param values    [heads, B, J]
 * @param nextValue [B] the action learner's value of the state in which the hold ended; it carries no gradient
 */
export function extensionLoss(
  kind: RegressionLoss,
  values: tf.Tensor,
  holds: TracedHolds,
  nextValue: tf.Tensor,
): tf.Tensor {
  const played = pick(values, tf.sub(holds.length, 1));
  return valueLoss(kind, played, tdTarget(holds, nextValue), holds.mask && tf.transpose(holds.mask));
}

export interface ExtensionShape {
  readonly heads: number;
  readonly maxLength: number;
  readonly trunkHidden: readonly number[];
  readonly headHidden: readonly number[];
  readonly actionEmbedding: number | null;
}

/** Observation and action [B, A] → Q̃ [heads, B, J]. A discrete action enters as its index, as in the released code. */
export type ExtensionNetwork = Network<StateAction, tf.Tensor>;

/** The action joins the features before the trunk or, if it is embedded, after it. */
export function extensionNetwork(
  shape: ExtensionShape,
  torso: Network & { readonly features: number },
  actionSize: number,
): ExtensionNetwork {
  const { heads: count, maxLength, trunkHidden, headHidden, actionEmbedding } = shape;
  const trunkInputs = torso.features + (actionEmbedding === null ? actionSize : 0);
  const trunk = mlp({ inputs: trunkInputs, hidden: trunkHidden });
  const embedding = mlp({ inputs: actionSize, hidden: actionEmbedding === null ? [] : [actionEmbedding] });
  const heads = mlp({
    inputs: (trunkHidden.at(-1) ?? trunkInputs) + (actionEmbedding ?? 0),
    hidden: headHidden,
    outputs: maxLength,
    ensemble: count > 1 ? count : undefined,
  });
  return compose({ torso, trunk, embedding, heads }, (parts, { observation, action }: StateAction) => {
    const features = parts.torso(observation);
    const joined =
      actionEmbedding === null
        ? parts.trunk(tf.concat([features, action], 1))
        : tf.concat([parts.trunk(features), parts.embedding(action)], 1);
    return tf.reshape(parts.heads(joined), [count, -1, maxLength]);
  });
}

export type ExtensionState = { readonly extension: Trainable };

export function extensionUpdate(
  options: AdamOptions & { readonly loss: RegressionLoss },
  network: ExtensionNetwork,
  state: Traced<ExtensionState>,
  holds: TracedHolds,
  nextValue: tf.Tensor,
): Updated<ExtensionState> {
  const { next, loss, gradientNorm } = minimise(state.extension, options, (parameters) => ({
    loss: extensionLoss(options.loss, network.apply(parameters, holds), holds, nextValue),
  }));
  return { state: { extension: next }, diagnostics: { extensionLoss: loss, extensionGradient: gradientNorm } };
}
