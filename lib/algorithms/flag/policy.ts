// FLAG's policy: a flow carries the latent z to an anchor, and the action is the tanh of that plus a little noise.
import * as tf from "@tensorflow/tfjs";
import { straightPath } from "../../nn/flow";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { flowLogDensity, solveOde, SOLVERS, type VelocityField } from "../../nn/ode";
import { geometricFrequencies, sideBySide, sinusoids, timeColumn } from "../../nn/time-features";
import { stopGradient } from "../../tensor/autodiff";
import { choice, count, type ValuesOf, widths } from "../settings";

/** Table 9, and the released code where that is silent. */
export const FLOW_POLICY_SETTINGS = {
  hidden: widths([256, 256, 256], "Hidden layers of the flow"),
  timeFrequencies: count(
    16,
    "The time is given as a sine and a cosine at this many frequencies; 0 gives it as it is",
    0,
    512,
  ),
  solver: choice(SOLVERS, "midpoint", "Of the flow, forwards and backwards"),
  flowSteps: count(8, "Its steps", 1, 1000),
};
export type FlowPolicySettings = ValuesOf<typeof FLOW_POLICY_SETTINGS>;

/** Each takes states [B, S] and points [B, A] before the tanh. */
export interface FlowPolicy {
  anchor(observation: tf.Tensor, latent: tf.Tensor): tf.Tensor;
  /** Eq. (28): log π̃ [B] of tanh(point), without the noise. Each of `probes` [B, A] adds eᵀ J e to the divergence. */
  logDensity(observation: tf.Tensor, point: tf.Tensor, probes: readonly tf.Tensor[]): tf.Tensor;
  /** Eq. (25): each row's mean squared error [B] on the straight line from `latent` to `label`, at `time` [B]. */
  errors(observation: tf.Tensor, latent: tf.Tensor, label: tf.Tensor, time: tf.Tensor): tf.Tensor;
}

export function flowPolicy(
  settings: FlowPolicySettings,
  observationSize: number,
  actionSize: number,
): Network<null, FlowPolicy> {
  const { hidden, timeFrequencies, solver, flowSteps: steps } = settings;
  const frequencies = geometricFrequencies(1, 1e-4, timeFrequencies);
  const body = mlp({ inputs: (2 * timeFrequencies || 1) + actionSize + observationSize, hidden, outputs: actionSize });
  return compose({ body }, (parts): FlowPolicy => {
    const field =
      (observation: tf.Tensor): VelocityField =>
      (x, time) =>
        parts.body(sideBySide([timeFrequencies > 0 ? sinusoids(time, frequencies) : timeColumn(time), x, observation]));
    return {
      anchor: (observation, latent) => stopGradient(solveOde(field(observation), latent, { solver, steps })),
      logDensity(observation, point, probes) {
        const squeeze = tf.log(tf.sub(1 + 1e-6, tf.square(tf.clipByValue(tf.tanh(point), -0.999, 0.999))));
        return stopGradient(
          tf.sub(flowLogDensity(field(observation), point, { solver, steps }, probes), tf.sum(squeeze, 1)),
        );
      },
      errors(observation, latent, label, time) {
        const { position, velocity } = straightPath(latent, label, timeColumn(time));
        return tf.mean(tf.squaredDifference(field(observation)(position, time), velocity), 1);
      },
    };
  });
}
