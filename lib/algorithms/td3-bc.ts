// TD3+BC: Fujimoto and Gu (2021), "A Minimalist Approach to Offline Reinforcement Learning".
// It is TD3 on standardised states, with a cloning term in the actor's loss.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../envs/env";
import { regressionLoss } from "../nn/losses";
import { together } from "../support/resumable";
import { stopGradient } from "../tensor/autodiff";
import { meanActionValues } from "./critics";
import { type ActorLoss, ddpgCore, ddpgNetworks, ddpgPolicies, TD3_UPDATE_SETTINGS } from "./ddpg";
import {
  OFFLINE_SETTINGS,
  type OfflineAgent,
  type OfflineData,
  offlineMethod,
  REWARD_SETTINGS,
  sampleBatch,
} from "./loops/offline";
import type { Method, TrainingContext } from "./method";
import { real, type ValuesOf } from "./settings";
import { continuousSize, vectorSize } from "./spaces";

/** The paper's, which it uses on every D4RL locomotion task. */
const TD3_BC_SETTINGS = {
  ...OFFLINE_SETTINGS,
  ...REWARD_SETTINGS,
  ...TD3_UPDATE_SETTINGS,
  alpha: real(2.5, "α, the weight of the value against cloning; 0 only clones", 0),
};
export type Td3BcSettings = ValuesOf<typeof TD3_BC_SETTINGS>;

/** −λ mean Q(s, π(s)) + mean (π(s) − a)², where λ = α / mean |Q| is a constant to the gradient. */
export function td3BcActorLoss(alpha: number): ActorLoss {
  return (value, action, batch) => {
    const lambda = tf.div(alpha, stopGradient(tf.mean(tf.abs(value))));
    return tf.sub(tf.mean(regressionLoss("mse", action, batch.action)), tf.mul(lambda, tf.mean(value)));
  };
}

export function td3BcAgent(
  { settings, random }: TrainingContext<Td3BcSettings>,
  env: EnvSpec,
  data: OfflineData,
): OfflineAgent {
  const networks = ddpgNetworks(settings, vectorSize(env), continuousSize(env));
  const core = ddpgCore(settings, networks, random, td3BcActorLoss(settings.alpha));
  return {
    ...together({ core }),
    update: () => core.update(sampleBatch(data, settings)),
    weights: () => core.weights(),
    actionValues: meanActionValues(networks.critics, () => core.weights().critics),
  };
}

export const td3Bc: Method = offlineMethod<Td3BcSettings>({
  id: "td3-bc",
  title: "TD3+BC",
  settings: TD3_BC_SETTINGS,
  agent: td3BcAgent,
  policies: ddpgPolicies,
});
