// Proximal policy optimisation: Schulman et al. (2017), with the details and defaults of Stable-Baselines3.
import * as tf from "@tensorflow/tfjs";
import { allocateBatch, copyRows } from "../datasets/batches";
import { ReplayBuffer } from "../datasets/replay";
import type { EnvSpec } from "../envs/env";
import { minimise, trainable, type Trainable } from "../nn/adam";
import { Learner, type Updated } from "../nn/learner";
import { together } from "../support/resumable";
import { jit } from "../tensor/jit";
import type { Traced } from "../tensor/tree";
import { valueLoss } from "./critics";
import { transitionFields } from "./loops/off-policy";
import { ONLINE_SETTINGS, type OnlineAgent, onlineMethod } from "./loops/online";
import { networkPolicies, type PolicyMaker } from "./loops/policies";
import type { Method, TrainingContext } from "./method";
import { type ActorCritic, actorCritic } from "./ppo-network";
import { batchSize, count, flag, fraction, optionalPositive, positive, real, type ValuesOf, widths } from "./settings";
import { asBatch } from "./spaces";

export const PPO_SETTINGS = {
  ...ONLINE_SETTINGS,
  rolloutSteps: count(2048, "Steps gathered before each round of updates", 1, 1_000_000),
  epochs: count(10, "Passes over each rollout"),
  batchSize: batchSize(64),
  discount: fraction(0.99, "γ"),
  gaeLambda: fraction(0.95, "λ of generalised advantage estimation"),
  normaliseAdvantages: flag(true, "Standardise the advantages of each batch"),
  clipRange: positive(0.2, "ε, how far the probability ratio may move from 1 with profit"),
  valueWeight: real(0.5, "c₁, the weight of the value loss", 0),
  entropyWeight: real(0, "c₂, the weight of the entropy bonus", 0),
  hidden: widths([64, 64], "Hidden layers of the policy and of the value network"),
  learningRate: positive(3e-4, "Adam's rate"),
  clipGradientNorm: optionalPositive(0.5, "Scale the gradient of both networks together down to this norm"),
};
export type PpoSettings = ValuesOf<typeof PPO_SETTINGS>;

export type PpoState = { readonly actorCritic: Trainable };

/** `action` is [B, A], with A = 1 for an index. The rest, apart from `observation`, are [B]. */
export type PpoBatch = Readonly<
  Record<"observation" | "action" | "oldLogProbability" | "advantage" | "valueTarget", tf.Tensor>
>;

const ADAM_EPSILON = 1e-5;

/**
 * Eqs. (11) and (12), over consecutive steps. `discount` is γ, or 0 after termination, so a time limit is
 * bootstrapped from `nextValue`; `ended` is 1 after either, and keeps the next episode out of the sum.
 */
export function generalisedAdvantages(
  steps: Readonly<Record<"reward" | "discount" | "ended" | "value" | "nextValue", ArrayLike<number>>>,
  lambda: number,
): Float32Array {
  const { reward, discount, ended, value, nextValue } = steps;
  const advantages = new Float32Array(reward.length);
  let advantage = 0;
  for (let step = reward.length - 1; step >= 0; step--) {
    const error = reward[step] + discount[step] * nextValue[step] - value[step];
    advantage = error + (ended[step] ? 0 : discount[step] * lambda * advantage);
    advantages[step] = advantage;
  }
  return advantages;
}

/** Eq. (7) for each row, to be maximised. All are [B]. */
export function clippedObjective(ratio: tf.Tensor, advantage: tf.Tensor, clipRange: number): tf.Tensor {
  const clipped = tf.clipByValue(ratio, 1 - clipRange, 1 + clipRange);
  return tf.minimum(tf.mul(ratio, advantage), tf.mul(clipped, advantage));
}

/** By the sample standard deviation. A lone value has none, and stays as it is. */
function standardise(values: tf.Tensor): tf.Tensor {
  if (values.size === 1) return values;
  const centred = tf.sub(values, tf.mean(values));
  return tf.div(centred, tf.add(tf.sqrt(tf.div(tf.sum(tf.square(centred)), values.size - 1)), 1e-8));
}

