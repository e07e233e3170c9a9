import * as tf from "@tensorflow/tfjs";
import { addNoise } from "../../nn/diffusion";
import type { StateAction } from "../critics";
import type { DiffusionActor } from "./actors";

export interface Cloning {
  /** x_t [B, A] */
  readonly noisy: tf.Tensor;
  /** ε̂ [B, A] */
  readonly predicted: tf.Tensor;
  readonly cloningLoss: tf.Tensor;
}

/** The noise loss of Ho et al. (2020), averaged over the action's axes as every released code here does. */
export function cloneByDenoising(
  step: StateAction & { actor: DiffusionActor; parameters: tf.Tensor; noise: tf.Tensor; time: tf.Tensor },
): Cloning {
  const { actor, parameters, observation, action, noise, time } = step;
  const noisy = addNoise(actor.ddpm, action, noise, time);
  const predicted = actor.predictor(parameters, observation)(noisy, time);
  return { noisy, predicted, cloningLoss: tf.mean(tf.squaredDifference(predicted, noise)) };
}
