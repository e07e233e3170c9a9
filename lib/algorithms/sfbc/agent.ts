// Selecting from Behavior Candidates: Chen et al. (2023), arXiv:2209.14548, Algorithms 1 and 2.
// It clones the data once, and then fits a critic to returns, afresh in each round, with a planning sweep in between.
import * as tf from "@tensorflow/tfjs";
import { gatherObservations, gatherTransitions, sampleRows, sampleTransitions } from "../../datasets/batches";
import { requireSequential } from "../../datasets/dataset";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { type Diagnostics, Learner } from "../../nn/learner";
import { linspace, range, toDecimals } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import { meanActionValues, type StateAction, valueLoss } from "../critics";
import { sizesOf } from "../diffusion/actors";
import { cosineDecay, type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import { FINGERPRINT_UPDATES, type Method, type TrainingContext } from "../method";
import { behaviourModel, type CloningBatch } from "./behaviour";
import { plannedReturns, softValue, targetScale } from "./planning";
import { criticOfRound, sfbcCritic, sfbcPolicies } from "./policy";
import { ACTING_SETTINGS, SFBC_SETTINGS, type SfbcSettings, stageLengths } from "./settings";

/** Candidates that one call makes and values while planning: few enough to stay in the processor's cache. */
const CANDIDATES_AT_ONCE = 512;

/** Stage 0 is the cloning, and stage k fits the k-th critic. */
function stageOf(lengths: readonly number[], step: number): { stage: number; done: number } {
  let [stage, done] = [0, step];
  while (done >= lengths[stage]) done -= lengths[stage++];
  return { stage, done };
}

export function sfbcAgent(
  { settings, random }: Pick<TrainingContext<SfbcSettings>, "settings" | "random">,
  env: EnvSpec,
  { dataset, batches }: OfflineData,
): OfflineAgent {
  requireSequential(dataset, "returns");
  const { planningSamples, discount, sweep } = settings;
  const [model, critic] = [behaviourModel(settings, sizesOf(env)), sfbcCritic(settings, sizesOf(env))];
  const firstCritic = critic.initialise(random.split("initialisation").split("critics"));
  const cloner = new Learner<Trainable>(trainable(model.initialise(random.split("initialisation").split("actor"))));
  const fitter = new Learner<Trainable>(trainable(firstCritic));
  const noise = random.split("noise");
  const lengths = stageLengths(settings);
  const now = {
    /** The round whose targets `returns` holds. */
    round: 0,
    returns: new Float32Array(0) as Float32Array,
    scale: { mean: 0, std: 1 },
    /** [N, planningSamples, A] They are drawn for the first sweep, and serve all. */
    candidates: new Float32Array(settings.rounds > 1 ? dataset.transitions * planningSamples * dataset.actionSize : 0),
    /** V for the coming sweep, and the rows that have theirs. */
    values: new Float32Array(dataset.transitions),
    valued: 0,
    earlierCritics: [] as NdArray[],
    keptTargets: [] as number[],
  };

  const clone = cloner.compile((state, batch: CloningBatch, learningRate: tf.Tensor) => {
    const { next, loss } = minimise(state, { learningRate }, (weights) => ({ loss: model.loss(weights, batch) }));
    return { state: next, diagnostics: { cloningLoss: loss } };
  });
  // Eq. (14).
  const fit = fitter.compile((state, batch: StateAction, target: tf.Tensor, learningRate: tf.Tensor) => {
    const { next, loss } = minimise(state, { learningRate }, (weights) => ({
      loss: valueLoss("mse", critic.apply(weights, batch), target),
    }));
    return { state: next, diagnostics: { criticLoss: loss } };
  });
  const sample = jit(model.sample);
  const standardisedValues = meanActionValues(critic, () => fitter.state.parameters);

  function valueNextRows(): void {
    const first = now.valued;
    const count = Math.min(Math.ceil(CANDIDATES_AT_ONCE / planningSamples), dataset.transitions - first);
    const rows = range(count * planningSamples).map((index) => first + Math.floor(index / planningSamples));
    const observation = gatherObservations(dataset, rows);
    const start = first * planningSamples * dataset.actionSize;
    const cached = now.candidates.subarray(start, start + rows.length * dataset.actionSize);
    if (now.round === 1) {
      cached.set(sample(cloner.state.parameters, observation, noise.normals([rows.length, model.noiseSize])).data);
    }
    const values = standardisedValues({ observation, action: ndarray(cached, [rows.length, dataset.actionSize]) });
    for (let row = 0; row < count; row++) {
      const own = values.subarray(row * planningSamples, (row + 1) * planningSamples);
      now.values[first + row] = now.scale.mean + now.scale.std * softValue(own, settings.alpha);
    }
    now.valued += count;
  }

  function beginRound(): void {
    if (now.round > 0) now.earlierCritics.push(fitter.state.parameters);
    now.returns = plannedReturns(dataset, discount, sweep, now.round > 0 ? now.values : undefined);
    Object.assign(now, { round: now.round + 1, scale: targetScale(now.returns), valued: 0 });
    const kept = linspace(0, dataset.transitions - 1, settings.keepTargets).map((row) => now.returns[Math.round(row)]);
    now.keptTargets.push(...toDecimals(kept, 1));
    fitter.state = trainable(firstCritic);
  }

  function cloneBatch(decay: number): Diagnostics {
    const { observation, action } = sampleTransitions(dataset, batches, settings.batchSize);
    const draws = {
      noise: noise.normals([settings.batchSize, model.noiseSize]),
      time: noise.uniforms([settings.batchSize]),
    };
    return clone({ observation, action, ...draws }, decay * settings.behaviourRate);
  }

  function fitBatch(decay: number): Diagnostics {
    const rows = sampleRows(dataset, batches, settings.criticBatchSize);
    const { observation, action } = gatherTransitions(dataset, rows);
    const target = Float32Array.from(rows, (row) => (now.returns[row] - now.scale.mean) / now.scale.std);
    return fit({ observation, action }, ndarray(target), decay * settings.criticRate);
  }

  return {
    ...together({ cloner, fitter, noise, now: plain(now) }),
    prepare(step) {
      if (stageOf(lengths, step).stage === now.round) return false;
      if (now.round > 0 && now.valued < dataset.transitions) valueNextRows();
      else beginRound();
      return true;
    },
    update(step) {
      const { stage, done } = stageOf(lengths, step);
      return (stage === 0 ? cloneBatch : fitBatch)(cosineDecay(done, lengths[stage], settings.finalRateShare));
    },
    weights: () => ({
      behaviour: cloner.state.parameters,
      critic: fitter.state.parameters,
      ...Object.fromEntries(now.earlierCritics.map((weights, index) => [criticOfRound(index + 1), weights])),
    }),
    actionValues: (input) => standardisedValues(input).map((value) => now.scale.mean + now.scale.std * value),
    report: () => ({ samples: settings.keepTargets > 0 ? { targets: now.keptTargets } : undefined }),
  };
}

export const sfbc: Method = offlineMethod<SfbcSettings>({
  id: "sfbc",
  title: "SfBC",
  settings: SFBC_SETTINGS,
  agent: sfbcAgent,
  policies: sfbcPolicies,
  acting: ACTING_SETTINGS,
  updates(settings) {
    const [cloningLoss] = stageLengths(settings);
    return { cloningLoss, criticLoss: settings.steps - cloningLoss };
  },
  // Cloning, two sweeps and three critics, on little data: a sweep draws candidates for every row.
  rehearsal: (settings) => ({
    ...settings,
    ...{ steps: FINGERPRINT_UPDATES, behaviourShare: 0.25, rounds: 3, datasetEpisodes: 4, round: null, alsoScore: [] },
  }),
});
