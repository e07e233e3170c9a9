// The loop of every method that learns by interacting with a task.
import type { Action, Env, EnvSpec, Observation } from "../../envs/env";
import { makeEnv } from "../../envs/registry";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import type { Awaitable, Resumable } from "../../support/snapshot";
import type { Random } from "../../tensor/random";
import type { Method, Outcome, Parents, Policy, Settings, Training, TrainingContext, Weights } from "../method";
import {
  count,
  flag,
  optionalCount,
  optionalReal,
  optionalText,
  schemaOf,
  type ShapeOf,
  type ValuesOf,
} from "../settings";
import { requireFixedGoal, requireSameSpaces, toTaskUnits } from "../spaces";
import { PROBE_SETTINGS, returnWith, withChange } from "./offline-probes";
import { inTaskUnits, type PolicyMaker } from "./policies";
import { evaluator, traceEpisode } from "./rollout";

export const ONLINE_SETTINGS = {
  steps: count(100_000, "Steps of the task to train for"),
  episodes: optionalCount(null, "Stop after this many episodes, if that comes before `steps`"),
  evaluateEvery: optionalCount(5000, "Steps between evaluations; null evaluates only at the end"),
  evaluationEpisodes: count(10, "Episodes in each evaluation"),
  stopAtReturn: optionalReal(null, "Stop at the first evaluation that reaches this mean return"),
  evaluationTask: optionalText(null, "A variant of the task to evaluate on, if not the task itself"),
  traceSteps: count(0, "Steps of one episode of the final policy to keep, for a figure", 0, 10_000),
  clipRewards: flag(false, "Learn from the sign of each reward, as is usual on Atari; scores stay unclipped"),
  timeLimitIsTerminal: flag(
    false,
    "Do not bootstrap at a time limit: wrong in general, but some released code does so",
  ),
};
export type OnlineSettings = ValuesOf<typeof ONLINE_SETTINGS>;

/** Steps and episodes that have finished. */
export type Clock = { readonly step: number; readonly episode: number };

export interface Experience {
  readonly observation: Observation;
  /** As the agent gave it. */
  readonly action: Action;
  readonly reward: number;
  readonly nextObservation: Observation;
  /** No value follows `nextObservation`. */
  readonly terminated: boolean;
  /** The episode is over, by termination or by its time limit. */
  readonly ended: boolean;
  /** What the episode was reset with. It and the actions since lead the task here again. */
  readonly episodeSeed?: number;
  /** How long the step took, on a task that reports it. */
  readonly interval?: number;
}

/** Continuous actions are in [−1, 1]; the loop stretches them to the task's bounds. */
export interface OnlineAgent extends Resumable {
  /** The next action, with exploration. */
  act(observation: Observation, clock: Clock): Action;
  /** Stores the step and learns. The clock already counts it. */
  observe(experience: Experience, clock: Clock): void;
  weights(): Weights;
  /** Learning that is too long for one call. The task waits while it is done, piece by piece, between checkpoints. */
  readonly backlog?: { isEmpty(): boolean; work(clock: Clock): void };
  samples?(): Outcome["samples"];
  /** Further measurements of the finished agent, which may play episodes of the evaluation task. */
  measure?(env: Env, random: Random): Awaitable<Outcome>;
}

export interface OnlineDefinition<S extends Settings> extends Pick<
  Method<S>,
  "rehearsal" | "updates" | "parents" | "keepsParents"
> {
  agent(context: TrainingContext<S>, env: EnvSpec): OnlineAgent;
  policies(settings: S, env: EnvSpec, parents: Parents): PolicyMaker;
  /** The settings that change only how it acts. A method that has some gains the setting `alsoScore`. */
  readonly acting?: Method["settings"]["shape"];
}

const CURVE_POINTS = 50;
/** Visits are counted on tasks that report an `info.state` below this. */
const MOST_STATES = 10_000;

