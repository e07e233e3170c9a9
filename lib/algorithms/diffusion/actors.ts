// Actors that turn noise into actions: a denoising diffusion, or a flow.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { type Ddpm, type Level, NOISE_SCHEDULES, type NoisePredictor, samplePath } from "../../nn/diffusion";
import { eulerFlow } from "../../nn/flow";
import { mlp, type MlpOptions } from "../../nn/mlp";
import { compose, network, type Network } from "../../nn/network";
import { geometricFrequencies, sideBySide, sinusoids, timeColumn } from "../../nn/time-features";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { continuousSize, vectorSize } from "../spaces";
import { layerOptions } from "./ensemble";
import type { DdpmSettings, EnsembleSettings } from "./settings";

/** A partly made action [B, A] in a state [B, S], at a diffusion's level or a flow's time. */
export interface Unfinished {
  readonly observation: tf.Tensor;
  readonly action: tf.Tensor;
  readonly time: Level;
}

export interface GenerativeActor {
  readonly network: Network<Unfinished>;
  readonly actionSize: number;
  /** How many arrays [B, A] of standard normal noise one batch of actions takes. */
  readonly noiseDepth: number;
  /** The level or time at which each of `rows` rows is trained. */
  drawTimes(random: Random, rows: number): NdArray;
  /** Actions [B, A] from noise [noiseDepth, B, A], with gradients through every step. */
  sample(parameters: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor, priorStd?: number): tf.Tensor;
}

export interface DiffusionActor extends GenerativeActor {
  readonly ddpm: Ddpm;
  /** ε(x, t) in these states. */
  predictor(parameters: tf.Tensor, observation: tf.Tensor): NoisePredictor;
}

export interface Sizes {
  readonly observationSize: number;
  readonly actionSize: number;
}

export function sizesOf(env: EnvSpec): Sizes {
  return { observationSize: vectorSize(env), actionSize: continuousSize(env) };
}

type Layers = EnsembleSettings & DdpmSettings;

/** An MLP of the action, the state and features of the diffusion's level. */
export function levelNetwork(
  settings: Layers,
  { observationSize, actionSize }: Sizes,
  options: Omit<MlpOptions, "inputs">,
): Network<Unfinished> {
  const { timeFrequencies, timeHidden } = settings;
  const frequencies = geometricFrequencies(1, 1e-4, timeFrequencies);
  const layers = layerOptions(settings);
  const [features, outputs] = [2 * timeFrequencies, timeHidden.at(-1)];
  const embedding =
    outputs === undefined
      ? network([], (_, x: tf.Tensor) => x)
      : mlp({ ...layers, inputs: features, hidden: timeHidden.slice(0, -1), outputs });
  const body = mlp({ ...layers, ...options, inputs: actionSize + observationSize + (outputs ?? features) });
  return compose({ embedding, body }, (parts, { observation, action, time }: Unfinished) =>
    parts.body(sideBySide([action, observation, parts.embedding(sinusoids(time, frequencies))])),
  );
}

export function diffusionActor(settings: Layers & { readonly scaleActions: boolean }, sizes: Sizes): DiffusionActor {
  const { diffusionSteps, hidden } = settings;
  const noiseModel = levelNetwork(settings, sizes, { hidden, outputs: sizes.actionSize });
  const ddpm: Ddpm = {
    levels: NOISE_SCHEDULES[settings.noiseSchedule](diffusionSteps),
    variance: settings.samplerVariance,
    clip: settings.clipSamples && settings.scaleActions,
  };
  const predictor: DiffusionActor["predictor"] = (parameters, observation) => (action, time) =>
    noiseModel.apply(parameters, { observation, action, time });
  return {
    network: noiseModel,
    actionSize: sizes.actionSize,
    noiseDepth: diffusionSteps,
    ddpm,
    predictor,
    drawTimes: (random, rows) => ndarray(new Float32Array(rows).map(() => 1 + random.integer(diffusionSteps))),
    sample: (parameters, observation, noise, priorStd) =>
      samplePath(ddpm, predictor(parameters, observation), noise, priorStd).sample,
  };
}

type FlowLayers = Pick<EnsembleSettings, "hidden" | "activation" | "initialiser">;

/** A velocity field that is given the time as it is, as in Park et al. (2025). */
export function flowActor(
  settings: FlowLayers & { readonly flowSteps: number; readonly scaleActions: boolean },
  { observationSize, actionSize }: Sizes,
): GenerativeActor {
  const inputs = actionSize + observationSize + 1;
  const body = mlp({ ...layerOptions(settings), inputs, hidden: settings.hidden, outputs: actionSize });
  const velocity = compose({ body }, (parts, { observation, action, time }: Unfinished) =>
    parts.body(sideBySide([action, observation, timeColumn(time)])),
  );
  return {
    network: velocity,
    actionSize,
    noiseDepth: 1,
    drawTimes: (random, rows) => random.uniforms([rows]),
    sample(parameters, observation, noise, priorStd = 1) {
      const field = (action: tf.Tensor, time: Level): tf.Tensor =>
        velocity.apply(parameters, { observation, action, time });
      const action = eulerFlow(field, tf.mul(tf.squeeze(noise, [0]), priorStd), settings.flowSteps);
      return settings.scaleActions ? tf.clipByValue(action, -1, 1) : action;
    },
  };
}
