// Forward-backward representations (Touati and Ollivier, 2021; Touati et al., 2023): from data without rewards, a
// policy π_w for every task embedding w, with successor measure F(s, a, w) · B(s′). TD-Flow plans over this family.
import * as tf from "@tensorflow/tfjs";
import { gatherObservations, sampleRows } from "../datasets/batches";
import type { EnvSpec } from "../envs/env";
import { minimise, trainable, type Trainable } from "../nn/adam";
import { Learner, type Updated } from "../nn/learner";
import { mlp } from "../nn/mlp";
import { compose, type Network } from "../nn/network";
import { polyak } from "../nn/target";
import { sideBySide } from "../nn/time-features";
import { identity } from "../support/linear";
import { together } from "../support/resumable";
import { jit } from "../tensor/jit";
import { ndarray, type NdArray } from "../tensor/ndarray";
import { inChunks, rowsOf } from "../tensor/rows";
import type { Traced } from "../tensor/tree";
import type { StateAction } from "./critics";
import type { TracedTransitions } from "./loops/off-policy";
import { OFFLINE_SETTINGS, type OfflineAgent, type OfflineData, offlineMethod, sampleBatch } from "./loops/offline";
import type { PolicyMaker } from "./loops/policies";
import type { Method, TrainingContext } from "./method";
import { count, fraction, positive, real, type ValuesOf, widths, withDefaults } from "./settings";
import { asBatch, continuousSize, vectorSize } from "./spaces";

/** TD-Flow's Table 8 for the walker. It gives no network sizes, so those are ours. */
const FB_SETTINGS = {
  ...withDefaults(OFFLINE_SETTINGS, { steps: 3_000_000, batchSize: 2048, evaluateEvery: null }),
  discount: fraction(0.98, "γ"),
  embeddingSize: count(100, "d, the length of w", 1, 4096),
  goalShare: fraction(0, "The share of training embeddings that are B of a state, in place of uniform on the sphere"),
  hidden: widths([1024, 1024], "Hidden layers of the actor and of each F"),
  backwardHidden: widths([256, 256], "Hidden layers of B"),
  learningRate: positive(1e-4, "Adam's rate for F"),
  backwardRate: positive(1e-4, "Adam's rate for B"),
  actorRate: positive(1e-4, "Adam's rate for the actor"),
  orthonormality: real(1, "The weight that keeps E[B Bᵀ] near the identity", 0),
  targetRate: fraction(0.01, "Polyak rate of the target F and B"),
  targetNoise: real(0.2, "Standard deviation of the noise on the target action", 0),
  targetNoiseClip: real(0.3, "Limit of that noise", 0),
  keptStates: count(250_000, "States of the data that are kept, to infer a task's embedding from", 1, 10_000_000),
};
export type FbSettings = ValuesOf<typeof FB_SETTINGS>;

export interface FbNetworks {
  /** → [2, B, d] */
  readonly forward: Network<StateAction & { readonly task: tf.Tensor }>;
  /** [B, S] → [B, d] */
  readonly backward: Network;
  readonly actor: Network<{ readonly observation: tf.Tensor; readonly task: tf.Tensor }>;
}

/** Scales each row to the length √d. */
const onSphere = (rows: tf.Tensor): tf.Tensor =>
  tf.mul(rows, tf.rsqrt(tf.add(tf.mean(tf.square(rows), -1, true), 1e-12)));

export function fbNetworks({ hidden, backwardHidden, embeddingSize: size }: FbSettings, env: EnvSpec): FbNetworks {
  const [states, actions] = [vectorSize(env), continuousSize(env)];
  const layers = { hidden, layerNorm: "before" } as const;
  const forward = mlp({ ...layers, inputs: states + actions + size, outputs: size, ensemble: 2 });
  const backward = mlp({ ...layers, inputs: states, hidden: backwardHidden, outputs: size });
  const actor = mlp({ ...layers, inputs: states + size, outputs: actions });
  return {
    forward: compose({ forward }, (parts, { observation, action, task }) =>
      parts.forward(sideBySide([observation, action, task])),
    ),
    backward: compose({ backward }, (parts, state) => onSphere(parts.backward(state))),
    actor: compose({ actor }, (parts, { observation, task }) => tf.tanh(parts.actor(sideBySide([observation, task])))),
  };
}

/**
 * The Bellman residual of M = F Bᵀ over all pairs of different rows, less twice M on each row's own next state.
 * @param forward [2, B, d]
 * @param target  [B, B] γ times the target networks' M at the next step
 */
function measureLoss(forward: tf.Tensor, backward: tf.Tensor, target: tf.Tensor): tf.Tensor {
  const rows = backward.shape[0];
  const residual = tf.sub(tf.matMul(forward, backward, false, true), target);
  const indices = tf.range(0, rows);
  const isOther = tf.cast(tf.notEqual(tf.expandDims(indices, 1), indices), "float32");
  const others = tf.div(tf.sum(tf.mul(tf.square(residual), isOther)), 2 * rows * Math.max(1, rows - 1));
  return tf.sub(others, tf.mul(tf.mean(tf.sum(tf.mul(forward, backward), -1)), 2));
}

type FbState = Record<"forward" | "backward" | "actor", Trainable> &
  Record<"targetForward" | "targetBackward", NdArray>;
type FbDraws = Record<"direction" | "goal" | "isGoal" | "noise", tf.Tensor>;

