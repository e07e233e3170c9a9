import { InputError } from "../support/errors";
import { type Shape, sizeOf } from "../tensor/ndarray";
import { type Dataset, DatasetFault, type DatasetFormat } from "./dataset";

const DEFAULT_LIMIT_GB = 8;
/** Rows are indexed by 32-bit integers, and a recording may hold two states for each. */
const MAX_ROWS = 1e9;
/** The longest typed array of Node 20. */
const MAX_ARRAY_LENGTH = 2 ** 32 - 1;
/** A reward, a next row, a new row number and three flags. */
const BOOKKEEPING_BYTES_PER_ROW = 15;
const NO_SUCCESSOR = -1;

/** All that decides a recording's size. Readers take it from headers, before they read any data. */
export interface Layout {
  readonly format: DatasetFormat;
  readonly rows: number;
  readonly observationShape: Shape;
  readonly byteObservations: boolean;
  readonly actionSize: number;
  /** Actions are stored as integers. One column of them, never negative, is taken to be discrete. */
  readonly integerActions: boolean;
  readonly hasRewards: boolean;
  /** `linkNext` will give every row its next state. Otherwise that is the episode's following row. */
  readonly explicitNext: boolean;
  readonly extraSizes?: Readonly<Record<string, number>>;
}

/**
 * Rows as a source stores them, on their way to a `Dataset`. Every reader fills one, so what counts as a transition
 * and as an episode is decided here alone.
 */
export class Recording {
  readonly observationSize: number;
  readonly observations: Float32Array | Uint8Array;
  readonly actions: Float32Array;
  readonly rewards: Float32Array;
  readonly terminated: Uint8Array;
  /** 1 on the last row of each episode. */
  readonly ends: Uint8Array;
  readonly nextRows: Int32Array;
  readonly extras: Record<string, { size: number; values: Float32Array }> = {};
  readonly notes: string[] = [];
  isSequential: boolean = true;
  private states: number;

  constructor(
    readonly layout: Layout,
    maxBytes: number = defaultMaxBytes(),
  ) {
    const { rows, actionSize } = layout;
    if (rows === 0) throw new DatasetFault("it has no rows.");
    this.observationSize = sizeOf(layout.observationShape);
    if (this.observationSize === 0 || actionSize === 0)
      throw new DatasetFault("its observations or actions are empty.");
    checkSize(layout, maxBytes);
    // Room for the worst case, in which no next state repeats a row. Pages that stay unwritten take no memory.
    const capacity = (layout.explicitNext ? 2 : 1) * rows * this.observationSize;
    this.observations = layout.byteObservations ? new Uint8Array(capacity) : new Float32Array(capacity);
    this.actions = new Float32Array(rows * actionSize);
    this.rewards = new Float32Array(rows);
    this.terminated = new Uint8Array(rows);
    this.ends = new Uint8Array(rows);
    this.nextRows = new Int32Array(rows);
    for (const [key, size] of Object.entries(layout.extraSizes ?? {})) {
      this.extras[key] = { size, values: new Float32Array(rows * size) };
    }
    this.states = rows;
  }

  /** Gives the rows from `firstRow` on their next states. Fill `observations` and the known `ends` first. */
  linkNext(nextObservations: Float32Array | Uint8Array, firstRow: number): void {
    const { observations, observationSize: size } = this;
    for (let start = 0, row = firstRow; start < nextObservations.length; start += size, row++) {
      let repeats = !this.ends[row] && row + 1 < this.layout.rows;
      for (let column = 0; repeats && column < size; column++) {
        repeats = nextObservations[start + column] === observations[(row + 1) * size + column];
      }
      this.nextRows[row] = repeats ? row + 1 : this.states++;
      if (!repeats) observations.set(nextObservations.subarray(start, start + size), this.nextRows[row] * size);
    }
  }

  /** Whether the linked next state of `row` differs from the following row's state by more than rounding. */
  jumpsAfter(row: number): boolean {
    const { observations, observationSize: size } = this;
    if (this.nextRows[row] === row + 1) return false;
    for (let column = 0; column < size; column++) {
      const following = observations[(row + 1) * size + column];
      const gap = Math.abs(observations[this.nextRows[row] * size + column] - following);
      if (gap > 1e-6 * (1 + Math.abs(following))) return true;
    }
    return false;
  }

  /**
   * Files that were joined can hold an episode that stops without a flag. Where most rows jump, the rows are not
   * trajectories at all, and the stored ends are left as they are.
   */
  endAtUnmarkedJumps(): void {
    if (!this.layout.explicitNext) return;
    const jumps = new Uint8Array(this.layout.rows);
    let [jumpCount, innerRows] = [0, 0];
    for (let row = 0; row < this.layout.rows - 1; row++) {
      if (this.ends[row]) continue;
      innerRows++;
      jumpCount += jumps[row] = Number(this.jumpsAfter(row));
    }
    if (jumpCount === 0) return;
    this.isSequential = 2 * jumpCount <= innerRows;
    if (this.isSequential) for (let row = 0; row < jumps.length; row++) this.ends[row] |= jumps[row];
    const meaning = this.isSequential
      ? "each is taken to end an episode"
      : "it gives single transitions, but no windows or future goals";
    this.notes.push(
      `The next state is not the following row at ${jumpCount} of ${innerRows} unflagged rows, so ${meaning}.`,
    );
  }

