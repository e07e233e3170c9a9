// Behavior-Regularized Diffusion Policy Optimization: Gao et al. (2025), arXiv:2502.04778.
// The penalty is the divergence between whole denoising paths. A second kind of critic, V, values half-denoised
// actions, so that the actor improves one denoising step at a time.
import * as tf from "@tensorflow/tfjs";
import { minimise, type Trainable } from "../../nn/adam";
import { addNoise, atLevel, type Ddpm, type Level, reverseMean, reverseStd, samplePath } from "../../nn/diffusion";
import type { Updated } from "../../nn/learner";
import { compose, type Network } from "../../nn/network";
import { polyak } from "../../nn/target";
import type { NdArray } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import { type Critics, type StateAction, tdTarget } from "../critics";
import { diffusionActor, type DiffusionActor, levelNetwork, type Sizes, type Unfinished } from "../diffusion/actors";
import { adamOptions, criticEnsemble, fitEnsemble, overCopies, pessimistic, repeated } from "../diffusion/ensemble";
import type { TracedTransitions } from "../loops/off-policy";
import type { BdpoSettings } from "./settings";

export interface BdpoNetworks {
  /** The behaviour has the same form, with its own weights. */
  readonly actor: DiffusionActor;
  readonly critics: Critics;
  /** V_n(s, x) [K, B], for n from 1 up. At n = 0 the critics take its place. */
  readonly values: Network<Unfinished>;
}

export function bdpoNetworks(settings: BdpoSettings, sizes: Sizes): BdpoNetworks {
  const { critics: count, criticHidden: hidden } = settings;
  const layerNorm = settings.valueLayerNorm && "before";
  const body = levelNetwork(settings, sizes, {
    hidden,
    layerNorm,
    outputs: 1,
    ensemble: count > 1 ? count : undefined,
  });
  return {
    actor: diffusionActor(settings, sizes),
    critics: criticEnsemble(settings, sizes.observationSize + sizes.actionSize),
    values: compose({ body }, (parts, input: Unfinished) => tf.reshape(parts.body(input), [count, -1])),
  };
}

export type BdpoState = {
  /** The cloned policy ν, which this stage only reads. */
  readonly behaviour: NdArray;
  readonly actor: Trainable;
  readonly targetActor: NdArray;
  readonly critics: Trainable;
  readonly targetCritics: NdArray;
  readonly values: Trainable;
  readonly targetValues: NdArray;
};

/**
 * ℓ_n [B] of Eq. (17), the divergence of one denoising step from the behaviour's: |μ_π − μ_ν|² / 2σ², with σ² = β.
 * The paper's σ is 0 at n = 1, where the divergence would be infinite; β is the released code's.
 */
export function stepPenalty(ddpm: Ddpm, predicted: tf.Tensor, behaviour: tf.Tensor, level: Level): tf.Tensor {
  const weight = atLevel(ddpm, level, ({ alpha, beta, alphaBar }) => beta / (2 * alpha * (1 - alphaBar)));
  return tf.sum(tf.mul(tf.squaredDifference(predicted, behaviour), weight), 1);
}

/**
 * Eq. (13): the target actor's next value, less η times the penalties along its paths.
 * @param noise [N, nextActions · B, A]
 */
export function pathTarget(
  settings: BdpoSettings,
  { actor, critics }: BdpoNetworks,
  state: Traced<BdpoState>,
  batch: TracedTransitions,
  noise: tf.Tensor,
): tf.Tensor {
  const { nextActions, maxBackup, eta } = settings;
  const observation = repeated(batch.nextObservation, nextActions);
  const { sample, steps } = samplePath(actor.ddpm, actor.predictor(state.targetActor, observation), noise);
  const behaviour = actor.predictor(state.behaviour, observation);
  const penalties = steps.map(({ level, noisy, predicted }) =>
    stepPenalty(actor.ddpm, predicted, behaviour(noisy, level), level),
  );
  const penalty = tf.mean(tf.reshape(tf.addN(penalties), [nextActions, -1]), 0);
  const values = overCopies(
    critics.apply(state.targetCritics, { observation, action: sample }),
    nextActions,
    maxBackup,
  );
  return tdTarget(batch, tf.sub(pessimistic(settings, values), tf.mul(penalty, eta)));
}

/** The randomness of one denoising step from noised actions of the data. */
export type StepDraws = {
  /** [B] n, from 1 to N. */
  readonly level: tf.Tensor;
  /** [B, A] Makes x_n from the data's action. */
  readonly noise: tf.Tensor;
  /** [valueDraws · B, A] The step's own noise. */
  readonly stepNoise: tf.Tensor;
};

