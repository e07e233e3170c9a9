import { InputError } from "../support/errors";
import type { NdArray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { allocateBatch, checkRows, copyRows, sampleRows } from "./batches";
import { type Dataset, requireSequential } from "./dataset";

export interface WindowOptions {
  /** n, the most steps in a window. */
  readonly steps: number;
  /** γ. */
  readonly discount: number;
}

/** Windows of k ≤ n steps, whose value target is `return + discount · V(nextObservation)`. */
export type WindowBatch = {
  /** [B, …observationShape] s_t */
  readonly observation: NdArray;
  /** [B, actionSize] a_t */
  readonly action: NdArray;
  /** [B] Σ_{i<k} γ^i r_{t+i} */
  readonly return: NdArray;
  /** [B] γ^k, or 0 if the last step terminated. */
  readonly discount: NdArray;
  /** [B, …observationShape] s_{t+k} */
  readonly nextObservation: NdArray;
  /** [B] k, which is below n where the episode terminates or is cut sooner. */
  readonly steps: NdArray;
};

export function sampleWindows(dataset: Dataset, random: Random, count: number, options: WindowOptions): WindowBatch {
  return gatherWindows(dataset, sampleRows(dataset, random, count), options);
}

export function gatherWindows(
  dataset: Dataset,
  rows: ArrayLike<number>,
  { steps, discount }: WindowOptions,
): WindowBatch {
  checkSteps(dataset, steps);
  if (!(discount >= 0 && discount <= 1)) throw new InputError(`A discount must be from 0 to 1, not ${discount}.`);
  checkRows(rows, dataset.transitions);
  const { observationShape, observationSize, actionSize } = dataset;
  const batch = allocateBatch(rows.length, {
    observation: observationShape,
    action: [actionSize],
    return: [],
    discount: [],
    nextObservation: observationShape,
    steps: [],
  });
  const next = new Int32Array(rows.length);
  for (let index = 0; index < rows.length; index++) {
    const last = lastRowOfWindow(dataset, rows[index], steps);
    let sum = 0;
    let weight = 1;
    for (let row = rows[index]; row <= last; row++, weight *= discount) sum += weight * dataset.rewards[row];
    batch.return.data[index] = sum;
    batch.discount.data[index] = dataset.terminated[last] ? 0 : weight;
    batch.steps.data[index] = last - rows[index] + 1;
    next[index] = dataset.nextRows[last];
  }
  copyRows(dataset.observations, rows, observationSize, batch.observation.data);
  copyRows(dataset.observations, next, observationSize, batch.nextObservation.data);
  copyRows(dataset.actions, rows, actionSize, batch.action.data);
  return batch;
}

/** The actions of the same windows: `actions` [B, n, actionSize] and `valid` [B, n], both 0 past a window's end. */
export function gatherActionChunks(
  dataset: Dataset,
  rows: ArrayLike<number>,
  steps: number,
): { readonly actions: NdArray; readonly valid: NdArray } {
  checkSteps(dataset, steps);
  checkRows(rows, dataset.transitions);
  const { actionSize } = dataset;
  const batch = allocateBatch(rows.length, { actions: [steps, actionSize], valid: [steps] });
  for (let index = 0; index < rows.length; index++) {
    const length = lastRowOfWindow(dataset, rows[index], steps) - rows[index] + 1;
    for (let step = 0; step < length; step++) batch.valid.data[index * steps + step] = 1;
    for (let entry = 0; entry < length * actionSize; entry++) {
      batch.actions.data[index * steps * actionSize + entry] = dataset.actions[rows[index] * actionSize + entry];
    }
  }
  return batch;
}

function lastRowOfWindow({ terminated, truncated }: Dataset, first: number, steps: number): number {
  let last = first;
  while (last < first + steps - 1 && !terminated[last] && !truncated[last]) last++;
  return last;
}

function checkSteps(dataset: Dataset, steps: number): void {
  if (steps > 1) requireSequential(dataset, "windows of several steps");
  if (!(Number.isInteger(steps) && steps >= 1))
    throw new InputError(`A window needs a whole number of steps from 1 up, not ${steps}.`);
}
