// TFP, the flow version of TDP (Appendix B.3 of its paper), and FBRAC (Park et al., 2025), which is TFP without guidance.
import * as tf from "@tensorflow/tfjs";
import { straightPath } from "../nn/flow";
import { gradient, stopGradient } from "../tensor/autodiff";
import { actorCriticMethod } from "./diffusion/actor-critic";
import { flowActor, type GenerativeActor } from "./diffusion/actors";
import { MOST_STEPS } from "./diffusion/settings";
import { ACTOR_CRITIC_SETTINGS, type ActorLoss, type ActorRule, type ActorStep } from "./diffusion/update";
import type { Method } from "./method";
import { count, real, type ValuesOf, withDefaults } from "./settings";

/** Appendix E.3, and Table 11 for walker2d-medium. The paper's β is `eta` here. */
const TFP_SETTINGS = {
  ...withDefaults(ACTOR_CRITIC_SETTINGS, {
    rewardTransform: "none",
    critics: 2,
    ensembleTarget: "min",
    nextActions: 1,
    finalRateShare: 1,
    clipNorm: null,
    eta: 0.3,
    cloningBound: null,
    actorTargetRate: 1,
    actorTargetEvery: 1,
    actorTargetAfter: 0,
    candidates: 50,
    selection: "softmax",
    selectBy: "min",
  }),
  flowSteps: count(10, "Euler steps from noise to an action", 1, MOST_STEPS),
  alpha: real(0.05, "α, how far the critic's slope bends the path from noise to data", 0),
};
export type TfpSettings = ValuesOf<typeof TFP_SETTINGS>;

/** Eqs. (44) and (45): a straight path, bent by α t² (1 − t) `slope`, and its velocity. `time` is [B, 1]. */
export function bentPath(
  ends: { readonly noise: tf.Tensor; readonly action: tf.Tensor },
  time: tf.Tensor,
  slope: tf.Tensor,
): { position: tf.Tensor; velocity: tf.Tensor } {
  const { position, velocity } = straightPath(ends.noise, ends.action, time);
  return {
    position: tf.add(position, tf.mul(slope, tf.mul(tf.square(time), tf.sub(1, time)))),
    velocity: tf.add(velocity, tf.mul(slope, tf.mul(time, tf.sub(2, tf.mul(time, 3))))),
  };
}

/** Eq. (47): β times the flow-matching loss on the bent path, minus the value of a whole sample. */
function tfpLoss({ alpha }: TfpSettings, step: ActorStep<GenerativeActor>): ActorLoss {
  const { actor, parameters, guided } = step;
  const [observation, action, noise, time] = [step.observation, step.action, step.noise, step.time].map(guided);
  const value = (at: tf.Tensor): tf.Tensor => tf.mean(step.onlineValues(at), 0);
  const slope = alpha === 0 ? tf.zerosLike(action) : tf.mul(stopGradient(gradient(value, action)), alpha);
  const { position, velocity } = bentPath({ noise, action }, tf.expandDims(time, 1), slope);
  const predicted = actor.network.apply(parameters, { observation, action: position, time });
  const cloningLoss = tf.mean(tf.squaredDifference(predicted, velocity));
  const gain = tf.mean(value(actor.sample(parameters, observation, step.path)));
  return { loss: tf.sub(tf.mul(step.eta, cloningLoss), gain), cloningLoss };
}

export const TFP: ActorRule<TfpSettings, GenerativeActor> = { actor: flowActor, loss: tfpLoss };

export const tfp: Method = actorCriticMethod({ id: "tfp", title: "TFP", settings: TFP_SETTINGS }, TFP);

export const fbrac: Method = actorCriticMethod(
  { id: "fbrac", title: "FBRAC", settings: withDefaults(TFP_SETTINGS, { alpha: 0 }) },
  TFP,
);
