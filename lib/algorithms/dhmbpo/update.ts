// One update of the critics, the actor and the temperature, all from one training rollout: Section 3.3.
import * as tf from "@tensorflow/tfjs";
import type { Updated } from "../../nn/learner";
import { polyak } from "../../nn/target";
import type { NdArray, NdData } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import { valueLoss } from "../critics";
import { type SacState, sacStep } from "../sac";
import { expandedActionValue, expandedValue, type Imagination, rollOut, type Rollout, valueBounds } from "./expansion";
import { modelInput, type Observed, type World } from "./model";
import { imagination, type Networks, type RolloutNoise } from "./networks";
import type { DhmbpoSettings } from "./settings";

/** `bounds` is [Q_l, Q_u], and `hasBounds` 0 until the first batch has set them. */
export type AgentState = SacState & { readonly bounds: NdArray; readonly hasBounds: NdArray };

export type UpdateNoise = RolloutNoise & {
  /** Which two critics make the target. */
  readonly pair: NdArray<NdData>;
  readonly masks: readonly NdArray[];
};

/** A training rollout needs only its start. Without one, whole transitions are replayed. */
export type Starts = Pick<Observed, "state"> | Observed;

/** The values [E, B] of each critic. */
export function criticValues(
  settings: DhmbpoSettings,
  networks: Networks,
  { units }: Traced<World>,
  bounds: tf.Tensor,
): (critics: tf.Tensor, state: tf.Tensor, action: tf.Tensor, masks?: readonly tf.Tensor[]) => tf.Tensor {
  const [low, high] = tf.unstack(bounds);
  return (critics, state, action, masks) => {
    const raw = tf.squeeze(networks.critics.apply(critics, { input: modelInput(units, state, action), masks }), [2]);
    if (!settings.rescaleCritics) return raw;
    return tf.add(tf.mul(raw, tf.div(tf.sub(high, low), 2)), tf.div(tf.add(high, low), 2));
  };
}

/** A stored transition as a rollout of one step, on which Eq. (9) is SAC's target. */
function replayed({ act }: Imagination, { state, action, reward, next, continues }: Observed): Rollout {
  const draws = [{ action, logDensity: act(state, 0).logDensity }, act(next, 1)];
  return {
    states: [state, next],
    draws,
    rewards: [reward],
    alive: [tf.ones(reward.shape, "bool"), tf.greater(continues, 0)],
  };
}

export function dhmbpoUpdate(
  settings: DhmbpoSettings,
  networks: Networks,
  state: Traced<AgentState>,
  world: Traced<World>,
  starts: Starts,
  noise: Traced<UpdateNoise>,
): Updated<AgentState> {
  const objective = { discount: settings.discount, temperature: tf.exp(state.logTemperature.parameters) };
  const imagined = (actor: tf.Tensor): Imagination => imagination(networks, actor, world, noise);
  // Compiled, the rollout that the critics learn from and the one that the actor differentiates are computed once.
  const trainingRollout = (actor: tf.Tensor): Rollout => rollOut(imagined(actor), starts.state, settings.trainingSteps);
  const seen =
    "next" in starts ? replayed(imagined(state.actor.parameters), starts) : trainingRollout(state.actor.parameters);

  const rate = tf.maximum(tf.sub(1, state.hasBounds), settings.boundsRate);
  const bounds = polyak(state.bounds, valueBounds(seen, objective), rate);
  const [values, [low, high]] = [criticValues(settings, networks, world, bounds), tf.unstack(bounds)];
  const bootstrap = (last: tf.Tensor, action: tf.Tensor): tf.Tensor => {
    const lesser = tf.min(tf.gather(values(state.targetCritics, last, action), noise.pair), 0);
    return tf.minimum(tf.maximum(lesser, low), high);
  };
  const target = expandedActionValue(seen, bootstrap, objective);

  const stepped = sacStep(settings, state, {
    // Eq. (13)
    critic: (critics) => valueLoss("mse", values(critics, starts.state, seen.draws[0].action, noise.masks), target),
    // Eq. (14): the gradient passes through the model, the rewards, the entropies and Q, to every action.
    actor(actor, critics) {
      const rollout = trainingRollout(actor);
      const value = expandedValue(rollout, (last, action) => tf.mean(values(critics, last, action), 0), objective);
      return { loss: tf.neg(tf.mean(value)), entropy: tf.neg(tf.mean(rollout.draws[0].logDensity)) };
    },
    targetEntropy: -networks.sizes.action,
  });
  return { ...stepped, state: { ...stepped.state, bounds, hasBounds: tf.onesLike(state.hasBounds) } };
}

/** Compiled, the actor's part is never computed. */
export function criticsAlone(before: Traced<AgentState>, after: Updated<AgentState>): Updated<AgentState> {
  const { actor, logTemperature } = before;
  return {
    state: { ...after.state, actor, logTemperature },
    diagnostics: { criticLoss: after.diagnostics.criticLoss },
  };
}
