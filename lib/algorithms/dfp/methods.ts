// The drifting policy, and the MeanFlow policy that it is compared with.
import * as tf from "@tensorflow/tfjs";
import { mlp } from "../../nn/mlp";
import type { Network } from "../../nn/network";
import { InputError } from "../../support/errors";
import { jvp, stopGradient } from "../../tensor/autodiff";
import { type GuidedDefinition, guidedMethod, type Sizes } from "../guided/agent";
import { overSets } from "../guided/sets";
import type { GuidedSettings } from "../guided/update";
import { layersOf } from "../layers";
import type { Method } from "../method";
import { choice, count, real, reals, type ValuesOf, withDefaults } from "../settings";
import { driftLoss } from "./drift";
import { type OnePassPolicy, sampleSets, TOP_K_SETTINGS, topKActor } from "./top-k";

const DFP_SETTINGS = {
  ...TOP_K_SETTINGS,
  generated: count(8, "G, the policy's own samples for each state", 2, 1024),
  form: choice(["released", "printed"], "released", "The drifting loss of the authors' code, or of Eqs. (3) and (4)"),
  bandwidths: reals([0.05], "The released form's temperatures, or the printed form's kernel widths"),
  noiseSkip: real(0, "Add this much of the noise to the action. Small networks collapse to the mean without it", 0),
};
export type DfpSettings = ValuesOf<typeof DFP_SETTINGS>;

const MVP_SETTINGS = {
  ...withDefaults(TOP_K_SETTINGS, { topWeight: 0 }),
  instantWeight: real(1, "The weight of plain flow matching, where the interval has no length", 0),
};
export type MvpSettings = ValuesOf<typeof MVP_SETTINGS>;

const body = (settings: GuidedSettings, { observation, action }: Sizes, times: number): Network =>
  mlp({ ...layersOf(settings), layerNorm: false, inputs: observation + action + times, outputs: action });

function driftingPolicy(settings: DfpSettings, sizes: Sizes): OnePassPolicy {
  if (settings.bandwidths.some((bandwidth) => bandwidth <= 0)) throw new InputError("bandwidths must all be positive.");
  const network = body(settings, sizes, 0);
  const act: OnePassPolicy["act"] = (parameters, observation, noise) =>
    tf.add(network.apply(parameters, tf.concat([observation, noise], 1)), tf.mul(noise, settings.noiseSkip));
  return {
    initialise: network.initialise,
    act,
    draw: (random, rows) => ({ noise: random.normals([rows, settings.generated, sizes.action]) }),
    losses(parameters, observation, terms, { noise }) {
      const samples = sampleSets({ act }, parameters, observation, noise);
      // The released loss is always 1, so only the spread shows a collapse.
      return {
        losses: terms.map((positives) => driftLoss(settings, samples, positives)),
        spread: tf.sqrt(tf.mean(tf.moments(stopGradient(samples), 1).variance)),
      };
    },
  };
}

/** u(z, r, t), the mean velocity from r to t, on [B, D + 2]. Here the data is at time 0 and the noise at 1. */
export type MeanVelocity = (placeAndTimes: tf.Tensor) => tf.Tensor;

/**
 * The MeanFlow identity (Geng et al., 2025): u = v − (t − r) du/dt. Gives each row's mean squared error.
 * @param times [B, 2] r ≤ t
 */
export function meanFlowErrors(
  velocity: MeanVelocity,
  action: tf.Tensor,
  noise: tf.Tensor,
  times: tf.Tensor,
  instantWeight: number,
): tf.Tensor {
  const [[early, late], slope] = [tf.split(times, 2, 1), tf.sub(noise, action)];
  const at = (from: tf.Tensor, to: tf.Tensor): tf.Tensor => tf.concat([tf.add(action, tf.mul(to, slope)), from, to], 1);
  const { value, derivative } = jvp(
    velocity,
    at(early, late),
    tf.concat([slope, tf.zerosLike(early), tf.onesLike(late)], 1),
  );
  const error = tf.squaredDifference(value, stopGradient(tf.sub(slope, tf.mul(tf.sub(late, early), derivative))));
  return tf.mean(tf.add(error, tf.mul(tf.squaredDifference(velocity(at(early, early)), slope), instantWeight)), 1);
}

function meanFlowPolicy(settings: MvpSettings, sizes: Sizes): OnePassPolicy {
  const network = body(settings, sizes, 2);
  const velocityOf =
    (parameters: tf.Tensor, observation: tf.Tensor): MeanVelocity =>
    (rest) =>
      network.apply(parameters, tf.concat([observation, rest], 1));
  return {
    initialise: network.initialise,
    act: (parameters, observation, noise) =>
      tf.sub(
        noise,
        velocityOf(parameters, observation)(tf.concat([noise, tf.tile(tf.tensor2d([[0, 1]]), [noise.shape[0], 1])], 1)),
      ),
    draw: (random, rows, positives) =>
      Object.fromEntries(
        positives.map((each, term) => [`term ${term}`, random.normals([rows, each, sizes.action + 2])]),
      ),
    losses: (parameters, at, terms, draws) => ({
      losses: terms.map((positives, term) =>
        tf.mean(
          overSets(at, tf.concat([positives, draws[`term ${term}`]], 2), (observation, rows) => {
            const [action, noise, normals] = tf.split(rows, [sizes.action, sizes.action, 2], 1);
            const drawn = tf.sigmoid(tf.sub(normals, 0.4));
            const times = tf.concat([tf.min(drawn, 1, true), tf.max(drawn, 1, true)], 1);
            return meanFlowErrors(velocityOf(parameters, observation), action, noise, times, settings.instantWeight);
          }),
        ),
      ),
    }),
  };
}

export const DFP: GuidedDefinition<DfpSettings> = {
  id: "dfp",
  title: "DFP",
  settings: DFP_SETTINGS,
  actor: (settings, sizes) => topKActor(settings, sizes, driftingPolicy(settings, sizes)),
  acting: ["candidates"],
  inherited: ["noiseSkip"],
};

export const dfp: Method = guidedMethod(DFP);

export const mvp: Method = guidedMethod<MvpSettings>({
  id: "mvp",
  title: "MVP, a MeanFlow policy",
  settings: MVP_SETTINGS,
  actor: (settings, sizes) => topKActor(settings, sizes, meanFlowPolicy(settings, sizes)),
  acting: ["candidates"],
});
