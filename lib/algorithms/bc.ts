// Behaviour cloning (Pomerleau, 1988): predict the dataset's action from its state. Rewards play no part.
import * as tf from "@tensorflow/tfjs";
import { sampleTransitions } from "../datasets/batches";
import type { EnvSpec } from "../envs/env";
import { minimise, trainable, type Trainable } from "../nn/adam";
import { Learner, type Updated } from "../nn/learner";
import { pick, regressionLoss } from "../nn/losses";
import { mlp } from "../nn/mlp";
import type { Network } from "../nn/network";
import { together } from "../support/resumable";
import type { NdArray } from "../tensor/ndarray";
import type { Traced } from "../tensor/tree";
import type { StateAction } from "./critics";
import { LAYER_SETTINGS } from "./layers";
import { OFFLINE_SETTINGS, type OfflineAgent, type OfflineData, offlineMethod } from "./loops/offline";
import { networkPolicies, type PolicyMaker } from "./loops/policies";
import type { Method, TrainingContext } from "./method";
import { optionalParent, picked } from "./parents";
import { positive, type ValuesOf, widths, withDefault } from "./settings";
import { policyOutputs, vectorSize } from "./spaces";

/** Those of TD3+BC's actor, so that the two differ only by the critic. */
const BC_SETTINGS = {
  ...OFFLINE_SETTINGS,
  hidden: widths([256, 256], "Hidden layers of the actor"),
  activation: withDefault(LAYER_SETTINGS.activation, "relu"),
  learningRate: positive(3e-4, "Adam's rate"),
};
export type BcSettings = ValuesOf<typeof BC_SETTINGS>;

export type BcState = { readonly actor: Trainable };

/** Observations → logits [B, K], or continuous actions [B, A] before their tanh. */
function bcNetwork({ hidden, activation }: BcSettings, env: EnvSpec): Network {
  return mlp({ inputs: vectorSize(env), hidden, activation, outputs: policyOutputs(env) });
}

/** The cross-entropy of a discrete action, or the squared error of a continuous one, averaged over its axes. */
function cloningLoss(env: EnvSpec, output: tf.Tensor, action: tf.Tensor): tf.Tensor {
  return env.action.kind === "discrete"
    ? tf.neg(tf.mean(pick(tf.logSoftmax(output), tf.squeeze(action, [1]))))
    : tf.mean(regressionLoss("mse", tf.tanh(output), action));
}

export function bcUpdate(
  settings: BcSettings,
  env: EnvSpec,
  state: Traced<BcState>,
  batch: StateAction,
): Updated<BcState> {
  const { next, loss } = minimise(state.actor, { learningRate: settings.learningRate }, (parameters) => ({
    loss: cloningLoss(env, bcNetwork(settings, env).apply(parameters, batch.observation), batch.action),
  }));
  return { state: { actor: next }, diagnostics: { actorLoss: loss } };
}

export function bcAgent(
  { settings, random }: TrainingContext<BcSettings>,
  env: EnvSpec,
  { dataset, batches }: OfflineData,
): OfflineAgent {
  const parameters = bcNetwork(settings, env).initialise(random.split("initialisation").split("actor"));
  const learner = new Learner<BcState>({ actor: trainable(parameters) });
  const update = learner.compile((state, batch: StateAction) => bcUpdate(settings, env, state, batch));
  return {
    ...together({ learner }),
    update: () => update(sampleTransitions(dataset, batches, settings.batchSize)),
    weights: () => ({ actor: learner.state.actor.parameters }),
  };
}

export function bcPolicies(settings: BcSettings, env: EnvSpec): PolicyMaker {
  const actor = bcNetwork(settings, env);
  return networkPolicies(env, "actor", (parameters, observation) => {
    const output = actor.apply(parameters, observation);
    return env.action.kind === "discrete" ? tf.argMax(output, -1) : tf.tanh(output);
  });
}

export const bc: Method = offlineMethod({
  id: "bc",
  title: "BC",
  settings: BC_SETTINGS,
  agent: bcAgent,
  policies: bcPolicies,
});

export const CLONED_PARENT = { pretrained: "a run of bc with the same layers, whose actor to start from" };

const SHARED = ["hidden", "activation", "standardiseObservations"] as const;

/** The parameters of that parent's actor, if there is one. */
export function clonedActor(
  { settings, parents }: TrainingContext<Pick<BcSettings, (typeof SHARED)[number]>>,
  env: EnvSpec,
): NdArray | undefined {
  return optionalParent(parents, "pretrained", env, { methods: ["bc"], settings: picked(settings, SHARED) })?.weights
    .actor;
}
