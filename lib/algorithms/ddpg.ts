// Deterministic actor-critics: DDPG (Lillicrap et al., 2016) and TD3 (Fujimoto et al., 2018), which is DDPG with
// two critics, a delayed actor and a smoothed target action.
import * as tf from "@tensorflow/tfjs";
import type { Action, EnvSpec, Observation } from "../envs/env";
import { minimise, trainable, type Trainable } from "../nn/adam";
import { type Diagnostics, Learner, type Updated } from "../nn/learner";
import { mlp } from "../nn/mlp";
import { compose, type Network } from "../nn/network";
import { polyak } from "../nn/target";
import { plain, together } from "../support/resumable";
import { jit } from "../tensor/jit";
import type { NdArray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import type { Traced } from "../tensor/tree";
import { type Bootstrapping, critics, type Critics, tdTarget, valueLoss } from "./critics";
import {
  OFF_POLICY_SETTINGS,
  offPolicyAgent,
  type OffPolicyLearner,
  type TracedTransitions,
  type Transitions,
} from "./loops/off-policy";
import { onlineMethod } from "./loops/online";
import { networkPolicies, type PolicyMaker } from "./loops/policies";
import type { Method } from "./method";
import { count, fraction, positive, real, type ValuesOf, widths } from "./settings";
import { asBatch, clipToUnit, continuousSize, vectorSize } from "./spaces";

/** What the update needs. The defaults are those of the DDPG in TD3's repository. */
const DDPG_UPDATE_SETTINGS = {
  hidden: widths([400, 300], "Hidden layers of the actor and of each critic"),
  learningRate: positive(1e-3, "Adam's rate for the actor and the critics"),
  targetRate: fraction(0.005, "Polyak rate of the target networks"),
  critics: count(1, "Critics, of which the least makes the target", 1, 100),
  actorDelay: count(1, "Critic updates for each update of the actor and the targets"),
  targetNoise: real(0, "Standard deviation of the noise on the target action", 0),
  targetNoiseClip: real(0.5, "Limit of that noise", 0),
};
export type DdpgUpdateSettings = ValuesOf<typeof DDPG_UPDATE_SETTINGS> & { readonly actorRate?: number };

/** As TD3's repository has them. */
export const TD3_UPDATE_SETTINGS = {
  ...DDPG_UPDATE_SETTINGS,
  hidden: widths([256, 256], "Hidden layers of the actor and of each critic"),
  learningRate: positive(3e-4, "Adam's rate for the actor and the critics"),
  critics: count(2, "Critics, of which the least makes the target", 1, 100),
  actorDelay: count(2, "Critic updates for each update of the actor and the targets"),
  targetNoise: real(0.2, "Standard deviation of the noise on the target action", 0),
};

export const DDPG_SETTINGS = {
  ...OFF_POLICY_SETTINGS,
  ...DDPG_UPDATE_SETTINGS,
  learningStarts: count(1000, "Steps of uniformly random actions before the first update", 0),
  explorationNoise: real(0.1, "Standard deviation of the noise on actions, as a share of their bound", 0),
};
export type DdpgSettings = ValuesOf<typeof DDPG_SETTINGS>;

export type DdpgState = {
  readonly actor: Trainable;
  readonly critics: Trainable;
  readonly targetActor: NdArray;
  readonly targetCritics: NdArray;
};

export interface DdpgNetworks {
  readonly actor: Network;
  readonly critics: Critics;
}

/** @param squash turns the actor's last layer into an action */
export function ddpgNetworks(
  settings: DdpgUpdateSettings,
  observationSize: number,
  actionSize: number,
  squash: (output: tf.Tensor) => tf.Tensor = tf.tanh,
): DdpgNetworks {
  const body = mlp({ inputs: observationSize, hidden: settings.hidden, outputs: actionSize });
  return {
    actor: compose({ body }, (parts, observation: tf.Tensor) => squash(parts.body(observation))),
    critics: critics(observationSize + actionSize, settings.critics, { hidden: settings.hidden }),
  };
}

/** The actor's loss from the first critic's `value` [B] of its `action` [B, A]. */
export type ActorLoss = (value: tf.Tensor, action: tf.Tensor, batch: TracedTransitions) => tf.Tensor;

const negatedValue: ActorLoss = (value) => tf.neg(tf.mean(value));

function nextValue(
  networks: DdpgNetworks,
  targets: { readonly targetActor: tf.Tensor; readonly targetCritics: tf.Tensor },
  observation: tf.Tensor,
  noise?: tf.Tensor,
): tf.Tensor {
  const chosen = networks.actor.apply(targets.targetActor, observation);
  const action = noise === undefined ? chosen : tf.clipByValue(tf.add(chosen, noise), -1, 1);
  return tf.min(networks.critics.apply(targets.targetCritics, { observation, action }), 0);
}

/** One step of the critics and, given an `actorLoss`, of the actor and the targets. `noise` is standard normal. */
export function ddpgUpdate(
  settings: DdpgUpdateSettings,
  networks: DdpgNetworks,
  state: Traced<DdpgState>,
  batch: TracedTransitions,
  noise: tf.Tensor | null,
  actorLoss: ActorLoss | null,
): Updated<DdpgState> {
  const adam = { learningRate: settings.learningRate };
  const limit = settings.targetNoiseClip;
  const smoothing = noise === null ? undefined : tf.clipByValue(tf.mul(noise, settings.targetNoise), -limit, limit);
  const target = tdTarget(batch, nextValue(networks, state, batch.nextObservation, smoothing));
  const critic = minimise(state.critics, adam, (parameters) => ({
    loss: valueLoss("mse", networks.critics.apply(parameters, batch), target, batch.weight),
  }));
  const diagnostics = { criticLoss: critic.loss, criticGradient: critic.gradientNorm };
  if (actorLoss === null) return { state: { ...state, critics: critic.next }, diagnostics };

  const actor = minimise(state.actor, { learningRate: settings.actorRate ?? settings.learningRate }, (parameters) => {
    const action = networks.actor.apply(parameters, batch.observation);
    const [value] = tf.unstack(
      networks.critics.apply(critic.next.parameters, { observation: batch.observation, action }),
    );
    return { loss: actorLoss(value, action, batch) };
  });
  return {
    state: {
      actor: actor.next,
      critics: critic.next,
      targetActor: polyak(state.targetActor, actor.next.parameters, settings.targetRate),
      targetCritics: polyak(state.targetCritics, critic.next.parameters, settings.targetRate),
    },
    diagnostics: { ...diagnostics, actorLoss: actor.loss, actorGradient: actor.gradientNorm },
  };
}

export interface DdpgCore extends Omit<OffPolicyLearner, "explore" | "actionSize" | "update">, Bootstrapping {
  update(batch: Transitions): Diagnostics;
  /** The actor's output for a batch of observations. */
  act(observations: NdArray<Observation>): Float32Array;
}

/** @param actor parameters to start from, in place of new ones */
export function ddpgInitialState(networks: DdpgNetworks, random: Random, actor?: NdArray): DdpgState {
  const targetActor = actor ?? networks.actor.initialise(random.split("initialisation").split("actor"));
  const targetCritics = networks.critics.initialise(random.split("initialisation").split("critics"));
  return { actor: trainable(targetActor), critics: trainable(targetCritics), targetActor, targetCritics };
}

/** The networks with their state and update, apart from any way of exploring. */
export function ddpgCore(
  settings: DdpgUpdateSettings,
  networks: DdpgNetworks,
  random: Random,
  actorLoss: ActorLoss = negatedValue,
): DdpgCore {
  const learner = new Learner(ddpgInitialState(networks, random));
  const noise = random.split("noise");
  const done = { updates: 0 };
  const update = learner.compile((state, batch: TracedTransitions, draw: tf.Tensor | null, movesActor: boolean) =>
    ddpgUpdate(settings, networks, state, batch, draw, movesActor ? actorLoss : null),
  );
  const act = jit((actor: tf.Tensor, observation: tf.Tensor) => networks.actor.apply(actor, observation));

  return {
    ...together({ learner, noise, done: plain(done) }),
    act: (observations) => act(learner.state.actor.parameters, observations).data,
    update(batch) {
      const draw = settings.targetNoise > 0 ? noise.normals(batch.action.shape) : null;
      return update(batch, draw, ++done.updates % settings.actorDelay === 0);
    },
    weights: () => ({ actor: learner.state.actor.parameters, critics: learner.state.critics.parameters }),
    bootstrapWeights: () => ({ targetActor: learner.state.targetActor, targetCritics: learner.state.targetCritics }),
    bootstrap: ({ targetActor: actor, targetCritics: values }, observation) =>
      nextValue(networks, { targetActor: actor, targetCritics: values }, observation),
  };
}

/** Gaussian noise on an action, kept within [−1, 1]. */
export function withNoise(action: Action, deviation: number, random: Random): number[] {
  return Array.from(action, (value) => clipToUnit(value + deviation * random.normal()));
}

export function ddpgLearner(settings: DdpgSettings, env: EnvSpec, random: Random): OffPolicyLearner & Bootstrapping {
  const actionSize = continuousSize(env);
  const core = ddpgCore(settings, ddpgNetworks(settings, vectorSize(env), actionSize), random);
  const exploration = random.split("exploration");
  return {
    ...core,
    ...together({ core, exploration }),
    actionSize,
    explore: (observation, clock) =>
      clock.step < settings.learningStarts
        ? exploration.uniforms([actionSize], -1, 1).data
        : withNoise(core.act(asBatch(env, observation)), settings.explorationNoise, exploration),
  };
}

export function ddpgPolicies(settings: DdpgUpdateSettings, env: EnvSpec): PolicyMaker {
  const { actor } = ddpgNetworks(settings, vectorSize(env), continuousSize(env));
  return networkPolicies(env, "actor", (parameters, observation) => actor.apply(parameters, observation));
}

function deterministicMethod(id: string, title: string, settings: typeof DDPG_SETTINGS): Method {
  return onlineMethod({
    id,
    title,
    settings,
    agent: (context, env) => offPolicyAgent(context, env, ddpgLearner(context.settings, env, context.random)),
    policies: (values, env) => ddpgPolicies(values, env),
  });
}

export const ddpg: Method = deterministicMethod("ddpg", "DDPG", DDPG_SETTINGS);
export const td3: Method = deterministicMethod("td3", "TD3", { ...DDPG_SETTINGS, ...TD3_UPDATE_SETTINGS });
