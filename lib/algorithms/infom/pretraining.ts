// InFOM's Algorithm 1: learn the occupancy model, and clone the data's actions. Rewards play no part.
import * as tf from "@tensorflow/tfjs";
import { gatherSarsa, sarsaRows } from "../../datasets/next-actions";
import { observationRange } from "../../datasets/summary";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { Learner, type Updated } from "../../nn/learner";
import { mlp } from "../../nn/mlp";
import type { Network } from "../../nn/network";
import { together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { inChunks } from "../../tensor/rows";
import type { Host, Traced } from "../../tensor/tree";
import type { StateAction } from "../critics";
import { actorLayersOf } from "../layers";
import { type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import { networkPolicies, type PolicyMaker } from "../loops/policies";
import { fromAgentUnits, toAgentUnits } from "../loops/units";
import type { FutureSampler, Method, TrainingContext } from "../method";
import { drawForFlow, fitWithTarget, type WithTarget } from "../occupancy/objective";
import { flowTransport, type Transport, withinRange } from "../occupancy/transport";
import { continuousSize, vectorSize } from "../spaces";
import {
  type IntentionBatch,
  type IntentionModel,
  intentionNetwork,
  latentNoiseSize,
  PRETRAINING_SETTINGS,
  pretrainingLoss,
  type PretrainingSettings,
} from "./model";
import { checkProbes, probeIntentions } from "./probes";

/** What both stages are built from. */
export interface InfomParts {
  readonly model: Network<null, IntentionModel>;
  readonly transport: Transport;
  /** The mean of a Gaussian whose deviation is 1. */
  readonly actor: Network;
  nextBatch(): Host<IntentionBatch & { readonly reward: tf.Tensor }>;
}

const actorNetwork = (settings: PretrainingSettings, env: EnvSpec): Network =>
  mlp({ ...actorLayersOf(settings), inputs: vectorSize(env), outputs: continuousSize(env) });

export function infomParts(settings: PretrainingSettings, env: EnvSpec, { dataset, batches }: OfflineData): InfomParts {
  const afterStep = settings.clipSteps ? withinRange(observationRange(dataset)) : undefined;
  const transport = flowTransport({ solver: "euler", steps: settings.flowSteps, afterStep });
  const [{ batchSize }, drawRows] = [settings, sarsaRows(dataset, false)];
  return {
    model: intentionNetwork(settings, env),
    transport,
    actor: actorNetwork(settings, env),
    nextBatch: () => ({
      ...gatherSarsa(dataset, drawRows(batches, batchSize)),
      latentNoise: batches.normals([batchSize, latentNoiseSize(settings)]),
      draws: drawForFlow(transport, batches, batchSize, dataset.observationSize),
    }),
  };
}

export function modelUpdate(
  settings: PretrainingSettings,
  { model, transport }: InfomParts,
  state: Traced<WithTarget>,
  batch: IntentionBatch,
): Updated<WithTarget> {
  return fitWithTarget(state, settings, (parameters) =>
    pretrainingLoss(
      settings,
      { transport, model: model.apply(parameters, null), target: model.apply(state.target, null) },
      batch,
    ),
  );
}

/** −log π(a | s), less its constant. */
export const cloningLoss = (mean: tf.Tensor, action: tf.Tensor): tf.Tensor =>
  tf.mul(tf.mean(tf.sum(tf.squaredDifference(mean, action), 1)), 0.5);

function pretrainingAgent(
  { settings, random }: TrainingContext<PretrainingSettings>,
  env: EnvSpec,
  data: OfflineData,
): OfflineAgent {
  const parts = infomParts(settings, env, data);
  const [target, actor] = (["model", "actor"] as const).map((name) =>
    parts[name].initialise(random.split("initialisation").split(name)),
  );
  const learner = new Learner<{ model: WithTarget; actor: Trainable }>({
    model: { online: trainable(target), target },
    actor: trainable(actor),
  });
  const update = learner.compile((state, batch: IntentionBatch) => {
    const model = modelUpdate(settings, parts, state.model, batch);
    const cloned = minimise(state.actor, settings, (parameters) => ({
      loss: cloningLoss(parts.actor.apply(parameters, batch.observation), batch.action),
    }));
    return {
      state: { model: model.state, actor: cloned.next },
      diagnostics: { ...model.diagnostics, actorLoss: cloned.loss },
    };
  });
  return {
    ...together({ learner }),
    update: () => update(parts.nextBatch()),
    weights: () => ({ model: learner.state.model.online.parameters, actor: learner.state.actor.parameters }),
    report: (weights) =>
      probeIntentions(settings, parts, { env, dataset: data.dataset, weights }, random.split("probes")),
  };
}

export function infomPolicies(settings: PretrainingSettings, env: EnvSpec): PolicyMaker {
  const actor = actorNetwork(settings, env);
  return networkPolicies(env, "actor", (parameters, observation) =>
    tf.clipByValue(actor.apply(parameters, observation), -1, 1),
  );
}

/** Each future has its own intention from the prior. The data's range is not saved, so no step is clipped. */
export const infomFutures: FutureSampler = {
  takes: [],
  sample({ settings: saved, env, weights }, { observations, actions }, random) {
    const settings = saved as PretrainingSettings;
    const [model, transport] = [
      intentionNetwork(settings, env),
      flowTransport({ solver: "euler", steps: settings.flowSteps }),
    ];
    const sample = jit((parameters: tf.Tensor, origin: StateAction, latentNoise: tf.Tensor, noise: tf.Tensor) => {
      const { field, prior } = model.apply(parameters, null);
      return transport.travel(field(origin, prior(latentNoise)), noise);
    });
    const noises = [latentNoiseSize(settings), vectorSize(env)].map((size) => random.normals([actions.shape[0], size]));
    const sampled = inChunks(
      [toAgentUnits(observations, weights), actions, ...noises],
      (observation, action, latentNoise, noise) => sample(weights.model, { observation, action }, latentNoise, noise),
    );
    return fromAgentUnits(sampled, weights);
  },
};

export const infomPretraining: Method = offlineMethod<PretrainingSettings>({
  futures: infomFutures,
  id: "infom-pretrain",
  title: "InFOM's pre-training",
  settings: PRETRAINING_SETTINGS,
  check: ({ settings }, env) => checkProbes(settings, env),
  agent: pretrainingAgent,
  policies: infomPolicies,
});
