// Dynamic action repetition (Lakshminarayanan et al., 2017): double DQN over pairs of an action and a length.
// One length gives a fixed repeat; all lengths from 1 to J give one undecomposed value for every option.
import type { Action, EnvSpec } from "../envs/env";
import { DQN_SETTINGS, dqnLearner, dqnPolicies } from "./dqn";
import { offPolicyAgent } from "./loops/off-policy";
import { onlineMethod } from "./loops/online";
import { type Hold, holdingPolicies } from "./loops/policies";
import type { Method } from "./method";
import { counts } from "./settings";
import { discreteCount } from "./spaces";

function options(lengths: readonly number[], env: EnvSpec): { count: number; holdOf: (decision: Action) => Hold } {
  const actions = discreteCount(env);
  return {
    count: actions * lengths.length,
    holdOf: (decision) => ({ action: [decision[0] % actions], length: lengths[Math.floor(decision[0] / actions)] }),
  };
}

export const dar: Method = onlineMethod({
  id: "dar",
  title: "DAR",
  settings: { ...DQN_SETTINGS, lengths: counts([1, 10], "The lengths for which each action can be held") },
  agent(context, env) {
    const { count, holdOf } = options(context.settings.lengths, env);
    return offPolicyAgent(context, env, dqnLearner(context.settings, env, context.random, count), holdOf);
  },
  policies(settings, env) {
    const { count, holdOf } = options(settings.lengths, env);
    return holdingPolicies(dqnPolicies(settings, env, count), holdOf);
  },
});
