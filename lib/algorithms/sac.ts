// Soft actor-critic with a learned temperature: Haarnoja et al. (2018), "Soft Actor-Critic Algorithms and Applications".
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../envs/env";
import { minimise, trainable, type Trainable } from "../nn/adam";
import { sampleTanhGaussian } from "../nn/distributions";
import { Learner, type Updated } from "../nn/learner";
import { mlp } from "../nn/mlp";
import { compose, type Network } from "../nn/network";
import { polyak } from "../nn/target";
import { together } from "../support/resumable";
import { jit } from "../tensor/jit";
import { type NdArray, type NdData, type Shape, zeros } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import type { Traced } from "../tensor/tree";
import { critics, type Critics, tdTarget, valueLoss } from "./critics";
import { OFF_POLICY_SETTINGS, offPolicyAgent, type OffPolicyLearner, type TracedTransitions } from "./loops/off-policy";
import { onlineMethod } from "./loops/online";
import { networkPolicies, type PolicyMaker } from "./loops/policies";
import type { Method } from "./method";
import { count, flag, fraction, optionalReal, positive, type ValuesOf, widths } from "./settings";
import { asBatch, continuousSize, vectorSize } from "./spaces";

/** The paper's Table 1, which Stable-Baselines3's defaults also follow; `learningStarts` is the latter's. */
export const SAC_SETTINGS = {
  ...OFF_POLICY_SETTINGS,
  learningStarts: count(100, "Steps of uniformly random actions before the first update", 0),
  hidden: widths([256, 256], "Hidden layers of the actor and of each critic"),
  learningRate: positive(3e-4, "Adam's rate for the actor, the critics and the temperature"),
  targetRate: fraction(0.005, "Polyak rate of the target critics"),
  temperature: positive(1, "α at the start"),
  learnTemperature: flag(true, "Tune α towards the target entropy"),
  targetEntropy: optionalReal(null, "null means minus the number of action dimensions"),
  sampleActions: flag(false, "The evaluated and saved policy draws its actions, in place of playing the mean"),
};
export type SacSettings = ValuesOf<typeof SAC_SETTINGS>;

export type SacState = {
  readonly actor: Trainable;
  readonly critics: Trainable;
  readonly targetCritics: NdArray;
  readonly logTemperature: Trainable;
};

/** The mean and log standard deviation [B, A] of a Gaussian, before its tanh. */
export type GaussianHead = Readonly<Record<"mean" | "logStd", tf.Tensor>>;

export interface SacNetworks {
  readonly actor: Network<tf.Tensor, GaussianHead>;
  readonly critics: Critics;
}

export const LOG_STD_RANGE = [-20, 2] as const;

export function sacNetworks({ hidden }: SacSettings, observationSize: number, actionSize: number): SacNetworks {
  const body = mlp({ inputs: observationSize, hidden, outputs: 2 * actionSize });
  const actor = compose({ body }, (parts, observation: tf.Tensor) => {
    const [mean, logStd] = tf.split(parts.body(observation), 2, 1);
    return { mean, logStd: tf.clipByValue(logStd, ...LOG_STD_RANGE) };
  });
  return { actor, critics: critics(observationSize + actionSize, 2, { hidden }) };
}

/** @param temperatures the shape of log α: [2] gives a second one, for a discrete choice beside the action */
export function sacInitialState(
  settings: Pick<SacSettings, "temperature">,
  networks: Readonly<Record<"actor" | "critics", Pick<Network, "initialise">>>,
  random: Random,
  temperatures: Shape = [],
): SacState {
  const targetCritics = networks.critics.initialise(random.split("critics"));
  const logTemperature = zeros(temperatures);
  logTemperature.data.fill(Math.log(settings.temperature));
  return {
    actor: trainable(networks.actor.initialise(random.split("actor"))),
    critics: trainable(targetCritics),
    targetCritics,
    logTemperature: trainable(logTemperature),
  };
}

export function sampleAction(
  networks: Pick<SacNetworks, "actor">,
  actor: tf.Tensor,
  observation: tf.Tensor,
  noise: tf.Tensor,
): ReturnType<typeof sampleTanhGaussian> {
  const { mean, logStd } = networks.actor.apply(actor, observation);
  return sampleTanhGaussian(mean, logStd, noise);
}

/** The lower of the twins' values. */
export const lesserValue = (
  twins: Critics,
  parameters: tf.Tensor,
  observation: tf.Tensor,
  action: tf.Tensor,
): tf.Tensor => tf.min(twins.apply(parameters, { observation, action }), 0);

/** Eq. (3): the soft value [B] of the target critics. */
export function softValue(
  networks: SacNetworks,
  state: Traced<SacState>,
  observation: tf.Tensor,
  noise: tf.Tensor,
): tf.Tensor {
  const { action, logDensity } = sampleAction(networks, state.actor.parameters, observation, noise);
  const value = lesserValue(networks.critics, state.targetCritics, observation, action);
  return tf.sub(value, tf.mul(tf.exp(state.logTemperature.parameters), logDensity));
}

/** What a method of SAC's family has of its own. */
export interface SacLosses {
  critic(critics: tf.Tensor): tf.Tensor;
  /** `entropy` has an entry for each temperature. */
  actor(actor: tf.Tensor, critics: tf.Tensor): Record<"loss" | "entropy", tf.Tensor>;
  readonly targetEntropy: number | readonly number[];
}

