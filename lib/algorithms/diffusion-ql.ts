// Diffusion-QL: Wang, Hunt and Zhou (2023), "Diffusion Policies as an Expressive Policy Class for Offline
// Reinforcement Learning". The actor clones the data, and climbs the critic through its whole sampler.
import * as tf from "@tensorflow/tfjs";
import { InputError } from "../support/errors";
import { actorCriticMethod } from "./diffusion/actor-critic";
import { diffusionActor, type DiffusionActor } from "./diffusion/actors";
import { cloneByDenoising } from "./diffusion/cloning";
import { valueScale } from "./diffusion/ensemble";
import { DDPM_SETTINGS } from "./diffusion/settings";
import { ACTOR_CRITIC_SETTINGS, type ActorLoss, type ActorRule, type ActorStep } from "./diffusion/update";
import type { Method } from "./method";
import { real, type ValuesOf, withDefaults } from "./settings";

/** The released code's for hopper-medium. */
export const DIFFUSION_QL_SETTINGS = {
  ...withDefaults(ACTOR_CRITIC_SETTINGS, {
    rewardTransform: "none",
    initialiser: "fan-in",
    critics: 2,
    ensembleTarget: "min",
    nextActions: 1,
    clipNorm: 9,
    cloningBound: null,
    candidates: 50,
    selection: "softmax",
    selectBy: "min",
  }),
  ...withDefaults(DDPM_SETTINGS, { samplerVariance: "posterior", timeHidden: [32, 16] }),
  zeta: real(1, "ζ, the weight of the value against cloning; 0 only clones", 0),
};
export type DiffusionQlSettings = ValuesOf<typeof DIFFUSION_QL_SETTINGS>;

/** The cloning loss − ζ mean Q_i(s, a⁰) / mean |Q_j(s, a⁰)|, where a coin says which twin is i and which is j. */
export function diffusionQlLoss({ zeta }: DiffusionQlSettings, step: ActorStep<DiffusionActor>): ActorLoss {
  const { cloningLoss } = cloneByDenoising(step);
  const action = step.actor.sample(step.parameters, step.guided(step.observation), step.path);
  const [first, second] = tf.unstack(step.onlineValues(action));
  const either = (heads: tf.Tensor, tails: tf.Tensor): tf.Tensor =>
    tf.add(tf.mul(heads, step.coin), tf.mul(tails, tf.sub(1, step.coin)));
  const value = tf.div(tf.mean(either(first, second)), valueScale(either(second, first)));
  return { loss: tf.sub(tf.mul(step.eta, cloningLoss), tf.mul(value, zeta)), cloningLoss };
}

export const DIFFUSION_QL: ActorRule<DiffusionQlSettings, DiffusionActor> = {
  actor(settings, sizes) {
    if (settings.critics < 2) throw new InputError("Diffusion-QL needs twin critics. Set critics to 2 or more.");
    return diffusionActor(settings, sizes);
  },
  loss: diffusionQlLoss,
};

export const diffusionQl: Method = actorCriticMethod(
  { id: "diffusion-ql", title: "Diffusion-QL", settings: DIFFUSION_QL_SETTINGS },
  DIFFUSION_QL,
);
