import { InputError } from "../support/errors";
import type { NdArray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { allocateBatch, checkRows, copyRows } from "./batches";
import { type Dataset, lastRowOfEpisode, requireSequential } from "./dataset";

/** The probabilities of OGBench's kinds of hindsight goal (Park et al., 2025) for row t of an episode that ends at f. */
export interface GoalMix {
  /** Row t itself. */
  readonly current: number;
  /** Row min(t + n, f), where n ≥ 1 is geometric with success probability 1 − γ. */
  readonly geometric: number;
  /** The row nearest to a uniform point between min(t + 1, f) and f, so that both ends have half the weight. */
  readonly trajectory: number;
  /** Any row of the dataset: the one kind that may lie in another episode. */
  readonly random: number;
}

/** OGBench's defaults for training a value function and a policy. */
export const VALUE_GOALS: GoalMix = { current: 0.2, geometric: 0.5, trajectory: 0, random: 0.3 };
export const ACTOR_GOALS: GoalMix = { current: 0, geometric: 0, trajectory: 1, random: 0 };

export type GoalBatch = {
  /** [B, …observationShape] */
  readonly goal: NdArray;
  /** [B] 0 where the goal is the row itself, and −1 elsewhere. Equal states in different rows do not count. */
  readonly reward: NdArray;
  /** [B] 1 where the goal is the row itself. */
  readonly terminated: NdArray;
};

/** A goal's row for each of `rows`. `discount` is the γ of geometric goals. */
export function sampleGoalRows(
  dataset: Dataset,
  random: Random,
  rows: ArrayLike<number>,
  mix: GoalMix,
  discount: number,
): Int32Array {
  checkMix(mix, discount);
  if (mix.geometric + mix.trajectory > 0) requireSequential(dataset, "future goals");
  checkRows(rows, dataset.transitions);
  const total = mix.current + mix.geometric + mix.trajectory + mix.random;
  const logDiscount = Math.log(discount);
  const goals = new Int32Array(rows.length);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const draw = random.uniform(0, total);
    if (draw < mix.current) goals[index] = row;
    else if (draw < mix.current + mix.geometric) {
      const offset = 1 + Math.floor(Math.log(1 - random.uniform()) / logDiscount);
      goals[index] = Math.min(row + offset, lastRowOfEpisode(dataset, row));
    } else if (draw < mix.current + mix.geometric + mix.trajectory) {
      const last = lastRowOfEpisode(dataset, row);
      goals[index] = Math.round(random.uniform(Math.min(row + 1, last), last));
    } else goals[index] = random.integer(dataset.transitions);
  }
  return goals;
}

/** Its `reward` and `terminated` replace those of the transitions at `rows`. */
export function gatherGoals(dataset: Dataset, rows: ArrayLike<number>, goalRows: ArrayLike<number>): GoalBatch {
  if (rows.length !== goalRows.length) throw new Error(`There are ${rows.length} rows but ${goalRows.length} goals.`);
  checkRows(goalRows, dataset.observations.length / dataset.observationSize);
  const batch = allocateBatch(rows.length, { goal: dataset.observationShape, reward: [], terminated: [] });
  copyRows(dataset.observations, goalRows, dataset.observationSize, batch.goal.data);
  for (let index = 0; index < rows.length; index++) {
    const success = Number(rows[index] === goalRows[index]);
    batch.reward.data[index] = success - 1;
    batch.terminated.data[index] = success;
  }
  return batch;
}

export function sampleGoals(
  dataset: Dataset,
  random: Random,
  rows: ArrayLike<number>,
  mix: GoalMix,
  discount: number,
): GoalBatch {
  return gatherGoals(dataset, rows, sampleGoalRows(dataset, random, rows, mix, discount));
}

function checkMix({ current, geometric, trajectory, random }: GoalMix, discount: number): void {
  const shares = [current, geometric, trajectory, random];
  if (!(Math.min(...shares) >= 0 && Math.abs(current + geometric + trajectory + random - 1) < 1e-6)) {
    throw new InputError(`Goal probabilities must not be negative and must add up to 1, unlike ${shares.join(", ")}.`);
  }
  if (geometric > 0 && !(discount >= 0 && discount < 1)) {
    throw new InputError(`Geometric goals need a discount of at least 0 and below 1, not ${discount}.`);
  }
}
