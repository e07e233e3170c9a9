// The benchmark's four updates. python/peers holds the same four in JAX and PyTorch.
import * as tf from "@tensorflow/tfjs";
import { critics, tdTarget, valueLoss } from "../../lib/algorithms/critics";
import type { TracedTransitions, TransitionField } from "../../lib/algorithms/loops/off-policy";
import { SAC_SETTINGS, sacInitialState, sacNetworks, sacUpdate } from "../../lib/algorithms/sac";
import { schemaOf } from "../../lib/algorithms/settings";
import { ReplayBuffer } from "../../lib/datasets/replay";
import { minimise, trainable } from "../../lib/nn/adam";
import { Learner } from "../../lib/nn/learner";
import { mlp } from "../../lib/nn/mlp";
import { polyak } from "../../lib/nn/target";
import { gradient } from "../../lib/tensor/autodiff";
import type { JitOptions } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";

const OBSERVATIONS = 17;
const ACTIONS = 6;
const ROWS = 100_000;
const ADAM = { learningRate: 3e-4 };
const TARGET_RATE = 0.005;

/** Draws a batch and its noise, makes one update, and returns the loss. */
export type Update = () => number;
export type Workload = (options?: JitOptions) => Update;

function randomBuffer(random: Random): ReplayBuffer<TransitionField> {
  const [observation, number] = [{ shape: [OBSERVATIONS] }, { shape: [] }];
  const fields = {
    observation,
    action: { shape: [ACTIONS] },
    reward: number,
    discount: number,
    nextObservation: observation,
  };
  const buffer = new ReplayBuffer(fields, ROWS);
  for (let row = 0; row < ROWS; row++) {
    buffer.add({
      observation: random.normals([OBSERVATIONS]).data,
      action: random.uniforms([ACTIONS], -1, 1).data,
      reward: random.normal(),
      discount: random.bernoulli(0.01) ? 0 : 0.99,
      nextObservation: random.normals([OBSERVATIONS]).data,
    });
  }
  return buffer;
}

/** The library's own SAC update, with two hidden layers of `size` and a batch of `size`. */
function sac(size: number): Workload {
  return (options) => {
    const random = Random.fromSeed(0);
    const buffer = randomBuffer(random);
    const settings = schemaOf(SAC_SETTINGS).parse({ hidden: [size, size] });
    const networks = sacNetworks(settings, OBSERVATIONS, ACTIONS);
    const update = new Learner(sacInitialState(settings, networks, random)).compile(
      (state, batch: TracedTransitions, noise: tf.Tensor) => sacUpdate(settings, networks, state, batch, noise),
      options,
    );
    return () => update(buffer.sample(random, size), random.normals([2, size, ACTIONS])).criticLoss;
  };
}

/** The matrix products of one SAC update, in floating-point operations. */
export function sacProductFlops(size: number): number {
  const layers = (inputs: number, outputs: number): number[] => [inputs * size, size * size, size * outputs];
  const total = (weights: number[]): number => 2 * size * weights.reduce((sum, count) => sum + count);
  const [actor, critic] = [layers(OBSERVATIONS, 2 * ACTIONS), layers(OBSERVATIONS + ACTIONS, 1)];
  // The actor runs forward twice and each critic three times. Training a network adds a product for each weight
  // gradient and one for each layer's input but the first; the actor's loss also goes back through both critics.
  const trained = (weights: number[]): number => total(weights) + total(weights.slice(1));
  return 2 * total(actor) + trained(actor) + 2 * (4 * total(critic) + trained(critic));
}

const flow: Workload = (options) => {
  const [random, rows] = [Random.fromSeed(0), 256];
  const buffer = randomBuffer(random);
  const inputs = OBSERVATIONS + ACTIONS + 1;
  const velocity = mlp({ inputs, hidden: [256, 256, 256], outputs: ACTIONS, activation: "gelu", layerNorm: true });
  const update = new Learner(trainable(velocity.initialise(random))).compile(
    (state, { observation, action }: TracedTransitions, start: tf.Tensor, time: tf.Tensor) => {
      const between = tf.add(tf.mul(tf.sub(1, time), start), tf.mul(time, action));
      const { next, loss } = minimise(state, ADAM, (parameters) => {
        const predicted = velocity.apply(parameters, tf.concat([observation, between, time], 1));
        return { loss: valueLoss("mse", predicted, tf.sub(action, start)) };
      });
      return { state: next, diagnostics: { loss } };
    },
    options,
  );
  return () => update(buffer.sample(random, rows), random.normals([rows, ACTIONS]), random.uniforms([rows, 1])).loss;
};

