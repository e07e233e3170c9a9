// The loop of every method that learns from a dataset. The task serves only to check the data and score the policy.
import { sampleTransitions } from "../../datasets/batches";
import type { Dataset } from "../../datasets/dataset";
import { loadDatasetForTask } from "../../datasets/registry";
import { normalisedScore } from "../../datasets/scores";
import { observationStatistics } from "../../datasets/summary";
import {
  actionsInUnitRange,
  REWARD_TRANSFORMS,
  rewardMap,
  type RewardMap,
  standardiseObservations,
  transformRewards,
} from "../../datasets/transforms";
import type { Env, EnvSpec } from "../../envs/env";
import { makeEnv } from "../../envs/registry";
import type { Diagnostics } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import { ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Method, Outcome, Policy, Settings, Training, TrainingContext, Weights } from "../method";
import {
  batchSize,
  choice,
  count,
  flag,
  fraction,
  optionalCount,
  positive,
  real,
  schemaOf,
  type ShapeOf,
  type ValuesOf,
} from "../settings";
import { observationShape, requireFixedGoal } from "../spaces";
import type { Transitions } from "./off-policy";
import { inTaskUnits, type PolicyMaker } from "./policies";
import { evaluator } from "./rollout";

export const OFFLINE_SETTINGS = {
  steps: count(1_000_000, "Updates to train for"),
  batchSize: batchSize(256),
  evaluateEvery: optionalCount(5000, "Updates between evaluations; null evaluates only at the end"),
  evaluationEpisodes: count(10, "Episodes in each evaluation"),
  standardiseObservations: flag(true, "Shift and scale each entry of an observation by the dataset's statistics"),
};
export type OfflineSettings = ValuesOf<typeof OFFLINE_SETTINGS>;

/** For methods that learn from rewards. One without these settings also takes a dataset that has none. */
export const REWARD_SETTINGS = {
  discount: fraction(0.99, "γ"),
  rewardTransform: choice(
    REWARD_TRANSFORMS,
    "none",
    "iql-range is r · 1000 / (best − worst return in the data), and minus-one is r − 1",
  ),
  rewardScale: positive(1, "Multiplies rewards after the transform"),
  rewardShift: real(0, "Is added to rewards last"),
};
export type RewardSettings = ValuesOf<typeof REWARD_SETTINGS>;

export interface OfflineData {
  /** As the agent sees it: observations standardised if asked, rewards mapped, continuous actions in [−1, 1]. */
  readonly dataset: Dataset;
  /** What was done to the rewards. */
  readonly rewardMap: RewardMap;
  /** The stream to draw batches from. The loop saves it. */
  readonly batches: Random;
}

export interface OfflineAgent extends Resumable {
  /** Draws a batch and learns from it. `step` counts the updates before this one. */
  update(step: number): Diagnostics;
  weights(): Weights;
  samples?(): Outcome["samples"];
}

export interface OfflineDefinition<S extends Settings> {
  agent(context: TrainingContext<S>, env: EnvSpec, data: OfflineData): OfflineAgent;
  /** Its policies get observations as `data.dataset` has them. Throw here to refuse a task before any data is read. */
  policies(settings: S, env: EnvSpec): PolicyMaker;
}

/** Uniform transitions in the form that a replay buffer gives, so that one update serves both. */
export function sampleBatch(
  { dataset, batches }: OfflineData,
  settings: { readonly batchSize: number; readonly discount: number },
): Transitions {
  const { terminated, ...batch } = sampleTransitions(dataset, batches, settings.batchSize);
  return { ...batch, discount: ndarray(terminated.data.map((flagged) => (flagged ? 0 : settings.discount))) };
}

/** Falls from 1 at the first update to 0 after the last, along half a cosine. */
export function cosineDecay(step: number, steps: number): number {
  return (1 + Math.cos((Math.PI * step) / steps)) / 2;
}

/** Added to each standard deviation. Saved policies rely on it. */
const STD_EPSILON = 1e-3;

function learnsFromRewards(settings: OfflineSettings): settings is OfflineSettings & RewardSettings {
  return "rewardTransform" in settings;
}

