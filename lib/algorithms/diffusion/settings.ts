// Settings that the methods with a generative actor share. The defaults are DAC's; the others change what differs.
import { OFFLINE_SETTINGS, REWARD_SETTINGS } from "../loops/offline";
import {
  choice,
  count,
  flag,
  fraction,
  optionalPositive,
  positive,
  real,
  type ValuesOf,
  widths,
  withDefaults,
} from "../settings";

const MOST_CRITICS = 100;
const MOST_SAMPLES = 1024;
export const MOST_STEPS = 1000;

/** An ensemble of critics with a pessimistic target, and how every network is built and optimised. */
export const ENSEMBLE_SETTINGS = {
  ...withDefaults(OFFLINE_SETTINGS, { steps: 2_000_000, evaluateEvery: 10_000, standardiseObservations: false }),
  ...withDefaults(REWARD_SETTINGS, { rewardTransform: "iql-range" }),
  rewardNoise: real(0, "Deviation of fresh Gaussian noise on each reward of a batch", 0),
  hidden: widths([256, 256, 256], "Hidden layers of the actor"),
  criticHidden: widths([256, 256, 256], "Hidden layers of each critic"),
  activation: choice(["mish", "silu", "relu", "gelu"], "mish", "Of every hidden layer"),
  initialiser: choice(["glorot", "fan-in"], "glorot", "Uniform weights, scaled as Glorot and Bengio or as PyTorch do"),
  criticLayerNorm: flag(false, "LayerNorm before each activation of the critics"),
  critics: count(10, "Critics in the ensemble", 1, MOST_CRITICS),
  ensembleTarget: choice(["lcb", "min"], "lcb", "Join the critics by their lower confidence bound or their minimum"),
  pessimism: real(1, "ρ, the standard deviations that the lower confidence bound lies below the mean", 0),
  learningRate: positive(3e-4, "Adam's rate for the actor"),
  criticRate: positive(3e-4, "Adam's rate for the critics"),
  finalRateShare: fraction(0, "Rates fall along a cosine to this share of themselves; 1 keeps them constant"),
  clipNorm: optionalPositive(1, "Largest norm of a gradient"),
  targetRate: fraction(0.005, "Polyak rate of the target critics"),
  actorTargetRate: fraction(0.005, "Polyak rate of the target actor"),
  actorDelay: count(1, "Updates of the critics for each of the actor"),
};
export type EnsembleSettings = ValuesOf<typeof ENSEMBLE_SETTINGS>;

/** These change only how trained weights act. */
export const SELECTION_SETTINGS = {
  candidates: count(10, "Actions that the policy draws, for the critics to choose among", 1, MOST_SAMPLES),
  selection: choice(["best", "softmax"], "best", "Play the best candidate, or draw one by the softmax of their values"),
  selectBy: choice(["mean", "min"], "mean", "How the critics' values of a candidate are joined"),
  priorStd: real(1, "Deviation of the noise from which a candidate starts", 0),
};

export const GENERATIVE_SETTINGS = {
  ...ENSEMBLE_SETTINGS,
  ...SELECTION_SETTINGS,
  actWithTarget: flag(false, "The policy is the target actor, in place of the one that is trained"),
  nextActions: count(10, "Actions drawn at each next state for the critics' target", 1, MOST_SAMPLES),
  maxBackup: flag(false, "Each critic takes the best of those actions, in place of their mean"),
  scaleActions: flag(true, "Work on actions scaled to ±1; off keeps the dataset's own units, and clips nothing"),
  keepSamples: count(0, "Keep this many actions drawn at the dataset's first state, for figures of bandits", 0, 10_000),
};
export type GenerativeSettings = ValuesOf<typeof GENERATIVE_SETTINGS>;

export const DDPM_SETTINGS = {
  diffusionSteps: count(5, "T, the steps from noise to an action", 1, MOST_STEPS),
  noiseSchedule: choice(["vp", "cosine"], "vp", "Variance-preserving with β from 0.1 to 10, or cosine"),
  samplerVariance: choice(["beta", "posterior"], "beta", "The variance of a denoising step"),
  clipSamples: flag(true, "Keep the sampler's estimates of the clean action within ±1"),
  timeFrequencies: count(8, "The diffusion step is given as a sine and a cosine at this many frequencies", 1, 512),
  timeHidden: widths([32, 32], "Layers that those features pass through first; the last is linear"),
};
export type DdpmSettings = ValuesOf<typeof DDPM_SETTINGS>;
