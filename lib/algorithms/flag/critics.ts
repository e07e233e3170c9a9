// FLAG's two kinds of critic: categorical ones that need no target network, as in CrossQ (Bhatt et al., 2024; Bellemare et
// al., 2017), and SAC's plain twins.
import * as tf from "@tensorflow/tfjs";
import { type AdamOptions, minimise, type Trainable } from "../../nn/adam";
import { batchNormalisedMlp } from "../../nn/batch-norm";
import { linspace } from "../../support/numbers";
import { stopGradient } from "../../tensor/autodiff";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Traced } from "../../tensor/tree";
import { critics, type StateAction, tdTarget, valueLoss } from "../critics";
import type { TracedTransitions } from "../loops/off-policy";
import { fitWithTarget } from "../occupancy/objective";
import { choice, count, fraction, positive, real, type ValuesOf, widths } from "../settings";

export const SOFT_CRITIC_SETTINGS = {
  critic: choice(
    ["crossq", "plain"],
    "crossq",
    "Categorical with batch renormalisation, or scalar with target networks",
  ),
  criticHidden: widths([2048, 2048], "Hidden layers of each critic"),
  atoms: count(101, "The values that a categorical critic can give", 2, 4096),
  valueLimit: positive(1600, "They lie evenly within ± this"),
  entropyBonus: real(0.005, "The weight that rewards a categorical critic's own entropy, as the released code does"),
  normWarmUp: count(100_000, "Updates with plain batch normalisation, before renormalisation", 0),
  targetRate: fraction(0.005, "Polyak rate of the plain critics' targets"),
};
export type SoftCriticSettings = ValuesOf<typeof SOFT_CRITIC_SETTINGS> & AdamOptions;

/** `target` holds the target networks' parameters, or the running statistics. */
export type CriticState = { readonly online: Trainable; readonly target: NdArray };

export interface Next {
  readonly action: tf.Tensor;
  /** [B] −α log π̃ */
  readonly bonus: tf.Tensor;
}

export interface SoftCritics {
  initialise(random: Random): Record<"parameters" | "target", NdArray>;
  /** Q [B] */
  value(parameters: tf.Tensor, target: tf.Tensor, input: StateAction): tf.Tensor;
  update(
    state: Traced<CriticState>,
    batch: TracedTransitions,
    next: Next,
    isWarm: boolean,
  ): { state: Traced<CriticState>; loss: tf.Tensor };
}

/** Shares each probability [B, K] between the two atoms around its `places` [B, K], which are clipped to their range. */
export function projectOnAtoms(probabilities: tf.Tensor, places: tf.Tensor, limit: number): tf.Tensor {
  const atoms = places.shape[1] as number;
  const index = tf.mul(tf.add(tf.clipByValue(places, -limit, limit), limit), (atoms - 1) / (2 * limit));
  const shares = tf.relu(tf.sub(1, tf.abs(tf.sub(tf.expandDims(index, 2), tf.range(0, atoms)))));
  return tf.squeeze(tf.matMul(tf.expandDims(probabilities, 1), shares), [1]);
}

function crossCritics(settings: SoftCriticSettings, inputs: number): SoftCritics {
  const { atoms: size, valueLimit, entropyBonus } = settings;
  const body = batchNormalisedMlp({ inputs, hidden: settings.criticHidden, outputs: size, ensemble: 2 });
  const atoms = (): tf.Tensor => tf.tensor1d(linspace(-valueLimit, valueLimit, size));
  return {
    initialise: (random) => ({ parameters: body.initialise(random), target: body.firstStatistics }),
    value(parameters, statistics, { observation, action }) {
      const { output } = body.apply(parameters, {
        x: tf.concat([observation, action], 1),
        statistics,
        mode: "running",
      });
      return tf.mean(tf.sum(tf.mul(tf.softmax(output), atoms()), 2), 0);
    },
    // Eqs. (127) and (128)
    update(state, batch, { action, bonus }, isWarm) {
      // Both steps go through as one batch, so that they are normalised alike.
      const x = tf.concat(
        [tf.concat([batch.observation, batch.action], 1), tf.concat([batch.nextObservation, action], 1)],
        0,
      );
      const column = (values: tf.Tensor): tf.Tensor => tf.expandDims(values, 1);
      const places = tf.add(column(batch.reward), tf.mul(column(batch.discount), tf.add(atoms(), column(bonus))));
      const { next, loss, statistics } = minimise(state.online, { ...settings, beta1: 0.5 }, (parameters) => {
        const { output, statistics: moved } = body.apply(parameters, {
          x,
          statistics: state.target,
          mode: isWarm ? "renormalised" : "batch",
        });
        const [own, later] = tf.split(tf.logSoftmax(output), 2, 1);
        const target = projectOnAtoms(tf.mean(tf.exp(stopGradient(later)), 0), places, valueLimit);
        const losses = tf.sum(tf.mul(tf.sub(tf.mul(tf.exp(own), entropyBonus), target), own), 2);
        return { loss: tf.sum(tf.mean(losses, 1)), statistics: moved };
      });
      return { state: { online: next, target: statistics }, loss };
    },
  };
}

function plainCritics(settings: SoftCriticSettings, inputs: number): SoftCritics {
  const twins = critics(inputs, 2, { hidden: settings.criticHidden });
  return {
    initialise(random) {
      const parameters = twins.initialise(random);
      return { parameters, target: parameters };
    },
    value: (parameters, _, input) => tf.min(twins.apply(parameters, input), 0),
    update(state, batch, { action, bonus }) {
      const later = tf.min(twins.apply(state.target, { observation: batch.nextObservation, action }), 0);
      const target = tdTarget(batch, tf.add(later, bonus));
      const fitted = fitWithTarget(state, settings, (parameters) => ({
        loss: valueLoss("mse", twins.apply(parameters, batch), target),
      }));
      return { state: fitted.state, loss: fitted.diagnostics.loss };
    },
  };
}

export const softCritics = (settings: SoftCriticSettings, inputs: number): SoftCritics =>
  (settings.critic === "crossq" ? crossCritics : plainCritics)(settings, inputs);
