import type * as tf from "@tensorflow/tfjs";
import type { Action, EnvSpec, Observation } from "../../envs/env";
import { InputError } from "../../support/errors";
import { jit } from "../../tensor/jit";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Policy, Weights } from "../method";
import { asBatch, toTaskUnits } from "../spaces";

/** Makes policies from weights, sharing what it has compiled. Their continuous actions are in [−1, 1]. */
export type PolicyMaker = (weights: Weights, random: Random) => Policy;

export function inTaskUnits(policy: Policy, env: EnvSpec): Policy {
  return {
    reset: (goal) => policy.reset(goal),
    act: (observation) => toTaskUnits(env.action, policy.act(observation)),
  };
}

/** Policies that play what `choose` makes of the weights called `name` and a batch of one observation. */
export function networkPolicies(
  env: EnvSpec,
  name: string,
  choose: (parameters: tf.Tensor, observation: tf.Tensor) => tf.Tensor,
): PolicyMaker {
  const compiled = jit(choose);
  return (weights) => ({
    reset: () => undefined,
    act: (observation) => compiled(weights[name], asBatch(env, observation)).data,
  });
}

/** An action of the task, and for how many steps to repeat it. */
export type Hold = { readonly action: Action; readonly length: number };

/** Policies that turn each output of `deciders` into a hold, and decide again only when it has run out. */
export function holdingPolicies(
  deciders: PolicyMaker,
  holdOf: (decision: Action, observation: Observation, weights: Weights) => Hold,
): PolicyMaker {
  return (weights, random) => {
    const decider = deciders(weights, random);
    let action: Action = [];
    let remaining = 0;
    return {
      reset: () => void (remaining = 0),
      act(observation) {
        if (remaining === 0) ({ action, length: remaining } = holdOf(decider.act(observation), observation, weights));
        remaining--;
        return action;
      },
    };
  };
}

/** Policies that play what `choose` makes of one observation and the episode's goal, each as a batch of one. */
export function goalPolicies(
  env: EnvSpec,
  choose: (weights: Weights, observation: NdArray<Observation>, goal: NdArray<Observation>, random: Random) => Action,
): PolicyMaker {
  return (weights, random) => {
    let goal: Observation | undefined;
    return {
      reset: (given) => void (goal = given),
      act: (observation) => choose(weights, asBatch(env, observation), asBatch(env, givenGoal(goal)), random),
    };
  };
}

export function givenGoal(goal: Observation | undefined): Observation {
  if (goal === undefined) throw new InputError("This policy needs a goal. Call reset(goal) before it acts.");
  return goal;
}