function fbUpdate(
  settings: FbSettings,
  networks: FbNetworks,
  state: Traced<FbState>,
  batch: TracedTransitions,
  draws: FbDraws,
): Updated<FbState> {
  const { observation, action, nextObservation } = batch;
  const goal = networks.backward.apply(state.backward.parameters, draws.goal);
  const task = tf.add(tf.mul(goal, draws.isGoal), tf.mul(onSphere(draws.direction), tf.sub(1, draws.isGoal)));

  const limit = settings.targetNoiseClip;
  const chosen = networks.actor.apply(state.actor.parameters, { observation: nextObservation, task });
  const nextAction = tf.clipByValue(
    tf.add(chosen, tf.clipByValue(tf.mul(draws.noise, settings.targetNoise), -limit, limit)),
    -1,
    1,
  );
  const nextForward = networks.forward.apply(state.targetForward, {
    observation: nextObservation,
    action: nextAction,
    task,
  });
  const nextMeasure = tf.matMul(
    nextForward,
    networks.backward.apply(state.targetBackward, nextObservation),
    false,
    true,
  );
  const target = tf.mul(tf.min(nextMeasure, 0), tf.expandDims(batch.discount, 1));

  const lossOf = (forward: tf.Tensor, backward: tf.Tensor): { loss: tf.Tensor } => {
    const embedding = networks.backward.apply(backward, nextObservation);
    const covariance = tf.div(tf.matMul(embedding, embedding, true), embedding.shape[0]);
    const skew = tf.sum(tf.squaredDifference(covariance, tf.tensor2d(identity(settings.embeddingSize))));
    const residual = measureLoss(networks.forward.apply(forward, { observation, action, task }), embedding, target);
    return { loss: tf.add(residual, tf.mul(skew, settings.orthonormality)) };
  };
  const forward = minimise(state.forward, { learningRate: settings.learningRate }, (own) =>
    lossOf(own, state.backward.parameters),
  );
  const backward = minimise(state.backward, { learningRate: settings.backwardRate }, (own) =>
    lossOf(state.forward.parameters, own),
  );
  const actor = minimise(state.actor, { learningRate: settings.actorRate }, (own) => {
    const input = { observation, action: networks.actor.apply(own, { observation, task }), task };
    return { loss: tf.neg(tf.mean(taskValues(networks.forward.apply(forward.next.parameters, input), task))) };
  });
  return {
    state: {
      ...{ forward: forward.next, backward: backward.next, actor: actor.next },
      targetForward: polyak(state.targetForward, forward.next.parameters, settings.targetRate),
      targetBackward: polyak(state.targetBackward, backward.next.parameters, settings.targetRate),
    },
    diagnostics: { measureLoss: forward.loss, actorLoss: actor.loss },
  };
}

/** Q = F · w, by the lower of the two F: [2, B, d] → [B]. */
export const taskValues = (forward: tf.Tensor, task: tf.Tensor): tf.Tensor =>
  tf.min(tf.sum(tf.mul(forward, task), -1), 0);

/** w_r = E[B(s) r(s)] on the sphere, from B's embeddings [N, d]. */
export function taskEmbedding(embeddings: NdArray, rewards: ArrayLike<number>): Float32Array {
  const total = new Float64Array(embeddings.shape[1]);
  rowsOf(embeddings).forEach((row, index) => row.forEach((value, axis) => (total[axis] += value * rewards[index])));
  const scale = Math.sqrt(total.length) / (Math.hypot(...total) || 1);
  return Float32Array.from(total, (value) => scale * value);
}

function fbAgent({ settings, random }: TrainingContext<FbSettings>, env: EnvSpec, data: OfflineData): OfflineAgent {
  const [{ dataset }, { batchSize }] = [data, settings];
  const networks = fbNetworks(settings, env);
  const [targetForward, targetBackward, actor] = (["forward", "backward", "actor"] as const).map((name) =>
    networks[name].initialise(random.split("initialisation").split(name)),
  );
  const learner = new Learner<FbState>({
    ...{ forward: trainable(targetForward), backward: trainable(targetBackward), actor: trainable(actor) },
    ...{ targetForward, targetBackward },
  });
  const update = learner.compile((state, batch: TracedTransitions, draws: FbDraws) =>
    fbUpdate(settings, networks, state, batch, draws),
  );
  const noise = random.split("noise");
  const kept = sampleRows(dataset, random.split("kept states"), Math.min(settings.keptStates, dataset.transitions));
  const states = gatherObservations(
    dataset,
    kept.map((row) => dataset.nextRows[row]),
  );
  const embed = jit(networks.backward.apply);
  return {
    ...together({ learner, noise }),
    update: () =>
      update(sampleBatch(data, settings), {
        direction: noise.normals([batchSize, settings.embeddingSize]),
        goal: gatherObservations(dataset, sampleRows(dataset, noise, batchSize)),
        isGoal: ndarray(
          new Float32Array(batchSize).map(() => Number(noise.bernoulli(settings.goalShare))),
          [batchSize, 1],
        ),
        noise: noise.normals([batchSize, dataset.actionSize]),
      }),
    weights() {
      const [forward, backward] = [learner.state.forward.parameters, learner.state.backward.parameters];
      const embeddings = inChunks([states], (chunk) => embed(backward, chunk));
      const task = ndarray(
        taskEmbedding(
          embeddings,
          Float32Array.from(kept, (row) => dataset.rewards[row]),
        ),
        [1, settings.embeddingSize],
      );
      return { actor: learner.state.actor.parameters, forward, backward, states, task };
    },
  };
}

/** The zero-shot policy for the dataset's rewards. Without any, w is 0. */
function fbPolicies(settings: FbSettings, env: EnvSpec): PolicyMaker {
  const act = jit(fbNetworks(settings, env).actor.apply);
  return ({ actor, task }) => ({
    reset: () => undefined,
    act: (observation) => act(actor, { observation: asBatch(env, observation), task }).data,
  });
}

export const fb: Method = offlineMethod({
  id: "fb",
  title: "FB",
  settings: FB_SETTINGS,
  agent: fbAgent,
  policies: fbPolicies,
});
