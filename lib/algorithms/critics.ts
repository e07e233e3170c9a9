import * as tf from "@tensorflow/tfjs";
import { regressionLoss, type RegressionLoss } from "../nn/losses";
import { mlp, type MlpOptions } from "../nn/mlp";
import { compose, type Network } from "../nn/network";
import { jit } from "../tensor/jit";
import type { NdArray } from "../tensor/ndarray";
import type { Traced } from "../tensor/tree";
import type { ActionValues } from "./loops/offline-probes";
import type { Weights } from "./method";

export interface StateAction {
  readonly observation: tf.Tensor;
  readonly action: tf.Tensor;
}

/** E action-value networks: observation [B, S] and action [B, A] → [E, B]. */
export type Critics = Network<StateAction, tf.Tensor>;

export function critics(
  inputs: number,
  count: number,
  options: Omit<MlpOptions, "inputs" | "outputs" | "ensemble">,
): Critics {
  const body = mlp({ ...options, inputs, outputs: 1, ensemble: count > 1 ? count : undefined });
  return compose({ body }, (parts, { observation, action }: StateAction) =>
    tf.reshape(parts.body(tf.concat([observation, action], 1)), [count, -1]),
  );
}

/** Twins with a value for each of `heads` choices that go with an action: → [2, B, heads]. */
export function headedCritics(inputs: number, heads: number, hidden: readonly number[]): Critics {
  const body = mlp({ inputs, hidden, outputs: heads, ensemble: 2 });
  return compose({ body }, (parts, { observation, action }: StateAction) =>
    parts.body(tf.concat([observation, action], 1)),
  );
}

/** The mean of the critics whose present parameters `parametersNow` gives, compiled. */
export function meanActionValues(ensemble: Critics, parametersNow: () => NdArray): ActionValues {
  const values = jit((parameters: tf.Tensor, input: StateAction) => tf.mean(ensemble.apply(parameters, input), 0));
  return (input) => values(parametersNow(), input).data;
}

/** The temporal-difference target R + γⁿ V(s′), with γⁿ and any termination already in `discount`. All are [B]. */
export function tdTarget(
  batch: { readonly reward: tf.Tensor; readonly discount: tf.Tensor },
  nextValue: tf.Tensor,
): tf.Tensor {
  tf.util.assertShapesMatch(nextValue.shape.slice(-1), batch.reward.shape, "tdTarget: nextValue vs reward:");
  return tf.add(batch.reward, tf.mul(batch.discount, nextValue));
}

/** The mean loss of `values` [B] or [E, B] against `target`, with an optional weight on each entry. */
export function valueLoss(kind: RegressionLoss, values: tf.Tensor, target: tf.Tensor, weight?: tf.Tensor): tf.Tensor {
  const losses = regressionLoss(kind, values, target);
  return tf.mean(weight === undefined ? losses : tf.mul(losses, weight));
}

/** A learner whose estimate of a state's value other networks can use in their own targets. */
export interface Bootstrapping {
  /** The present values of what `bootstrap` reads. */
  bootstrapWeights(): Weights;
  /** The value [B] that its own target bootstraps from. */
  bootstrap(weights: Traced<Weights>, observation: tf.Tensor): tf.Tensor;
}
