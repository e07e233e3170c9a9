// Makes a method of an actor's loss: the state, the draws and the schedules around `update.ts`.
import type { EnvSpec } from "../../envs/env";
import { trainable } from "../../nn/adam";
import { Learner } from "../../nn/learner";
import { together } from "../../support/resumable";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Host } from "../../tensor/tree";
import { meanActionValues } from "../critics";
import type { TracedTransitions } from "../loops/off-policy";
import { cosineDecay, type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import type { Method, Settings, TrainingContext } from "../method";
import type { ShapeOf } from "../settings";
import { type GenerativeActor, sizesOf } from "./actors";
import { needsBootstrap, noisyBatch } from "./ensemble";
import { banditPictures } from "./pictures";
import { selectingPolicies } from "./selection";
import { SELECTION_SETTINGS } from "./settings";
import {
  type ActorCriticSettings,
  type ActorCriticState,
  actorCriticUpdate,
  type ActorDraws,
  type ActorRule,
  type Draws,
  type Networks,
  networksOf,
  type Rates,
} from "./update";

export function actorCriticState(
  { eta }: ActorCriticSettings,
  networks: Pick<Networks<GenerativeActor>, "actor" | "critics">,
  random: Random,
): ActorCriticState {
  const targetActor = networks.actor.network.initialise(random.split("actor"));
  const targetCritics = networks.critics.initialise(random.split("critics"));
  const [actor, critics] = [trainable(targetActor), trainable(targetCritics)];
  return { actor, targetActor, critics, targetCritics, eta: ndarray([eta], []) };
}

export function drawForActor(settings: ActorCriticSettings, actor: GenerativeActor, random: Random): Host<ActorDraws> {
  const { batchSize, guidedShare } = settings;
  return {
    time: actor.drawTimes(random, batchSize),
    noise: random.normals([batchSize, actor.actionSize]),
    path: random.normals([actor.noiseDepth, Math.ceil(guidedShare * batchSize), actor.actionSize]),
    coin: ndarray([random.integer(2)], []),
  };
}

function actorCriticAgent<S extends ActorCriticSettings, Actor extends GenerativeActor>(
  rule: ActorRule<S, Actor>,
  { settings, random }: Pick<TrainingContext<S>, "settings" | "random">,
  env: EnvSpec,
  data: OfflineData,
): OfflineAgent {
  rule.checkData?.(settings, data.dataset);
  const networks = networksOf(rule, settings, sizesOf(env));
  const { actor } = networks;
  const learner = new Learner(actorCriticState(settings, networks, random.split("initialisation")));
  const [noise, rewardNoise] = [random.split("noise"), random.split("rewards")];
  const update = learner.compile((state, batch: TracedTransitions, draws: Draws, rates: Rates) =>
    actorCriticUpdate(settings, networks, state, batch, draws, rates),
  );
  const nextShape = needsBootstrap(data) && [
    actor.noiseDepth,
    settings.nextActions * settings.batchSize,
    actor.actionSize,
  ];
  const acting = (): NdArray => (settings.actWithTarget ? learner.state.targetActor : learner.state.actor.parameters);
  const values = meanActionValues(networks.critics, () => learner.state.targetCritics);

  return {
    ...together({ learner, noise, rewardNoise }),
    update(step) {
      const done = step + 1;
      const movesTarget = done > settings.actorTargetAfter && done % settings.actorTargetEvery === 0;
      const draws = {
        next: nextShape ? noise.normals(nextShape) : null,
        actor: done % settings.actorDelay === 0 ? drawForActor(settings, actor, noise) : null,
      };
      return update(noisyBatch(data, settings, rewardNoise), draws, {
        decay: cosineDecay(step, settings.steps, settings.finalRateShare),
        targetActor: movesTarget ? settings.actorTargetRate : 0,
      });
    },
    weights: () => ({ actor: acting(), critics: learner.state.targetCritics }),
    actionValues: values,
    report: () => ({
      metrics: { eta: learner.state.eta.data[0] },
      samples: banditPictures(
        { actor, parameters: acting(), values },
        data.dataset,
        settings.keepSamples,
        random.split("pictures"),
      ),
    }),
  };
}

export function actorCriticMethod<S extends ActorCriticSettings & Settings, Actor extends GenerativeActor>(
  description: { readonly id: string; readonly title: string; readonly settings: ShapeOf<S> },
  rule: ActorRule<S, Actor>,
): Method {
  return offlineMethod<S>({
    ...description,
    agent: (context, env, data) => actorCriticAgent(rule, context, env, data),
    policies: (settings, env) => selectingPolicies(settings, env, networksOf(rule, settings, sizesOf(env))),
    acting: SELECTION_SETTINGS,
  });
}
