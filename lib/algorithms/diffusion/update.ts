// One update of Diffusion-QL, DAC, TDP or a flow policy. They differ only in their actor's loss.
import * as tf from "@tensorflow/tfjs";
import type { Dataset } from "../../datasets/dataset";
import { minimise, type Trainable } from "../../nn/adam";
import type { Updated } from "../../nn/learner";
import { polyak } from "../../nn/target";
import type { NdArray } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import { type Critics, type StateAction, tdTarget } from "../critics";
import type { TracedTransitions } from "../loops/off-policy";
import { count, optionalPositive, positive, share, type ValuesOf } from "../settings";
import type { GenerativeActor, Sizes } from "./actors";
import { adamOptions, criticEnsemble, fitEnsemble, overCopies, pessimistic, repeated } from "./ensemble";
import { GENERATIVE_SETTINGS } from "./settings";

export const ACTOR_CRITIC_SETTINGS = {
  ...GENERATIVE_SETTINGS,
  eta: positive(1, "η, the weight of the cloning loss; where it is learned, its start"),
  cloningBound: optionalPositive(1, "b: η is learned so that the cloning loss stays at this; null keeps η fixed"),
  etaRate: positive(0.001, "The rate of that dual ascent"),
  guidedShare: share(1, "The share of each batch on which the actor's loss consults the critics"),
  actorTargetEvery: count(5, "Updates between moves of the target actor"),
  actorTargetAfter: count(1000, "Updates before its first move", 0),
};
export type ActorCriticSettings = ValuesOf<typeof ACTOR_CRITIC_SETTINGS>;

export type ActorCriticState = {
  readonly actor: Trainable;
  readonly targetActor: NdArray;
  readonly critics: Trainable;
  readonly targetCritics: NdArray;
  readonly eta: NdArray;
};

/** The randomness of one step of the actor. */
export type ActorDraws = {
  /** [B] Each row's level or time. */
  readonly time: tf.Tensor;
  /** [B, A] The noise that is mixed into the data's actions. */
  readonly noise: tf.Tensor;
  /** [noiseDepth, G, A] For a loss that samples the G guided rows' actions in full. */
  readonly path: tf.Tensor;
  /** 0 or 1. */
  readonly coin: tf.Tensor;
};

/** What an actor's loss is made of. Only `parameters` is trained. */
export interface ActorStep<Actor> extends ActorDraws, StateAction {
  readonly actor: Actor;
  readonly parameters: tf.Tensor;
  readonly eta: tf.Tensor;
  /** The first G rows of a tensor [B, …]. They are as random as any others. */
  guided(rows: tf.Tensor): tf.Tensor;
  /** The critics' values [H, G] of actions [G, A] in the guided rows' states. */
  onlineValues(action: tf.Tensor): tf.Tensor;
  targetValues(action: tf.Tensor): tf.Tensor;
}

export type ActorLoss = { readonly loss: tf.Tensor; readonly cloningLoss: tf.Tensor };

/** What makes one method of the family. */
export interface ActorRule<S, Actor extends GenerativeActor> {
  actor(settings: S, sizes: Sizes): Actor;
  loss(settings: S, step: ActorStep<Actor>): ActorLoss;
  /** In place of the usual ensemble. */
  critics?(settings: S): Critics | undefined;
  /** Refuses data that does not suit the settings. */
  checkData?(settings: S, dataset: Dataset): void;
}

export interface Networks<Actor> {
  readonly actor: Actor;
  readonly critics: Critics;
  loss(step: ActorStep<Actor>): ActorLoss;
}

export function networksOf<S extends ActorCriticSettings, Actor extends GenerativeActor>(
  rule: ActorRule<S, Actor>,
  settings: S,
  sizes: Sizes,
): Networks<Actor> {
  return {
    actor: rule.actor(settings, sizes),
    critics: rule.critics?.(settings) ?? criticEnsemble(settings, sizes.observationSize + sizes.actionSize),
    loss: (step) => rule.loss(settings, step),
  };
}

