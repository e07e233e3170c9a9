// The two-fold improved diffusion policy, from the anonymous "Constrained Diffusion Policy Optimization for Offline
// Reinforcement Learning" (2025). It adds a value loss to DAC's guidance, and takes the guiding slope at the clean
// action. `diffusion/update.ts` has the critics and η.
import * as tf from "@tensorflow/tfjs";
import { CLUSTER_BANDITS } from "../datasets/generated/bandits";
import { atLevel, cleanEstimate } from "../nn/diffusion";
import { network } from "../nn/network";
import { InputError } from "../support/errors";
import { gradient, stopGradient } from "../tensor/autodiff";
import type { Critics, StateAction } from "./critics";
import { actorCriticMethod } from "./diffusion/actor-critic";
import { diffusionActor, type DiffusionActor } from "./diffusion/actors";
import { cloneByDenoising } from "./diffusion/cloning";
import { valueScale } from "./diffusion/ensemble";
import { DDPM_SETTINGS } from "./diffusion/settings";
import { ACTOR_CRITIC_SETTINGS, type ActorLoss, type ActorRule, type ActorStep } from "./diffusion/update";
import type { Method } from "./method";
import { choice, flag, fraction, optionalPositive, optionalReal, type ValuesOf, withDefaults } from "./settings";

/** Appendix E.2, and Table 8 for hopper-medium. The paper has no code; what it leaves open is as in DAC. */
const TDP_SETTINGS = {
  ...withDefaults(ACTOR_CRITIC_SETTINGS, {
    standardiseObservations: true,
    initialiser: "fan-in",
    criticLayerNorm: true,
    pessimism: 1.25,
    finalRateShare: 0.1,
    actorDelay: 2,
    actorTargetEvery: 1,
    actorTargetAfter: 0,
    etaRate: 3e-4,
    guidedShare: 0.5,
    candidates: 50,
    priorStd: 0.5,
  }),
  ...withDefaults(DDPM_SETTINGS, { samplerVariance: "posterior" }),
  lambda: fraction(0.1, "λ of Eq. (52): the weight of the value loss, and 1 − λ that of the guidance"),
  zeta: optionalReal(null, "ζ of Eq. (50): if set, the value loss has this weight, and the guidance has 1"),
  guidance: choice(["noise-free", "noisy", "none"], "noise-free", "The slope at the data's action or at the noisy one"),
  valueEstimate: choice(["one-step", "full-chain"], "one-step", "Value Eq. (18)'s estimate, or a whole sample"),
  clipEstimate: flag(true, "Keep the one-step estimate within ±1"),
  normaliseValues: flag(true, "Divide the two terms by C and C′ of Eqs. (61) and (62)"),
  sumOverAxes: flag(false, "Sum the cloning and guidance terms over the action's axes, in place of their mean"),
  plateauWidth: optionalPositive(null, "On bandit-four-corners, use a fixed flat-topped critic of this width"),
};
export type TdpSettings = ValuesOf<typeof TDP_SETTINGS>;

/** Eq. (56): η L_diff + (1 − λ) L_guide − λ L_Q. */
export function tdpLoss(settings: TdpSettings, step: ActorStep<DiffusionActor>): ActorLoss {
  const { actor, guided } = step;
  const { noisy, predicted, cloningLoss } = cloneByDenoising(step);
  const [level, clean] = [guided(step.time), guided(step.action)];
  const value = (action: tf.Tensor): tf.Tensor => tf.mean(step.onlineValues(action), 0);
  const scaled = (term: tf.Tensor, at: tf.Tensor): tf.Tensor =>
    settings.normaliseValues ? tf.div(term, valueScale(step.targetValues(at))) : term;

  // Eq. (58). A slope at the clean action is carried to the noisy one by the chain rule's 1 / √ᾱ.
  const isNoisy = settings.guidance === "noisy";
  const slope = stopGradient(gradient(value, isNoisy ? guided(noisy) : clean));
  const weight = atLevel(actor.ddpm, level, ({ alphaBar }) => Math.sqrt((1 - alphaBar) / (isNoisy ? 1 : alphaBar)));
  const guidanceLoss = scaled(tf.mean(tf.mul(guided(predicted), tf.mul(slope, weight))), clean);

  // Eqs. (59) and (60): the value of the action that this one prediction implies.
  const ddpm = { ...actor.ddpm, clip: settings.clipEstimate && settings.scaleActions };
  const estimate =
    settings.valueEstimate === "one-step"
      ? cleanEstimate(ddpm, guided(noisy), guided(predicted), level)
      : actor.sample(step.parameters, guided(step.observation), step.path);
  const valueGain = scaled(tf.mean(value(estimate)), estimate);

  const axes = settings.sumOverAxes ? actor.actionSize : 1;
  const guidanceWeight = settings.guidance === "none" ? 0 : settings.zeta === null ? 1 - settings.lambda : 1;
  const weighted = [
    { term: tf.mul(step.eta, cloningLoss), weight: axes },
    { term: guidanceLoss, weight: axes * guidanceWeight },
    { term: valueGain, weight: -(settings.zeta ?? settings.lambda) },
  ];
  // A term without weight is left out, so that it costs nothing.
  const terms = weighted.filter((part) => part.weight !== 0).map((part) => tf.mul(part.term, part.weight));
  return { loss: tf.addN(terms), cloningLoss };
}

const FOUR_CORNERS = "bandit-four-corners";

/** Q(a) = Σ rᵢ softmaxᵢ(−|a − cᵢ|² / 2w²), which has the bandit's true rewards and almost no slope on its clusters. */
function plateauCritic(width: number): Critics {
  const { centres, meanReward } = CLUSTER_BANDITS[FOUR_CORNERS];
  // It ignores its one parameter, and so learns nothing.
  return network([{ shape: [1], draw: () => 0 }], (_, { action }: StateAction) => {
    const offsets = tf.sub(tf.expandDims(action, 1), tf.tensor2d(centres.map((centre) => [...centre])));
    const shares = tf.softmax(tf.mul(tf.sum(tf.square(offsets), 2), -0.5 / width ** 2));
    return tf.expandDims(tf.sum(tf.mul(shares, tf.tensor1d(centres.map(meanReward))), 1), 0);
  });
}

export const TDP: ActorRule<TdpSettings, DiffusionActor> = {
  actor: diffusionActor,
  loss: tdpLoss,
  critics: ({ plateauWidth }) => (plateauWidth === null ? undefined : plateauCritic(plateauWidth)),
  checkData({ plateauWidth }, { name }) {
    if (plateauWidth === null || name === FOUR_CORNERS) return;
    throw new InputError(`plateauWidth gives the critic of ${FOUR_CORNERS}, which does not fit the dataset ${name}.`);
  },
};

export const tdp: Method = actorCriticMethod({ id: "tdp", title: "TDP", settings: TDP_SETTINGS }, TDP);
