// Transitions with the action that the data took next.
import { InputError } from "../support/errors";
import { type NdArray, zeros } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { copyRows, gatherTransitions, type TransitionBatch } from "./batches";
import { type Dataset, requireSequential } from "./dataset";

export type SarsaBatch = TransitionBatch & {
  /** [B, actionSize] After an episode's terminal step, that step's own action stands in. */
  readonly nextAction: NdArray;
};

const continues = ({ nextRows, truncated, transitions }: Dataset, row: number): boolean =>
  nextRows[row] === row + 1 && row + 1 < transitions && !truncated[row];

export function gatherSarsa(dataset: Dataset, rows: Int32Array): SarsaBatch {
  const nextAction = zeros([rows.length, dataset.actionSize]);
  copyRows(
    dataset.actions,
    rows.map((row) => row + Number(continues(dataset, row))),
    dataset.actionSize,
    nextAction.data,
  );
  return { ...gatherTransitions(dataset, rows), nextAction };
}

/**
 * Draws uniformly among the rows that a next action follows. Data without any is refused at once.
 * @param withTerminals also among terminal steps, which need none
 */
export function sarsaRows(dataset: Dataset, withTerminals: boolean): (random: Random, count: number) => Int32Array {
  requireSequential(dataset, "next actions");
  const usable = new Int32Array(dataset.transitions)
    .map((_, row) => row)
    .filter((row) => continues(dataset, row) || (withTerminals && dataset.terminated[row] === 1));
  if (usable.length === 0) {
    throw new InputError(
      `The dataset ${JSON.stringify(dataset.name)} cannot give next actions: each episode has one step.`,
    );
  }
  return (random, count) => new Int32Array(count).map(() => usable[random.integer(usable.length)]);
}
