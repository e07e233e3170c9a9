import { type NdArray, type Shape, sizeOf } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import type { Dataset } from "./dataset";

/** Below this many values, a loop copies a row faster than making a view of it does. */
const SHORT_ROW = 24;

export type TransitionBatch = {
  /** [B, …observationShape] */
  readonly observation: NdArray;
  /** [B, actionSize] */
  readonly action: NdArray;
  /** [B] */
  readonly reward: NdArray;
  /** [B, …observationShape] */
  readonly nextObservation: NdArray;
  /** [B] 1 where no value may be bootstrapped; a time limit gives 0. */
  readonly terminated: NdArray;
};

/** Transitions drawn uniformly, with replacement, for the `gather` functions. */
export function sampleRows(dataset: Dataset, random: Random, count: number): Int32Array {
  const rows = new Int32Array(count);
  for (let index = 0; index < count; index++) rows[index] = random.integer(dataset.transitions);
  return rows;
}

export function sampleTransitions(dataset: Dataset, random: Random, count: number): TransitionBatch {
  return gatherTransitions(dataset, sampleRows(dataset, random, count));
}

export function gatherTransitions(dataset: Dataset, rows: ArrayLike<number>): TransitionBatch {
  checkRows(rows, dataset.transitions);
  const { observationShape, observationSize, actionSize, observations, nextRows } = dataset;
  const batch = allocateBatch(rows.length, {
    observation: observationShape,
    action: [actionSize],
    reward: [],
    nextObservation: observationShape,
    terminated: [],
  });
  const next = new Int32Array(rows.length);
  const [rewards, terminated] = [batch.reward.data, batch.terminated.data];
  for (let index = 0; index < next.length; index++) {
    const row = rows[index];
    next[index] = nextRows[row];
    rewards[index] = dataset.rewards[row];
    terminated[index] = dataset.terminated[row];
  }
  copyRows(observations, rows, observationSize, batch.observation.data);
  copyRows(observations, next, observationSize, batch.nextObservation.data);
  copyRows(dataset.actions, rows, actionSize, batch.action.data);
  return batch;
}

/** [B, …observationShape] from any rows of `dataset.observations`, next rows included. */
export function gatherObservations(dataset: Dataset, rows: ArrayLike<number>): NdArray {
  checkRows(rows, dataset.observations.length / dataset.observationSize);
  const { observation } = allocateBatch(rows.length, { observation: dataset.observationShape });
  copyRows(dataset.observations, rows, dataset.observationSize, observation.data);
  return observation;
}

export function checkRows(rows: ArrayLike<number>, count: number): void {
  for (let index = 0; index < rows.length; index++) {
    if (rows[index] >>> 0 !== rows[index] || rows[index] >= count) {
      throw new Error(`Row ${rows[index]} is not one of the dataset's ${count} rows.`);
    }
  }
}

/** Zeroed arrays of `count` rows in one allocation, which costs about as much as copying a small batch. */
export function allocateBatch<Name extends string>(
  count: number,
  rowShapes: Readonly<Record<Name, Shape>>,
): Record<Name, NdArray> {
  let length = 0;
  for (const name in rowShapes) length += count * sizeOf(rowShapes[name]);
  const memory = new Float32Array(length);
  const batch = {} as Record<Name, NdArray>;
  let start = 0;
  for (const name in rowShapes) {
    const end = start + count * sizeOf(rowShapes[name]);
    batch[name] = { data: memory.subarray(start, end), shape: [count, ...rowShapes[name]] };
    start = end;
  }
  return batch;
}

export function copyRows(
  source: Float32Array | Uint8Array,
  rows: ArrayLike<number>,
  width: number,
  target: Float32Array | Uint8Array,
): void {
  const count = rows.length;
  // Both ends of every row come first: in so short a loop the processor overlaps their waits for memory.
  for (let index = 0; index < count; index++) {
    const from = rows[index] * width;
    target[index * width] = source[from];
    target[(index + 1) * width - 1] = source[from + width - 1];
  }
  for (let index = 0; index < count; index++) {
    const from = rows[index] * width;
    const to = index * width;
    if (width > SHORT_ROW) target.set(source.subarray(from, from + width), to);
    else for (let entry = 1; entry < width - 1; entry++) target[to + entry] = source[from + entry];
  }
}
