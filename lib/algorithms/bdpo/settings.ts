import { FINGERPRINT_UPDATES } from "../method";
import { DDPM_SETTINGS, GENERATIVE_SETTINGS } from "../diffusion/settings";
import { count, flag, fraction, positive, type ValuesOf, widths, withDefaults } from "../settings";

/** Cloning the behaviour and then improving on it, within one budget of `steps`. */
export const STAGE_SETTINGS = {
  eta: positive(0.15, "η, the price of one nat of divergence from the behaviour, in the units of the rewards"),
  behaviourShare: fraction(0.5, "The share of the updates that first clone the behaviour"),
  behaviourRate: positive(3e-4, "Adam's rate for that"),
  behaviourTargetRate: fraction(0.005, "Polyak rate of the average of the cloned weights, which is what is used"),
  warmUpShare: fraction(0.025, "The share of the remaining updates in which the actor waits for the values"),
};
export type StageSettings = ValuesOf<typeof STAGE_SETTINGS> & { readonly steps: number; readonly actorDelay: number };

/** Tables 3 and 4 for walker2d, and the released code where they are silent. */
export const BDPO_SETTINGS = {
  ...withDefaults(GENERATIVE_SETTINGS, {
    steps: 4_000_000,
    hidden: [256, 256, 256, 256],
    learningRate: 1e-5,
    actorDelay: 5,
    actWithTarget: true,
  }),
  ...withDefaults(DDPM_SETTINGS, { timeFrequencies: 32, timeHidden: [64, 64] }),
  ...STAGE_SETTINGS,
  keepCloning: flag(true, "Go on cloning beside the second stage, as the released code does; the paper stops"),
  valueLayerNorm: flag(true, "LayerNorm before each activation of the diffusion values"),
  valueDraws: count(10, "Draws of a denoising step's noise over which its value is averaged", 1, 1024),
  keepLevels: widths([], "Keep the diffusion value over the plane at these levels, for figures of bandits"),
};
export type BdpoSettings = ValuesOf<typeof BDPO_SETTINGS>;

/** Where update `step` stands. */
export interface Stage {
  readonly isCloning: boolean;
  /** It is the first of the second stage. */
  readonly begins: boolean;
  /** Updates of its stage before it, and in all. */
  readonly done: number;
  readonly length: number;
  readonly movesActor: boolean;
}

export function stageAt(settings: StageSettings, step: number): Stage {
  const cloning = Math.round(settings.behaviourShare * settings.steps);
  if (step < cloning) return { isCloning: true, begins: false, done: step, length: cloning, movesActor: false };
  const [done, length] = [step - cloning, settings.steps - cloning];
  const movesActor = done >= settings.warmUpShare * length && (done + 1) % settings.actorDelay === 0;
  return { isCloning: false, begins: done === 0, done, length, movesActor };
}

/** Both stages and the actor, within the updates of a fingerprint. */
export function rehearseStages<S extends StageSettings>(settings: S): S {
  return { ...settings, steps: FINGERPRINT_UPDATES, behaviourShare: 0.25, warmUpShare: 0, actorDelay: 1 };
}
