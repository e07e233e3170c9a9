// PPO's policy and value networks: separate tanh MLPs in one parameter vector, for either kind of action.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../envs/env";
import { categoricalEntropy, gaussianEntropy, gaussianLogDensity, gumbelNoise } from "../nn/distributions";
import { orthogonal } from "../nn/initialisers";
import { pick } from "../nn/losses";
import { mlp } from "../nn/mlp";
import { compose, network, type Network } from "../nn/network";
import type { NdArray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { policyOutputs, vectorSize } from "./spaces";

/** π(· | s) for B states. Actions are [B, A], with A = 1 for an index. */
export interface ActionDistribution {
  /** [B] */
  logProbability(action: tf.Tensor): tf.Tensor;
  meanEntropy(): tf.Tensor;
  mode(): tf.Tensor;
  sample(noise: tf.Tensor): tf.Tensor;
}

/** Observations [B, S] → the policy and V [B]. */
export interface ActorCritic extends Network<tf.Tensor, { policy: ActionDistribution; value: tf.Tensor }> {
  readonly actionSize: number;
  /** What the policy's `sample` needs for one state. */
  noise(random: Random): NdArray;
}

function categorical(logits: tf.Tensor): ActionDistribution {
  const best = (scores: tf.Tensor): tf.Tensor => tf.expandDims(tf.argMax(scores, -1), -1);
  return {
    logProbability: (action) => pick(tf.logSoftmax(logits), tf.squeeze(action, [1])),
    meanEntropy: () => tf.mean(categoricalEntropy(logits)),
    mode: () => best(logits),
    sample: (noise) => best(tf.add(logits, noise)),
  };
}

function gaussian(mean: tf.Tensor, logStd: tf.Tensor): ActionDistribution {
  return {
    logProbability: (action) => gaussianLogDensity(action, mean, logStd),
    meanEntropy: () => gaussianEntropy(logStd),
    mode: () => mean,
    sample: (noise) => tf.add(mean, tf.mul(tf.exp(logStd), noise)),
  };
}

export function actorCritic(hidden: readonly number[], env: EnvSpec): ActorCritic {
  const outputs = policyOutputs(env);
  const layers = { inputs: vectorSize(env), hidden, activation: "tanh", initialiser: orthogonal(Math.SQRT2) } as const;
  // The small gain starts the policy close to uniform, or to a mean of 0.
  const actor = mlp({ ...layers, outputs, outputInitialiser: orthogonal(0.01) });
  const critic = mlp({ ...layers, outputs: 1, outputInitialiser: orthogonal(1) });

  if (env.action.kind === "discrete") {
    const model = compose({ actor, critic }, (parts, observation: tf.Tensor) => ({
      policy: categorical(parts.actor(observation)),
      value: tf.squeeze(parts.critic(observation), [1]),
    }));
    return { ...model, actionSize: 1, noise: (random) => gumbelNoise(random, [1, outputs]) };
  }
  const logStd = network<void>([{ shape: [outputs], draw: () => 0 }], ([row]) => row);
  const model = compose({ actor, critic, logStd }, (parts, observation: tf.Tensor) => ({
    policy: gaussian(parts.actor(observation), parts.logStd()),
    value: tf.squeeze(parts.critic(observation), [1]),
  }));
  return { ...model, actionSize: outputs, noise: (random) => random.normals([1, outputs]) };
}
