// What makes one kind of geometric horizon model: a flow or diffusion, a GAN, or a VAE.
import type * as tf from "@tensorflow/tfjs";
import type { Diagnostics } from "../../nn/learner";
import type { Resumable } from "../../support/snapshot";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Host } from "../../tensor/tree";
import { GENERATOR_SETTINGS } from "../occupancy/networks";
import { choice, count, discountBelowOne, flag, type ValuesOf } from "../settings";
import { SCRIPTS } from "./policies";

/** The evaluation is that of Table 3. */
export const HORIZON_MODEL_SETTINGS = {
  ...GENERATOR_SETTINGS,
  discount: discountBelowOne(0.99),
  script: choice(
    SCRIPTS,
    "none",
    "On the point mass, model a scripted policy: round the loop, or one for each point to reach",
  ),
  monteCarlo: flag(false, "Learn from true futures in place of bootstrapping, on a task whose rules are known"),
  evaluationStarts: count(64, "Starts of the task at which the model is measured; 0 measures nothing", 0),
  evaluationSamples: count(2048, "True and predicted futures at each", 1, 4096),
  keepSamples: count(0, "Futures of the first start to keep, for a figure", 0, 4096),
};
export type HorizonModelSettings = ValuesOf<typeof HORIZON_MODEL_SETTINGS>;

export type HorizonBatch = {
  /** [B, C] s, a and the policy's w, side by side. */
  readonly condition: tf.Tensor;
  /** [B, S] s′, or with `monteCarlo` a true future. */
  readonly arrival: tf.Tensor;
  /** [B, C] s′, π_w(s′) and w. Null where nothing is bootstrapped. */
  readonly nextCondition: tf.Tensor | null;
  /** [B] γ, or 0 where the task ends, and so stays at s′. */
  readonly discount: tf.Tensor;
};

export interface GeneratorLearner extends Resumable {
  /** @param done the share of the updates that came before */
  update(batch: Host<HorizonBatch>, done: number): Diagnostics;
  parameters(): NdArray;
}

export interface Generator {
  learner(random: Random): GeneratorLearner;
  /** Futures [B, S] from standard normal noise [B, S]. */
  sample(parameters: tf.Tensor, condition: tf.Tensor, noise: tf.Tensor): tf.Tensor;
  /** [B], under a `condition` of one row. */
  logDensity?(parameters: tf.Tensor, condition: tf.Tensor, states: tf.Tensor): tf.Tensor;
}

export interface Sizes {
  readonly state: number;
  readonly condition: number;
}
