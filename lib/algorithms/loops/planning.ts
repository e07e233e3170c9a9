// The loop of a planner. It learns nothing: it plays episodes with the models that its parents trained.
import type { Action, Env, EnvSpec, Observation } from "../../envs/env";
import { makeEnv } from "../../envs/registry";
import type { Diagnostics } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { sum, toDecimals } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import type { Random } from "../../tensor/random";
import type { Method, Parents, Policy, Settings, Training, TrainingContext } from "../method";
import { count, optionalCount, schemaOf, type ShapeOf, type ValuesOf } from "../settings";
import { episodeLimit, playable, turnOf } from "./rollout";

export const PLANNING_SETTINGS = {
  steps: count(50, "Episodes to play. A task's fixed goals take turns"),
  stepLimit: optionalCount(null, "End an episode after this many steps, if the task has not"),
  replanEvery: count(1, "Steps between plans"),
  traceEpisodes: count(0, "Episodes whose path and plans to keep, for a figure", 0, 10),
};
export type PlanningSettings = ValuesOf<typeof PLANNING_SETTINGS>;

/** Observations and actions are in the task's own units. */
export interface Plan {
  readonly action: Action;
  /** The action of each later step, until the next plan. */
  follow(observation: Observation): Action;
  /** Each is averaged over all plans into a metric. */
  readonly diagnostics: Diagnostics;
  /** What a figure shows of it, such as its subgoals. */
  readonly outline?: readonly number[];
}

export type Planner = (observation: Observation, goal: Observation | undefined, random: Random) => Plan;

export interface PlanningDefinition<S extends Settings> extends Pick<Method, "id" | "title" | "parents"> {
  readonly settings: ShapeOf<S>;
  readonly learnsFrom?: "model" | "nothing";
  /** Throws an `InputError` if the task and the parents do not fit. */
  planner(settings: S, env: EnvSpec, parents: Parents): Planner;
}

/** The steps of an episode in dm_control and in most of OGBench, for a run's estimated cost. */
const USUAL_LIMIT = 1000;

type Episode = { observation: Observation; goal?: Observation; steps: number; total: number };

function play({ settings, random, recorder }: TrainingContext<PlanningSettings>, env: Env, planner: Planner): Training {
  const limit = Math.min(settings.stepLimit ?? Infinity, episodeLimit(env.spec));
  const now = {
    episode: null as Episode | null,
    returns: [] as number[],
    lengths: [] as number[],
    plans: 0,
    totals: {} as Record<string, number>,
    traces: {} as Record<string, number[]>,
  };

  /** Makes one plan and follows it, so that a checkpoint never has to hold one. */
  async function advance(): Promise<void> {
    const number = now.returns.length;
    const stream = random.split("episodes").split(number);
    const keep = (name: string, values: ArrayLike<number> = []): void => {
      if (number < settings.traceEpisodes) (now.traces[`${name} ${number}`] ??= []).push(...toDecimals(values, 3));
    };
    if (now.episode === null) {
      now.episode = { ...(await env.reset(stream.uint32(), turnOf(env.spec, number))), steps: 0, total: 0 };
      keep("path", now.episode.observation);
      keep("goal", now.episode.goal);
    }
    const { episode } = now;
    const plan = planner(episode.observation, episode.goal, stream.split(episode.steps));
    recorder.update(plan.diagnostics);
    now.plans++;
    for (const [name, value] of Object.entries(plan.diagnostics)) now.totals[name] = (now.totals[name] ?? 0) + value;
    keep("plans", plan.outline);
    for (let taken = 0; taken < settings.replanEvery && now.episode !== null; taken++) {
      const step = await env.step(playable(taken === 0 ? plan.action : plan.follow(episode.observation)));
      Object.assign(episode, {
        observation: step.observation,
        steps: episode.steps + 1,
        total: episode.total + step.reward,
      });
      keep("path", step.observation);
      if (!(step.terminated || step.truncated || episode.steps === limit)) continue;
      now.returns.push(episode.total);
      now.lengths.push(episode.steps);
      now.episode = null;
    }
  }

  return {
    ...together({ env, now: plain(now) }),
    env: env.spec,
    get progress() {
      return (now.returns.length + (now.episode?.steps ?? 0) / limit) / settings.steps;
    },
    advance,
    weights: () => ({}),
    outcome: async () => ({
      metrics: {
        finalReturn: sum(now.returns) / now.returns.length,
        ...Object.fromEntries(Object.entries(now.totals).map(([name, total]) => [name, total / now.plans])),
        episodes: now.returns.length,
      },
      samples: { returns: now.returns, lengths: now.lengths, ...now.traces },
    }),
    close: async () => env.close(),
  };
}

function planningPolicy(planner: Planner, replanEvery: number, random: Random): Policy {
  let [goal, plan, age]: [Observation | undefined, Plan | undefined, number] = [undefined, undefined, 0];
  return {
    reset: (given) => void ([goal, plan] = [given, undefined]),
    act(observation) {
      if (plan && ++age < replanEvery) return plan.follow(observation);
      [plan, age] = [planner(observation, goal, random), 0];
      return plan.action;
    },
  };
}

export function planningMethod<S extends PlanningSettings & Settings>(definition: PlanningDefinition<S>): Method {
  const { id, title, parents, learnsFrom = "model" } = definition;
  const method: Method<S> = {
    ...{ id, title, parents, learnsFrom, keepsParents: true },
    settings: schemaOf(definition.settings),
    updates: ({ steps, stepLimit, replanEvery }) => ({ update: (steps * (stepLimit ?? USUAL_LIMIT)) / replanEvery }),
    async start(context) {
      if (context.dataset !== undefined) throw new InputError(`${id} plans with a saved model and takes no dataset.`);
      const env = await makeEnv(context.task);
      try {
        return play(context, env, definition.planner(context.settings, env.spec, context.parents));
      } catch (error) {
        await env.close();
        throw error;
      }
    },
    policy: (settings, env, _, random, saved = {}) =>
      planningPolicy(definition.planner(settings, env, saved), settings.replanEvery, random),
  };
  return method as Method;
}
