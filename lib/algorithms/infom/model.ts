// Intention-conditioned flow occupancy models: Zheng, Park, Levine and Eysenbach (2026). An encoder infers an intention z
// from the next step, and a flow predicts the discounted future, the present state included, under it.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { gaussianDivergence } from "../../nn/distributions";
import { mlp } from "../../nn/mlp";
import { compose, network, type Network } from "../../nn/network";
import { sideBySide, timeColumn } from "../../nn/time-features";
import { stopGradient } from "../../tensor/autodiff";
import type { StateAction } from "../critics";
import { LAYER_SETTINGS, layersOf } from "../layers";
import { OFFLINE_SETTINGS } from "../loops/offline";
import { bootstrapError, type FlowDraws, mixedLoss, oneStepError } from "../occupancy/objective";
import type { Field, Transport } from "../occupancy/transport";
import {
  choice,
  count,
  discountBelowOne,
  flag,
  fraction,
  optionalCount,
  optionalReals,
  real,
  type ValuesOf,
  widths,
  withDefaults,
} from "../settings";
import { continuousSize, vectorSize } from "../spaces";

/** Tables 1 to 3, for cube-single. */
export const PRETRAINING_SETTINGS = {
  ...withDefaults(OFFLINE_SETTINGS, { evaluateEvery: null, evaluationEpisodes: 50 }),
  ...LAYER_SETTINGS,
  encoderHidden: widths([512, 512, 512, 512], "Hidden layers of the intention encoder"),
  latentSize: count(512, "d, the length of an intention; 0 is a model without one", 0, 4096),
  codes: optionalCount(null, "Make intentions discrete, with a codebook of this size (Appendix F.4)"),
  divergenceWeight: real(0.05, "λ, on the mean over z's axes of its divergence from the prior", 0),
  encoderGradient: choice(
    ["both", "current"],
    "both",
    "Both flow terms train the encoder, as in the paper, or the current one alone, as in its code",
  ),
  bootstrap: choice(["hybrid", "field"], "hybrid", "The paper's Eq. (5), or true TD²-CFM"),
  discount: discountBelowOne(0.99),
  targetRate: fraction(0.005, "Polyak rate of the target flow"),
  flowSteps: count(10, "T, the Euler steps of a sample", 1, 1000),
  clipSteps: flag(true, "Clip to the data's range after every Euler step, as the released code does"),
  probeAt: optionalReals("Measure how the future of this observation, with no action, varies with z"),
};
export type PretrainingSettings = ValuesOf<typeof PRETRAINING_SETTINGS>;

export interface Inferred {
  /** [B, d] */
  readonly latent: tf.Tensor;
  /** The divergence from the prior, or for codes their distance from the encoder's output, as a mean over z's axes. */
  readonly divergence: tf.Tensor;
  /** What is added to the loss. */
  readonly penalty: tf.Tensor;
}

/** `noise` is standard normal [B, noiseSize]. */
export interface IntentionModel {
  infer(next: StateAction, noise: tf.Tensor): Inferred;
  prior(noise: tf.Tensor): tf.Tensor;
  field(origin: StateAction, latent: tf.Tensor): Field;
}

export const latentNoiseSize = ({ latentSize, codes }: PretrainingSettings): number =>
  latentSize === 0 ? 1 : (codes ?? latentSize);

type Intentions = Pick<IntentionModel, "infer" | "prior">;

/** A column of zeros stands in for z. */
const NO_INTENTIONS: Intentions = {
  infer: (_, noise) => ({ latent: tf.zerosLike(noise), divergence: tf.scalar(0), penalty: tf.scalar(0) }),
  prior: tf.zerosLike,
};

function gaussianIntentions(encode: (next: StateAction) => tf.Tensor, weight: number): Intentions {
  return {
    infer(next, noise) {
      const [mean, logStd] = tf.split(encode(next), 2, 1);
      const prior = { mean: tf.zerosLike(mean), logStd: tf.zerosLike(mean) };
      const divergence = tf.div(tf.mean(gaussianDivergence({ mean, logStd }, prior)), mean.shape[1] as number);
      return { latent: tf.add(mean, tf.mul(tf.exp(logStd), noise)), divergence, penalty: tf.mul(divergence, weight) };
    },
    prior: (noise) => noise,
  };
}

