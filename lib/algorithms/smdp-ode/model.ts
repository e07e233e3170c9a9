// The six models of Du, Futoma and Doshi-Velez (2020). Each carries a latent z through a decision and its interval τ.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { gruCell } from "../../nn/gru";
import { mlp } from "../../nn/mlp";
import { compose, network, type Network } from "../../nn/network";
import { dormandPrince, rungeKutta } from "../../nn/runge-kutta";
import { choice, count, positive, real, type ValuesOf } from "../settings";
import { policyOutputs, vectorSize } from "../spaces";

const MODEL_KINDS = ["rnn", "dt-rnn", "decay-rnn", "latent-rnn", "ode-rnn", "latent-ode"] as const;
export type ModelKind = (typeof MODEL_KINDS)[number];

/** The defaults are Table 5's for HIV, apart from the solver. */
export const DYNAMICS_SETTINGS = {
  model: choice(MODEL_KINDS, "latent-ode", "Which of the six"),
  latentSize: count(10, "Entries of z", 1, 4096),
  fieldWidth: count(20, "Both hidden layers of the ODE's field", 1, 4096),
  encoderWidth: count(20, "The hidden layer between the encoder and z₀", 1, 4096),
  solver: choice(["rk4", "dopri5"], "rk4", "Equal steps, or adaptive ones as in the paper"),
  solverSteps: count(2, "Steps of `rk4` in each interval", 1, 100),
  solverAttempts: count(8, "Attempted steps of `dopri5` in each interval; a run that needs more has diverged", 1, 1000),
  tolerance: positive(1e-3, "Relative, of `dopri5`; the absolute one is a tenth of it"),
  timerWeight: real(0.01, "λ, the weight of the loss on predicted intervals; 0 leaves the timer out", 0),
  longestInterval: count(14, "The timer has a class for each whole τ up to this", 1, 1000),
};
export type DynamicsSettings = ValuesOf<typeof DYNAMICS_SETTINGS>;

/** x is a state beside an action, which is one-hot if discrete. All have a row for each sequence, and τ is [B, 1]. */
export interface Dynamics {
  advance(z: tf.Tensor, x: tf.Tensor, interval: tf.Tensor): tf.Tensor;
  /** The next state itself. */
  decode(z: tf.Tensor): tf.Tensor;
  /** Logits of τ = 1, 2, …, from the latent before the step. */
  time(z: tf.Tensor, x: tf.Tensor): tf.Tensor;
  /** q(z₀ | sequence). Steps whose `valid` is 0 are passed over. */
  encode(xs: readonly tf.Tensor[], valid: readonly tf.Tensor[]): Record<"mean" | "logStd", tf.Tensor>;
}

export const hasEncoder = ({ model }: DynamicsSettings): boolean => model.startsWith("latent");

export interface Parts {
  readonly gru: (x: tf.Tensor, z: tf.Tensor) => tf.Tensor;
  readonly jump: (joined: tf.Tensor) => tf.Tensor;
  readonly flow: (z: tf.Tensor, interval: tf.Tensor) => tf.Tensor;
  /** wτ + b */
  readonly decay: (interval: tf.Tensor) => tf.Tensor;
}

export function transition(model: ModelKind, { gru, jump, flow, decay }: Parts): Dynamics["advance"] {
  return (z, x, interval) => {
    switch (model) {
      case "rnn":
      case "latent-rnn":
        return gru(x, z);
      case "dt-rnn":
        return gru(tf.concat([x, interval], 1), z);
      case "decay-rnn":
        return gru(x, tf.mul(z, tf.exp(tf.neg(tf.relu(decay(interval))))));
      // Eq. (6): flow, and then take in the observation.
      case "ode-rnn":
        return gru(x, flow(z, interval));
      // Eq. (7) and (8): take in the observation and the action, and then flow.
      case "latent-ode":
        return flow(jump(tf.concat([z, x], 1)), interval);
    }
  };
}

/** A part that a model lacks has no parameters. */
function onlyIf<Input>(isNeeded: boolean, part: Network<Input>): Network<Input> {
  return isNeeded ? part : network([], part.forward);
}

export function dynamicsNetwork(settings: DynamicsSettings, env: EnvSpec): Network<null, Dynamics> {
  const { model, latentSize: size, fieldWidth, tolerance } = settings;
  const inputs = vectorSize(env) + policyOutputs(env);
  const layers = (from: number, hidden: readonly number[], outputs: number): Network =>
    mlp({ inputs: from, hidden, outputs, activation: "tanh" });
  const networks = {
    cell: onlyIf(model !== "latent-ode", gruCell(inputs + Number(model === "dt-rnn"), size)),
    jump: onlyIf(model === "latent-ode", layers(size + inputs, [], size)),
    field: onlyIf(model.includes("ode"), layers(size, [fieldWidth, fieldWidth], size)),
    decay: onlyIf(model === "decay-rnn", layers(1, [], 1)),
    decoder: layers(size, [], vectorSize(env)),
    timer: onlyIf(settings.timerWeight > 0, layers(size + inputs, [20], settings.longestInterval)),
    reader: onlyIf(hasEncoder(settings), gruCell(inputs, size)),
    posterior: onlyIf(hasEncoder(settings), layers(size, [settings.encoderWidth], 2 * size)),
  };
  const tolerances = { relative: tolerance, absolute: tolerance / 10, attempts: settings.solverAttempts };
  return compose(networks, ({ cell, jump, field, decay, decoder, timer, reader, posterior }) => ({
    advance: transition(model, {
      ...{ jump, decay, gru: (input, hidden) => cell({ input, hidden }) },
      flow: (z, interval) =>
        settings.solver === "rk4"
          ? rungeKutta(field, z, interval, settings.solverSteps)
          : dormandPrince(field, z, interval, tolerances),
    }),
    decode: decoder,
    time: (z, x) => timer(tf.concat([z, x], 1)),
    encode(xs, valid) {
      const summary = xs.reduce(
        (hidden, input, step) => tf.add(hidden, tf.mul(valid[step], tf.sub(reader({ input, hidden }), hidden))),
        tf.zeros([xs[0].shape[0], size]),
      );
      const [mean, logVariance] = tf.split(posterior(summary), 2, 1);
      return { mean, logStd: tf.mul(logVariance, 0.5) };
    },
  }));
}
