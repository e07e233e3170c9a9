// Rollouts in a model and the values that they give: Kubo, Parmas and Ishii (2025), Section 3.
import * as tf from "@tensorflow/tfjs";

/** What follows states [B, S] and actions [B, A]. `continues` [B] is false where the next state is terminal. */
export type Prediction = Readonly<Record<"reward" | "next" | "continues", tf.Tensor>>;
export type Draw = Readonly<Record<"action" | "logDensity", tf.Tensor>>;

/** Both are reparameterised: the step's number says which noise to use, and gradients pass through. */
export interface Imagination {
  act(state: tf.Tensor, step: number): Draw;
  predict(state: tf.Tensor, action: tf.Tensor, step: number): Prediction;
}

/** T steps: T rewards, and T + 1 of everything else. `alive` is m, which is false from a terminal state on. */
export interface Rollout {
  readonly states: readonly tf.Tensor[];
  readonly draws: readonly Draw[];
  readonly rewards: readonly tf.Tensor[];
  readonly alive: readonly tf.Tensor[];
}

/** The distribution rollout and the training rollout are both this. Only the second is differentiated. */
export function rollOut({ act, predict }: Imagination, start: tf.Tensor, steps: number): Rollout {
  const [states, draws, rewards] = [[start], [act(start, 0)], [] as tf.Tensor[]];
  const alive = [tf.ones([start.shape[0]], "bool")];
  for (let step = 0; step < steps; step++) {
    const { reward, next, continues } = predict(states[step], draws[step].action, step);
    rewards.push(reward);
    alive.push(tf.logicalAnd(alive[step], continues));
    states.push(next);
    draws.push(act(next, step + 1));
  }
  return { states, draws, rewards, alive };
}

export interface Objective {
  readonly discount: number;
  readonly temperature: number | tf.Tensor;
}

/**
 * Eq. (9): Q̂ = r₀ + Σ γᵗ mₜ (rₜ − α ℓₜ) + γᵀ m_T (Q(s_T, a_T) − α ℓ_T), with the sum from 1 to T − 1.
 * With T = 0 it is Q itself.
 */
export function expandedActionValue(
  { states, draws, rewards, alive }: Rollout,
  value: (state: tf.Tensor, action: tf.Tensor) => tf.Tensor,
  { discount, temperature }: Objective,
): tf.Tensor {
  const last = rewards.length;
  return rewards.reduceRight(
    (later, reward, step) => {
      const soft = tf.sub(later, tf.mul(temperature, draws[step + 1].logDensity));
      return tf.add(reward, tf.mul(tf.where(alive[step + 1], soft, tf.zerosLike(soft)), discount));
    },
    value(states[last], draws[last].action),
  );
}

/** Eq. (7): V̂ = Q̂ − α ℓ₀. */
export function expandedValue(
  rollout: Rollout,
  value: (state: tf.Tensor, action: tf.Tensor) => tf.Tensor,
  objective: Objective,
): tf.Tensor {
  const bonus = tf.mul(objective.temperature, rollout.draws[0].logDensity);
  return tf.sub(expandedActionValue(rollout, value, objective), bonus);
}

/**
 * Appendix A.5: the 1st and 99th percentiles of the soft rewards, each as if earned for ever. As in the released code,
 * predictions past a terminal state count too, which lowers the first where episodes end.
 */
export function valueBounds({ draws, rewards }: Rollout, { discount, temperature }: Objective): tf.Tensor {
  const earned = tf.concat(rewards.map((reward, step) => tf.sub(reward, tf.mul(temperature, draws[step].logDensity))));
  const tail = Math.ceil(earned.size / 100);
  const edge = (values: tf.Tensor): tf.Tensor => tf.min(tf.topk(values, tail).values);
  return tf.div(tf.stack([tf.neg(edge(tf.neg(earned))), edge(earned)]), 1 - discount);
}
