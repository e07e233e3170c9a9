// BDPO's ablation of the policy class (its Appendix B.3): the same critics and the same penalised objective, with a
// Gaussian or a deterministic actor, and a behaviour that is cloned in that class.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { gaussianDivergence, gaussianLogDensity } from "../../nn/distributions";
import { Learner, type Updated } from "../../nn/learner";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { polyak } from "../../nn/target";
import { plain, together } from "../../support/resumable";
import type { NdArray } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import { type Critics, meanActionValues, type StateAction, tdTarget } from "../critics";
import { type Sizes, sizesOf } from "../diffusion/actors";
import { adamOptions, criticEnsemble, fitEnsemble, layerOptions, noisyBatch, pessimistic } from "../diffusion/ensemble";
import { ENSEMBLE_SETTINGS } from "../diffusion/settings";
import type { TracedTransitions } from "../loops/off-policy";
import { cosineDecay, type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import { networkPolicies } from "../loops/policies";
import type { Method, TrainingContext } from "../method";
import { choice, type ValuesOf, withDefaults } from "../settings";
import { behaviourCloner } from "./behaviour";
import { rehearseStages, STAGE_SETTINGS, stageAt } from "./settings";

/** BDPO's, with Table 5's η for a Gaussian on walker2d. The paper's code for these variants is not public. */
const SIMPLE_ACTOR_SETTINGS = {
  ...withDefaults(ENSEMBLE_SETTINGS, {
    steps: 4_000_000,
    hidden: [256, 256, 256, 256],
    learningRate: 1e-5,
    actorDelay: 5,
  }),
  ...withDefaults(STAGE_SETTINGS, { eta: 0.25 }),
  actor: choice(["gaussian", "deterministic"], "gaussian", "The class of the actor and of the cloned behaviour"),
};
export type SimpleActorSettings = ValuesOf<typeof SIMPLE_ACTOR_SETTINGS>;

type Gaussian = { readonly mean: tf.Tensor; readonly logStd: tf.Tensor };
export type SimpleNetworks = { readonly actor: Network<tf.Tensor, Gaussian>; readonly critics: Critics };

export type SimpleState = {
  readonly behaviour: NdArray;
  readonly actor: Trainable;
  readonly targetActor: NdArray;
  readonly critics: Trainable;
  readonly targetCritics: NdArray;
};

const LOG_STD_RANGE = [-5, 2] as const;

/** A deterministic actor uses only the mean. */
function simpleNetworks(settings: SimpleActorSettings, { observationSize, actionSize }: Sizes): SimpleNetworks {
  const body = mlp({
    ...layerOptions(settings),
    inputs: observationSize,
    hidden: settings.hidden,
    outputs: 2 * actionSize,
  });
  const actor = compose({ body }, (parts, observation: tf.Tensor) => {
    const [mean, logStd] = tf.split(parts.body(observation), 2, 1);
    return { mean: tf.tanh(mean), logStd: tf.clipByValue(logStd, ...LOG_STD_RANGE) };
  });
  return { actor, critics: criticEnsemble(settings, observationSize + actionSize) };
}

/** Q − η D [B] of Eqs. (20) and (21), for one action of the policy `parameters`. */
export function penalisedValue(
  settings: SimpleActorSettings,
  { actor, critics }: SimpleNetworks,
  state: Traced<SimpleState>,
  parameters: tf.Tensor,
  { observation, noise }: { readonly observation: tf.Tensor; readonly noise: tf.Tensor },
): tf.Tensor {
  const [own, behaviour] = [parameters, state.behaviour].map((weights) => actor.apply(weights, observation));
  const isGaussian = settings.actor === "gaussian";
  const action = isGaussian ? tf.clipByValue(tf.add(own.mean, tf.mul(tf.exp(own.logStd), noise)), -1, 1) : own.mean;
  // Eq. (23) or Eq. (22).
  const divergence = isGaussian
    ? gaussianDivergence(own, behaviour)
    : tf.mul(tf.sum(tf.squaredDifference(own.mean, behaviour.mean), 1), 0.5);
  const value = pessimistic(settings, critics.apply(state.targetCritics, { observation, action }));
  return tf.sub(value, tf.mul(divergence, settings.eta));
}

/** @param noise standard normal [2, B, A], for the actions at s′ and at s */
function simpleUpdate(
  settings: SimpleActorSettings,
  networks: SimpleNetworks,
  state: Traced<SimpleState>,
  batch: TracedTransitions,
  { noise, decay, movesActor }: { noise: tf.Tensor; decay: tf.Tensor; movesActor: boolean },
): Updated<SimpleState> {
  const [nextNoise, ownNoise] = tf.unstack(noise);
  const next = { observation: batch.nextObservation, noise: nextNoise };
  const critic = fitEnsemble(
    settings,
    { online: state.critics, target: state.targetCritics },
    (parameters) => networks.critics.apply(parameters, batch),
    tdTarget(batch, penalisedValue(settings, networks, state, state.targetActor, next)),
    decay,
  );
  const evaluated = { ...state, critics: critic.online, targetCritics: critic.target };
  if (!movesActor) return { state: evaluated, diagnostics: { criticLoss: critic.loss } };

  const here = { observation: batch.observation, noise: ownNoise };
  const actor = minimise(state.actor, adamOptions(settings, settings.learningRate, decay), (parameters) => ({
    loss: tf.neg(tf.mean(penalisedValue(settings, networks, evaluated, parameters, here))),
  }));
  const targetActor = polyak(state.targetActor, actor.next.parameters, settings.actorTargetRate);
  return {
    state: { ...evaluated, actor: actor.next, targetActor },
    diagnostics: { criticLoss: critic.loss, actorLoss: actor.loss },
  };
}

function simpleActorAgent(
  { settings, random }: Pick<TrainingContext<SimpleActorSettings>, "settings" | "random">,
  env: EnvSpec,
  data: OfflineData,
): OfflineAgent {
  const networks = simpleNetworks(settings, sizesOf(env));
  const start = networks.actor.initialise(random.split("initialisation").split("actor"));
  const targetCritics = networks.critics.initialise(random.split("initialisation").split("critics"));
  const startingFrom = (behaviour: NdArray): SimpleState => ({
    ...{ behaviour, actor: trainable(behaviour), targetActor: behaviour },
    ...{ critics: trainable(targetCritics), targetCritics },
  });
  const learner = new Learner(startingFrom(start));
  const cloner = behaviourCloner(settings, start, (parameters, { observation, action }: StateAction) => {
    const { mean, logStd } = networks.actor.apply(parameters, observation);
    const isGaussian = settings.actor === "gaussian";
    return tf.mean(isGaussian ? tf.neg(gaussianLogDensity(action, mean, logStd)) : tf.squaredDifference(mean, action));
  });
  const update = learner.compile((state, batch: TracedTransitions, step: Parameters<typeof simpleUpdate>[4]) =>
    simpleUpdate(settings, networks, state, batch, step),
  );
  const noise = random.split("noise");
  const now = { hasActor: false };

  return {
    ...together({ learner, cloner, noise, now: plain(now) }),
    update(step) {
      const stage = stageAt(settings, step);
      const batch = noisyBatch(data, settings, noise);
      const { observation, action } = batch as Record<keyof StateAction, NdArray>;
      if (stage.isCloning) return cloner.update({ observation, action }, stage);
      if (stage.begins) learner.state = startingFrom(cloner.average());
      now.hasActor = true;
      const decay = cosineDecay(stage.done, stage.length, settings.finalRateShare);
      return update(batch, { noise: noise.normals([2, ...action.shape]), decay, movesActor: stage.movesActor });
    },
    weights: () => ({ actor: now.hasActor ? learner.state.targetActor : cloner.average() }),
    actionValues: meanActionValues(networks.critics, () => learner.state.targetCritics),
  };
}

export const bdpoSimple: Method = offlineMethod<SimpleActorSettings>({
  id: "bdpo-simple",
  title: "BDPO with a simple actor",
  settings: SIMPLE_ACTOR_SETTINGS,
  agent: simpleActorAgent,
  policies(settings, env) {
    const { actor } = simpleNetworks(settings, sizesOf(env));
    return networkPolicies(env, "actor", (parameters, observation) => actor.apply(parameters, observation).mean);
  },
  rehearsal: rehearseStages,
});
