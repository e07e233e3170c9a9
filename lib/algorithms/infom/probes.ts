// What a trained model's intentions hold. None of it changes training.
import type * as tf from "@tensorflow/tfjs";
import type { Dataset } from "../../datasets/dataset";
import { gatherSarsa, sarsaRows } from "../../datasets/next-actions";
import type { EnvSpec } from "../../envs/env";
import { KNOWN_TASKS } from "../../envs/known";
import { InputError } from "../../support/errors";
import { combine, identity, type Matrix, multiply, solve, transpose } from "../../support/linear";
import { range, sum, toDecimals } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { argmax, type NdArray, zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { copiesOf, groupMeans, inChunks, joinColumns, repeatRows, rowsOf } from "../../tensor/rows";
import type { StateAction } from "../critics";
import { fromAgentUnits, toAgentUnits } from "../loops/units";
import type { Outcome, Weights } from "../method";
import { continuousSize, vectorSize } from "../spaces";
import { latentNoiseSize, type PretrainingSettings } from "./model";
import type { InfomParts } from "./pretraining";

const [PROBE_ROWS, KEPT_LATENTS] = [4000, 200];
const [PROBED_INTENTIONS, PROBED_FUTURES, KEPT_FUTURES] = [64, 256, 100];

/** Fits each class's indicator by least squares on the rows that are not held out, and gives the accuracy on the rest. */
export function linearProbe(features: NdArray, labels: readonly number[], isHeldOut: readonly boolean[]): number {
  const rows = rowsOf(features).map((row) => [...row, 1]);
  const classes = range(1 + Math.max(...labels));
  const fitted = <T>(all: readonly T[]): T[] => all.filter((_, row) => !isHeldOut[row]);
  const [inputs, indicators]: Matrix[] = [
    fitted(rows),
    fitted(labels).map((label) => classes.map((other) => Number(other === label))),
  ];
  const gram = combine([1, multiply(transpose(inputs), inputs)], [1e-6, identity(rows[0].length)]);
  const scores = multiply(rows, solve(gram, multiply(transpose(inputs), indicators)));
  const hits = scores.flatMap((row, index) => (isHeldOut[index] ? [Number(argmax(row) === labels[index])] : []));
  return sum(hits) / hits.length;
}

export function checkProbes({ probeAt }: PretrainingSettings, env: EnvSpec): void {
  if (probeAt.length === 0 || (probeAt.length === vectorSize(env) && KNOWN_TASKS.get(env.id)?.reward)) return;
  throw new InputError(
    `probeAt must be one observation of a task whose reward is known, such as corners. Leave it empty on ${env.id}.`,
  );
}

interface Trained {
  readonly env: EnvSpec;
  readonly dataset: Dataset;
  readonly weights: Weights;
}

/** The divergence and, where the data says which intention each row had, how well a sampled z tells it. */
function probeEncoder(
  settings: PretrainingSettings,
  { model }: InfomParts,
  { dataset, weights }: Trained,
  random: Random,
): Outcome {
  const rows = sarsaRows(dataset, false)(random, PROBE_ROWS);
  const { nextObservation: observation, nextAction: action } = gatherSarsa(dataset, rows);
  const infer = jit((parameters: tf.Tensor, next: StateAction, noise: tf.Tensor) =>
    model.apply(parameters, null).infer(next, noise),
  );
  const { latent, divergence } = infer(
    weights.model,
    { observation, action },
    random.normals([PROBE_ROWS, latentNoiseSize(settings)]),
  );
  const metrics = { divergence: divergence.data[0] * settings.latentSize };
  const known = dataset.extras.intention as Dataset["extras"][string] | undefined;
  if (!known) return { metrics };

  const labels = Array.from(rows, (row) => known.values[row]);
  const firstHeldOut = dataset.episodeStarts[Math.floor(0.8 * (dataset.episodeStarts.length - 1))];
  const isHeldOut = Array.from(rows, (row) => row >= firstHeldOut);
  const [probeAccuracy, inputAccuracy] = [latent, joinColumns([observation, action])].map((features) =>
    linearProbe(features, labels, isHeldOut),
  );
  // Two axes of z to draw: those on which the intentions' means differ most.
  const latents = rowsOf(latent);
  const apart = range(latent.shape[1]).map((axis) =>
    sum(
      [...new Set(labels)].map(
        (label) => sum(latents.flatMap((z, row) => (labels[row] === label ? [z[axis]] : []))) ** 2,
      ),
    ),
  );
  const axes = range(apart.length).sort((a, b) => apart[b] - apart[a]);
  const points = latents.slice(0, KEPT_LATENTS).flatMap((z) => toDecimals([z[axes[0]], z[axes[1]] ?? 0], 2));
  return {
    metrics: { ...metrics, probeAccuracy, inputAccuracy },
    samples: { latents: points, intentions: labels.slice(0, KEPT_LATENTS) },
  };
}

/** `rewardSpread` is the deviation, over intentions from the prior, of the mean reward of their futures. */
function probeFutures(
  settings: PretrainingSettings,
  { model, transport }: InfomParts,
  { env, weights }: Trained,
  random: Random,
): Outcome {
  const reward = KNOWN_TASKS.get(env.id)?.reward;
  if (settings.probeAt.length === 0 || !reward) return { metrics: {} };
  const sample = jit((parameters: tf.Tensor, origin: StateAction, latentNoise: tf.Tensor, noise: tf.Tensor) => {
    const { field, prior } = model.apply(parameters, null);
    return transport.travel(field(origin, prior(latentNoise)), noise);
  });
  const origin = {
    observation: toAgentUnits(copiesOf(settings.probeAt, 1), weights),
    action: zeros([1, continuousSize(env)]),
  };
  const intentions = repeatRows(random.normals([PROBED_INTENTIONS, latentNoiseSize(settings)]), PROBED_FUTURES);
  const sampled = inChunks([intentions, random.normals([intentions.shape[0], vectorSize(env)])], (z, noise) =>
    sample(weights.model, origin, z, noise),
  );
  const futures = rowsOf(fromAgentUnits(sampled, weights));
  const means = groupMeans(
    futures.map((future) => reward(future)),
    PROBED_FUTURES,
  );
  const centre = sum(means) / means.length;
  const rewardSpread = Math.sqrt(sum(means.map((mean) => (mean - centre) ** 2)) / (means.length - 1));
  const futuresOf = (intention: number): number[] =>
    futures
      .slice(intention * PROBED_FUTURES)
      .slice(0, KEPT_FUTURES)
      .flatMap((future) => toDecimals(future, 2));
  return {
    metrics: { rewardSpread },
    samples: { bestFutures: futuresOf(argmax(means)), worstFutures: futuresOf(argmax(means.map((mean) => -mean))) },
  };
}

export function probeIntentions(
  settings: PretrainingSettings,
  parts: InfomParts,
  trained: Trained,
  random: Random,
): Outcome {
  const [encoder, futures] = [probeEncoder, probeFutures].map((probe, index) =>
    probe(settings, parts, trained, random.split(index)),
  );
  return { metrics: { ...encoder.metrics, ...futures.metrics }, samples: { ...encoder.samples, ...futures.samples } };
}
