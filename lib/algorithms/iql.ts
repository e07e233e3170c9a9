// Implicit Q-learning: Kostrikov et al. (2022), "Offline Reinforcement Learning with Implicit Q-Learning".
// No network is ever asked about an action that is not in the data.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../envs/env";
import { minimise, trainable, type Trainable } from "../nn/adam";
import { gaussianLogDensity } from "../nn/distributions";
import { orthogonal } from "../nn/initialisers";
import { Learner, type Updated } from "../nn/learner";
import { mlp } from "../nn/mlp";
import { compose, network, type Network } from "../nn/network";
import { polyak } from "../nn/target";
import { together } from "../support/resumable";
import type { NdArray } from "../tensor/ndarray";
import type { Traced } from "../tensor/tree";
import { CLONED_PARENT, clonedActor } from "./bc";
import { critics, type Critics, meanActionValues, tdTarget, valueLoss } from "./critics";
import { LAYER_SETTINGS } from "./layers";
import type { TracedTransitions } from "./loops/off-policy";
import {
  cosineDecay,
  OFFLINE_SETTINGS,
  type OfflineAgent,
  type OfflineData,
  offlineMethod,
  REWARD_SETTINGS,
  sampleBatch,
} from "./loops/offline";
import { networkPolicies, type PolicyMaker } from "./loops/policies";
import type { Method, TrainingContext } from "./method";
import { count, fraction, positive, real, type ValuesOf, widths, withDefault } from "./settings";
import { continuousSize, vectorSize } from "./spaces";

/** The authors' for D4RL locomotion. On AntMaze they take τ = 0.9, β = 10 and `minus-one`. */
const IQL_SETTINGS = {
  ...OFFLINE_SETTINGS,
  ...REWARD_SETTINGS,
  standardiseObservations: withDefault(OFFLINE_SETTINGS.standardiseObservations, false),
  rewardTransform: withDefault(REWARD_SETTINGS.rewardTransform, "iql-range"),
  expectile: fraction(0.7, "τ; 0.5 values the data's own policy, and towards 1 its best actions"),
  inverseTemperature: real(3, "β, how strongly the actor favours actions with an advantage; 0 only clones", 0),
  maxWeight: positive(100, "Limit of an action's weight exp(β · advantage)"),
  hidden: widths([256, 256], "Hidden layers of the actor, of V and of each critic"),
  activation: withDefault(LAYER_SETTINGS.activation, "relu"),
  layerNorm: withDefault(LAYER_SETTINGS.layerNorm, false),
  actorDelay: count(1, "Updates of the values for each of the actor"),
  learningRate: positive(3e-4, "Adam's rate; the actor's falls to 0 along a cosine"),
  targetRate: fraction(0.005, "Polyak rate of the target critics"),
};
export type IqlSettings = ValuesOf<typeof IQL_SETTINGS>;

export type IqlState = {
  readonly actor: Trainable;
  readonly value: Trainable;
  readonly critics: Trainable;
  readonly targetCritics: NdArray;
};

export interface IqlNetworks {
  /** [B, S] → a Gaussian's mean [B, A] within ±1, and its log standard deviation [A], the same in every state. */
  readonly actor: Network<tf.Tensor, { mean: tf.Tensor; logStd: tf.Tensor }>;
  /** [B, S] → [B] */
  readonly value: Network;
  readonly critics: Critics;
}

const LOG_STD_RANGE = [-5, 2] as const;

export function iqlNetworks(
  { hidden, activation, layerNorm }: IqlSettings,
  observationSize: number,
  actionSize: number,
): IqlNetworks {
  const layers = { hidden, activation, layerNorm, initialiser: orthogonal(Math.SQRT2) };
  const mean = mlp({ ...layers, layerNorm: false, inputs: observationSize, outputs: actionSize });
  const logStd = network<void>([{ shape: [actionSize], draw: () => 0 }], ([row]) => row);
  const body = mlp({ ...layers, inputs: observationSize, outputs: 1 });
  return {
    actor: compose({ mean, logStd }, (parts, observation: tf.Tensor) => ({
      mean: tf.tanh(parts.mean(observation)),
      logStd: tf.clipByValue(parts.logStd(), ...LOG_STD_RANGE),
    })),
    value: compose({ body }, (parts, observation: tf.Tensor) => tf.squeeze(parts.body(observation), [1])),
    critics: critics(observationSize + actionSize, 2, layers),
  };
}