const DIFFUSION_STEPS = 5;
const TIME_FEATURES = 8;
const alphas = Array.from({ length: DIFFUSION_STEPS }, (_, t) => Math.exp(-0.1 / 5 - (4.95 * (2 * t + 1)) / 25));
const alphaBars = alphas.map((_, t) => alphas.slice(0, t + 1).reduce((product, alpha) => product * alpha));
const timeFeatures = alphas.map((_, t) => {
  const angles = Array.from({ length: TIME_FEATURES / 2 }, (_unused, k) => (t + 1) / 10_000 ** (k / 4));
  return [...angles.map(Math.sin), ...angles.map(Math.cos)];
});

const dac: Workload = (options) => {
  const [random, rows] = [Random.fromSeed(0), 128];
  const buffer = randomBuffer(random);
  const body = { hidden: [64, 64], activation: "mish" } as const;
  const denoiser = mlp({ ...body, inputs: OBSERVATIONS + ACTIONS + TIME_FEATURES, outputs: ACTIONS });
  const values = critics(OBSERVATIONS + ACTIONS, 4, body);

  function sample(parameters: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor[]): tf.Tensor {
    return alphas.reduceRight((x, alpha, t) => {
      const [bar, barBefore] = [alphaBars[t], alphaBars[t - 1] ?? 1];
      const features = tf.tile(tf.tensor2d([timeFeatures[t]]), [rows, 1]);
      const epsilon = denoiser.apply(parameters, tf.concat([observation, x, features], 1));
      const clean = tf.clipByValue(tf.div(tf.sub(x, tf.mul(epsilon, Math.sqrt(1 - bar))), Math.sqrt(bar)), -1, 1);
      const cleanWeight = (Math.sqrt(barBefore) * (1 - alpha)) / (1 - bar);
      const mean = tf.add(tf.mul(clean, cleanWeight), tf.mul(x, (Math.sqrt(alpha) * (1 - barBefore)) / (1 - bar)));
      return t > 0 ? tf.add(mean, tf.mul(noise[t], Math.sqrt(1 - alpha))) : mean;
    }, noise[0]);
  }

  const [targetActor, targetCritics] = [denoiser.initialise(random), values.initialise(random)];
  const learner = new Learner({
    actor: trainable(targetActor),
    critics: trainable(targetCritics),
    targetActor,
    targetCritics,
  });
  const update = learner.compile((state, batch: TracedTransitions, draws: tf.Tensor, step: tf.Tensor) => {
    const { observation, nextObservation } = batch;
    const [epsilon, ...samplerNoise] = tf.unstack(draws);
    const nextAction = sample(state.targetActor, nextObservation, samplerNoise);
    const next = tf.moments(values.apply(state.targetCritics, { observation: nextObservation, action: nextAction }), 0);
    const target = tdTarget(batch, tf.sub(next.mean, tf.sqrt(next.variance)));
    const critic = minimise(state.critics, ADAM, (parameters) => ({
      loss: valueLoss("mse", values.apply(parameters, batch), target),
    }));

    const atStep = (table: number[][]): tf.Tensor => tf.gather(tf.tensor2d(table), step);
    const spread = atStep(alphaBars.map((bar) => [Math.sqrt(1 - bar)]));
    const noisy = tf.add(
      tf.mul(atStep(alphaBars.map((bar) => [Math.sqrt(bar)])), batch.action),
      tf.mul(spread, epsilon),
    );
    const guidance = gradient(
      (action) => tf.mean(values.apply(state.targetCritics, { observation, action }), 0),
      noisy,
    );
    const actor = minimise(state.actor, ADAM, (parameters) => {
      const predicted = denoiser.apply(parameters, tf.concat([observation, noisy, atStep(timeFeatures)], 1));
      const guided = tf.mean(tf.sum(tf.mul(tf.mul(spread, predicted), guidance), -1));
      return { loss: tf.add(valueLoss("mse", predicted, epsilon), guided) };
    });
    return {
      state: {
        actor: actor.next,
        critics: critic.next,
        targetActor: polyak(state.targetActor, actor.next.parameters, TARGET_RATE),
        targetCritics: polyak(state.targetCritics, critic.next.parameters, TARGET_RATE),
      },
      diagnostics: { loss: critic.loss },
    };
  }, options);

  return () => {
    const steps = ndarray(new Int32Array(rows).map(() => random.integer(DIFFUSION_STEPS)));
    return update(buffer.sample(random, rows), random.normals([1 + DIFFUSION_STEPS, rows, ACTIONS]), steps).loss;
  };
};

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  "sac-64": sac(64),
  "sac-256": sac(256),
  "flow-256": flow,
  "dac-64": dac,
};
