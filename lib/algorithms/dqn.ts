// Double DQN (van Hasselt et al., 2016). With several value heads it is Bootstrapped DQN (Osband et al., 2016):
// each head has its own target, one head acts for a whole episode, and they vote when evaluated.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec, Observation } from "../envs/env";
import { type AdamOptions, minimise, trainable, type Trainable } from "../nn/adam";
import { convnet, NATURE_DQN_LAYERS } from "../nn/convnet";
import { fanInUniform, glorotNormal } from "../nn/initialisers";
import { Learner, type Updated } from "../nn/learner";
import { pick } from "../nn/losses";
import { mlp } from "../nn/mlp";
import { compose, network, type Network } from "../nn/network";
import { polyak } from "../nn/target";
import { plain, together } from "../support/resumable";
import { jit } from "../tensor/jit";
import { argmax, type NdArray, sizeOf } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import type { Traced } from "../tensor/tree";
import { type Bootstrapping, tdTarget, valueLoss } from "./critics";
import { EPSILON_SETTINGS, epsilonAt } from "./exploration";
import { OFF_POLICY_SETTINGS, offPolicyAgent, type OffPolicyLearner, type TracedTransitions } from "./loops/off-policy";
import { type Clock, onlineMethod } from "./loops/online";
import { networkPolicies, type PolicyMaker } from "./loops/policies";
import type { Method } from "./method";
import {
  batchSize,
  choice,
  count,
  flag,
  fraction,
  optionalCount,
  optionalPositive,
  positive,
  type ValuesOf,
  widths,
} from "./settings";
import { asBatch, discreteCount, hasImages, observationShape } from "./spaces";

/** The defaults suit small vector tasks; each paper's experiments give their own. */
export const DQN_SETTINGS = {
  ...OFF_POLICY_SETTINGS,
  ...EPSILON_SETTINGS,
  batchSize: batchSize(64),
  bufferSize: count(50_000, "Records that a replay buffer keeps"),
  hidden: widths([50, 50], "Hidden layers of Q, after the convolutions if observations are images"),
  valueHeads: count(1, "Heads of Q; more than one makes it Bootstrapped DQN", 1, 100),
  initialiser: choice(["fan-in", "glorot"], "fan-in", "Q starts uniform within ±1/√inputs, or Glorot-normal for ReLU"),
  loss: choice(["huber", "mse"], "huber", "Loss on the temporal-difference error"),
  learningRate: positive(1e-3, "Adam's rate"),
  clipGradientEntries: optionalPositive(null, "Clamp each entry of a gradient to ± this"),
  clipGradientNorm: optionalPositive(null, "Scale a gradient down to this norm"),
  targetRate: fraction(0.01, "Polyak rate of the target network, unless `targetCopyEvery` is set"),
  targetCopyEvery: optionalCount(null, "Steps between copies of Q into its target"),
  independentTarget: flag(false, "Start the target as another random network instead of a copy of Q"),
  evaluationEpsilon: fraction(0, "Chance of a random action when evaluating"),
};
export type DqnSettings = ValuesOf<typeof DQN_SETTINGS>;

export type DqnState = { readonly values: Trainable; readonly target: NdArray };

/** The convolutions for images; nothing for vectors. Its parameters come first in every network built on it. */
export function torso(env: EnvSpec): Network & { readonly features: number } {
  const shape = observationShape(env);
  if (!hasImages(env)) return { ...network([], (_, vector: tf.Tensor) => vector), features: sizeOf(shape) };
  const convolutions = convnet(shape, NATURE_DQN_LAYERS);
  const scaled = compose({ convolutions }, (parts, pixels: tf.Tensor) => parts.convolutions(tf.div(pixels, 255)));
  return { ...scaled, features: convolutions.features };
}

/** Observations → Q [B, actions], or [heads, B, actions] with several heads. */
export function valueNetwork(settings: DqnSettings, env: EnvSpec, actions: number): Network {
  const features = torso(env);
  const heads = mlp({
    inputs: features.features,
    hidden: settings.hidden,
    outputs: actions,
    ensemble: settings.valueHeads > 1 ? settings.valueHeads : undefined,
    initialiser: settings.initialiser === "glorot" ? glorotNormal(Math.SQRT2) : fanInUniform,
  });
  return compose({ features, heads }, (parts, observation: tf.Tensor) => parts.heads(parts.features(observation)));
}

/** Q̄(s′, argmax Q(s′, ·)): the online network picks the action and the target network values it. */
export function doubleValue(onlineValues: tf.Tensor, targetValues: tf.Tensor): tf.Tensor {
  return pick(targetValues, tf.argMax(onlineValues, -1));
}

export function dqnOptimiser({ learningRate, clipGradientEntries, clipGradientNorm }: DqnSettings): AdamOptions {
  return { learningRate, clipEntries: clipGradientEntries, clipNorm: clipGradientNorm };
}