/**
 * DAC's Eq. (17). Each target critic first joins the next actions, and only then are the critics joined.
 * @param noise [noiseDepth, nextActions · B, A]
 */
export function criticTarget(
  settings: ActorCriticSettings,
  networks: Pick<Networks<GenerativeActor>, "actor" | "critics">,
  state: Pick<Traced<ActorCriticState>, "targetActor" | "targetCritics">,
  batch: TracedTransitions,
  noise: tf.Tensor,
): tf.Tensor {
  const observation = repeated(batch.nextObservation, settings.nextActions);
  const action = networks.actor.sample(state.targetActor, observation, noise);
  const values = networks.critics.apply(state.targetCritics, { observation, action });
  return tdTarget(batch, pessimistic(settings, overCopies(values, settings.nextActions, settings.maxBackup)));
}

const ETA_RANGE = [0.001, 100] as const;

/** Line 11 of DAC's Algorithm 1, with the two limits of its released code. */
export function dualAscent(settings: ActorCriticSettings, eta: tf.Tensor, cloningLoss: tf.Tensor): tf.Tensor {
  if (settings.cloningBound === null) return eta;
  const excess = tf.clipByValue(tf.sub(cloningLoss, settings.cloningBound), -1, 1);
  return tf.clipByValue(tf.add(eta, tf.mul(excess, settings.etaRate)), ...ETA_RANGE);
}

export function actorUpdate<Actor extends GenerativeActor>(
  settings: ActorCriticSettings,
  networks: Networks<Actor>,
  state: Traced<ActorCriticState>,
  batch: StateAction,
  draws: ActorDraws,
  decay: number | tf.Tensor,
): Updated<ActorCriticState> {
  const guided = (rows: tf.Tensor): tf.Tensor => tf.slice(rows, 0, draws.path.shape[1]);
  const valuesOf = (critics: tf.Tensor) => (action: tf.Tensor) =>
    networks.critics.apply(critics, { observation: guided(batch.observation), action });
  const step = {
    ...draws,
    ...batch,
    actor: networks.actor,
    eta: state.eta,
    guided,
    onlineValues: valuesOf(state.critics.parameters),
    targetValues: valuesOf(state.targetCritics),
  };
  const adam = adamOptions(settings, settings.learningRate, decay);
  const { next, loss, cloningLoss } = minimise(state.actor, adam, (parameters) =>
    networks.loss({ ...step, parameters }),
  );
  const eta = dualAscent(settings, state.eta, cloningLoss);
  return { state: { ...state, actor: next, eta }, diagnostics: { actorLoss: loss, cloningLoss, eta } };
}

/** `next` is null where nothing is bootstrapped, and `actor` in an update that leaves the actor alone. */
export type Draws = { readonly next: tf.Tensor | null; readonly actor: ActorDraws | null };
/** The share of the learning rates that is left, and this update's Polyak rate for the actor. */
export type Rates = { readonly decay: tf.Tensor; readonly targetActor: tf.Tensor };

export function actorCriticUpdate<Actor extends GenerativeActor>(
  settings: ActorCriticSettings,
  networks: Networks<Actor>,
  state: Traced<ActorCriticState>,
  batch: TracedTransitions,
  draws: Draws,
  rates: Rates,
): Updated<ActorCriticState> {
  const critic = fitEnsemble(
    settings,
    { online: state.critics, target: state.targetCritics },
    (parameters) => networks.critics.apply(parameters, batch),
    draws.next ? criticTarget(settings, networks, state, batch, draws.next) : batch.reward,
    rates.decay,
  );
  const evaluated = { ...state, critics: critic.online, targetCritics: critic.target };
  const improved = draws.actor && actorUpdate(settings, networks, evaluated, batch, draws.actor, rates.decay);
  const next = improved?.state ?? evaluated;
  return {
    state: { ...next, targetActor: polyak(state.targetActor, next.actor.parameters, rates.targetActor) },
    diagnostics: { criticLoss: critic.loss, ...improved?.diagnostics },
  };
}