function train<S extends OnlineSettings & Settings>(
  context: TrainingContext<S>,
  definition: OnlineDefinition<S>,
  env: Env,
  evaluationEnv: Env,
): Training {
  const { settings, random, recorder } = context;
  const agent = definition.agent(context, env.spec);
  const makePolicy = definition.policies(settings, env.spec, context.parents);
  const starts = random.split("episodes");
  const now = {
    step: 0,
    episode: 0,
    observation: null as Observation | null,
    episodeSeed: 0,
    episodeReturn: 0,
    totalReturn: 0,
    /** The returns since the training curve's last point. */
    recent: { total: 0, episodes: 0, points: 0 },
    visits: [] as number[],
    isGoodEnough: false,
  };

  const isBusy = (): boolean => agent.backlog?.isEmpty() === false;
  const progress = (): number =>
    now.isGoodEnough ? 1 : Math.max(now.step / settings.steps, now.episode / (settings.episodes ?? Infinity));

  const policyNow = (stream: Random): Policy => inTaskUnits(makePolicy(agent.weights(), stream), env.spec);
  const scores = evaluator(evaluationEnv, settings.evaluationEpisodes, random, policyNow);

  const others = ((settings.alsoScore ?? []) as readonly string[]).map((change) => ({
    change,
    policies: definition.policies(withChange(settings, change, definition.acting ?? {}), env.spec, context.parents),
  }));

  async function otherReturns(): Promise<Outcome["metrics"]> {
    const metrics: Record<string, number> = {};
    for (const { change, policies } of others) {
      const other = evaluator(evaluationEnv, settings.evaluationEpisodes, random, (stream) =>
        inTaskUnits(policies(agent.weights(), stream), env.spec),
      );
      metrics[returnWith(change)] = await other.meanReturn(now.step);
    }
    return metrics;
  }

  async function trace(): Promise<Outcome["samples"]> {
    if (settings.traceSteps === 0) return {};
    const stream = random.split("trace");
    return traceEpisode(evaluationEnv, policyNow(stream.split("policy")), stream.uint32(), settings.traceSteps);
  }

  function endEpisode(): void {
    const { recent } = now;
    now.episode++;
    now.totalReturn += now.episodeReturn;
    recent.total += now.episodeReturn;
    recent.episodes++;
    now.episodeReturn = 0;
    const points = Math.floor(progress() * CURVE_POINTS + 1e-9);
    if (points === recent.points) return;
    recorder.curve(
      "trainingReturn",
      settings.episodes === null ? now.step : now.episode,
      recent.total / recent.episodes,
    );
    now.recent = { total: 0, episodes: 0, points };
  }

  function countVisit(state: number | undefined): void {
    if (state === undefined || !Number.isInteger(state) || state < 0 || state >= MOST_STATES) return;
    while (now.visits.length <= state) now.visits.push(0);
    now.visits[state]++;
  }

  /** False if the agent had no action to give. */
  async function takeStep(): Promise<boolean> {
    const observation = now.observation ?? (await env.reset((now.episodeSeed = starts.uint32()))).observation;
    const action = agent.act(observation, now);
    for (let axis = 0; axis < action.length; axis++) {
      if (Number.isFinite(action[axis])) continue;
      // Weights that the last update broke show here first; reporting them ends the run as diverged.
      recorder.update({ action: action[axis] });
      return false;
    }
    const step = await env.step(toTaskUnits(env.spec.action, action));
    const ended = step.terminated || step.truncated;
    now.step++;
    now.episodeReturn += step.reward;
    now.observation = ended ? null : step.observation;
    countVisit(step.info?.state);
    if (ended) endEpisode();

    const reward = settings.clipRewards ? Math.sign(step.reward) : step.reward;
    const terminated = settings.timeLimitIsTerminal ? ended : step.terminated;
    const [nextObservation, episodeSeed, interval] = [step.observation, now.episodeSeed, step.info?.interval];
    agent.observe({ observation, action, reward, nextObservation, terminated, ended, episodeSeed, interval }, now);
    return true;
  }

  async function advance(): Promise<void> {
    if (isBusy()) agent.backlog?.work(now);
    else if (!(await takeStep())) return;
    if (!isBusy() && settings.evaluateEvery !== null && now.step % settings.evaluateEvery === 0) {
      const score = await scores.meanReturn(now.step);
      recorder.curve("evaluationReturn", now.step, score);
      now.isGoodEnough = score >= (settings.stopAtReturn ?? Infinity);
    }
  }

  return {
    ...together({ agent, env, starts, scores, now: plain(now) }),
    env: env.spec,
    get progress() {
      return isBusy() ? Math.min(progress(), 0.999) : progress();
    },
    advance,
    weights: () => agent.weights(),
    async outcome() {
      const finalReturn = await scores.meanReturn(now.step);
      const own = await agent.measure?.(evaluationEnv, random.split("measurement"));
      return {
        metrics: {
          finalReturn,
          ...(scores.successRate() !== null && { successRate: Number(scores.successRate()) }),
          ...(await otherReturns()),
          ...(now.episode > 0 && { meanTrainingReturn: now.totalReturn / now.episode }),
          steps: now.step,
          episodes: now.episode,
          ...own?.metrics,
        },
        samples: {
          ...(now.visits.length > 0 && { visits: now.visits }),
          ...{ ...agent.samples?.(), ...own?.samples, ...(await trace()) },
        },
      };
    },
    close: async () => void (await Promise.all([env.close(), evaluationEnv.close()])),
  };
}

/** A method from its settings, its agent and its policy. */
export function onlineMethod<S extends OnlineSettings & Settings>(
  description: { readonly id: string; readonly title: string; readonly settings: ShapeOf<S> } & OnlineDefinition<S>,
): Method {
  const method: Method<S> = {
    id: description.id,
    title: description.title,
    settings: schemaOf<S>({
      ...description.settings,
      ...(description.acting && { alsoScore: PROBE_SETTINGS.alsoScore }),
    }),
    rehearsal: description.rehearsal,
    updates: description.updates,
    parents: description.parents,
    keepsParents: description.keepsParents,
    learnsFrom: "interaction",
    async start(context) {
      if (context.dataset !== undefined) {
        throw new InputError(`${description.id} learns by interacting with the task and takes no dataset.`);
      }
      const opened: Env[] = [];
      try {
        for (const id of [context.task, context.settings.evaluationTask ?? context.task])
          opened.push(await makeEnv(id));
        requireFixedGoal(opened[0].spec);
        requireSameSpaces(opened[0].spec, opened[1].spec, "evaluationTask");
        return train(context, description, opened[0], opened[1]);
      } catch (error) {
        for (const env of opened) await env.close();
        throw error;
      }
    },
    policy: (settings, env, weights, random, parents = {}) =>
      inTaskUnits(description.policies(settings, env, parents)(weights, random), env),
  };
  return method;
}
