// DFP's improvement, for any one-pass policy: clone the data, and also the best K of N samples from a slow copy.
import * as tf from "@tensorflow/tfjs";
import { InputError } from "../../support/errors";
import { stopGradient } from "../../tensor/autodiff";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Host } from "../../tensor/tree";
import type { Sizes } from "../guided/agent";
import { candidatesSetting } from "../guided/flow-q";
import { bestOf, overSets } from "../guided/sets";
import { type Draws, GUIDED_SETTINGS, type GuidedActor } from "../guided/update";
import { count, flag, fraction, real, type ValuesOf, withDefaults } from "../settings";

/** Table 5, for OGBench. */
export const TOP_K_SETTINGS = {
  ...withDefaults(GUIDED_SETTINGS, { chunk: 5 }),
  candidates: candidatesSetting(16),
  topWeight: real(0.5, "λ, the weight of the top-K loss; 0 only clones", 0),
  topOf: count(16, "N, the slow copy's samples", 1, 4096),
  top: count(4, "K, how many of them become positives", 1, 4096),
  oldRate: fraction(1e-4, "Polyak rate of the slow copy"),
  improvesOffline: flag(false, "Use the top-K loss offline too, as Appendix B.2 does"),
};
export type TopKSettings = ValuesOf<typeof TOP_K_SETTINGS>;

/** A policy that turns noise into an action in one pass, and how it is fitted to positives. */
export interface OnePassPolicy {
  initialise(random: Random): NdArray;
  /** [B, D], not yet clipped. */
  act(parameters: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor): tf.Tensor;
  /** @param positives how many each state has, in each of the terms */
  draw(random: Random, rows: number, positives: readonly number[]): Host<Draws>;
  /** One loss for each term's positives [B, P, D], and diagnostics. */
  losses(
    parameters: tf.Tensor,
    observation: tf.Tensor,
    terms: readonly tf.Tensor[],
    draws: Draws,
  ): { readonly losses: readonly tf.Tensor[] } & { readonly spread?: tf.Tensor };
}

export function sampleSets(
  policy: Pick<OnePassPolicy, "act">,
  parameters: tf.Tensor,
  at: tf.Tensor,
  noise: tf.Tensor,
): tf.Tensor {
  return tf.clipByValue(
    overSets(at, noise, (observation, start) => policy.act(parameters, observation, start)),
    -1,
    1,
  );
}

/** Eqs. (15), (16) and (18). No gradient passes through the critic. */
export function topKActor(settings: TopKSettings, sizes: Sizes, policy: OnePassPolicy): GuidedActor {
  const { top, topOf, topWeight } = settings;
  if (top > topOf) throw new InputError(`top, ${top}, must not exceed topOf, ${topOf}.`);
  const improves = topWeight > 0 && (settings.online || settings.improvesOffline);
  return {
    initialise: policy.initialise,
    oldRate: improves ? settings.oldRate : undefined,
    candidates: () => settings.candidates,
    propose: (parameters, observation, noise) => sampleSets(policy, parameters, observation, noise),
    draw: (random, rows) => ({
      ...policy.draw(random, rows, improves ? [1, top] : [1]),
      ...(improves && { oldNoise: random.normals([rows, topOf, sizes.action]) }),
    }),
    loss(parameters, { observation, action, judge, draws, old }) {
      const best = improves
        ? [stopGradient(bestOf(sampleSets(policy, old, observation, draws.oldNoise), judge.meanValue, top))]
        : [];
      const { losses, ...diagnostics } = policy.losses(
        parameters,
        observation,
        [tf.expandDims(action, 1), ...best],
        draws,
      );
      return { loss: improves ? tf.add(losses[0], tf.mul(losses[1], topWeight)) : losses[0], ...diagnostics };
    },
  };
}
