// A state's reward, learned from data. Models of future states need one to give values.
import * as tf from "@tensorflow/tfjs";
import { sampleTransitions } from "../datasets/batches";
import type { EnvSpec } from "../envs/env";
import { KNOWN_TASKS } from "../envs/known";
import { minimise, trainable, type Trainable } from "../nn/adam";
import { Learner } from "../nn/learner";
import { mlp } from "../nn/mlp";
import { compose, type Network } from "../nn/network";
import { together } from "../support/resumable";
import { jit } from "../tensor/jit";
import type { NdArray } from "../tensor/ndarray";
import { inChunks, rowsOf } from "../tensor/rows";
import { valueLoss } from "./critics";
import { LAYER_SETTINGS, type LayerSettings, layersOf } from "./layers";
import { MODEL_SETTINGS, modelMethod } from "./loops/model";
import { toAgentUnits } from "./loops/units";
import type { Method, Parents } from "./method";
import { optionalParent } from "./parents";
import { type ValuesOf, withDefaults } from "./settings";
import { vectorSize } from "./spaces";

const REWARD_MODEL_SETTINGS = {
  ...withDefaults(MODEL_SETTINGS, { steps: 100_000 }),
  ...withDefaults(LAYER_SETTINGS, { hidden: [256, 256] }),
};
type RewardModelSettings = ValuesOf<typeof REWARD_MODEL_SETTINGS>;

/** [B, S] → [B] */
export function rewardNetwork(settings: LayerSettings, observationSize: number): Network {
  const body = mlp({ ...layersOf(settings), inputs: observationSize, outputs: 1 });
  return compose({ body }, (parts, state: tf.Tensor) => tf.squeeze(parts.body(state), [1]));
}

/** It takes each reward to be paid for the state that the step arrives at. */
export const rewardModel: Method = modelMethod<RewardModelSettings>({
  id: "reward-model",
  title: "A model of the reward",
  settings: REWARD_MODEL_SETTINGS,
  needsRewards: true,
  learner({ settings, random }, env, { dataset, batches }) {
    const network = rewardNetwork(settings, vectorSize(env));
    const learner = new Learner<Trainable>(trainable(network.initialise(random.split("initialisation"))));
    const update = learner.compile((state, batch: { nextObservation: tf.Tensor; reward: tf.Tensor }) => {
      const { next, loss } = minimise(state, settings, (parameters) => ({
        loss: valueLoss("mse", network.apply(parameters, batch.nextObservation), batch.reward),
      }));
      return { state: next, diagnostics: { loss } };
    });
    return {
      ...together({ learner }),
      update: () => update(sampleTransitions(dataset, batches, settings.batchSize)),
      weights: () => ({ reward: learner.state.parameters }),
    };
  },
});

export const REWARD_PARENT = { reward: "a reward-model, where the task's own reward of a state is not known" };

/** From a task's observations [B, S]. */
export type StateRewards = (states: NdArray) => ArrayLike<number>;

/** That of the parent `reward`, or else the task's own if it is known. */
export function stateRewards(env: EnvSpec, parents: Parents): StateRewards | undefined {
  const parent = optionalParent(parents, "reward", env, { methods: ["reward-model"] });
  if (!parent) {
    const reward = KNOWN_TASKS.get(env.id)?.reward;
    return reward && ((states) => rowsOf(states).map((state) => reward(state)));
  }
  const { weights } = parent;
  const predict = jit(rewardNetwork(parent.settings as RewardModelSettings, vectorSize(env)).apply);
  return (states) => inChunks([toAgentUnits(states, weights)], (chunk) => predict(weights.reward, chunk)).data;
}
