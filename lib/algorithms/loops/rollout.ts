import type { Action, Env, EnvSpec, ResetOptions, Step } from "../../envs/env";
import { plain } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import type { Random } from "../../tensor/random";
import type { Policy } from "../method";
import { hasImages } from "../spaces";

/** Where a task has no time limit of its own, a good policy might otherwise be evaluated for ever. */
const LONGEST_EPISODE = 100_000;

export const episodeLimit = (env: EnvSpec): number => env.timeLimit ?? LONGEST_EPISODE;

/** A task's fixed pairs of start and goal take turns. */
export function turnOf({ taskCount }: EnvSpec, episode: number): ResetOptions | undefined {
  return taskCount === undefined ? undefined : { task_id: 1 + (episode % taskCount) };
}

/** A diverged policy is scored like any other, and a task refuses NaN, so it does nothing instead. */
export const playable = (action: Action): number[] =>
  Array.from(action, (value) => (Number.isFinite(value) ? value : 0));

/** Plays one episode and returns its undiscounted return. */
export async function playEpisode(
  env: Env,
  policy: Policy,
  seed: number,
  onStep?: (step: Step, action: Action) => void,
  options?: ResetOptions,
): Promise<number> {
  const start = await env.reset(seed, options);
  let { observation } = start;
  policy.reset(start.goal);
  let [total, elapsed] = [0, undefined as number | undefined];
  for (let steps = 0; steps < episodeLimit(env.spec); steps++) {
    const action = playable(policy.act(observation, elapsed));
    const step = await env.step(action);
    onStep?.(step, action);
    total += step.reward;
    if (step.terminated || step.truncated) break;
    [observation, elapsed] = [step.observation, step.info?.interval];
  }
  return total;
}

/** Scores the policy of a training's present step, once however often it is asked. */
export interface Evaluator extends Resumable {
  meanReturn(step: number): Promise<number>;
  /** The share of those episodes whose last step reported `success`, `is_success` or `solved`; null if the task reports none. */
  successRate(): number | null;
}

export function evaluator(
  env: Env,
  episodes: number,
  random: Random,
  policyNow: (random: Random) => Policy,
): Evaluator {
  const last = { step: -1, score: 0, successRate: null as number | null };
  return {
    ...plain(last),
    successRate: () => last.successRate,
    async meanReturn(step) {
      if (last.step === step) return last.score;
      // Every method meets the same starts at the same step, and evaluating never disturbs training's streams.
      const stream = random.split("evaluation").split(step);
      const [policy, starts] = [policyNow(stream.split("policy")), stream.split("starts")];
      let total = 0;
      const successes: number[] = [];
      for (let episode = 0; episode < episodes; episode++) {
        const note = ({ info }: Step): void => {
          const success = info?.success ?? info?.is_success ?? info?.solved;
          if (success !== undefined) successes[episode] = success;
        };
        total += await playEpisode(env, policy, starts.uint32(), note, turnOf(env.spec, episode));
      }
      const successRate = successes.length > 0 ? successes.reduce((a, b) => a + b) / episodes : null;
      return Object.assign(last, { step, score: total / episodes, successRate }).score;
    },
  };
}

/**
 * The first `steps` steps of an episode, for a figure: each action, and the state or observation that it led to.
 * Images are left out.
 */
export async function traceEpisode(
  env: Env,
  policy: Policy,
  seed: number,
  steps: number,
): Promise<Record<string, number[]>> {
  const trace = { tracedActions: [] as number[], tracedStates: [] as number[] };
  let taken = 0;
  await playEpisode(
    env,
    policy,
    seed,
    ({ observation, info }, action) => {
      if (taken++ >= steps) return;
      trace.tracedActions.push(...Array.from(action));
      if (info?.state !== undefined) trace.tracedStates.push(info.state);
      else if (!hasImages(env.spec)) trace.tracedStates.push(...observation);
    },
    turnOf(env.spec, 0),
  );
  return trace;
}
