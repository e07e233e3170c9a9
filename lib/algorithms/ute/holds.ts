import type { Observation } from "../../envs/env";

/** An earlier step of the running hold, with what has been gathered since. */
export type HoldStart = {
  readonly observation: Observation;
  readonly length: number;
  readonly reward: number;
  readonly discount: number;
};

/**
 * Carries every start of a hold one step further, and adds the start of this step. Each of the results is a hold in
 * its own right that ends here, so a hold of j steps yields j(j + 1)/2 records in all.
 * @param discount γ, or 0 if this step terminated the episode
 */
export function extendHold(
  starts: readonly HoldStart[],
  observation: Observation,
  reward: number,
  discount: number,
): HoldStart[] {
  return [...starts, { observation, length: 0, reward: 0, discount: 1 }].map((start) => ({
    observation: start.observation,
    length: start.length + 1,
    reward: start.reward + start.discount * reward,
    discount: start.discount * discount,
  }));
}

/**
 * The condition of Eq. (5): a stored hold follows today's policy, and so needs no off-policy correction, if it is
 * no longer than the hold that the extension policy would now choose.
 * @returns the positions of the first `most` such holds
 */
export function followingPolicy(stored: ArrayLike<number>, chosen: ArrayLike<number>, most: number): number[] {
  const kept: number[] = [];
  for (let row = 0; row < stored.length && kept.length < most; row++) if (stored[row] <= chosen[row]) kept.push(row);
  return kept;
}