/** The nearest code, with a straight-through gradient (van den Oord et al., 2017). The prior is uniform. */
function discreteIntentions(encode: (next: StateAction) => tf.Tensor, codebook: tf.Tensor, weight: number): Intentions {
  const best = (scores: tf.Tensor): tf.Tensor => tf.gather(codebook, tf.argMax(stopGradient(scores), 1));
  return {
    infer(next) {
      const output = encode(next);
      const code = best(tf.sub(tf.mul(tf.matMul(output, codebook, false, true), 2), tf.sum(tf.square(codebook), 1)));
      const divergence = tf.mean(tf.squaredDifference(output, stopGradient(code)));
      const penalty = tf.add(tf.mean(tf.squaredDifference(stopGradient(output), code)), tf.mul(divergence, weight));
      return { latent: tf.add(output, stopGradient(tf.sub(code, output))), divergence, penalty };
    },
    prior: best,
  };
}

/** The encoder and the flow, under one parameter vector. */
export function intentionNetwork(settings: PretrainingSettings, env: EnvSpec): Network<null, IntentionModel> {
  const { latentSize, codes, divergenceWeight } = settings;
  const [size, inputs, width] = [vectorSize(env), vectorSize(env) + continuousSize(env), Math.max(1, latentSize)];
  const parts = {
    velocity: mlp({ ...layersOf(settings), inputs: 1 + size + inputs + width, outputs: size }),
    encoder: mlp({
      ...layersOf(settings),
      hidden: settings.encoderHidden,
      inputs,
      outputs: codes === null ? 2 * width : width,
    }),
    codebook: network<null>(
      [{ shape: [codes ?? 1, width], draw: (random) => 0.1 * random.normal() }],
      ([table]) => table,
    ),
  };
  return compose(parts, ({ velocity, encoder, codebook }): IntentionModel => {
    const encode = ({ observation, action }: StateAction): tf.Tensor => encoder(tf.concat([observation, action], 1));
    const continuous = latentSize === 0 ? NO_INTENTIONS : gaussianIntentions(encode, divergenceWeight);
    return {
      ...(codes === null || latentSize === 0
        ? continuous
        : discreteIntentions(encode, codebook(null), divergenceWeight)),
      field:
        ({ observation, action }, latent) =>
        (x, time) =>
          velocity(sideBySide([timeColumn(time), x, observation, action, latent])),
    };
  });
}

export type IntentionBatch = StateAction &
  Readonly<Record<"nextObservation" | "nextAction" | "latentNoise", tf.Tensor>> & { readonly draws: FlowDraws };

/** Eqs. (3) to (5): (1 − γ) L_current + γ L_future + λ KL, each a mean over its axes. */
export function pretrainingLoss(
  settings: PretrainingSettings,
  {
    transport,
    model,
    target,
  }: { readonly transport: Transport; readonly model: IntentionModel; readonly target: IntentionModel },
  batch: IntentionBatch,
): { loss: tf.Tensor; divergence: tf.Tensor } {
  const { draws } = batch;
  const next = { observation: batch.nextObservation, action: batch.nextAction };
  const { latent, divergence, penalty } = model.infer(next, batch.latentNoise);
  // The future starts at the present state, so the first term's data is s itself.
  const current = oneStepError({ transport, draws, field: model.field(batch, latent) }, batch.observation);
  // The released code cuts this gradient, which leaves the encoder nothing to explain but s.
  const field = model.field(batch, settings.encoderGradient === "both" ? latent : stopGradient(latent));
  const future = bootstrapError({
    transport,
    draws,
    rule: settings.bootstrap,
    field,
    next: target.field(next, latent),
  });
  const flowLoss = tf.div(mixedLoss(current, future, settings.discount), batch.observation.shape[1] as number);
  return { loss: tf.add(flowLoss, penalty), divergence };
}
