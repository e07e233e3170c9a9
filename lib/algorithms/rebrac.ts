// ReBRAC: Tarasov et al. (2023), "Revisiting the Minimalist Approach to Offline Reinforcement Learning". It is TD3+BC with
// a second cloning penalty, in the critic's target.
import * as tf from "@tensorflow/tfjs";
import { gatherSarsa, sarsaRows } from "../datasets/next-actions";
import type { EnvSpec } from "../envs/env";
import { minimise } from "../nn/adam";
import { Learner, type Updated } from "../nn/learner";
import { mlp } from "../nn/mlp";
import { compose } from "../nn/network";
import { polyak } from "../nn/target";
import { together } from "../support/resumable";
import type { Traced } from "../tensor/tree";
import { clonedActor, CLONED_PARENT } from "./bc";
import { critics, meanActionValues, type StateAction, valueLoss } from "./critics";
import { ddpgInitialState, type DdpgNetworks, type DdpgState } from "./ddpg";
import { valueScale } from "./diffusion/ensemble";
import { actorLayersOf, LAYER_SETTINGS, layersOf } from "./layers";
import { OFFLINE_SETTINGS, type OfflineAgent, type OfflineData, offlineMethod, REWARD_SETTINGS } from "./loops/offline";
import { networkPolicies } from "./loops/policies";
import type { Method, TrainingContext } from "./method";
import { count, fraction, real, type ValuesOf } from "./settings";
import { continuousSize, vectorSize } from "./spaces";

/** As Park et al. (2025) run it on OGBench. */
const REBRAC_SETTINGS = {
  ...OFFLINE_SETTINGS,
  ...REWARD_SETTINGS,
  ...LAYER_SETTINGS,
  actorPenalty: real(1, "The weight of cloning in the actor's loss", 0),
  criticPenalty: real(1, "The weight of cloning in the critics' target", 0),
  actorDelay: count(2, "Updates of the critics for each of the actor and the targets"),
  targetRate: fraction(0.005, "Polyak rate of the target networks"),
  targetNoise: real(0.2, "Standard deviation of the noise on the target action", 0),
  targetNoiseClip: real(0.5, "Limit of that noise", 0),
};
export type RebracSettings = ValuesOf<typeof REBRAC_SETTINGS>;

export type RebracBatch = StateAction &
  Readonly<Record<"reward" | "terminated" | "nextObservation" | "nextAction", tf.Tensor>>;

function rebracNetworks(settings: RebracSettings, env: EnvSpec): DdpgNetworks {
  const body = mlp({ ...actorLayersOf(settings), inputs: vectorSize(env), outputs: continuousSize(env) });
  return {
    actor: compose({ body }, (parts, observation: tf.Tensor) => tf.tanh(parts.body(observation))),
    critics: critics(vectorSize(env) + continuousSize(env), 2, layersOf(settings)),
  };
}

const squaredGap = (a: tf.Tensor, b: tf.Tensor): tf.Tensor => tf.sum(tf.squaredDifference(a, b), 1);

function rebracUpdate(
  settings: RebracSettings,
  networks: DdpgNetworks,
  state: Traced<DdpgState>,
  batch: RebracBatch,
  noise: tf.Tensor,
  movesActor: boolean,
): Updated<DdpgState> {
  const { observation, nextObservation } = batch;
  const smoothing = tf.clipByValue(
    tf.mul(noise, settings.targetNoise),
    -settings.targetNoiseClip,
    settings.targetNoiseClip,
  );
  const nextAction = tf.clipByValue(tf.add(networks.actor.apply(state.targetActor, nextObservation), smoothing), -1, 1);
  const nextValue = tf.min(
    networks.critics.apply(state.targetCritics, { observation: nextObservation, action: nextAction }),
    0,
  );
  const penalised = tf.sub(nextValue, tf.mul(squaredGap(nextAction, batch.nextAction), settings.criticPenalty));
  const target = tf.add(batch.reward, tf.mul(tf.mul(tf.sub(1, batch.terminated), settings.discount), penalised));
  const critic = minimise(state.critics, settings, (own) => ({
    loss: valueLoss("mse", networks.critics.apply(own, batch), target),
  }));
  if (!movesActor) return { state: { ...state, critics: critic.next }, diagnostics: { criticLoss: critic.loss } };

  const actor = minimise(state.actor, settings, (own) => {
    const action = networks.actor.apply(own, observation);
    const value = tf.min(networks.critics.apply(state.critics.parameters, { observation, action }), 0);
    return {
      loss: tf.mean(
        tf.sub(tf.mul(squaredGap(action, batch.action), settings.actorPenalty), tf.div(value, valueScale(value))),
      ),
    };
  });
  return {
    state: {
      ...{ actor: actor.next, critics: critic.next },
      targetActor: polyak(state.targetActor, actor.next.parameters, settings.targetRate),
      targetCritics: polyak(state.targetCritics, critic.next.parameters, settings.targetRate),
    },
    diagnostics: { criticLoss: critic.loss, actorLoss: actor.loss },
  };
}

function rebracAgent(
  context: TrainingContext<RebracSettings>,
  env: EnvSpec,
  { dataset, batches }: OfflineData,
): OfflineAgent {
  const { settings, random } = context;
  const networks = rebracNetworks(settings, env);
  const learner = new Learner(ddpgInitialState(networks, random, clonedActor(context, env)));
  const update = learner.compile((state, batch: RebracBatch, noise: tf.Tensor, movesActor: boolean) =>
    rebracUpdate(settings, networks, state, batch, noise, movesActor),
  );
  const drawRows = sarsaRows(dataset, true);
  return {
    ...together({ learner }),
    update(step) {
      const batch = gatherSarsa(dataset, drawRows(batches, settings.batchSize));
      return update(batch, batches.normals(batch.action.shape), (step + 1) % settings.actorDelay === 0);
    },
    weights: () => ({ actor: learner.state.actor.parameters, critics: learner.state.critics.parameters }),
    actionValues: meanActionValues(networks.critics, () => learner.state.critics.parameters),
  };
}

export const rebrac: Method = offlineMethod<RebracSettings>({
  id: "rebrac",
  title: "ReBRAC",
  settings: REBRAC_SETTINGS,
  parents: CLONED_PARENT,
  check: clonedActor,
  agent: rebracAgent,
  policies: (settings, env) => networkPolicies(env, "actor", rebracNetworks(settings, env).actor.apply),
});
