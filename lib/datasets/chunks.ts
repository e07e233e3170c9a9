// Transitions whose action is several steps long, from a dataset and from the steps that are played after it.
import { InputError } from "../support/errors";
import type { Resumable } from "../support/snapshot";
import type { NdArray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { allocateBatch } from "./batches";
import { type Dataset, episodeCount, requireSequential } from "./dataset";

/** `action` is [B, H · A], `reward` the discounted sum, and `discount` γᴴ, or 0 if any of the steps terminated. */
export type ChunkBatch = Readonly<
  Record<"observation" | "action" | "reward" | "discount" | "nextObservation", NdArray>
>;

export interface PlayedStep {
  readonly observation: ArrayLike<number>;
  readonly action: ArrayLike<number>;
  readonly reward: number;
  readonly nextObservation: ArrayLike<number>;
  readonly terminated: boolean;
  readonly ended: boolean;
}

/** `starts` holds the first row of each chunk that lies within one episode. */
type Steps = Pick<Dataset, "observations" | "nextRows" | "actions" | "rewards" | "terminated"> & {
  readonly starts: Int32Array;
};

type SavedChunks = {
  readonly counts: readonly number[];
  readonly arrays: readonly (Float32Array | Uint8Array | Int32Array)[];
};

function chunkStarts(dataset: Dataset, length: number): Int32Array {
  if (length > 1) requireSequential(dataset, "chunks of several actions");
  const starts = new Int32Array(dataset.transitions);
  let count = 0;
  for (let episode = 0; episode < episodeCount(dataset); episode++) {
    for (let row = dataset.episodeStarts[episode]; row + length <= dataset.episodeStarts[episode + 1]; row++)
      starts[count++] = row;
  }
  if (count > 0) return starts.subarray(0, count);
  throw new InputError(`No episode of the dataset ${JSON.stringify(dataset.name)} has ${length} steps. Lower chunk.`);
}

/** Draws uniformly over all chunks, stored or played. Nothing is ever dropped. */
export class ChunkStore implements Resumable<SavedChunks> {
  private readonly stored: Steps;
  private readonly played: Steps;
  private steps = 0;
  private chunks = 0;
  private stepsOfEpisode = 0;

  /** @param capacity the most steps that will be added */
  constructor(
    private readonly dataset: Dataset,
    private readonly options: { readonly chunk: number; readonly discount: number },
    private readonly capacity: number = 0,
  ) {
    this.stored = { ...dataset, starts: chunkStarts(dataset, options.chunk) };
    this.played = {
      observations: new Float32Array(2 * capacity * dataset.observationSize),
      nextRows: new Int32Array(capacity).map((_, row) => capacity + row),
      actions: new Float32Array(capacity * dataset.actionSize),
      rewards: new Float32Array(capacity),
      terminated: new Uint8Array(capacity),
      starts: new Int32Array(capacity),
    };
  }

  add({ observation, action, reward, nextObservation, terminated, ended }: PlayedStep): void {
    const [{ played }, row] = [this, this.steps++];
    played.observations.set(observation, row * observation.length);
    played.observations.set(nextObservation, played.nextRows[row] * observation.length);
    played.actions.set(action, row * action.length);
    played.rewards[row] = reward;
    played.terminated[row] = Number(terminated);
    if (++this.stepsOfEpisode >= this.options.chunk) played.starts[this.chunks++] = row + 1 - this.options.chunk;
    if (ended) this.stepsOfEpisode = 0;
  }

  sample(random: Random, count: number): ChunkBatch {
    const [{ observationSize: size, actionSize }, { chunk, discount }] = [this.dataset, this.options];
    const [width, storedChunks] = [chunk * actionSize, this.stored.starts.length];
    const batch = allocateBatch(count, {
      observation: [size],
      action: [width],
      reward: [],
      discount: [],
      nextObservation: [size],
    });
    const copy = (from: ArrayLike<number>, first: number, { data, shape }: NdArray, index: number): void => {
      for (let entry = 0; entry < shape[1]; entry++) data[index * shape[1] + entry] = from[first + entry];
    };
    for (let index = 0; index < count; index++) {
      const draw = random.integer(storedChunks + this.chunks);
      const steps = draw < storedChunks ? this.stored : this.played;
      const first = steps.starts[draw < storedChunks ? draw : draw - storedChunks];
      let [total, weight, goesOn] = [0, 1, 1];
      for (let row = first; row < first + chunk; row++, weight *= discount) {
        total += goesOn * weight * steps.rewards[row];
        if (steps.terminated[row]) goesOn = 0;
      }
      batch.reward.data[index] = total;
      batch.discount.data[index] = goesOn * weight;
      copy(steps.observations, first * size, batch.observation, index);
      copy(steps.actions, first * actionSize, batch.action, index);
      copy(steps.observations, steps.nextRows[first + chunk - 1] * size, batch.nextObservation, index);
    }
    return batch;
  }

  /** The parts of the played arrays that are in use. */
  private filled(): SavedChunks["arrays"] {
    const [{ observations, actions, rewards, terminated, starts }, { observationSize: size, actionSize }] = [
      this.played,
      this.dataset,
    ];
    return [
      ...[0, this.capacity].map((first) => observations.subarray(first * size, (first + this.steps) * size)),
      ...[actions.subarray(0, this.steps * actionSize), rewards.subarray(0, this.steps)],
      ...[terminated.subarray(0, this.steps), starts.subarray(0, this.chunks)],
    ];
  }

  save(): SavedChunks {
    return { counts: [this.steps, this.chunks, this.stepsOfEpisode], arrays: this.filled() };
  }

  restore({ counts, arrays }: SavedChunks): void {
    [this.steps, this.chunks, this.stepsOfEpisode] = counts;
    this.filled().forEach((array, index) => array.set(arrays[index]));
  }
}