/**
 * What one denoising step of the policy `parameters` is worth [B]: the value where it lands, less η ℓ_n.
 * It is both the target of V_n in Eq. (15) and the actor's objective in Eq. (16).
 */
export function stepValue(
  settings: BdpoSettings,
  { actor, critics, values }: BdpoNetworks,
  state: Traced<BdpoState>,
  parameters: tf.Tensor,
  { observation, action, level, noise, stepNoise }: StateAction & StepDraws,
): { value: tf.Tensor; penalty: tf.Tensor } {
  const noisy = addNoise(actor.ddpm, action, noise, level);
  const predict = (weights: tf.Tensor): tf.Tensor => actor.predictor(weights, observation)(noisy, level);
  const predicted = predict(parameters);
  const penalty = stepPenalty(actor.ddpm, predicted, predict(state.behaviour), level);

  const mean = reverseMean(actor.ddpm, noisy, predicted, level);
  const copies = (rows: tf.Tensor): tf.Tensor => repeated(rows, settings.valueDraws);
  const landed = tf.add(copies(mean), tf.mul(stepNoise, copies(reverseStd(actor.ddpm, level) as tf.Tensor)));
  const time = tf.tile(tf.sub(level, 1), [settings.valueDraws]);
  const onTheWay = values.apply(state.targetValues, { observation: copies(observation), action: landed, time });
  // V_0 is Q itself, and the last step adds no noise.
  const finished = critics.apply(state.targetCritics, { observation, action: mean });
  const isLast = tf.cast(tf.equal(level, 1), "float32");
  const next = tf.add(tf.mul(finished, isLast), tf.mul(overCopies(onTheWay, settings.valueDraws), tf.sub(1, isLast)));
  return { value: tf.sub(pessimistic(settings, next), tf.mul(penalty, settings.eta)), penalty };
}

/** Eq. (16). The gradient passes through one denoising step, however many there are. */
export function bdpoActorUpdate(
  settings: BdpoSettings,
  networks: BdpoNetworks,
  state: Traced<BdpoState>,
  step: StateAction & StepDraws,
  decay: number | tf.Tensor,
): Updated<BdpoState> {
  const adam = adamOptions(settings, settings.learningRate, decay);
  const { next, loss, penalty } = minimise(state.actor, adam, (parameters) => {
    const worth = stepValue(settings, networks, state, parameters, step);
    return { loss: tf.neg(tf.mean(worth.value)), penalty: tf.mean(worth.penalty) };
  });
  const targetActor = polyak(state.targetActor, next.parameters, settings.actorTargetRate);
  return { state: { ...state, actor: next, targetActor }, diagnostics: { actorLoss: loss, penalty } };
}

/** `next` is null where nothing is bootstrapped, and `actor` in an update that leaves the actor alone. */
export type BdpoDraws = {
  readonly next: tf.Tensor | null;
  readonly value: StepDraws;
  readonly actor: StepDraws | null;
};

/** Lines 7 to 11 of Algorithm 1, with the losses of Eq. (19). */
export function bdpoUpdate(
  settings: BdpoSettings,
  networks: BdpoNetworks,
  state: Traced<BdpoState>,
  batch: TracedTransitions,
  draws: BdpoDraws,
  decay: tf.Tensor,
): Updated<BdpoState> {
  const { observation, action } = batch;
  const critic = fitEnsemble(
    settings,
    { online: state.critics, target: state.targetCritics },
    (parameters) => networks.critics.apply(parameters, batch),
    draws.next ? pathTarget(settings, networks, state, batch, draws.next) : batch.reward,
    decay,
  );
  const { level, noise } = draws.value;
  const noised = { observation, action: addNoise(networks.actor.ddpm, action, noise, level), time: level };
  const value = fitEnsemble(
    settings,
    { online: state.values, target: state.targetValues },
    (parameters) => networks.values.apply(parameters, noised),
    stepValue(settings, networks, state, state.targetActor, { observation, action, ...draws.value }).value,
    decay,
  );
  const evaluated = {
    ...state,
    critics: critic.online,
    targetCritics: critic.target,
    values: value.online,
    targetValues: value.target,
  };
  const improved =
    draws.actor && bdpoActorUpdate(settings, networks, evaluated, { observation, action, ...draws.actor }, decay);
  return {
    state: improved?.state ?? evaluated,
    diagnostics: { criticLoss: critic.loss, valueLoss: value.loss, ...improved?.diagnostics },
  };
}