/** The critics, the actor, the temperatures and the targets, in turn. */
export function sacStep(
  settings: Pick<SacSettings, "learningRate" | "learnTemperature" | "targetRate">,
  state: Traced<SacState>,
  losses: SacLosses,
): Updated<SacState> {
  const adam = { learningRate: settings.learningRate };
  const critic = minimise(state.critics, adam, (parameters) => ({ loss: losses.critic(parameters) }));
  const actor = minimise(state.actor, adam, (parameters) => losses.actor(parameters, critic.next.parameters));

  // Eq. (18), with the gradient taken for log α as the authors' code does.
  const excessEntropy = tf.sub(actor.entropy, losses.targetEntropy as number[]);
  const logTemperature = settings.learnTemperature
    ? minimise(state.logTemperature, adam, (logAlpha) => ({ loss: tf.sum(tf.mul(logAlpha, excessEntropy)) })).next
    : state.logTemperature;

  const targetCritics = polyak(state.targetCritics, critic.next.parameters, settings.targetRate);
  const [entropy, temperature] = [actor.entropy, tf.exp(state.logTemperature.parameters)].map((each) => tf.sum(each));
  return {
    state: { actor: actor.next, critics: critic.next, targetCritics, logTemperature },
    diagnostics: { criticLoss: critic.loss, actorLoss: actor.loss, entropy, temperature },
  };
}

/** Eq. (9): the reparameterised policy objective. */
export function sacActorLoss(
  networks: SacNetworks,
  state: Traced<SacState>,
  observation: tf.Tensor,
  noise: tf.Tensor,
): SacLosses["actor"] {
  const temperature = tf.exp(state.logTemperature.parameters);
  return (actor, twins) => {
    const { action, logDensity } = sampleAction(networks, actor, observation, noise);
    const value = lesserValue(networks.critics, twins, observation, action);
    return { loss: tf.mean(tf.sub(tf.mul(temperature, logDensity), value)), entropy: tf.neg(tf.mean(logDensity)) };
  };
}

function compiledDraw(
  networks: SacNetworks,
): (actor: NdArray, observation: NdArray<NdData>, noise: NdArray) => NdArray {
  return jit(
    (actor: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor) =>
      sampleAction(networks, actor, observation, noise).action,
  );
}

/** @param noise standard normal [2, B, A], for the actions at s′ and at s */
export function sacUpdate(
  settings: SacSettings,
  networks: SacNetworks,
  state: Traced<SacState>,
  batch: TracedTransitions,
  noise: tf.Tensor,
): Updated<SacState> {
  const [nextNoise, ownNoise] = tf.unstack(noise);
  const target = tdTarget(batch, softValue(networks, state, batch.nextObservation, nextNoise));
  return sacStep(settings, state, {
    // Eq. (5): the soft Bellman residual.
    critic: (parameters) => valueLoss("mse", networks.critics.apply(parameters, batch), target, batch.weight),
    actor: sacActorLoss(networks, state, batch.observation, ownNoise),
    targetEntropy: settings.targetEntropy ?? -noise.shape[noise.rank - 1],
  });
}

export function sacLearner(settings: SacSettings, env: EnvSpec, random: Random): OffPolicyLearner {
  const actionSize = continuousSize(env);
  const networks = sacNetworks(settings, vectorSize(env), actionSize);
  const learner = new Learner(sacInitialState(settings, networks, random.split("initialisation")));
  const [exploration, noise] = [random.split("exploration"), random.split("noise")];
  const update = learner.compile((state, batch: TracedTransitions, draws: tf.Tensor) =>
    sacUpdate(settings, networks, state, batch, draws),
  );
  const act = compiledDraw(networks);

  return {
    ...together({ learner, exploration, noise }),
    actionSize,
    explore: (observation, clock) =>
      clock.step < settings.learningStarts
        ? exploration.uniforms([actionSize], -1, 1).data
        : act(learner.state.actor.parameters, asBatch(env, observation), exploration.normals([1, actionSize])).data,
    update: (batch) => update(batch, noise.normals([2, ...batch.action.shape])),
    weights: () => ({ actor: learner.state.actor.parameters, critics: learner.state.critics.parameters }),
  };
}

export function sacPolicies(settings: SacSettings, env: EnvSpec): PolicyMaker {
  const actionSize = continuousSize(env);
  const networks = sacNetworks(settings, vectorSize(env), actionSize);
  if (!settings.sampleActions) {
    return networkPolicies(env, "actor", (parameters, observation) =>
      tf.tanh(networks.actor.apply(parameters, observation).mean),
    );
  }
  const draw = compiledDraw(networks);
  return ({ actor }, random) => ({
    reset: () => undefined,
    act: (observation) => draw(actor, asBatch(env, observation), random.normals([1, actionSize])).data,
  });
}

export const sac: Method = onlineMethod({
  id: "sac",
  title: "SAC",
  settings: SAC_SETTINGS,
  agent: (context, env) => offPolicyAgent(context, env, sacLearner(context.settings, env, context.random)),
  policies: sacPolicies,
});
