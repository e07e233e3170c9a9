// Goal-reaching policies that turn noise into an action inside a compiled graph, so that a model of their futures can
// call them as it trains and plans.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { jit } from "../../tensor/jit";
import { conditionalFlow, FLOW_SETTINGS, type FlowSettings } from "../flow-cloning";
import { actorLayersOf, LAYER_SETTINGS } from "../layers";
import { OFFLINE_SETTINGS } from "../loops/offline";
import { goalPolicies, type PolicyMaker } from "../loops/policies";
import { discountBelowOne, type ValuesOf, withDefaults } from "../settings";
import { continuousSize, vectorSize } from "../spaces";

/** CompPlan gives no sizes for its policies, so these are those of Park et al. (2025) for flow policies. */
export const GOAL_POLICY_SETTINGS = {
  ...withDefaults(OFFLINE_SETTINGS, { evaluateEvery: 100_000, evaluationEpisodes: 50 }),
  ...LAYER_SETTINGS,
  ...FLOW_SETTINGS,
  discount: discountBelowOne(0.99, "γ, which also sets how far ahead a hindsight goal lies"),
};
export type GoalPolicySettings = ValuesOf<typeof GOAL_POLICY_SETTINGS>;

/** [B, S], [B, S] and standard normal [B, noiseSize]. */
export type Aim = Readonly<Record<"observation" | "goal" | "noise", tf.Tensor>>;

/** Its output is an action [B, A] within ±1. */
export interface GoalActor extends Network<Aim> {
  readonly noiseSize: number;
}

export const aimedAt = ({ observation, goal }: Omit<Aim, "noise">): tf.Tensor => tf.concat([observation, goal], 1);

export function flowGoalActor(settings: FlowSettings, env: EnvSpec): GoalActor {
  const flow = conditionalFlow(settings, 2 * vectorSize(env), continuousSize(env));
  return {
    ...compose({ flow }, (parts, aim: Aim) => parts.flow(aimedAt(aim)).sample(aim.noise)),
    noiseSize: continuousSize(env),
  };
}

/** One pass from noise to an action, as in flow Q-learning. It is not clipped, so that it can be regressed. */
export function oneStepNetwork(settings: FlowSettings, env: EnvSpec): Network<Aim> {
  const body = mlp({
    ...actorLayersOf(settings),
    inputs: 2 * vectorSize(env) + continuousSize(env),
    outputs: continuousSize(env),
  });
  return compose({ body }, (parts, aim: Aim) => parts.body(tf.concat([aim.observation, aim.goal, aim.noise], 1)));
}

export function oneStepGoalActor(settings: FlowSettings, env: EnvSpec): GoalActor {
  const raw = oneStepNetwork(settings, env);
  return {
    ...compose({ raw }, (parts, aim: Aim) => tf.clipByValue(parts.raw(aim), -1, 1)),
    noiseSize: continuousSize(env),
  };
}

/** The weights are `actor`. */
export function actorPolicies(actor: GoalActor, env: EnvSpec): PolicyMaker {
  const act = jit(actor.apply);
  return goalPolicies(
    env,
    (weights, observation, goal, random) =>
      act(weights.actor, { observation, goal, noise: random.normals([1, actor.noiseSize]) }).data,
  );
}
