import { InputError } from "../support/errors";
import { type Shape, sizeOf } from "../tensor/ndarray";

export type DatasetFormat = "d4rl" | "minari" | "ogbench" | "exorl" | "robomimic" | "generated";

/**
 * N transitions in E episodes, in the order in which they happened. Treat the arrays as read-only: transformed
 * datasets share those that they do not change.
 */
export interface Dataset {
  /** For messages: the name or path that it was loaded by. */
  readonly name: string;
  readonly format: DatasetFormat;
  /** N. */
  readonly transitions: number;
  readonly observationShape: Shape;
  /** The number of values in one observation. */
  readonly observationSize: number;
  /** 1 for discrete actions, which are stored as their index. */
  readonly actionSize: number;
  readonly actionKind: "continuous" | "discrete";
  /**
   * Row t < N is where transition t starts. Further rows hold states that start no transition, such as an episode's
   * last, so that no state is stored twice. Pixels stay bytes.
   */
  readonly observations: Float32Array | Uint8Array;
  /** [N] The row of `observations` where each transition leads. */
  readonly nextRows: Int32Array;
  /** [N, actionSize] in the task's own units. */
  readonly actions: Float32Array;
  /** [N] All 0 unless `hasRewards`. */
  readonly rewards: Float32Array;
  readonly hasRewards: boolean;
  /** [N] 1 where no value may be bootstrapped. Some recordings carry on after such a row, in the same episode. */
  readonly terminated: Uint8Array;
  /** [N] 1 on the last row of each episode that stops without terminating. */
  readonly truncated: Uint8Array;
  /** [E + 1] Episode e is rows `episodeStarts[e]` to `episodeStarts[e + 1] − 1`. */
  readonly episodeStarts: Int32Array;
  /** False where most transitions do not lead to the following row, as in shuffled data: only single steps are real. */
  readonly isSequential: boolean;
  /** The arrays that `LoadOptions.extras` asked for. Row t belongs to row t of `observations`. */
  readonly extras: Readonly<Record<string, { readonly size: number; readonly values: Float32Array }>>;
  /** What the reader had to assume or leave out, in words for the user. */
  readonly notes: readonly string[];
}

export interface LoadOptions {
  /** The task's step limit. It places the episode ends in a D4RL file that has no `timeouts`. */
  readonly timeLimit?: number;
  /** Further arrays to read, such as OGBench's `qpos` or ExORL's `physics`. */
  readonly extras?: readonly string[];
  /** Robomimic only: the entries of `obs` to join, in this order. */
  readonly observationKeys?: readonly string[];
  /** The most memory that the arrays may take. By default `REPLICATE_MAX_DATASET_GB`, or 8 GB. */
  readonly maxBytes?: number;
}

export function episodeCount(dataset: Dataset): number {
  return dataset.episodeStarts.length - 1;
}

/** The last transition of the episode that holds `row`. */
export function lastRowOfEpisode({ episodeStarts }: Dataset, row: number): number {
  let low = 0;
  let high = episodeStarts.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (episodeStarts[middle] <= row) low = middle;
    else high = middle;
  }
  return episodeStarts[high] - 1;
}

/** The first `count` episodes, sharing the arrays. */
export function firstEpisodes(dataset: Dataset, count: number): Dataset {
  if (count >= episodeCount(dataset)) return dataset;
  const transitions = dataset.episodeStarts[count];
  return {
    ...dataset,
    transitions,
    nextRows: dataset.nextRows.subarray(0, transitions),
    actions: dataset.actions.subarray(0, transitions * dataset.actionSize),
    rewards: dataset.rewards.subarray(0, transitions),
    terminated: dataset.terminated.subarray(0, transitions),
    truncated: dataset.truncated.subarray(0, transitions),
    episodeStarts: dataset.episodeStarts.subarray(0, count + 1),
  };
}

/** All but the first `count` episodes, sharing the large arrays. */
export function laterEpisodes(dataset: Dataset, count: number): Dataset {
  if (count === 0) return dataset;
  if (count >= episodeCount(dataset)) {
    const has = `it has only ${episodeCount(dataset)}`;
    throw new InputError(`Cannot skip ${count} episodes of the dataset ${JSON.stringify(dataset.name)}: ${has}.`);
  }
  const first = dataset.episodeStarts[count];
  const extras = Object.entries(dataset.extras).map(
    ([key, { size, values }]) => [key, { size, values: values.subarray(first * size) }] as const,
  );
  return {
    ...dataset,
    transitions: dataset.transitions - first,
    observations: dataset.observations.subarray(first * dataset.observationSize),
    nextRows: dataset.nextRows.slice(first).map((row) => row - first),
    actions: dataset.actions.subarray(first * dataset.actionSize),
    rewards: dataset.rewards.subarray(first),
    terminated: dataset.terminated.subarray(first),
    truncated: dataset.truncated.subarray(first),
    episodeStarts: dataset.episodeStarts.slice(count).map((row) => row - first),
    extras: Object.fromEntries(extras),
  };
}

/** Refuses data without trajectories for a `purpose` that follows them. */
export function requireSequential(dataset: Dataset, purpose: string): void {
  if (dataset.isSequential) return;
  throw new InputError(
    `The dataset ${JSON.stringify(dataset.name)} cannot give ${purpose}: most of its next states are not the ` +
      "following row. Store the transitions in the order in which they happened.",
  );
}

/** A fault in a dataset's content, worded without the dataset's name, which `loadDataset` adds. */
export class DatasetFault extends InputError {}

export function describeShape(shape: Shape): string {
  return `[${shape.join(", ")}]`;
}

/** The number of values in each row of an array of this shape. */
export function rowSizeOf(shape: Shape): number {
  return sizeOf(shape.slice(1));
}