/** The mean of |τ − 1(u < 0)| u² over u = target − prediction. The τ-expectile of the targets minimises it. */
export function expectileLoss(prediction: tf.Tensor, target: tf.Tensor, expectile: number): tf.Tensor {
  const isTooHigh = tf.cast(tf.less(target, prediction), "float32");
  return valueLoss("mse", prediction, target, tf.add(tf.mul(isTooHigh, 1 - 2 * expectile), expectile));
}

/** In the order of the authors' code, where the actor and the critics already see the new V. */
export function iqlUpdate(
  settings: IqlSettings,
  networks: IqlNetworks,
  state: Traced<IqlState>,
  batch: TracedTransitions,
  actorRate: tf.Tensor,
  movesActor: boolean = true,
): Updated<IqlState> {
  const { observation, action, nextObservation } = batch;
  const adam = { learningRate: settings.learningRate };
  const actionValue = tf.min(networks.critics.apply(state.targetCritics, batch), 0);

  // Eq. (5): V is an upper expectile of Q over the data's actions.
  const value = minimise(state.value, adam, (parameters) => ({
    loss: expectileLoss(networks.value.apply(parameters, observation), actionValue, settings.expectile),
  }));

  // Eq. (7): advantage-weighted regression.
  const advantage = tf.sub(actionValue, networks.value.apply(value.next.parameters, observation));
  const weight = tf.exp(tf.minimum(tf.mul(advantage, settings.inverseTemperature), Math.log(settings.maxWeight)));
  const actor = minimise(state.actor, { learningRate: actorRate }, (parameters) => {
    const { mean, logStd } = networks.actor.apply(parameters, observation);
    return { loss: tf.neg(tf.mean(tf.mul(weight, gaussianLogDensity(action, mean, logStd)))) };
  });

  // Eq. (6): Q bootstraps from V.
  const target = tdTarget(batch, networks.value.apply(value.next.parameters, nextObservation));
  const critic = minimise(state.critics, adam, (parameters) => ({
    loss: valueLoss("mse", networks.critics.apply(parameters, batch), target),
  }));

  const targetCritics = polyak(state.targetCritics, critic.next.parameters, settings.targetRate);
  return {
    state: { actor: movesActor ? actor.next : state.actor, value: value.next, critics: critic.next, targetCritics },
    diagnostics: { valueLoss: value.loss, actorLoss: actor.loss, criticLoss: critic.loss },
  };
}

export function iqlAgent(context: TrainingContext<IqlSettings>, env: EnvSpec, data: OfflineData): OfflineAgent {
  const { settings, random } = context;
  const networks = iqlNetworks(settings, vectorSize(env), continuousSize(env));
  const initialisation = random.split("initialisation");
  const targetCritics = networks.critics.initialise(initialisation.split("critics"));
  const actor = networks.actor.initialise(initialisation.split("actor"));
  // The mean's parameters come first, and are laid out as a cloned actor's.
  actor.data.set(clonedActor(context, env)?.data ?? []);
  const learner = new Learner<IqlState>({
    actor: trainable(actor),
    value: trainable(networks.value.initialise(initialisation.split("value"))),
    critics: trainable(targetCritics),
    targetCritics,
  });
  const update = learner.compile((state, batch: TracedTransitions, actorRate: tf.Tensor, movesActor: boolean) =>
    iqlUpdate(settings, networks, state, batch, actorRate, movesActor),
  );
  return {
    ...together({ learner }),
    update: (step) =>
      update(
        sampleBatch(data, settings),
        settings.learningRate * cosineDecay(step, settings.steps),
        (step + 1) % settings.actorDelay === 0,
      ),
    weights: () => ({
      actor: learner.state.actor.parameters,
      value: learner.state.value.parameters,
      critics: learner.state.critics.parameters,
    }),
    actionValues: meanActionValues(networks.critics, () => learner.state.critics.parameters),
  };
}

export function iqlPolicies(settings: IqlSettings, env: EnvSpec): PolicyMaker {
  const { actor } = iqlNetworks(settings, vectorSize(env), continuousSize(env));
  return networkPolicies(env, "actor", (parameters, observation) => actor.apply(parameters, observation).mean);
}

export const iql: Method = offlineMethod<IqlSettings>({
  id: "iql",
  title: "IQL",
  settings: IQL_SETTINGS,
  parents: CLONED_PARENT,
  check: clonedActor,
  agent: iqlAgent,
  policies: iqlPolicies,
});
