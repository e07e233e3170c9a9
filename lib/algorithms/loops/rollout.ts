import type { Env, Step } from "../../envs/env";
import type { Random } from "../../tensor/random";
import type { Policy } from "../method";

/** Where a task has no time limit of its own, a good policy might otherwise be evaluated for ever. */
const LONGEST_EPISODE = 100_000;

/** Plays one episode and returns its undiscounted return. */
export async function playEpisode(
  env: Env,
  policy: Policy,
  seed: number,
  onStep?: (step: Step) => void,
): Promise<number> {
  let { observation } = await env.reset(seed);
  policy.reset();
  let total = 0;
  for (let steps = 0; steps < (env.spec.timeLimit ?? LONGEST_EPISODE); steps++) {
    const action = policy.act(observation);
    // A diverged policy is scored like any other, and a task refuses NaN, so it does nothing instead.
    const step = await env.step(Array.from(action, (value) => (Number.isFinite(value) ? value : 0)));
    onStep?.(step);
    total += step.reward;
    if (step.terminated || step.truncated) break;
    observation = step.observation;
  }
  return total;
}

/** The mean return over `episodes` episodes, whose starts depend on `starts` alone. */
export async function meanReturn(env: Env, policy: Policy, episodes: number, starts: Random): Promise<number> {
  let total = 0;
  for (let episode = 0; episode < episodes; episode++) total += await playEpisode(env, policy, starts.uint32());
  return total / episodes;
}
