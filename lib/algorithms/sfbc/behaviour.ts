// The models that clone the data: SfBC's diffusion, and the Gaussian and the VAE of its Table 4.
import * as tf from "@tensorflow/tfjs";
import { ACTIVATIONS } from "../../nn/activations";
import { denseUnet, linearLayer } from "../../nn/dense-unet";
import { gaussianDivergence, gaussianLogDensity } from "../../nn/distributions";
import { dpmSolve, vpScalesOf } from "../../nn/dpm-solver";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { geometricFrequencies, sideBySide, sinusoids } from "../../nn/time-features";
import { InputError } from "../../support/errors";
import type { NdArray } from "../../tensor/ndarray";
import { Random } from "../../tensor/random";
import type { StateAction } from "../critics";
import type { Sizes, Unfinished } from "../diffusion/actors";
import type { SfbcSettings } from "./settings";

/** `noise` is standard normal [B, noiseSize], and `time` [B] is uniform. */
export type CloningBatch = StateAction & { readonly noise: tf.Tensor; readonly time: tf.Tensor };

export interface BehaviourModel {
  readonly noiseSize: number;
  initialise(random: Random): NdArray;
  loss(parameters: tf.Tensor, batch: CloningBatch): tf.Tensor;
  /** Actions [B, A]. A diffusion's are not clipped. */
  sample(parameters: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor): tf.Tensor;
}

/** The released network, in which the state and the time enter only through one joint embedding. */
function unetNoiseModel(hidden: readonly number[], { observationSize, actionSize }: Sizes): Network<Unfinished> {
  if (hidden.length === 0) throw new InputError("The U-Net needs at least one width in hidden.");
  // Random Fourier features, which are never trained. They are the same in every run, so no weights hold them.
  const frequencies = Array.from(Random.fromSeed(0).normals([16]).data, (draw) => 2 * Math.PI * 30 * draw);
  const parts = {
    time: linearLayer(32, 32),
    state: linearLayer(observationSize, 32),
    joint: mlp({ inputs: 64, hidden: [128], outputs: 128, activation: "silu" }),
    body: denseUnet(actionSize, hidden, 128),
  };
  return compose(parts, ({ time, state, joint, body }, input: Unfinished) => {
    const embedded = [time(sinusoids(input.time, frequencies)), ACTIVATIONS.silu(state(input.observation))];
    return body({ x: input.action, condition: joint(sideBySide(embedded)) });
  });
}

function mlpNoiseModel(hidden: readonly number[], { observationSize, actionSize }: Sizes): Network<Unfinished> {
  const frequencies = geometricFrequencies(1, 27, 4);
  const inputs = actionSize + observationSize + 2 * frequencies.length;
  const body = mlp({ inputs, hidden, outputs: actionSize, activation: "silu" });
  return compose({ body }, (parts, { observation, action, time }: Unfinished) =>
    parts.body(sideBySide([action, observation, sinusoids(time, frequencies)])),
  );
}

const EARLIEST_TIME = 1e-5;

function diffusionBehaviour({ architecture, hidden, solverCalls }: SfbcSettings, sizes: Sizes): BehaviourModel {
  const model = (architecture === "u-net" ? unetNoiseModel : mlpNoiseModel)(hidden, sizes);
  return {
    noiseSize: sizes.actionSize,
    initialise: model.initialise,
    // Eq. (9), written for the noise: the paper's score is −ε̂ / σ.
    loss(parameters, { observation, action, noise, time: uniform }) {
      const time = tf.add(tf.mul(uniform, 1 - EARLIEST_TIME), EARLIEST_TIME);
      const scales = vpScalesOf(tf.expandDims(time, 1));
      const noisy = tf.add(tf.mul(scales.signal, action), tf.mul(scales.noise, noise));
      const predicted = model.apply(parameters, { observation, action: noisy, time });
      return tf.mean(tf.sum(tf.squaredDifference(predicted, noise), 1));
    },
    // Eq. (6).
    sample: (parameters, observation, noise) =>
      dpmSolve((action, time) => model.apply(parameters, { observation, action, time }), noise, solverCalls),
  };
}

function splitGaussian(
  output: tf.Tensor,
  leastLogStd: number,
  mostLogStd: number,
): Record<"mean" | "logStd", tf.Tensor> {
  const [mean, logStd] = tf.split(output, 2, 1);
  return { mean, logStd: tf.clipByValue(logStd, leastLogStd, mostLogStd) };
}

/** An action of exactly ±1 would lie infinitely far out before the tanh. */
const SQUASH_LIMIT = 0.999;

function gaussianBehaviour({ hidden }: SfbcSettings, { observationSize, actionSize }: Sizes): BehaviourModel {
  const body = mlp({ inputs: observationSize, hidden, outputs: 2 * actionSize });
  const beforeTanh = (parameters: tf.Tensor, observation: tf.Tensor): ReturnType<typeof splitGaussian> =>
    splitGaussian(body.apply(parameters, observation), -5, 2);
  return {
    noiseSize: actionSize,
    initialise: body.initialise,
    // The tanh's own share of the density does not depend on the weights.
    loss(parameters, { observation, action }) {
      const { mean, logStd } = beforeTanh(parameters, observation);
      const raw = tf.atanh(tf.clipByValue(action, -SQUASH_LIMIT, SQUASH_LIMIT));
      return tf.neg(tf.mean(gaussianLogDensity(raw, mean, logStd)));
    },
    sample(parameters, observation, noise) {
      const { mean, logStd } = beforeTanh(parameters, observation);
      return tf.tanh(tf.add(mean, tf.mul(tf.exp(logStd), noise)));
    },
  };
}

/** The conditional VAE of BCQ (Fujimoto et al., 2019), with its weight of ½ on the divergence and its clipped latent. */
function vaeBehaviour({ hidden }: SfbcSettings, { observationSize, actionSize }: Sizes): BehaviourModel {
  const latentSize = 2 * actionSize;
  const parts = {
    encoder: mlp({ inputs: observationSize + actionSize, hidden, outputs: 2 * latentSize }),
    decoder: mlp({ inputs: observationSize + latentSize, hidden, outputs: actionSize }),
  };
  const decode = (decoder: (input: tf.Tensor) => tf.Tensor, observation: tf.Tensor, latent: tf.Tensor): tf.Tensor =>
    tf.tanh(decoder(tf.concat([observation, latent], 1)));
  const training = compose(parts, ({ encoder, decoder }, { observation, action, noise }: CloningBatch) => {
    const posterior = splitGaussian(encoder(tf.concat([observation, action], 1)), -4, 15);
    const latent = tf.add(posterior.mean, tf.mul(tf.exp(posterior.logStd), noise));
    const divergence = gaussianDivergence(posterior, { mean: tf.scalar(0), logStd: tf.scalar(0) });
    const error = tf.squaredDifference(decode(decoder, observation, latent), action);
    return tf.add(tf.mean(error), tf.mul(tf.mean(divergence), 0.5 / latentSize));
  });
  const sampling = compose(parts, ({ decoder }, [observation, noise]: tf.Tensor[]) =>
    decode(decoder, observation, tf.clipByValue(noise, -0.5, 0.5)),
  );
  return {
    noiseSize: latentSize,
    initialise: training.initialise,
    loss: training.apply,
    sample: (parameters, observation, noise) => sampling.apply(parameters, [observation, noise]),
  };
}

export function behaviourModel(settings: SfbcSettings, sizes: Sizes): BehaviourModel {
  const models = { diffusion: diffusionBehaviour, gaussian: gaussianBehaviour, vae: vaeBehaviour };
  return models[settings.behaviour](settings, sizes);
}
