// The loop of every method that learns from a dataset. Unless it goes `online`, the task only checks the data and scores.
import type { Dataset } from "../../datasets/dataset";
import { normalisedScore } from "../../datasets/scores";
import { type Env, type EnvSpec, NO_TASK } from "../../envs/env";
import { makeEnv } from "../../envs/registry";
import type { Diagnostics } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import type { Method, Outcome, Settings, Training, TrainingContext, Weights } from "../method";
import { batchSize, count, optionalCount, schemaOf, type ShapeOf, type ValuesOf } from "../settings";
import { requireSameSpaces } from "../spaces";
import { type Explorer, interaction } from "./fine-tuning";
import { DATA_SETTINGS, forTask, learnsFromRewards, type OfflineData, prepareData } from "./offline-data";
import {
  actionsOn,
  type ActionValues,
  meanValue,
  observationGrid,
  PROBE_SETTINGS,
  returnWith,
  successWith,
  valueBias,
  withChange,
} from "./offline-probes";
import { type SourceNeeds, withSource } from "./offline-source";
import type { PolicyMaker } from "./policies";
import { evaluator, traceEpisode } from "./rollout";

export { type OfflineData, REWARD_SETTINGS, sampleBatch } from "./offline-data";

export const OFFLINE_SETTINGS = {
  steps: count(1_000_000, "Updates to train for"),
  batchSize: batchSize(256),
  evaluateEvery: optionalCount(5000, "Updates between evaluations; null evaluates only at the end"),
  evaluationEpisodes: count(10, "Episodes in each evaluation"),
  ...DATA_SETTINGS,
  ...PROBE_SETTINGS,
};
export type OfflineSettings = ValuesOf<typeof OFFLINE_SETTINGS>;

export interface OfflineAgent extends Resumable {
  /** Does a small piece of any work that must come before the update `step`. True if there was some. */
  prepare?(step: number): boolean;
  /** Draws a batch and learns from it. `step` counts the updates before this one. */
  update(step: number): Diagnostics;
  weights(): Weights;
  /** For a method with the setting `online`. */
  readonly explorer?: Explorer;
  /** Its critic, if it has one. */
  readonly actionValues?: ActionValues;
  /** Further metrics and samples of its own, given its weights with the data's statistics. */
  report?(weights: Weights): Partial<Outcome>;
}

export interface OfflineDefinition<S extends Settings>
  extends SourceNeeds<S>, Pick<Method<S>, "parents" | "futures" | "rehearsal" | "updates"> {
  agent(context: TrainingContext<S>, env: EnvSpec, data: OfflineData): OfflineAgent;
  /** Its policies get observations as `data.dataset` has them. Throw here to refuse a task before any data is read. */
  policies(settings: S, env: EnvSpec): PolicyMaker;
  /** The settings that change only how it acts, which `alsoScore` may name. */
  readonly acting?: Method["settings"]["shape"];
}

/** Falls from 1 at the first update to `floor` after the last, along half a cosine. */
export function cosineDecay(step: number, steps: number, floor: number = 0): number {
  return floor + ((1 - floor) * (1 + Math.cos((Math.PI * step) / steps))) / 2;
}

/** The simulators, where there are any. */
interface Tasks {
  readonly scoring?: Env;
  readonly bias?: Env;
  readonly playing?: Env;
}