function chosenRewardMap(dataset: Dataset, settings: OfflineSettings): RewardMap {
  if (!learnsFromRewards(settings)) return { scale: 1, shift: 0 };
  const { scale, shift } = rewardMap(dataset, settings.rewardTransform, settings.rewardScale);
  return { scale, shift: shift + settings.rewardShift };
}

/** The data for the agent, and the `statistics` that its policy needs beside its weights. */
async function prepare(
  name: string,
  env: EnvSpec,
  { settings, random }: TrainingContext<OfflineSettings>,
): Promise<OfflineData & { readonly statistics: Weights }> {
  const stored = await loadDatasetForTask(name, env, { needsRewards: learnsFromRewards(settings) });
  const map = chosenRewardMap(stored, settings);
  let dataset = transformRewards({ ...stored, observationShape: observationShape(env) }, map);
  if (env.action.kind === "continuous") dataset = actionsInUnitRange(dataset, env.action);
  let statistics: Weights = {};
  if (settings.standardiseObservations) {
    const { mean, std } = observationStatistics(dataset);
    dataset = standardiseObservations(dataset, { mean, std }, STD_EPSILON);
    statistics = { observationMean: ndarray(mean), observationStd: ndarray(std) };
  }
  return { dataset, rewardMap: map, batches: random.split("batches"), statistics };
}

/** Turns policies in the agent's units into ones that observe and act in the task's. */
function forTask(policies: PolicyMaker, settings: OfflineSettings, env: EnvSpec): PolicyMaker {
  return (weights, random): Policy => {
    const policy = inTaskUnits(policies(weights, random), env);
    if (!settings.standardiseObservations) return policy;
    const [mean, std] = [weights.observationMean.data, weights.observationStd.data];
    const standardise = (value: number, entry: number): number => (value - mean[entry]) / (std[entry] + STD_EPSILON);
    return { ...policy, act: (observation) => policy.act(Float32Array.from(observation, standardise)) };
  };
}

async function train<S extends OfflineSettings>(
  context: TrainingContext<S>,
  definition: OfflineDefinition<S>,
  env: Env,
  datasetName: string,
): Promise<Training> {
  const { settings, random, recorder } = context;
  const makePolicy = forTask(definition.policies(settings, env.spec), settings, env.spec);
  const { statistics, ...data } = await prepare(datasetName, env.spec, context);
  const agent = definition.agent(context, env.spec, data);
  const weights = (): Weights => ({ ...agent.weights(), ...statistics });
  const now = { step: 0 };
  const scores = evaluator(env, settings.evaluationEpisodes, random, (stream) => makePolicy(weights(), stream));

  return {
    ...together({ agent, batches: data.batches, scores, now: plain(now) }),
    env: env.spec,
    get progress() {
      return now.step / settings.steps;
    },
    async advance() {
      recorder.update(agent.update(now.step++));
      if (settings.evaluateEvery !== null && now.step % settings.evaluateEvery === 0) {
        recorder.curve("evaluationReturn", now.step, await scores.meanReturn(now.step));
      }
    },
    weights,
    async outcome() {
      const finalReturn = await scores.meanReturn(now.step);
      const score = normalisedScore(env.spec.id, finalReturn);
      return {
        metrics: { finalReturn, ...(score !== undefined && { normalisedScore: score }), steps: now.step },
        samples: agent.samples?.(),
      };
    },
    close: async () => env.close(),
  };
}

/** A method from its settings, its agent and its policy. */
export function offlineMethod<S extends OfflineSettings & Settings>(
  description: { readonly id: string; readonly title: string; readonly settings: ShapeOf<S> } & OfflineDefinition<S>,
): Method {
  const { id } = description;
  const method: Method<S> = {
    id,
    title: description.title,
    settings: schemaOf(description.settings),
    learnsFrom: "dataset",
    async start(context) {
      if (context.dataset === undefined) throw new InputError(`${id} learns from a dataset. Name one with --dataset.`);
      const env = await makeEnv(context.task);
      try {
        requireFixedGoal(env.spec);
        return await train(context, description, env, context.dataset);
      } catch (error) {
        await env.close();
        throw error;
      }
    },
    policy: (settings, env, weights, random) =>
      forTask(description.policies(settings, env), settings, env)(weights, random),
  };
  return method;
}
