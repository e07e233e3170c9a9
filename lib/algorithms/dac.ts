// Diffusion Actor-Critic: Fang et al. (2025), arXiv:2405.20555. Policy improvement becomes noise regression with a
// shifted target, so no gradient passes through the sampler. `diffusion/update.ts` has the critics and η.
import * as tf from "@tensorflow/tfjs";
import { atLevel, samplePath } from "../nn/diffusion";
import { gradient, stopGradient } from "../tensor/autodiff";
import { actorCriticMethod } from "./diffusion/actor-critic";
import { diffusionActor, type DiffusionActor } from "./diffusion/actors";
import { cloneByDenoising } from "./diffusion/cloning";
import { valueScale } from "./diffusion/ensemble";
import { DDPM_SETTINGS } from "./diffusion/settings";
import { ACTOR_CRITIC_SETTINGS, type ActorLoss, type ActorRule, type ActorStep } from "./diffusion/update";
import type { Method } from "./method";
import { choice, flag, type ValuesOf } from "./settings";

/** Tables 3 and 4 for walker2d, and the released code where they are silent. */
export const DAC_SETTINGS = {
  ...ACTOR_CRITIC_SETTINGS,
  ...DDPM_SETTINGS,
  guidance: choice(["soft", "hard", "denoised"], "soft", "Eq. (16), Eq. (25) or Eq. (26)"),
  normaliseValues: flag(true, "Divide the critics by their mean magnitude C, as Eq. (18) does"),
};
export type DacSettings = ValuesOf<typeof DAC_SETTINGS>;

/** η |ε̂ − ε|² + w ε̂ · ∇Q(s, x_t) / C. Both terms are means over the batch and over the action's axes. */
export function dacLoss(settings: DacSettings, step: ActorStep<DiffusionActor>): ActorLoss {
  const { actor, guided } = step;
  const { noisy, predicted, cloningLoss } = cloneByDenoising(step);
  const scale = settings.normaliseValues ? valueScale(step.targetValues(guided(step.action))) : 1;
  const value = (action: tf.Tensor): tf.Tensor => tf.mean(step.targetValues(action), 0);
  const withGuidance = (term: tf.Tensor): ActorLoss => ({
    loss: tf.add(tf.mul(step.eta, cloningLoss), tf.div(term, scale)),
    cloningLoss,
  });

  if (settings.guidance === "denoised") {
    // Eq. (26), with the sign of the released code: the value of a whole sample, which is always clipped.
    const ddpm = { ...actor.ddpm, clip: settings.scaleActions };
    const { sample } = samplePath(ddpm, actor.predictor(step.parameters, guided(step.observation)), step.path);
    return withGuidance(tf.neg(tf.mean(value(sample))));
  }
  // Eq. (18): the slope of the target critics at the noisy action.
  const slope = stopGradient(gradient(value, guided(noisy)));
  // Eq. (16) fades it with the noise, w = √(1 − ᾱ). Eq. (25) does not.
  const fade = atLevel(actor.ddpm, guided(step.time), ({ alphaBar }) => Math.sqrt(1 - alphaBar));
  return withGuidance(tf.mean(tf.mul(guided(predicted), settings.guidance === "soft" ? tf.mul(slope, fade) : slope)));
}

export const DAC: ActorRule<DacSettings, DiffusionActor> = { actor: diffusionActor, loss: dacLoss };

export const dac: Method = actorCriticMethod({ id: "dac", title: "DAC", settings: DAC_SETTINGS }, DAC);
