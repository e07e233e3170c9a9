// What TAAC and its seven baselines share: SAC's settings, a reward normaliser, and a count of the states visited.
import type { EnvSpec } from "../../envs/env";
import { InputError } from "../../support/errors";
import { clamp, sum } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import { ndarray, type NdArray, type NdData } from "../../tensor/ndarray";
import { shortWarmUp } from "../loops/off-policy";
import { type OnlineAgent, type OnlineDefinition, onlineMethod } from "../loops/online";
import type { Method, Settings } from "../method";
import { SAC_SETTINGS, type SacSettings } from "../sac";
import { count, optionalPositive, optionalReals, type ShapeOf, share, type ValuesOf, withDefaults } from "../settings";
import { continuousSize, vectorSize } from "../spaces";

const { targetEntropy: _target, sampleActions: _sampling, ...COMMON } = SAC_SETTINGS;

/** Table 6, for the simple control tasks. */
export const BACKBONE_SETTINGS = {
  ...withDefaults(COMMON, { learningRate: 1e-4, bufferSize: 100_000, learningStarts: 10_000, evaluateEvery: 2500 }),
  rounds: count(1, "Updates each time", 1, 10_000),
  reach: count(3, "N: the steps of a hold, or the most that a target looks ahead", 1, 100),
  actionShare: share(0.1, "δ: the target entropy is that of a uniform law on this share of each action axis"),
  rewardClip: optionalPositive(5, "Standardised rewards are clipped to ± this; null leaves rewards as they are"),
  coverage: optionalReals("The ranges of the first two observations, as four numbers, over which to count visits"),
};
export type BackboneSettings = ValuesOf<typeof BACKBONE_SETTINGS>;

export const CHOICE_SETTINGS = {
  choiceShare: share(0.05, "δ: the target entropy of the discrete choice is that of straying from the best this often"),
};

/** Eq. (14) */
export const actionEntropyTarget = (size: number, actionShare: number): number => size * Math.log(2 * actionShare);

/** Eq. (15) */
export function choiceEntropyTarget(choices: number, stray: number): number {
  return choices === 1
    ? 0
    : -stray * Math.log(stray / (choices - 1)) - (stray < 1 ? (1 - stray) * Math.log1p(-stray) : 0);
}

export function asSac(settings: BackboneSettings, env: EnvSpec): SacSettings {
  const targetEntropy = actionEntropyTarget(continuousSize(env), settings.actionShare);
  return { ...settings, targetEntropy, sampleActions: false };
}

export interface RewardNormaliser extends Resumable {
  /** @param spans Σ γᵗ, where each reward is a discounted sum over several steps */
  normalise(rewards: NdArray<NdData>, spans?: NdArray<NdData>): NdArray;
}

const RECENCY = 8;

/** Appendix I.1. Each batch moves the moments, and is then standardised by them. */
export function rewardNormaliser(clip: number | null): RewardNormaliser {
  const moments = { first: 0, second: 0, batches: 0 };
  return {
    ...plain(moments),
    normalise({ data, shape }, spans) {
      if (clip === null) return ndarray(Float32Array.from(data), shape);
      const spanOf = (row: number): number => spans?.data[row] ?? 1;
      const each = Array.from(data, (reward, row) => reward / spanOf(row));
      const rate = RECENCY / (moments.batches++ + RECENCY);
      moments.first += rate * (sum(each) / each.length - moments.first);
      moments.second += rate * (sum(each.map((reward) => reward * reward)) / each.length - moments.second);
      const spread = Math.sqrt(Math.max(0, moments.second - moments.first ** 2) + 1e-10);
      return ndarray(
        each.map((reward, row) => spanOf(row) * clamp((reward - moments.first) / spread, -clip, clip)),
        shape,
      );
    },
  };
}

export const COVERAGE_SIDE = 30;

function countingVisits(agent: OnlineAgent, ranges: readonly number[], env: EnvSpec): OnlineAgent {
  if (ranges.length !== 4 || !(ranges[0] < ranges[1] && ranges[2] < ranges[3]) || vectorSize(env) < 2) {
    throw new InputError("coverage takes the least and the most of the first observation, and then of the second.");
  }
  const now = { visits: new Int32Array(COVERAGE_SIDE ** 2) };
  const cellOf = (value: number, least: number, most: number): number =>
    clamp(Math.floor((COVERAGE_SIDE * (value - least)) / (most - least)), 0, COVERAGE_SIDE - 1);
  return {
    ...agent,
    ...together({ agent, now: plain(now) }),
    observe(experience, clock) {
      const [x, y] = experience.nextObservation;
      now.visits[cellOf(x, ranges[0], ranges[1]) + COVERAGE_SIDE * cellOf(y, ranges[2], ranges[3])]++;
      agent.observe(experience, clock);
    },
    samples: () => ({ visits: Array.from(now.visits) }),
  };
}

export function repeatingMethod<S extends BackboneSettings & Settings>(
  definition: { readonly id: string; readonly title: string; readonly settings: ShapeOf<S> } & OnlineDefinition<S>,
): Method {
  return onlineMethod<S>({
    ...definition,
    agent(context, env) {
      const [agent, { coverage }] = [definition.agent(context, env), context.settings];
      return coverage.length === 0 ? agent : countingVisits(agent, coverage, env);
    },
    rehearsal: shortWarmUp,
  });
}
