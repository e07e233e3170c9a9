// Double Horizon Model-Based Policy Optimization: Kubo, Parmas and Ishii (2025), Algorithm 1, in its code's order.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { trainable } from "../../nn/adam";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import type { Traced } from "../../tensor/tree";
import { shortWarmUp } from "../loops/off-policy";
import { type OnlineAgent, onlineMethod } from "../loops/online";
import type { PolicyMaker } from "../loops/policies";
import type { Method, TrainingContext, Weights } from "../method";
import { asBatch } from "../spaces";
import { realBuffer, remember, unitsOf } from "./experience";
import { BATCHES_PER_EPOCH, fitter } from "./fitting";
import { standardState, type World } from "./model";
import { networksOf } from "./networks";
import { compiledDraw, type EpisodeStart, probe } from "./probes";
import { DHMBPO_SETTINGS, type DhmbpoSettings } from "./settings";
import { trainer } from "./trainer";

const FIRST_ROUND_FACTOR = 5;
/** A guess at where a fit stops, for a run's estimated cost: twice the patience on Hopper. */
const USUAL_EPOCHS = 250;

function agent({ settings, random, recorder }: TrainingContext<DhmbpoSettings>, env: EnvSpec): OnlineAgent {
  const usesModel = settings.distributionSteps + settings.trainingSteps > 0;
  if (usesModel && settings.batchSize % settings.members !== 0) {
    throw new InputError(`batchSize (${settings.batchSize}) must be a multiple of members (${settings.members}).`);
  }
  if (
    settings.probes &&
    (settings.distributionSteps * settings.trainingSteps === 0 || settings.steps > settings.bufferSize)
  ) {
    throw new InputError("probes needs both kinds of rollout, and a bufferSize that holds all the steps.");
  }
  const [networks, real] = [networksOf(settings, env), realBuffer(settings, env)];
  const model = fitter(settings, networks.dynamics, real, random.split("model"));
  const policy = trainer(settings, env, networks, real, random);
  const [exploration, labels, draw] = [random.split("exploration"), random.split("labels"), compiledDraw(networks)];
  const now = {
    world: { units: unitsOf(real), ensemble: model.ensemble() } as World,
    /** Of this round: updates done, those of the critics alone, and all. */
    ...{ done: 0, warmUp: 0, updates: 0, lastRoundAt: 0 },
    ...{ episodes: [] as EpisodeStart[], isNewEpisode: true },
  };

  function beginRound(step: number): void {
    const factor = now.lastRoundAt === 0 && settings.longFirstRound ? FIRST_ROUND_FACTOR : 1;
    const steps = Math.min(settings.roundSteps, step - now.lastRoundAt);
    const warmUp = settings.criticWarmUp && settings.trainingSteps > 0 ? Math.floor(steps / 4) : 0;
    const world = { ...now.world, units: unitsOf(real) };
    const updates = warmUp + factor * steps * settings.updateRatio;
    Object.assign(now, { world, warmUp, updates, done: 0, lastRoundAt: step });
    if (usesModel) model.begin(world.units, factor);
    if (!settings.resetOptimisers) return;
    const { state } = policy.learner;
    const [actor, critics, logTemperature] = [state.actor, state.critics, state.logTemperature].map(({ parameters }) =>
      trainable(parameters),
    );
    policy.learner.state = { ...state, actor, critics, logTemperature };
  }

  function fit(step: number): void {
    recorder.update(model.step(now.world.units));
    if (model.isFitting()) return;
    now.world = { ...now.world, ensemble: model.ensemble() };
    recorder.curve("modelEpochs", step, model.epochs());
  }

  function improve(): void {
    const sinceWarmUp = now.done - now.warmUp;
    if (now.done++ === 0 || (sinceWarmUp >= 0 && sinceWarmUp % settings.rolloutEvery === 0)) policy.refill(now.world);
    recorder.update(policy.update(now.world, sinceWarmUp >= 0));
  }

  return {
    ...together({ real, model, policy, exploration, labels, now: plain(now) }),
    act(observation, { step }) {
      const shape = [1, networks.sizes.action];
      if (step < settings.learningStarts) return exploration.uniforms(shape, -1, 1).data;
      const actor = policy.learner.state.actor.parameters;
      return draw(actor, now.world.units, asBatch(env, observation), exploration.normals(shape)).action.data;
    },
    observe(experience, { step }) {
      if (settings.probes && now.isNewEpisode) now.episodes.push({ row: step - 1, seed: experience.episodeSeed ?? 0 });
      now.isNewEpisode = experience.ended;
      remember(real, experience, settings.members, labels);
      const since = step - settings.learningStarts;
      if (since >= 0 && (since % settings.roundSteps === 0 || step === settings.steps)) beginRound(step);
    },
    backlog: {
      isEmpty: () => now.done === now.updates,
      work: ({ step }) => (model.isFitting() ? fit(step) : improve()),
    },
    weights() {
      const { stateMean, stateStd } = now.world.units;
      return { actor: policy.learner.state.actor.parameters, stateMean, stateStd };
    },
    measure: (task, stream) =>
      settings.probes
        ? probe(
            { settings, networks, real, world: now.world, state: policy.learner.state, episodes: now.episodes },
            task,
            stream,
          )
        : { metrics: {} },
  };
}

function policies(settings: DhmbpoSettings, env: EnvSpec): PolicyMaker {
  const networks = networksOf(settings, env);
  const choose = jit(({ actor, stateMean, stateStd }: Traced<Weights>, state: tf.Tensor) =>
    tf.tanh(networks.actor.apply(actor, standardState({ stateMean, stateStd }, state)).mean),
  );
  return (weights) => ({
    reset: () => undefined,
    act: (observation) => choose(weights, asBatch(env, observation)).data,
  });
}

export const dhmbpo: Method = onlineMethod({
  id: "dhmbpo",
  title: "DHMBPO",
  settings: DHMBPO_SETTINGS,
  rehearsal: (settings) => ({
    ...{
      ...shortWarmUp(settings),
      roundSteps: 8,
      mostEpochs: 2,
      longFirstRound: false,
    },
    modelBatch: Math.max(settings.modelBatch, 50),
  }),
  updates({ steps, learningStarts, roundSteps, mostEpochs, updateRatio, distributionSteps, trainingSteps, ...rest }) {
    const learning = Math.max(0, steps - learningStarts) + (rest.longFirstRound ? FIRST_ROUND_FACTOR : 1) * roundSteps;
    const epochs = distributionSteps + trainingSteps > 0 ? Math.min(mostEpochs ?? Infinity, USUAL_EPOCHS) : 0;
    return {
      modelLoss: (learning / roundSteps) * epochs * BATCHES_PER_EPOCH,
      criticLoss: rest.criticWarmUp && trainingSteps > 0 ? learning / 4 : 0,
      actorLoss: learning * updateRatio,
    };
  },
  agent,
  policies,
});
