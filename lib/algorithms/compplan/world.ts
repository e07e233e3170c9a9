// A trained jumpy model with the policy that it models.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { jit } from "../../tensor/jit";
import { ndarray, zeros } from "../../tensor/ndarray";
import { inChunks } from "../../tensor/rows";
import type { FlowSettings } from "../flow-cloning";
import { flowGoalActor, type GoalActor, oneStepGoalActor } from "../goals/actors";
import { hierarchicalGoalActor } from "../goals/cloning";
import { fromAgentUnits, toAgentUnits } from "../loops/units";
import type { Parent, Parents, Weights } from "../method";
import { flowTransport } from "../occupancy/transport";
import { requiredParent } from "../parents";
import { continuousSize } from "../spaces";
import { jumpyNetwork, type JumpySettings, type Origin } from "./objective";
import type { JumpyWorld } from "./switching";

const ACTORS: Readonly<Record<string, (settings: FlowSettings, env: EnvSpec) => GoalActor>> = {
  ...{ "gc-bc": flowGoalActor, hfbc: hierarchicalGoalActor },
  ...{ "gc-td3": oneStepGoalActor, "gc-1s": oneStepGoalActor, crl: oneStepGoalActor },
};

export interface BasePolicy extends Pick<Parent, "weights"> {
  readonly actor: GoalActor;
}

export function basePolicy(env: EnvSpec, parents: Parents): BasePolicy {
  const { method, settings, weights } = requiredParent(parents, "policy", env, { methods: Object.keys(ACTORS) });
  return { actor: ACTORS[method](settings as FlowSettings, env), weights };
}

/** Turns observations [B, S] as the owner of `from` sees them into what the owner of `to` sees. */
export function converter(size: number, from: Weights, to: Weights): (observations: tf.Tensor) => tf.Tensor {
  const [shift, ones] = [0, 1].map(
    (value) => toAgentUnits(fromAgentUnits(ndarray(new Float32Array(size).fill(value)), from), to).data,
  );
  const scale = ones.map((one, entry) => one - shift[entry]);
  return (observations) => tf.add(tf.mul(observations, tf.tensor1d(scale)), tf.tensor1d(shift));
}

/** In the task's own observations, and actions within ±1. */
export function learnedWorld(
  settings: JumpySettings,
  env: EnvSpec,
  weights: Weights,
  base: BasePolicy,
  steps: number = settings.samplingSteps,
): JumpyWorld {
  const [network, transport] = [jumpyNetwork(settings, env), flowTransport({ solver: "euler", steps })];
  const act = jit(base.actor.apply);
  const sample = jit((parameters: tf.Tensor, origin: Origin, discount: tf.Tensor, noise: tf.Tensor) =>
    transport.travel(network.field(parameters, origin, discount), noise),
  );
  return {
    act(states, goals, random) {
      const inputs = [
        toAgentUnits(states, base.weights),
        toAgentUnits(goals, base.weights),
        random.normals([states.shape[0], base.actor.noiseSize]),
      ];
      return inChunks(inputs, (observation, goal, noise) => act(base.weights.actor, { observation, goal, noise }));
    },
    jump(states, aim, discount, random) {
      const [rows] = states.shape;
      const { actions, goals } = aim ?? { actions: zeros([rows, continuousSize(env)]), goals: states };
      const masks = ndarray(new Float32Array(rows).fill(aim ? 0 : 1), [rows, 1]);
      const inputs = [
        toAgentUnits(states, weights),
        actions,
        toAgentUnits(goals, weights),
        masks,
        random.normals(states.shape),
      ];
      const jumped = inChunks(inputs, (observation, action, goal, mask, noise) =>
        sample(weights.model, { observation, action, goal, noGoal: mask, noAction: mask }, ndarray([discount]), noise),
      );
      return fromAgentUnits(jumped, weights);
    },
  };
}
