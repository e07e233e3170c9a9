// What VGF, DFP and their baselines share: a generative actor proposes sets of actions, and twin critics judge them.
import * as tf from "@tensorflow/tfjs";
import { minimise, type Trainable } from "../../nn/adam";
import type { Updated } from "../../nn/learner";
import { polyak } from "../../nn/target";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Host, Traced } from "../../tensor/tree";
import { type Critics, tdTarget, valueLoss } from "../critics";
import { LAYER_SETTINGS } from "../layers";
import { FINE_TUNING_SETTINGS } from "../loops/fine-tuning";
import type { TracedTransitions } from "../loops/off-policy";
import { OFFLINE_SETTINGS, REWARD_SETTINGS } from "../loops/offline";
import { fitWithTarget, type WithTarget } from "../occupancy/objective";
import { choice, count, fraction, type ValuesOf, withDefaults } from "../settings";
import { bestOf, overSets, type SetValues } from "./sets";

/** Those of Park et al. (2025) on OGBench. */
export const GUIDED_SETTINGS = {
  ...withDefaults(OFFLINE_SETTINGS, { evaluateEvery: 100_000, evaluationEpisodes: 50, standardiseObservations: false }),
  ...REWARD_SETTINGS,
  ...LAYER_SETTINGS,
  ...FINE_TUNING_SETTINGS,
  chunk: count(1, "H, the actions that are chosen at once, valued as one and played in a row", 1, 1000),
  combine: choice(["mean", "min"], "mean", "How the two critics are combined in targets and in choosing"),
  targetRate: fraction(0.005, "Polyak rate of the target critics"),
  keepSamples: count(0, "Decisions at the data's first state to keep, for a figure", 0, 10_000),
};
export type GuidedSettings = ValuesOf<typeof GUIDED_SETTINGS>;

/** The critics at one batch of states. */
export interface Judge {
  /** Combined as the setting says. */
  readonly value: SetValues;
  readonly meanValue: SetValues;
}

export type Purpose = "target" | "acting" | "exploring";
export type Draws = Readonly<Record<string, tf.Tensor>>;

export interface ActorStep {
  readonly observation: tf.Tensor;
  /** [B, D] From the data. */
  readonly action: tf.Tensor;
  readonly judge: Judge;
  readonly draws: Draws;
  /** The slow copy's parameters. */
  readonly old: tf.Tensor;
}

export interface GuidedActor {
  initialise(random: Random): NdArray;
  /** N */
  candidates(purpose: Purpose): number;
  /** Actions [B, N, D] within ±1, from standard normal noise of that shape. */
  propose(parameters: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor, judge: Judge, purpose: Purpose): tf.Tensor;
  /** A target is the value of the best candidate, unless this makes it their mean. */
  readonly averagesTargets?: boolean;
  /** The rate at which a slow copy follows, if it has one. */
  readonly oldRate?: number;
  draw(random: Random, rows: number): Host<Draws>;
  loss(parameters: tf.Tensor, step: ActorStep): { readonly loss: tf.Tensor } & Draws;
  /** Further samples for a figure, from one state [1, S]. */
  picture?(
    weights: Record<"actor" | "critics", NdArray>,
    observation: NdArray,
    judgeOf: (critics: tf.Tensor, observation: tf.Tensor) => Judge,
    random: Random,
  ): Record<string, number[]>;
}

export interface GuidedParts {
  readonly actor: GuidedActor;
  readonly critics: Critics;
}

export type GuidedState = { readonly actor: Trainable; readonly old: NdArray | null; readonly critics: WithTarget };

export function judgeOf({ combine }: GuidedSettings, critics: Critics, parameters: tf.Tensor, at: tf.Tensor): Judge {
  const by =
    (reduce: typeof tf.min): SetValues =>
    (sets) =>
      overSets(at, sets, (observation, action) => reduce(critics.apply(parameters, { observation, action }), 0));
  return { value: by(tf[combine]), meanValue: by(tf.mean) };
}

/** The best candidate [B, D]. */
export function decide(
  actor: GuidedActor,
  parameters: tf.Tensor,
  observation: tf.Tensor,
  noise: tf.Tensor,
  judge: Judge,
  purpose: Purpose,
): tf.Tensor {
  return tf.squeeze(bestOf(actor.propose(parameters, observation, noise, judge, purpose), judge.value), [1]);
}

/** @param nextNoise null where nothing is ever bootstrapped */
export function guidedUpdate(
  settings: GuidedSettings,
  { actor, critics }: GuidedParts,
  state: Traced<GuidedState>,
  batch: TracedTransitions,
  nextNoise: tf.Tensor | null,
  draws: Draws,
): Updated<GuidedState> {
  const { observation, action, nextObservation } = batch;
  const [own, current] = [state.actor.parameters, state.critics.online.parameters];
  let target = batch.reward;
  if (nextNoise !== null) {
    // The current critics steer and choose, and the target ones value.
    const [now, slow] = [current, state.critics.target].map((parameters) =>
      judgeOf(settings, critics, parameters, nextObservation),
    );
    const candidates = actor.propose(own, nextObservation, nextNoise, now, "target");
    target = tdTarget(
      batch,
      tf.mean(slow.value(actor.averagesTargets ? candidates : bestOf(candidates, now.value)), 1),
    );
  }
  const valued = fitWithTarget(state.critics, settings, (parameters) => ({
    loss: valueLoss("mse", critics.apply(parameters, batch), target),
  }));

  const step = {
    observation,
    action,
    draws,
    judge: judgeOf(settings, critics, current, observation),
    old: state.old ?? own,
  };
  const { next, loss, gradientNorm, ...more } = minimise(state.actor, settings, (parameters) =>
    actor.loss(parameters, step),
  );
  return {
    state: {
      actor: next,
      old: state.old && polyak(state.old, next.parameters, actor.oldRate ?? 1),
      critics: valued.state,
    },
    diagnostics: { criticLoss: valued.diagnostics.loss, actorLoss: loss, actorSlope: gradientNorm, ...more },
  };
}