function train<S extends OfflineSettings & Settings>(
  context: TrainingContext<S>,
  definition: OfflineDefinition<S>,
  stored: Dataset,
  spec: EnvSpec,
  tasks: Tasks,
): Omit<Training, "close"> {
  const { settings, random, recorder } = context;
  const policiesOf = (chosen: S): PolicyMaker => forTask(definition.policies(chosen, spec), settings, spec);
  const changed = (change: string): S => withChange(settings, change, definition.acting ?? {});
  const makePolicy = policiesOf(settings);
  const others = settings.alsoScore.map((change) => ({ change, policies: policiesOf(changed(change)) }));
  const grids = settings.actionMaps.map((text) => ({ text, grid: observationGrid(text, spec) }));
  const { statistics, ...data } = prepareData(stored, spec, settings, random, context.parents.pretrained?.weights);
  const agent = definition.agent(context, spec, data);
  const { actionValues } = agent;
  if (tasks.bias && !actionValues) throw new InputError("This method has no critic to compare. Leave biasTask out.");

  const weights = (): Weights => ({ ...agent.weights(), ...statistics });
  const scorer = (env: Env, policies: PolicyMaker): ReturnType<typeof evaluator> =>
    evaluator(env, settings.evaluationEpisodes, random, (stream) => policies(weights(), stream));
  const scores = tasks.scoring && scorer(tasks.scoring, makePolicy);
  const { explorer } = agent;
  const play =
    tasks.playing &&
    explorer &&
    interaction(tasks.playing, explorer, { statistics, rewardMap: data.rewardMap }, random);
  const now = { step: 0 };

  async function measure(): Promise<Outcome["metrics"]> {
    const metrics: Record<string, number> = {};
    if (tasks.scoring && scores) {
      metrics.finalReturn = await scores.meanReturn(now.step);
      const score = normalisedScore(spec.id, metrics.finalReturn);
      if (score !== undefined) metrics.normalisedScore = score;
      const noteSuccess = (name: string, rate: number | null): void => void (rate !== null && (metrics[name] = rate));
      noteSuccess("successRate", scores.successRate());
      for (const { change, policies } of others) {
        const other = scorer(tasks.scoring, policies);
        metrics[returnWith(change)] = await other.meanReturn(now.step);
        noteSuccess(successWith(change), other.successRate());
      }
    }
    if (actionValues) metrics.meanValue = meanValue(actionValues, data, random.split("mean value"));
    if (actionValues && tasks.bias && learnsFromRewards(settings)) {
      // The critic values the policy that draws one action, not the one that selects among several.
      const plainly = definition.acting?.candidates ? changed("candidates=1") : settings;
      metrics.valueBias = await valueBias(
        tasks.bias,
        {
          values: actionValues,
          policy: definition.policies(plainly, spec)(weights(), random.split("bias policy")),
          inTask: (policy) => forTask(() => policy, settings, spec)(weights(), random),
        },
        { episodes: settings.evaluationEpisodes, discount: settings.discount, ...data.rewardMap },
        random.split("bias"),
      );
    }
    return metrics;
  }

  async function picture(): Promise<Outcome["samples"]> {
    const stream = random.split("trace");
    const policy = makePolicy(weights(), stream.split("policy"));
    const maps = Object.fromEntries(grids.map(({ text, grid }) => [`actions ${text}`, actionsOn(grid, policy)]));
    if (!tasks.scoring || settings.traceSteps === 0) return maps;
    return { ...maps, ...(await traceEpisode(tasks.scoring, policy, stream.uint32(), settings.traceSteps)) };
  }

  return {
    ...together({ agent, batches: data.batches, ...(scores && { scores }), ...(play && { play }), now: plain(now) }),
    env: spec,
    get progress() {
      return now.step / settings.steps;
    },
    async advance() {
      if (agent.prepare?.(now.step)) return;
      await play?.playStep();
      if (!play || explorer?.isReady(now.step)) recorder.update(agent.update(now.step));
      now.step++;
      if (scores && settings.evaluateEvery !== null && now.step % settings.evaluateEvery === 0) {
        recorder.curve("evaluationReturn", now.step, await scores.meanReturn(now.step));
        const successRate = scores.successRate();
        if (successRate !== null) recorder.curve("successRate", now.step, successRate);
      }
    },
    weights,
    async outcome() {
      const own = agent.report?.(weights());
      return {
        metrics: { ...(await measure()), ...own?.metrics, steps: now.step },
        samples: { ...(await picture()), ...own?.samples },
      };
    },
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
    rehearsal: description.rehearsal,
    updates: description.updates,
    parents: description.parents,
    futures: description.futures,
    start(context) {
      const { settings } = context;
      const check: SourceNeeds<S>["check"] = (given, spec) => {
        description.policies(settings, spec);
        description.check?.(given, spec);
      };
      if (settings.online && context.task === NO_TASK)
        throw new InputError("online needs a task to play. Name one with --env.");
      return withSource(id, context, { ...description, check }, async ({ env, spec, dataset }) => {
        const tasks: { -readonly [Role in keyof Tasks]: Env } = { scoring: env };
        const close = async (): Promise<void> =>
          void (await Promise.all(Object.values(tasks).map(async (task) => task?.close())));
        try {
          if (settings.biasTask !== null) tasks.bias = await makeEnv(settings.biasTask);
          if (tasks.bias) requireSameSpaces(spec, tasks.bias.spec, "biasTask");
          if (settings.online) tasks.playing = await makeEnv(context.task);
          return Object.assign(train(context, description, dataset, spec, tasks), { close });
        } catch (error) {
          await Promise.all([tasks.bias?.close(), tasks.playing?.close()]);
          throw error;
        }
      });
    },
    policy: (settings, env, weights, random) =>
      forTask(description.policies(settings, env), settings, env)(weights, random),
  };
  return method as Method;
}