/** One step on the negative of Eq. (9). */
export function ppoUpdate(
  settings: PpoSettings,
  model: ActorCritic,
  state: Traced<PpoState>,
  batch: PpoBatch,
): Updated<PpoState> {
  const advantage = settings.normaliseAdvantages ? standardise(batch.advantage) : batch.advantage;
  const adam = { learningRate: settings.learningRate, epsilon: ADAM_EPSILON, clipNorm: settings.clipGradientNorm };
  const { next, ...diagnostics } = minimise(state.actorCritic, adam, (parameters) => {
    const { policy, value } = model.apply(parameters, batch.observation);
    const ratio = tf.exp(tf.sub(policy.logProbability(batch.action), batch.oldLogProbability));
    const actorLoss = tf.neg(tf.mean(clippedObjective(ratio, advantage, settings.clipRange)));
    const criticLoss = valueLoss("mse", value, batch.valueTarget);
    const entropy = policy.meanEntropy();
    const rest = tf.sub(tf.mul(criticLoss, settings.valueWeight), tf.mul(entropy, settings.entropyWeight));
    return { loss: tf.add(actorLoss, rest), actorLoss, criticLoss, entropy };
  });
  return { state: { actorCritic: next }, diagnostics };
}

export function ppoAgent({ settings, random, recorder }: TrainingContext<PpoSettings>, env: EnvSpec): OnlineAgent {
  const model = actorCritic(settings.hidden, env);
  const learner = new Learner<PpoState>({ actorCritic: trainable(model.initialise(random.split("initialisation"))) });
  const fields = { ...transitionFields(env, model.actionSize), ended: { shape: [] } };
  const rollout = new ReplayBuffer(fields, settings.rolloutSteps);
  const [exploration, batches] = [random.split("exploration"), random.split("batches")];

  const update = learner.compile((state, batch: PpoBatch) => ppoUpdate(settings, model, state, batch));
  const sample = jit((parameters: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor) =>
    model.apply(parameters, observation).policy.sample(noise),
  );
  const assess = jit((parameters: tf.Tensor, steps: Record<keyof typeof fields, tf.Tensor>) => {
    const { policy, value } = model.apply(parameters, steps.observation);
    const nextValue = model.apply(parameters, steps.nextObservation).value;
    return { logProbability: policy.logProbability(steps.action), value, nextValue };
  });

  function learn(length: number): void {
    // The weights have not changed since the rollout began, so one pass gives what they made of each step.
    const steps = rollout.gather(Int32Array.from({ length }, (_, row) => row));
    const { logProbability, value, nextValue } = assess(learner.state.actorCritic.parameters, steps);
    const [reward, discount, ended] = [steps.reward.data, steps.discount.data, steps.ended.data];
    const advantage = generalisedAdvantages(
      { reward, discount, ended, value: value.data, nextValue: nextValue.data },
      settings.gaeLambda,
    );
    const valueTarget = advantage.map((estimate, row) => estimate + value.data[row]);

    for (let epoch = 0; epoch < settings.epochs; epoch++) {
      const order = batches.permutation(length);
      for (let start = 0; start < length; start += settings.batchSize) {
        const rows = order.subarray(start, start + settings.batchSize);
        const { observation, action } = rollout.gather(rows);
        const targets = allocateBatch(rows.length, { oldLogProbability: [], advantage: [], valueTarget: [] });
        copyRows(logProbability.data, rows, 1, targets.oldLogProbability.data);
        copyRows(advantage, rows, 1, targets.advantage.data);
        copyRows(valueTarget, rows, 1, targets.valueTarget.data);
        recorder.update(update({ observation, action, ...targets }));
      }
    }
  }

  return {
    ...together({ learner, rollout, exploration, batches }),
    // The loop clips a continuous action for the task; the ratio needs it as it was drawn.
    act: (observation) =>
      sample(learner.state.actorCritic.parameters, asBatch(env, observation), model.noise(exploration)).data,
    observe({ terminated, ended, ...step }, clock) {
      rollout.add({ ...step, discount: terminated ? 0 : settings.discount, ended: Number(ended) });
      const length = ((clock.step - 1) % settings.rolloutSteps) + 1;
      // Stable-Baselines3 overruns its budget to finish the last rollout. Here that one is cut short.
      const isLast = clock.step === settings.steps || clock.episode === settings.episodes;
      if (length === settings.rolloutSteps || (isLast && length >= settings.batchSize)) learn(length);
    },
    weights: () => ({ actorCritic: learner.state.actorCritic.parameters }),
  };
}

export function ppoPolicies(settings: PpoSettings, env: EnvSpec): PolicyMaker {
  const model = actorCritic(settings.hidden, env);
  return networkPolicies(env, "actorCritic", (parameters, observation) =>
    model.apply(parameters, observation).policy.mode(),
  );
}

export const ppoUpdates = ({ steps, epochs, batchSize }: PpoSettings): { update: number } => ({
  update: (steps * epochs) / batchSize,
});

export const ppo: Method = onlineMethod({
  id: "ppo",
  title: "PPO",
  settings: PPO_SETTINGS,
  agent: ppoAgent,
  policies: ppoPolicies,
  updates: ppoUpdates,
});
