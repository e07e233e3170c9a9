// Denoising diffusion in discrete time (Ho et al., 2020). Level 0 is the data and level T nearly pure noise.
import * as tf from "@tensorflow/tfjs";
import { range } from "../support/numbers";

/** The constants of one level t, with ᾱ the product of α = 1 − β up to it. */
export interface LevelConstants {
  readonly beta: number;
  readonly alpha: number;
  readonly alphaBar: number;
  /** ᾱ of the level t − 1. */
  readonly alphaBarBelow: number;
}

export interface Ddpm {
  /** Entry t − 1 belongs to level t. */
  readonly levels: readonly LevelConstants[];
  /** Of a reverse step: β, or the variance of the forward process's posterior. */
  readonly variance: "beta" | "posterior";
  /** Keep each estimate of the clean sample within ±1. */
  readonly clip: boolean;
}

/** From 1 to T: one for all rows, or a tensor [B]. */
export type Level = number | tf.Tensor;

function levelsOf(steps: number, alphaOf: (level: number) => number): LevelConstants[] {
  let alphaBar = 1;
  return range(steps).map((index) => {
    const [alpha, alphaBarBelow] = [alphaOf(index + 1), alphaBar];
    alphaBar *= alpha;
    return { beta: 1 - alpha, alpha, alphaBar, alphaBarBelow };
  });
}

export const NOISE_SCHEDULES = {
  /** The variance-preserving process with β from 0.1 to 10, as Diffusion-QL has it. ᾱ ends at e^−5.05 for any T. */
  vp: (steps: number): LevelConstants[] =>
    levelsOf(steps, (level) => Math.exp(-0.1 / steps - (4.95 * (2 * level - 1)) / steps ** 2)),
  /** Nichol and Dhariwal (2021). */
  cosine(steps: number): LevelConstants[] {
    const kept = (level: number): number => Math.cos(((level / steps + 0.008) / 1.008) * (Math.PI / 2)) ** 2;
    return levelsOf(steps, (level) => Math.max(0.001, kept(level) / kept(level - 1)));
  },
} as const;

/** A constant of each row's level: a number, or a column [B, 1]. */
export function atLevel(ddpm: Ddpm, level: Level, constant: (at: LevelConstants) => number): number | tf.Tensor {
  if (typeof level === "number") return constant(ddpm.levels[level - 1]);
  const table = tf.tensor2d([0, ...ddpm.levels.map(constant)], [ddpm.levels.length + 1, 1]);
  return tf.gather(table, tf.cast(level, "int32"));
}

function blend(
  ddpm: Ddpm,
  level: Level,
  [first, second]: readonly [tf.Tensor, tf.Tensor],
  weights: (at: LevelConstants) => readonly [number, number],
): tf.Tensor {
  const weight = (index: number): number | tf.Tensor => atLevel(ddpm, level, (at) => weights(at)[index]);
  return tf.add(tf.mul(first, weight(0)), tf.mul(second, weight(1)));
}

/** x_t = √ᾱ x_0 + √(1 − ᾱ) ε */
export function addNoise(ddpm: Ddpm, clean: tf.Tensor, noise: tf.Tensor, level: Level): tf.Tensor {
  return blend(ddpm, level, [clean, noise], ({ alphaBar }) => [Math.sqrt(alphaBar), Math.sqrt(1 - alphaBar)]);
}

/** The x_0 that the `predicted` noise implies: (x_t − √(1 − ᾱ) ε̂) / √ᾱ. */
export function cleanEstimate(ddpm: Ddpm, noisy: tf.Tensor, predicted: tf.Tensor, level: Level): tf.Tensor {
  const clean = blend(ddpm, level, [noisy, predicted], ({ alphaBar }) => [
    1 / Math.sqrt(alphaBar),
    -Math.sqrt(1 / alphaBar - 1),
  ]);
  return ddpm.clip ? tf.clipByValue(clean, -1, 1) : clean;
}

/** The mean of x_{t−1} given x_t and the estimate of x_0. */
export function reverseMean(ddpm: Ddpm, noisy: tf.Tensor, predicted: tf.Tensor, level: Level): tf.Tensor {
  const clean = cleanEstimate(ddpm, noisy, predicted, level);
  return blend(ddpm, level, [clean, noisy], ({ alpha, beta, alphaBar, alphaBarBelow }) => [
    (Math.sqrt(alphaBarBelow) * beta) / (1 - alphaBar),
    (Math.sqrt(alpha) * (1 - alphaBarBelow)) / (1 - alphaBar),
  ]);
}

/** The deviation of a reverse step's noise. The last step, from level 1, adds none. */
export function reverseStd(ddpm: Ddpm, level: Level): number | tf.Tensor {
  return atLevel(ddpm, level, ({ beta, alphaBar, alphaBarBelow }) => {
    if (alphaBarBelow === 1) return 0;
    return Math.sqrt(ddpm.variance === "beta" ? beta : (beta * (1 - alphaBarBelow)) / (1 - alphaBar));
  });
}

export type NoisePredictor = (noisy: tf.Tensor, level: Level) => tf.Tensor;

export interface DenoisingPath {
  readonly sample: tf.Tensor;
  /** From level T down to 1. */
  readonly steps: readonly { readonly level: number; readonly noisy: tf.Tensor; readonly predicted: tf.Tensor }[];
}

function denoise(
  ddpm: Ddpm,
  predict: NoisePredictor,
  start: tf.Tensor,
  move: (noisy: tf.Tensor, predicted: tf.Tensor, level: number) => tf.Tensor,
): DenoisingPath {
  const steps: DenoisingPath["steps"][number][] = [];
  let noisy = start;
  for (let level = ddpm.levels.length; level >= 1; level--) {
    const predicted = predict(noisy, level);
    steps.push({ level, noisy, predicted });
    noisy = move(noisy, predicted, level);
  }
  return { sample: noisy, steps };
}

/**
 * Ancestral sampling. Gradients pass through every step.
 * @param noise standard normal [T, B, D]: x_T, and then the noise of the steps that reach levels 1 to T − 1
 */
export function samplePath(ddpm: Ddpm, predict: NoisePredictor, noise: tf.Tensor, priorStd: number = 1): DenoisingPath {
  const draws = tf.unstack(noise);
  return denoise(ddpm, predict, tf.mul(draws[0], priorStd), (noisy, predicted, level) => {
    const mean = reverseMean(ddpm, noisy, predicted, level);
    return level === 1 ? mean : tf.add(mean, tf.mul(draws[level - 1], reverseStd(ddpm, level)));
  });
}

/** The deterministic sampler of Song et al. (2021), whose paths are smooth enough to draw. */
export function ddimPath(ddpm: Ddpm, predict: NoisePredictor, start: tf.Tensor): DenoisingPath {
  return denoise(ddpm, predict, start, (noisy, predicted, level) => {
    const clean = cleanEstimate(ddpm, noisy, predicted, level);
    return level === 1 ? clean : addNoise(ddpm, clean, predicted, level - 1);
  });
}
