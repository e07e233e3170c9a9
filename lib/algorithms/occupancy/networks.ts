// The networks and optimiser of TD-Flow's Appendix C, which CompPlan shares.
import * as tf from "@tensorflow/tfjs";
import type { AdamOptions } from "../../nn/adam";
import { filmNetwork, type UnderConditions } from "../../nn/film";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import type { Time } from "../../nn/ode";
import { geometricFrequencies, sideBySide, sinusoids, timeColumn } from "../../nn/time-features";
import { InputError } from "../../support/errors";
import { MODEL_SETTINGS } from "../loops/model";
import { choice, count, fraction, positive, real, type ValuesOf, widths, withDefaults } from "../settings";

/** Table 5, for a single policy. */
export const GENERATOR_SETTINGS = {
  ...withDefaults(MODEL_SETTINGS, { steps: 3_000_000, batchSize: 1024 }),
  architecture: choice(
    ["unet", "residual", "mlp"],
    "unet",
    "FiLM blocks with long or short skips, or a plain MLP of all inputs",
  ),
  hidden: widths([512, 512, 512], "The blocks' widths, or the MLP's hidden layers"),
  encoderHidden: widths([512, 512, 512], "Hidden layers that encode the state and action for FiLM"),
  mixing: choice(["concatenate", "add"], "concatenate", "How FiLM's conditions are joined"),
  activation: choice(["mish", "relu", "leaky-relu", "silu", "gelu"], "mish", "Of every hidden layer"),
  learningRate: positive(1e-4, "AdamW's rate"),
  decayShare: fraction(0, "Over this last share of the updates, the rate falls linearly to 0"),
  adamEpsilon: positive(1e-4, "AdamW's ε"),
  weightDecay: real(1e-3, "AdamW's decay", 0),
  targetRate: fraction(1e-3, "Polyak rate. Keep targetRate · (1 − γ) · steps above 5, or the first weights never fade"),
};
export type GeneratorSettings = ValuesOf<typeof GENERATOR_SETTINGS>;

export const FIELD_SETTINGS = {
  timeFrequencies: count(128, "The time is also given as a sine and a cosine at this many frequencies", 1, 512),
  timeHidden: widths([256, 256], "Hidden layers that encode those for FiLM"),
  bootstrapSteps: count(10, "Solver steps of the target network in training", 1, 1000),
  samplingSteps: count(10, "Solver steps of the trained model", 1, 1000),
};
export type FieldSettings = GeneratorSettings & ValuesOf<typeof FIELD_SETTINGS>;

export interface Condition {
  readonly size: number;
  /** By default `encoderHidden`. */
  readonly hidden?: readonly number[];
}

export function conditionedNetwork(
  settings: GeneratorSettings,
  inputs: number,
  outputs: number,
  given: readonly Condition[],
): Network<UnderConditions> {
  const { architecture, hidden, activation, mixing } = settings;
  if (architecture === "mlp") {
    const body = mlp({ inputs: given.reduce((total, { size }) => total + size, inputs), hidden, outputs, activation });
    return compose({ body }, (parts, { x, conditions }: UnderConditions) => parts.body(sideBySide([x, ...conditions])));
  }
  const conditions = given.map(({ size, hidden: own = settings.encoderHidden }) => ({ size, hidden: own }));
  if (mixing === "add" && new Set(conditions.map(({ size, hidden: own }) => own.at(-1) ?? size)).size > 1) {
    throw new InputError("With mixing=add, timeHidden and encoderHidden must end in the same width.");
  }
  return filmNetwork({ inputs, outputs, hidden, activation, wiring: architecture, conditions, mixing });
}

/** Half a turn over the unit interval at the least, and about 150 turns at the most. */
const HIGHEST_FREQUENCY = 1000;

/** A number from 0 to 1 with its sines and cosines: [1 or B, 1 + 2 · frequencies]. */
export function embedded(value: Time, frequencies: number): tf.Tensor {
  const highest = Math.min(Math.PI * 2 ** (frequencies - 1), HIGHEST_FREQUENCY);
  return tf.concat([timeColumn(value), sinusoids(value, geometricFrequencies(Math.PI, highest, frequencies))], 1);
}

export type FieldInput = UnderConditions & { readonly time: Time };

/** A position [B, size] at a time and under conditions → [B, size]. */
export function fieldNetwork(settings: FieldSettings, size: number, given: readonly Condition[]): Network<FieldInput> {
  const { timeFrequencies, timeHidden } = settings;
  const body = conditionedNetwork(settings, size, size, [
    { size: 1 + 2 * timeFrequencies, hidden: timeHidden },
    ...given,
  ]);
  return compose({ body }, (parts, { x, time, conditions }: FieldInput) =>
    parts.body({ x, conditions: [embedded(time, timeFrequencies), ...conditions] }),
  );
}

/** @param done the share of the updates that came before this one */
export function optimiserOf(
  settings: GeneratorSettings,
  done: tf.Tensor,
): AdamOptions & { readonly targetRate: number } {
  const { learningRate, decayShare, adamEpsilon: epsilon, weightDecay, targetRate } = settings;
  const rate =
    decayShare === 0 ? learningRate : tf.mul(tf.minimum(tf.div(tf.sub(1, done), decayShare), 1), learningRate);
  return { learningRate: rate, epsilon, weightDecay, targetRate };
}
