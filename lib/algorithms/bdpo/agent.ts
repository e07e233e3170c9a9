// BDPO's two stages. `objective.ts` has its equations.
import type * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { trainable } from "../../nn/adam";
import { Learner } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Host } from "../../tensor/tree";
import { meanActionValues } from "../critics";
import { sizesOf } from "../diffusion/actors";
import { cloneByDenoising } from "../diffusion/cloning";
import { needsBootstrap, noisyBatch } from "../diffusion/ensemble";
import { banditPictures } from "../diffusion/pictures";
import { selectingPolicies } from "../diffusion/selection";
import { SELECTION_SETTINGS } from "../diffusion/settings";
import type { TracedTransitions } from "../loops/off-policy";
import { cosineDecay, type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import type { Method, TrainingContext } from "../method";
import { behaviourCloner } from "./behaviour";
import {
  type BdpoDraws,
  bdpoNetworks,
  type BdpoNetworks,
  type BdpoState,
  bdpoUpdate,
  type StepDraws,
} from "./objective";
import { valuePictures } from "./pictures";
import { BDPO_SETTINGS, type BdpoSettings, rehearseStages, stageAt } from "./settings";

export function initialBdpoState({ actor, critics, values }: BdpoNetworks, random: Random): BdpoState {
  const behaviour = actor.network.initialise(random.split("actor"));
  const targetCritics = critics.initialise(random.split("critics"));
  const targetValues = values.initialise(random.split("values"));
  return {
    ...{ behaviour, actor: trainable(behaviour), targetActor: behaviour },
    ...{ critics: trainable(targetCritics), targetCritics, values: trainable(targetValues), targetValues },
  };
}

export function drawStep(
  { batchSize, valueDraws }: BdpoSettings,
  { actor }: BdpoNetworks,
  random: Random,
): Host<StepDraws> {
  return {
    level: actor.drawTimes(random, batchSize),
    noise: random.normals([batchSize, actor.actionSize]),
    stepNoise: random.normals([valueDraws * batchSize, actor.actionSize]),
  };
}

function bdpoAgent(
  { settings, random }: Pick<TrainingContext<BdpoSettings>, "settings" | "random">,
  env: EnvSpec,
  data: OfflineData,
): OfflineAgent {
  const { batchSize, keepCloning, keepLevels, diffusionSteps } = settings;
  if (keepLevels.length > 0 && (data.dataset.actionSize !== 2 || Math.max(...keepLevels) > diffusionSteps)) {
    throw new InputError(`keepLevels needs actions of two numbers, and levels from 1 to ${diffusionSteps}.`);
  }
  const networks = bdpoNetworks(settings, sizesOf(env));
  const { actor } = networks;
  const learner = new Learner(initialBdpoState(networks, random.split("initialisation")));
  const cloner = behaviourCloner(
    settings,
    learner.state.behaviour,
    (parameters, { time, noise, ...batch }) =>
      cloneByDenoising({ ...batch, actor, parameters, time, noise }).cloningLoss,
    keepCloning,
  );
  const update = learner.compile((state, batch: TracedTransitions, draws: BdpoDraws, decay: tf.Tensor) =>
    bdpoUpdate(settings, networks, state, batch, draws, decay),
  );
  const [noise, rewardNoise] = [random.split("noise"), random.split("rewards")];
  const nextShape = needsBootstrap(data) && [diffusionSteps, settings.nextActions * batchSize, actor.actionSize];
  const now = { hasActor: false };
  const acting = (): NdArray => {
    if (!now.hasActor) return cloner.average();
    return settings.actWithTarget ? learner.state.targetActor : learner.state.actor.parameters;
  };
  const values = meanActionValues(networks.critics, () => learner.state.targetCritics);

  return {
    ...together({ learner, cloner, noise, rewardNoise, now: plain(now) }),
    update(step) {
      const stage = stageAt(settings, step);
      const batch = noisyBatch(data, settings, rewardNoise);
      const clone = (): ReturnType<typeof cloner.update> => {
        const draws = { time: actor.drawTimes(noise, batchSize), noise: noise.normals(batch.action.shape) };
        return cloner.update(
          { observation: batch.observation as NdArray, action: batch.action as NdArray, ...draws },
          stage,
        );
      };
      if (stage.isCloning) return clone();

      // Line 3 of Algorithm 1: the actor starts as the behaviour.
      const behaviour = cloner.average();
      const start = stage.begins && { actor: trainable(behaviour), targetActor: behaviour };
      learner.state = { ...learner.state, behaviour, ...start };
      now.hasActor = true;
      const draws = {
        next: nextShape ? noise.normals(nextShape) : null,
        value: drawStep(settings, networks, noise),
        actor: stage.movesActor ? drawStep(settings, networks, noise) : null,
      };
      const diagnostics = update(batch, draws, cosineDecay(stage.done, stage.length, settings.finalRateShare));
      return keepCloning ? { ...diagnostics, ...clone() } : diagnostics;
    },
    weights: () => ({ actor: acting(), critics: learner.state.targetCritics }),
    actionValues: values,
    report() {
      const stream = random.split("pictures");
      const drawn = banditPictures({ actor, parameters: acting(), values }, data.dataset, settings.keepSamples, stream);
      const weights = { actor: acting(), values: learner.state.targetValues };
      const { metrics, samples } = valuePictures(networks, weights, data.dataset, keepLevels, stream);
      return { metrics, samples: { ...drawn, ...samples } };
    },
  };
}

export const bdpo: Method = offlineMethod<BdpoSettings>({
  id: "bdpo",
  title: "BDPO",
  settings: BDPO_SETTINGS,
  agent: bdpoAgent,
  policies: (settings, env) => selectingPolicies(settings, env, bdpoNetworks(settings, sizesOf(env))),
  acting: SELECTION_SETTINGS,
  rehearsal: rehearseStages,
});