function dqnUpdate(
  settings: DqnSettings,
  q: Network,
  state: Traced<DqnState>,
  batch: TracedTransitions,
): Updated<DqnState> {
  const [online, frozen] = [state.values.parameters, state.target].map((parameters) =>
    q.apply(parameters, batch.nextObservation),
  );
  const target = tdTarget(batch, doubleValue(online, frozen));
  const { next, loss, gradientNorm } = minimise(state.values, dqnOptimiser(settings), (parameters) => {
    const taken = pick(q.apply(parameters, batch.observation), tf.squeeze(batch.action, [1]));
    return { loss: valueLoss(settings.loss, taken, target, batch.weight) };
  });
  const followsSoftly = settings.targetCopyEvery === null;
  return {
    state: {
      values: next,
      target: followsSoftly ? polyak(state.target, next.parameters, settings.targetRate) : state.target,
    },
    diagnostics: { valueLoss: loss, valueGradient: gradientNorm },
  };
}

export interface DqnLearner extends OffPolicyLearner, Bootstrapping {
  readonly learner: Learner<DqnState>;
  greedy(observation: Observation, clock: Clock): number;
}

/** @param actions how many values Q has for a state: the task's actions, or pairs of an action and a length */
export function dqnLearner(
  settings: DqnSettings,
  env: EnvSpec,
  random: Random,
  actions: number = discreteCount(env),
  q: Network = valueNetwork(settings, env, actions),
): DqnLearner {
  const initialisation = random.split("initialisation");
  const parameters = q.initialise(initialisation.split("values"));
  const target = settings.independentTarget ? q.initialise(initialisation.split("target")) : parameters;
  const learner = new Learner<DqnState>({ values: trainable(parameters), target });
  const exploration = random.split("exploration");
  const now = { copies: 0, headEpisode: -1, head: 0 };
  const update = learner.compile((state, batch: TracedTransitions) => dqnUpdate(settings, q, state, batch));
  const valuesAt = jit((values: tf.Tensor, observation: tf.Tensor) => q.apply(values, observation));

  function greedy(observation: Observation, { episode }: Clock): number {
    if (settings.valueHeads > 1 && now.headEpisode !== episode) {
      Object.assign(now, { headEpisode: episode, head: exploration.integer(settings.valueHeads) });
    }
    const { data } = valuesAt(learner.state.values.parameters, asBatch(env, observation));
    return argmax(data.subarray(now.head * actions, (now.head + 1) * actions));
  }

  return {
    ...together({ learner, exploration, now: plain(now) }),
    learner,
    actionSize: 1,
    greedy,
    explore: (observation, clock) => [
      exploration.bernoulli(epsilonAt(settings, clock)) ? exploration.integer(actions) : greedy(observation, clock),
    ],
    update(batch, clock) {
      const diagnostics = update(batch);
      const copies = Math.floor(clock.step / (settings.targetCopyEvery ?? Infinity));
      if (copies > now.copies) learner.state = { ...learner.state, target: learner.state.values.parameters };
      now.copies = copies;
      return diagnostics;
    },
    weights: () => ({ values: learner.state.values.parameters }),
    bootstrapWeights: () => ({ values: learner.state.values.parameters, target: learner.state.target }),
    bootstrap(weights, observation) {
      const value = doubleValue(q.apply(weights.values, observation), q.apply(weights.target, observation));
      return settings.valueHeads > 1 ? tf.mean(value, 0) : value;
    },
  };
}

export function dqnPolicies(
  settings: DqnSettings,
  env: EnvSpec,
  actions: number = discreteCount(env),
  q: Network = valueNetwork(settings, env, actions),
): PolicyMaker {
  const ballots = networkPolicies(env, "values", (parameters, observation) =>
    tf.argMax(q.apply(parameters, observation), -1),
  );
  return (weights, random) => {
    const ballot = ballots(weights, random);
    return {
      reset: () => undefined,
      act(observation) {
        if (random.bernoulli(settings.evaluationEpsilon)) return [random.integer(actions)];
        const votes = new Int32Array(actions);
        for (const favourite of Array.from(ballot.act(observation))) votes[favourite]++;
        return [argmax(votes)];
      },
    };
  };
}

function dqnMethod(id: string, title: string, settings: typeof DQN_SETTINGS): Method {
  return onlineMethod({
    id,
    title,
    settings,
    agent: (context, env) => offPolicyAgent(context, env, dqnLearner(context.settings, env, context.random)),
    policies: (values, env) => dqnPolicies(values, env),
  });
}

export const ddqn: Method = dqnMethod("ddqn", "DDQN", DQN_SETTINGS);

export const bootstrappedDqn: Method = dqnMethod("bootstrapped-dqn", "B-DQN", {
  ...DQN_SETTINGS,
  valueHeads: count(10, "Heads of Q", 1, 100),
  epsilonStart: fraction(0, "ε at the start; the heads explore without it"),
  epsilonEnd: fraction(0, "ε at the end of its decay"),
});
