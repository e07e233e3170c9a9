// Offline to online: an agent that learned from a dataset plays the task, and goes on learning from both.
import type { PlayedStep } from "../../datasets/chunks";
import type { RewardMap } from "../../datasets/transforms";
import type { Action, Env, Observation } from "../../envs/env";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import type { Random } from "../../tensor/random";
import type { Weights } from "../method";
import { count, flag } from "../settings";
import { continuousSize, toTaskUnits } from "../spaces";
import { playable } from "./rollout";
import { asAgentSees } from "./units";

export const FINE_TUNING_SETTINGS = {
  online: flag(false, "Play one step of the task before each update, and learn from those steps too"),
  learningStarts: count(5000, "When online, the steps before the first update", 0),
};

/** All in the agent's units. */
export interface Explorer {
  /** One action or several in a row, which are all played unless the episode ends. */
  explore(observation: Observation): Action;
  observe(step: PlayedStep): void;
  isReady(step: number): boolean;
}

export interface Interaction extends Resumable {
  playStep(): Promise<void>;
}

export function interaction(
  env: Env,
  explorer: Explorer,
  { statistics, rewardMap }: { readonly statistics: Weights; readonly rewardMap: RewardMap },
  random: Random,
): Interaction {
  const [starts, size] = [random.split("episodes"), continuousSize(env.spec)];
  const now = { observation: null as Observation | null, pending: [] as number[] };
  return {
    ...together({ env, starts, now: plain(now) }),
    async playStep() {
      const observation = now.observation ?? asAgentSees((await env.reset(starts.uint32())).observation, statistics);
      const planned = now.pending.length > 0 ? now.pending : playable(explorer.explore(observation));
      const action = planned.slice(0, size);
      const {
        reward,
        terminated,
        truncated,
        observation: arrival,
      } = await env.step(toTaskUnits(env.spec.action, action));
      const [nextObservation, ended] = [asAgentSees(arrival, statistics), terminated || truncated];
      explorer.observe({
        observation,
        action,
        reward: rewardMap.scale * reward + rewardMap.shift,
        nextObservation,
        terminated,
        ended,
      });
      Object.assign(
        now,
        ended ? { observation: null, pending: [] } : { observation: nextObservation, pending: planned.slice(size) },
      );
    },
  };
}
