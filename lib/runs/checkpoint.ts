import type { FinishedRun } from "../algorithms/method";
import { InputError } from "../support/errors";
import type { Snapshot } from "../support/snapshot";
import type { Format } from "./formats";
import type { Recording } from "./recorder";
import { readSnapshotFile, writeSnapshotFile } from "./snapshot-file";
import type { RunSpec } from "./spec";

/** An unfinished run. */
export type Checkpoint = {
  readonly key: string;
  readonly spec: RunSpec;
  readonly device: string;
  readonly cpuSeconds: number;
  readonly wallSeconds: number;
  readonly recording: Recording;
  readonly training: Snapshot;
};

const CHECKPOINT: Format = { name: "checkpoint", version: 1, remedy: "Delete it to train that run from the start." };
const FINAL_STATE: Format = { name: "final state", version: 1, remedy: "Delete it, and that run is trained again." };

export function writeCheckpoint(file: string, checkpoint: Checkpoint): void {
  writeSnapshotFile(file, CHECKPOINT, checkpoint);
}

export function readCheckpoint(file: string): Checkpoint {
  return readSnapshotFile(file, CHECKPOINT) as Checkpoint;
}

/** Keeps a finished run for the runs that start from it. */
export function writeFinalState(file: string, parent: FinishedRun): void {
  writeSnapshotFile(file, FINAL_STATE, parent as unknown as Snapshot);
}

export function readFinalState(file: string): FinishedRun {
  return readSnapshotFile(file, FINAL_STATE) as unknown as FinishedRun;
}

const DEFAULT_INTERVAL_SECONDS = 30;
const LARGEST_SHARE_OF_TIME = 0.03;

/** Seconds of training before the next checkpoint, given how long the last one took to write. */
export function checkpointInterval(lastCostSeconds: number): number {
  const fixed = process.env.REPLICATE_CHECKPOINT_SECONDS;
  if (!fixed) return Math.max(DEFAULT_INTERVAL_SECONDS, lastCostSeconds / LARGEST_SHARE_OF_TIME);
  if (!(Number(fixed) >= 0)) throw new InputError(`REPLICATE_CHECKPOINT_SECONDS must be 0 or more, not "${fixed}".`);
  return Number(fixed);
}
