// The loss of Eq. (9) to (11), weighted as the released code weighs it, and the open-loop error of Table 1.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { gaussianDivergence } from "../../nn/distributions";
import { type Diagnostics, Learner } from "../../nn/learner";
import { pick } from "../../nn/losses";
import { InputError } from "../../support/errors";
import { range } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { type NdArray, ndarray, zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { rowOf, stackRows } from "../../tensor/rows";
import type { Traced } from "../../tensor/tree";
import { batchSize, count, positive, real, type ValuesOf } from "../settings";
import { type Dynamics, DYNAMICS_SETTINGS, dynamicsNetwork, type DynamicsSettings, hasEncoder } from "./model";
import { padded, type Padded, type Sequence } from "./sequences";

export const FITTING_SETTINGS = {
  ...DYNAMICS_SETTINGS,
  decisions: count(50, "The longest sequence", 1, 1000),
  modelBatch: batchSize(32, "Sequences in each update of the model"),
  modelRate: positive(1e-3, "Adam's rate for the model"),
  weightDecay: real(1e-3, "As a term of the model's gradient", 0),
  scheduledSampling: real(0, "With each update, a step is this much likelier to be fed the model's own prediction", 0),
};
export type FittingSettings = ValuesOf<typeof FITTING_SETTINGS>;

/** @param ownShare [T · B, 1], 1 where a step is fed the last prediction in place of the true state */
export function sequenceLoss(
  settings: FittingSettings,
  model: Dynamics,
  batch: Traced<Padded>,
  noise: tf.Tensor,
  ownShare: tf.Tensor | null,
): Record<"loss" | "error", tf.Tensor> {
  const bySteps = (rows: tf.Tensor): tf.Tensor[] => tf.split(rows, rows.shape[0] / noise.shape[0]);
  const validMean = (rows: tf.Tensor): tf.Tensor =>
    tf.div(tf.sum(tf.mul(rows, tf.squeeze(batch.valid, [1]))), tf.sum(batch.valid));
  const observed = bySteps(tf.concat([batch.state, batch.action], 1));
  const [states, actions, intervals] = [batch.state, batch.action, batch.interval].map(bySteps);
  const own = ownShare && bySteps(ownShare);

  const posterior = hasEncoder(settings) ? model.encode(observed, bySteps(batch.valid)) : undefined;
  const latents = [posterior ? tf.add(posterior.mean, tf.mul(tf.exp(posterior.logStd), noise)) : tf.zerosLike(noise)];
  const fed = observed.map((truth, step) => {
    const mixed = (share: tf.Tensor): tf.Tensor =>
      tf.add(states[step], tf.mul(share, tf.sub(model.decode(latents[step]), states[step])));
    const x = own && step > 0 ? tf.concat([mixed(own[step]), actions[step]], 1) : truth;
    latents.push(model.advance(latents[step], x, intervals[step]));
    return x;
  });

  const error = validMean(tf.mean(tf.square(tf.sub(model.decode(tf.concat(latents.slice(1))), batch.next)), 1));
  const terms = [error];
  if (posterior) {
    const prior = { mean: tf.zerosLike(noise), logStd: tf.zerosLike(noise) };
    terms.push(tf.div(tf.mean(gaussianDivergence(posterior, prior)), settings.latentSize));
  }
  if (settings.timerWeight > 0) {
    const chances = tf.logSoftmax(model.time(tf.concat(latents.slice(0, -1)), tf.concat(fed)));
    terms.push(tf.mul(validMean(pick(chances, tf.sub(tf.squeeze(batch.interval, [1]), 1))), -settings.timerWeight));
  }
  return { loss: tf.addN(terms), error };
}

export function requireTimeable({ timerWeight, longestInterval }: DynamicsSettings, interval: number): void {
  if (timerWeight === 0 || (Number.isInteger(interval) && interval >= 1 && interval <= longestInterval)) return;
  throw new InputError(
    `The task reported an interval of ${interval}, and the timer knows 1 to ${longestInterval}. Raise longestInterval, or set timerWeight=0.`,
  );
}

export interface ModelFit {
  readonly learner: Learner<Trainable>;
  update(sequences: readonly Sequence[], updatesDone: number, random: Random): Diagnostics;
}

export function modelFit(settings: FittingSettings, env: EnvSpec, initialisation: Random): ModelFit {
  const network = dynamicsNetwork(settings, env);
  const learner = new Learner(trainable(network.initialise(initialisation)));
  const update = learner.compile(
    (state, batch: Traced<Padded>, noise: tf.Tensor, ownShare: tf.Tensor | null) => {
      const { next, loss, error } = minimise(state, { learningRate: settings.modelRate }, (parameters) => {
        const fitted = sequenceLoss(settings, network.apply(parameters, null), batch, noise, ownShare);
        return {
          ...fitted,
          loss: tf.add(fitted.loss, tf.mul(tf.sum(tf.square(parameters)), settings.weightDecay / 2)),
        };
      });
      return { state: next, diagnostics: { modelLoss: loss, stateError: error } };
    },
    { recurrent: true },
  );
  return {
    learner,
    update(sequences, updatesDone, random) {
      const { modelBatch, decisions, scheduledSampling } = settings;
      const batch = padded(
        range(modelBatch).map(() => sequences[random.integer(sequences.length)]),
        decisions,
      );
      const own = (): NdArray =>
        ndarray(
          batch.valid.data.map((valid) => valid * Number(random.bernoulli(scheduledSampling * updatesDone))),
          batch.valid.shape,
        );
      return update(batch, random.normals([modelBatch, settings.latentSize]), scheduledSampling > 0 ? own() : null);
    },
  };
}

/** A model at work on ordinary arrays, with a row for each sequence. */
export interface Predictor {
  /** From the prior: nothing of the future is known. */
  start(rows: number, random: Random): NdArray;
  step(
    parameters: NdArray,
    latent: NdArray,
    state: NdArray,
    action: NdArray,
    interval: NdArray,
  ): Record<"latent" | "state", NdArray>;
  /** The likeliest τ [B, 1]. */
  interval(parameters: NdArray, latent: NdArray, state: NdArray, action: NdArray): NdArray;
}

export function predictor(settings: DynamicsSettings, env: EnvSpec): Predictor {
  const network = dynamicsNetwork(settings, env);
  return {
    start: (rows, random) =>
      hasEncoder(settings) ? random.normals([rows, settings.latentSize]) : zeros([rows, settings.latentSize]),
    step: jit((parameters: tf.Tensor, z: tf.Tensor, state: tf.Tensor, action: tf.Tensor, interval: tf.Tensor) => {
      const model = network.apply(parameters, null);
      const latent = model.advance(z, tf.concat([state, action], 1), interval);
      return { latent, state: model.decode(latent) };
    }),
    interval: jit((parameters: tf.Tensor, z: tf.Tensor, state: tf.Tensor, action: tf.Tensor) => {
      const logits = network.apply(parameters, null).time(z, tf.concat([state, action], 1));
      return tf.add(tf.cast(tf.expandDims(tf.argMax(logits, 1), 1), "float32"), 1);
    }),
  };
}

/** Only the first state is true. Gives the mean squared error over decisions and entries, and the first sequence's path. */
export function openLoop(
  model: Predictor,
  parameters: NdArray,
  sequences: readonly Sequence[],
  random: Random,
): { error: number; path: number[] } {
  let now = {
    latent: model.start(sequences.length, random),
    state: stackRows(sequences.map(({ states }) => states[0])),
  };
  let [total, entries] = [0, 0];
  const path = Array.from(sequences[0].states[0]);
  for (let step = 0; sequences.some(({ intervals }) => step < intervals.length); step++) {
    const actions = stackRows(sequences.map((each) => each.actions[step] ?? each.actions[0]));
    now = model.step(
      parameters,
      now.latent,
      now.state,
      actions,
      stackRows(sequences.map((each) => [each.intervals[step] ?? 0])),
    );
    for (const [row, { states }] of sequences.entries()) {
      if (step + 1 >= states.length) continue;
      const predicted = rowOf(now.state, row);
      for (let at = 0; at < predicted.length; at++, entries++) total += (predicted[at] - states[step + 1][at]) ** 2;
      if (row === 0) path.push(...predicted);
    }
  }
  return { error: total / entries, path };
}
