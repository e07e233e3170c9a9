// Latent-augmented guidance: Kim, Lee, Lee, Park, Kim and Cho (2026). Importance weights find a better action near the
// one that a latent leads to, and flow matching moves that latent there. No gradient passes through a solver.
import * as tf from "@tensorflow/tfjs";
import { identity } from "../../support/linear";
import { stopGradient } from "../../tensor/autodiff";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Host } from "../../tensor/tree";
import { overSets, type SetValues } from "../guided/sets";
import { choice, count, flag, positive, type ValuesOf } from "../settings";
import { FLOW_POLICY_SETTINGS, type FlowPolicy } from "./policy";

export const GUIDANCE_SETTINGS = {
  ...FLOW_POLICY_SETTINGS,
  sampling: choice(["local", "global"], "local", "Perturb one latent's anchor, or weigh N whole samples of the policy"),
  samples: count(8, "N", 1, 4096),
  restraint: positive(10, "λ_ref, which divides the local log weights; a larger one takes smaller steps"),
  weighsDensity: flag(true, "Subtract log π̃ in the weights, which is what makes the policy's entropy count"),
  probes: choice(
    ["shared", "independent", "exact"],
    "shared",
    "The two log densities of a difference share a random probe, have one each, or take the exact trace",
  ),
};
export type GuidanceSettings = ValuesOf<typeof GUIDANCE_SETTINGS>;

/** `latent` [B, 1 or N, A] and `noise` [B, N, A] are normal, `signs` [B, N, 2A] is ±1, and `time` [B, 1 or N, 1] uniform. */
export type GuidanceDraws = Readonly<Record<"latent" | "noise" | "signs" | "time" | "fresh", tf.Tensor>>;

export function randomSigns(random: Random, shape: readonly number[]): NdArray {
  const { data } = random.uniforms(shape);
  return ndarray(
    data.map((draw) => (draw < 0.5 ? -1 : 1)),
    shape,
  );
}

export function drawForGuidance(
  { sampling, samples }: GuidanceSettings,
  random: Random,
  rows: number,
  size: number,
): Host<GuidanceDraws> {
  const labels = sampling === "local" ? 1 : samples;
  const [latent, noise] = [random.normals([rows, labels, size]), random.normals([rows, samples, size])];
  return {
    latent,
    noise,
    signs: randomSigns(random, [rows, samples, 2 * size]),
    time: random.uniforms([rows, labels, 1]),
    fresh: sampling === "local" ? latent : random.normals(latent.shape),
  };
}

/** The probes that `signs` [B, A] stand for. */
export function probesOf({ probes }: Pick<GuidanceSettings, "probes">, signs: tf.Tensor): tf.Tensor[] {
  return probes === "exact" ? identity(signs.shape[1] as number).map((axis) => tf.tensor2d([axis])) : [signs];
}

export interface Guide {
  readonly policy: FlowPolicy;
  readonly observation: tf.Tensor;
  /** Q / α of actions [B, N, A]. */
  readonly scaledValue: SetValues;
  /** σ */
  readonly spread: tf.Tensor | number;
}

/** log π̃ [B, N] of `points` [B, N, A]. */
export function logDensities(
  settings: Pick<GuidanceSettings, "probes">,
  { policy, observation }: Pick<Guide, "policy" | "observation">,
  points: tf.Tensor,
  signs: tf.Tensor,
): tf.Tensor {
  return overSets(observation, tf.concat([points, signs], 2), (each, both) => {
    const [point, probe] = tf.split(both, 2, 1);
    return policy.logDensity(each, point, probesOf(settings, probe));
  });
}

/** What the flow is fitted to: for each state, lines from `latents` to `labels` [B, 1 or N, A], with `weights` [B, 1 or N]. */
export type Labelled = Readonly<Record<"latents" | "labels" | "weights" | "effectiveSamples", tf.Tensor>>;

const LABEL_LIMIT = 3.8;
const effectiveOf = (weights: tf.Tensor): tf.Tensor => tf.mean(tf.reciprocal(tf.sum(tf.square(weights), 1)));

/** The E-step, Eqs. (20), (21) and (126). The anchor is a candidate too, as in the released code. */
export function localLabels(
  settings: GuidanceSettings,
  guide: Guide,
  { latent, noise, signs }: GuidanceDraws,
): Labelled {
  const { policy, observation, scaledValue, spread } = guide;
  const anchor = overSets(observation, latent, policy.anchor);
  const points = tf.add(anchor, tf.mul(noise, spread));
  let advantages = tf.sub(scaledValue(tf.tanh(points)), scaledValue(tf.tanh(anchor)));
  if (settings.weighsDensity) {
    const [own, other] = tf.split(signs, 2, 2);
    // One probe errs alike at two nearby points, so its error cancels in their difference.
    const atAnchor =
      settings.probes === "exact"
        ? logDensities(settings, guide, anchor, anchor)
        : logDensities(
            settings,
            guide,
            tf.tile(anchor, [1, settings.samples, 1]),
            settings.probes === "shared" ? own : other,
          );
    advantages = tf.sub(advantages, tf.sub(logDensities(settings, guide, points, own), atAnchor));
  }
  const weights = tf.softmax(
    tf.div(
      tf.pad(advantages, [
        [0, 0],
        [0, 1],
      ]),
      settings.restraint,
    ),
  );
  const candidates = tf.clipByValue(tf.concat([points, anchor], 1), -LABEL_LIMIT, LABEL_LIMIT);
  const labels = tf.matMul(tf.expandDims(weights, 1), candidates);
  return {
    latents: latent,
    labels,
    weights: tf.ones([observation.shape[0], 1]),
    effectiveSamples: effectiveOf(weights),
  };
}

/** The usual alternative: weigh whole samples, and reach each from new noise. */
export function globalLabels(
  settings: GuidanceSettings,
  guide: Guide,
  { latent, noise, signs, fresh }: GuidanceDraws,
): Labelled {
  const points = tf.add(overSets(guide.observation, latent, guide.policy.anchor), tf.mul(noise, guide.spread));
  const values = guide.scaledValue(tf.tanh(points));
  const weights = tf.softmax(
    settings.weighsDensity ? tf.sub(values, logDensities(settings, guide, points, tf.split(signs, 2, 2)[0])) : values,
  );
  return {
    latents: fresh,
    labels: tf.clipByValue(points, -LABEL_LIMIT, LABEL_LIMIT),
    weights,
    effectiveSamples: effectiveOf(weights),
  };
}

export const labelsOf = (settings: GuidanceSettings, guide: Guide, draws: GuidanceDraws): Labelled =>
  (settings.sampling === "local" ? localLabels : globalLabels)(settings, guide, draws);

/** The M-step, Eq. (23). */
export function matchingLoss(
  policy: FlowPolicy,
  observation: tf.Tensor,
  { latents, labels, weights }: Omit<Labelled, "effectiveSamples">,
  time: tf.Tensor,
): tf.Tensor {
  const size = labels.shape[2] as number;
  const errors = overSets(observation, tf.concat([latents, labels, time], 2), (each, rows) => {
    const [latent, label, at] = tf.split(rows, [size, size, 1], 1);
    return policy.errors(each, latent, label, tf.squeeze(at, [1]));
  });
  return tf.mean(tf.sum(tf.mul(errors, stopGradient(weights)), 1));
}