  finish(name: string): Dataset {
    const { layout, ends, terminated, nextRows } = this;
    ends[layout.rows - 1] = 1;
    if (!layout.explicitNext) {
      // A terminal row needs no successor, so its own state stands in: never one from the next episode.
      for (let row = 0; row < layout.rows; row++) {
        nextRows[row] = !ends[row] ? row + 1 : terminated[row] ? row : NO_SUCCESSOR;
      }
    }
    const transitions = this.dropRowsWithoutSuccessor();
    if (transitions === 0) throw new DatasetFault("it holds no transition: no row has a next state.");

    let episodes = 0;
    for (let row = 0; row < transitions; row++) episodes += ends[row];
    const episodeStarts = new Int32Array(episodes + 1);
    const truncated = new Uint8Array(transitions);
    for (let row = 0, episode = 0; row < transitions; row++) {
      if (!ends[row]) continue;
      episodeStarts[++episode] = row + 1;
      truncated[row] = 1 - terminated[row];
    }
    const actions = this.actions.subarray(0, transitions * layout.actionSize);
    const isDiscrete = layout.integerActions && layout.actionSize === 1 && actions.every((action) => action >= 0);
    return {
      name,
      format: layout.format,
      transitions,
      observationShape: layout.observationShape,
      observationSize: this.observationSize,
      actionSize: layout.actionSize,
      actionKind: isDiscrete ? "discrete" : "continuous",
      observations: this.observations.subarray(0, this.states * this.observationSize),
      nextRows: nextRows.subarray(0, transitions),
      actions,
      rewards: this.rewards.subarray(0, transitions),
      hasRewards: layout.hasRewards,
      terminated: terminated.subarray(0, transitions),
      truncated,
      episodeStarts,
      isSequential: this.isSequential,
      extras: this.extras,
      notes: this.notes,
    };
  }

  /** Moves those rows behind the others, in place, where their states serve as next states. Returns how many stay. */
  private dropRowsWithoutSuccessor(): number {
    const { nextRows, ends } = this;
    const { rows, actionSize } = this.layout;
    const dropped: number[] = [];
    for (let row = 0; row < rows; row++) if (nextRows[row] === NO_SUCCESSOR) dropped.push(row);
    const kept = rows - dropped.length;
    if (kept === rows) return rows;

    for (let row = 0, passed = 0; row < rows; row++) {
      if (nextRows[row] === NO_SUCCESSOR) passed++;
      else if (nextRows[row] === dropped[passed]) {
        ends[row] = 1;
        nextRows[row] = kept + passed;
      } else nextRows[row] -= passed;
    }
    moveRowsToEnd(this.observations, this.observationSize, dropped);
    moveRowsToEnd(this.actions, actionSize, dropped);
    for (const column of [this.rewards, this.terminated, ends, nextRows]) moveRowsToEnd(column, 1, dropped);
    for (const { values, size } of Object.values(this.extras)) moveRowsToEnd(values, size, dropped);
    return kept;
  }
}

function moveRowsToEnd(values: Float32Array | Uint8Array | Int32Array, size: number, rows: readonly number[]): void {
  const moved = values.slice(0, rows.length * size);
  rows.forEach((row, index) => {
    for (let column = 0; column < size; column++) moved[index * size + column] = values[row * size + column];
    const end = index + 1 < rows.length ? rows[index + 1] * size : values.length;
    values.copyWithin((row - index) * size, (row + 1) * size, end);
  });
  values.set(moved, values.length - moved.length);
}

function defaultMaxBytes(): number {
  const setting = process.env.REPLICATE_MAX_DATASET_GB;
  const gigabytes = setting ? Number(setting) : DEFAULT_LIMIT_GB;
  if (!(gigabytes > 0)) {
    throw new InputError(`REPLICATE_MAX_DATASET_GB must be a positive number, not ${JSON.stringify(setting)}.`);
  }
  return gigabytes * 1e9;
}

function checkSize(layout: Layout, maxBytes: number): void {
  const { rows, actionSize } = layout;
  const stateValues = (layout.explicitNext ? 2 : 1) * sizeOf(layout.observationShape);
  const extraSizes = Object.values(layout.extraSizes ?? {});
  const floats = extraSizes.reduce((sum, size) => sum + size, actionSize);
  const bytes = rows * (stateValues * (layout.byteObservations ? 1 : 4) + 4 * floats + BOOKKEEPING_BYTES_PER_ROW);
  const gigabytes = (count: number): number => Number((count / 1e9).toPrecision(3));
  if (bytes > maxBytes) {
    throw new DatasetFault(
      `it is too large: its ${rows} rows need ${gigabytes(bytes)} GB of memory, and the limit is ` +
        `${gigabytes(maxBytes)} GB. Use part of the data, or raise REPLICATE_MAX_DATASET_GB.`,
    );
  }
  if (rows > MAX_ROWS || rows * Math.max(stateValues, actionSize, ...extraSizes) > MAX_ARRAY_LENGTH) {
    throw new DatasetFault(
      `it is too large: its ${rows} rows pass the limit of 10^9 rows or of 2^32 values in one array. Use part of the data.`,
    );
  }
}
