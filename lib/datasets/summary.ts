import { type Dataset, type DatasetFormat, episodeCount } from "./dataset";

export interface ObservationStatistics {
  readonly mean: Float32Array;
  /** The population standard deviation, which is 0 for a constant column. */
  readonly std: Float32Array;
}

/** Of the states that start a transition, for each column. Two passes in double precision, so large means do no harm. */
export function observationStatistics({
  observations,
  observationSize: size,
  transitions,
}: Dataset): ObservationStatistics {
  const sums = new Float64Array(size);
  const squares = new Float64Array(size);
  for (let start = 0; start < transitions * size; start += size) {
    for (let column = 0; column < size; column++) sums[column] += observations[start + column];
  }
  const mean = sums.map((sum) => sum / transitions);
  for (let start = 0; start < transitions * size; start += size) {
    for (let column = 0; column < size; column++) {
      const deviation = observations[start + column] - mean[column];
      squares[column] += deviation * deviation;
    }
  }
  return { mean: Float32Array.from(mean), std: Float32Array.from(squares, (sum) => Math.sqrt(sum / transitions)) };
}

export type ObservationRange = { readonly low: Float32Array; readonly high: Float32Array };

/** The least and the most of each entry, over all stored states. */
export function observationRange({ observations, observationSize: size }: Dataset): ObservationRange {
  const [low, high] = [Infinity, -Infinity].map((start) => new Float32Array(size).fill(start));
  for (let index = 0; index < observations.length; index++) {
    low[index % size] = Math.min(low[index % size], observations[index]);
    high[index % size] = Math.max(high[index % size], observations[index]);
  }
  return { low, high };
}

/** Undiscounted, over each episode's transitions. A last episode that was cut short counts too. */
export function episodeReturns(dataset: Dataset): Float64Array {
  const { episodeStarts, rewards } = dataset;
  const returns = new Float64Array(episodeCount(dataset));
  for (let episode = 0; episode < returns.length; episode++) {
    for (let row = episodeStarts[episode]; row < episodeStarts[episode + 1]; row++) returns[episode] += rewards[row];
  }
  return returns;
}

export interface Spread {
  readonly min: number;
  readonly mean: number;
  readonly max: number;
}

export function spreadOf(values: ArrayLike<number>): Spread {
  let [min, sum, max] = [Infinity, 0, -Infinity];
  for (let index = 0; index < values.length; index++) {
    min = Math.min(min, values[index]);
    max = Math.max(max, values[index]);
    sum += values[index];
  }
  return { min, mean: sum / values.length, max };
}

export interface DatasetSummary {
  readonly format: DatasetFormat;
  readonly transitions: number;
  readonly episodes: number;
  /** Transitions that terminate. */
  readonly terminals: number;
  /** Episodes that stop without terminating. */
  readonly truncations: number;
  readonly observationSize: number;
  readonly observationShape: readonly number[];
  readonly actionSize: number;
  readonly actionKind: Dataset["actionKind"];
  readonly actionValues: Spread;
  readonly episodeLength: Spread;
  /** Null for a dataset without rewards. */
  readonly episodeReturn: Spread | null;
  readonly notes: readonly string[];
}

export function summariseDataset(dataset: Dataset): DatasetSummary {
  const { format, transitions, observationSize, observationShape, actionSize, actionKind, episodeStarts } = dataset;
  const count = (flags: Uint8Array): number => flags.reduce((sum, flag) => sum + flag, 0);
  return {
    format,
    transitions,
    episodes: episodeCount(dataset),
    terminals: count(dataset.terminated),
    truncations: count(dataset.truncated),
    observationSize,
    observationShape,
    actionSize,
    actionKind,
    actionValues: spreadOf(dataset.actions),
    episodeLength: spreadOf(episodeStarts.subarray(1).map((end, episode) => end - episodeStarts[episode])),
    episodeReturn: dataset.hasRewards ? spreadOf(episodeReturns(dataset)) : null,
    notes: dataset.notes,
  };
}
