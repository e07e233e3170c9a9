// The critic ensemble of DAC, BDPO, TDP and their baselines.
import * as tf from "@tensorflow/tfjs";
import { type AdamOptions, minimise, type Trainable } from "../../nn/adam";
import { fanInUniform, glorotUniform } from "../../nn/initialisers";
import type { MlpOptions } from "../../nn/mlp";
import { polyak } from "../../nn/target";
import { stopGradient } from "../../tensor/autodiff";
import type { Random } from "../../tensor/random";
import type { Traced } from "../../tensor/tree";
import { critics, type Critics, valueLoss } from "../critics";
import type { Transitions } from "../loops/off-policy";
import { type OfflineData, sampleBatch } from "../loops/offline";
import type { EnsembleSettings } from "./settings";

export function layerOptions(
  settings: Pick<EnsembleSettings, "activation" | "initialiser">,
): Pick<MlpOptions, "activation" | "initialiser"> {
  const initialiser = settings.initialiser === "glorot" ? glorotUniform : fanInUniform;
  return { activation: settings.activation, initialiser };
}

export function criticEnsemble(settings: EnsembleSettings, inputs: number): Critics {
  const layerNorm = settings.criticLayerNorm && "before";
  return critics(inputs, settings.critics, { ...layerOptions(settings), hidden: settings.criticHidden, layerNorm });
}

/** Keeps the deviation differentiable where the critics agree. */
const VARIANCE_FLOOR = 1e-12;

/**
 * The lower confidence bound of DAC's Eq. (17) and BDPO's Eq. (18): mean − ρ · deviation over the critics.
 * The deviation divides by H, so with two critics and ρ = 1 this is their minimum.
 * @param values [H, B]
 */
export function lowerConfidenceBound(values: tf.Tensor, rho: number): tf.Tensor {
  const { mean, variance } = tf.moments(values, 0);
  return rho === 0 ? mean : tf.sub(mean, tf.mul(tf.sqrt(tf.add(variance, VARIANCE_FLOOR)), rho));
}

/** [H, B] → [B] */
export function pessimistic(
  { ensembleTarget, pessimism }: Pick<EnsembleSettings, "ensembleTarget" | "pessimism">,
  values: tf.Tensor,
): tf.Tensor {
  return ensembleTarget === "min" ? tf.min(values, 0) : lowerConfidenceBound(values, pessimism);
}

/** [B, D] → [copies · B, D], one whole copy after another. */
export function repeated(rows: tf.Tensor, copies: number): tf.Tensor {
  return copies === 1 ? rows : tf.tile(rows, [copies, 1]);
}

/** Joins the values [H, copies · B] of `repeated` rows into [H, B], for each critic on its own. */
export function overCopies(values: tf.Tensor, copies: number, takeBest: boolean = false): tf.Tensor {
  if (copies === 1) return values;
  const grouped = tf.reshape(values, [values.shape[0], copies, -1]);
  return takeBest ? tf.max(grouped, 1) : tf.mean(grouped, 1);
}

/** C, the mean magnitude of `values`, as a constant to divide by: it frees a loss from the scale of the rewards. */
export function valueScale(values: tf.Tensor): tf.Tensor {
  return stopGradient(tf.add(tf.mean(tf.abs(values)), 1e-6));
}

/** @param decay the share of `rate` that the schedule has left */
export function adamOptions({ clipNorm }: EnsembleSettings, rate: number, decay: number | tf.Tensor): AdamOptions {
  return { learningRate: tf.mul(rate, decay), clipNorm };
}

/** Regresses every member of an ensemble on one shared `target` [B], and moves the target networks after it. */
export function fitEnsemble(
  settings: EnsembleSettings,
  ensemble: { readonly online: Traced<Trainable>; readonly target: tf.Tensor },
  valuesOf: (parameters: tf.Tensor) => tf.Tensor,
  target: tf.Tensor,
  decay: tf.Tensor,
): { online: Traced<Trainable>; target: tf.Tensor; loss: tf.Tensor } {
  const { next, loss } = minimise(ensemble.online, adamOptions(settings, settings.criticRate, decay), (parameters) => ({
    loss: valueLoss("mse", valuesOf(parameters), target),
  }));
  return { online: next, target: polyak(ensemble.target, next.parameters, settings.targetRate), loss };
}

/** In a bandit nothing follows any action, so no next action has to be drawn. */
export function needsBootstrap({ dataset }: OfflineData): boolean {
  return dataset.terminated.includes(0);
}

export function noisyBatch(data: OfflineData, settings: EnsembleSettings, random: Random): Transitions {
  const batch = sampleBatch(data, settings);
  const rewards = batch.reward.data;
  for (let row = 0; settings.rewardNoise > 0 && row < rewards.length; row++) {
    rewards[row] += settings.rewardNoise * random.normal();
  }
  return batch;
}
