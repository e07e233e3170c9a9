// FiGAR on DDPG (Sharma et al., 2017): beside the action, and without seeing it, the actor gives a softmax over
// how long to hold it. The critic takes both, and the actor ascends the critic through both.
import * as tf from "@tensorflow/tfjs";
import type { Action, EnvSpec } from "../envs/env";
import { together } from "../support/resumable";
import { argmax } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { DDPG_SETTINGS, ddpgCore, ddpgNetworks, type DdpgNetworks, withNoise } from "./ddpg";
import { offPolicyAgent, type OffPolicyLearner } from "./loops/off-policy";
import { onlineMethod } from "./loops/online";
import { type Hold, holdingPolicies, networkPolicies } from "./loops/policies";
import type { Method } from "./method";
import { count, fraction, type ValuesOf } from "./settings";
import { asBatch, continuousSize, vectorSize } from "./spaces";

const FIGAR_SETTINGS = {
  ...DDPG_SETTINGS,
  maxLength: count(4, "J, the longest hold", 1, 1000),
  lengthEpsilon: fraction(0.1, "Chance of a uniformly random length"),
};
type FigarSettings = ValuesOf<typeof FIGAR_SETTINGS>;

function figarNetworks(settings: FigarSettings, env: EnvSpec): DdpgNetworks {
  const sizes = [continuousSize(env), settings.maxLength];
  return ddpgNetworks(settings, vectorSize(env), sizes[0] + sizes[1], (output) => {
    const [action, lengthLogits] = tf.split(output, sizes, 1);
    return tf.concat([tf.tanh(action), tf.softmax(lengthLogits)], 1);
  });
}

/** A decision is the action followed by a weight for each length. */
function holdOf({ maxLength }: FigarSettings, decision: Action): Hold {
  const values = Array.from(decision);
  return { action: values.slice(0, -maxLength), length: argmax(values.slice(-maxLength)) + 1 };
}

function figarLearner(settings: FigarSettings, env: EnvSpec, random: Random): OffPolicyLearner {
  const { maxLength } = settings;
  const size = continuousSize(env);
  const core = ddpgCore(settings, figarNetworks(settings, env), random);
  const exploration = random.split("exploration");
  return {
    ...core,
    ...together({ core, exploration }),
    actionSize: size + maxLength,
    explore(observation, clock) {
      const output = core.act(asBatch(env, observation));
      const isWarmUp = clock.step < settings.learningStarts;
      const action = isWarmUp
        ? exploration.uniforms([size], -1, 1).data
        : withNoise(output.subarray(0, size), settings.explorationNoise, exploration);
      const isRandom = isWarmUp || exploration.bernoulli(settings.lengthEpsilon);
      const chosen = isRandom ? exploration.integer(maxLength) : exploration.categorical(output.subarray(size));
      // The critic learns from the length that was really played.
      return [...action, ...Array.from({ length: maxLength }, (_, index) => Number(index === chosen))];
    },
  };
}

export const figar: Method = onlineMethod({
  id: "figar",
  title: "FiGAR",
  settings: FIGAR_SETTINGS,
  agent(context, env) {
    const { settings, random } = context;
    return offPolicyAgent(context, env, figarLearner(settings, env, random), (decision) => holdOf(settings, decision));
  },
  policies(settings, env) {
    const { actor } = figarNetworks(settings, env);
    const deciders = networkPolicies(env, "actor", (parameters, observation) => actor.apply(parameters, observation));
    return holdingPolicies(deciders, (decision) => holdOf(settings, decision));
  },
});
