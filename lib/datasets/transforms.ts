import type { ContinuousSpace } from "../envs/env";
import { InputError, unknownName } from "../support/errors";
import type { Dataset } from "./dataset";
import { episodeReturns, type ObservationStatistics, spreadOf } from "./summary";

export const REWARD_TRANSFORMS = ["none", "iql-range", "minus-one"] as const;
export type RewardTransform = (typeof REWARD_TRANSFORMS)[number];

/** r ↦ scale · r + shift */
export interface RewardMap {
  readonly scale: number;
  readonly shift: number;
}

/**
 * The map that applies a named transform and then multiplies by `scale`. Online fine-tuning needs it for new rewards.
 * `iql-range` is r · 1000 / (best − worst episode return), as in Kostrikov et al. (2022); `minus-one` is r − 1.
 */
export function rewardMap(dataset: Dataset, transform: RewardTransform, scale: number = 1): RewardMap {
  if (!REWARD_TRANSFORMS.includes(transform)) throw unknownName("reward transform", transform, REWARD_TRANSFORMS);
  if (transform !== "iql-range") return { scale, shift: transform === "minus-one" ? -scale : 0 };
  const { min, max } = spreadOf(episodeReturns(dataset));
  if (max === min) {
    throw new InputError(
      `"iql-range" divides by the range of episode returns, but every episode of ${JSON.stringify(dataset.name)} returns ${max}. Choose another reward transform.`,
    );
  }
  return { scale: (scale * 1000) / (max - min), shift: 0 };
}

export function transformRewards(dataset: Dataset, transform: RewardTransform | RewardMap, scale: number = 1): Dataset {
  const map =
    typeof transform === "string"
      ? rewardMap(dataset, transform, scale)
      : { scale: scale * transform.scale, shift: scale * transform.shift };
  if (map.scale === 1 && map.shift === 0) return dataset;
  if (!dataset.hasRewards)
    throw new InputError(`The dataset ${JSON.stringify(dataset.name)} has no rewards to transform.`);
  return relabelRewards(
    dataset,
    dataset.rewards.map((reward) => map.scale * reward + map.shift),
  );
}

/** The same transitions under another task's rewards and, if given, its terminations. Episodes keep their rows. */
export function relabelRewards(
  dataset: Dataset,
  rewards: Float32Array,
  terminated: Uint8Array = dataset.terminated,
): Dataset {
  if (rewards.length !== dataset.transitions || terminated.length !== dataset.transitions) {
    throw new InputError(
      `${dataset.transitions} transitions cannot take ${rewards.length} rewards and ${terminated.length} flags.`,
    );
  }
  const bad = rewards.findIndex((reward) => !Number.isFinite(reward));
  if (bad >= 0) throw new InputError(`The new reward of transition ${bad} is ${rewards[bad]}. Rewards must be finite.`);
  const truncated = new Uint8Array(dataset.transitions);
  for (const end of dataset.episodeStarts.subarray(1)) truncated[end - 1] = terminated[end - 1] ? 0 : 1;
  return { ...dataset, rewards, hasRewards: true, terminated, truncated };
}

/** (s − mean) / (std + ε) for every state, in a copy. A policy must do the same to what it observes. */
export function standardiseObservations(
  dataset: Dataset,
  { mean, std }: ObservationStatistics,
  epsilon: number = 1e-3,
): Dataset {
  const size = dataset.observationSize;
  const observations = new Float32Array(dataset.observations.length);
  for (let start = 0; start < observations.length; start += size) {
    for (let column = 0; column < size; column++) {
      observations[start + column] = (dataset.observations[start + column] - mean[column]) / (std[column] + epsilon);
    }
  }
  return { ...dataset, observations };
}

/** Maps the task's action bounds to ±1 and clips to ±(1 − margin), in a copy. */
export function actionsInUnitRange(dataset: Dataset, { low, high }: ContinuousSpace, margin: number = 0): Dataset {
  const actions = dataset.actions.map((action, index) => {
    const column = index % dataset.actionSize;
    const range = high[column] - low[column];
    const unit = range > 0 ? (2 * action - low[column] - high[column]) / range : 0;
    return Math.max(margin - 1, Math.min(1 - margin, unit));
  });
  return { ...dataset, actions };
}
