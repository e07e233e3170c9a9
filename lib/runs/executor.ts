import type { Device } from "../tensor/device";
import type { Fingerprint } from "./fingerprint";
import type { Run } from "./spec";
import type { Store } from "./store";

interface JobBase {
  readonly run: Run;
  readonly device: Device;
  /** The keys of the jobs that must finish first. They stand earlier in the list. */
  readonly after: readonly string[];
  readonly coreSeconds: number;
}

/** Trains a run into a store, unless someone else has done so meanwhile. */
export interface TrainJob extends JobBase {
  readonly kind: "train";
  readonly store: Store;
  /** Start from nothing and replace the stored result. */
  readonly fresh: boolean;
  /** Even if `fresh`, go on from a checkpoint: it is this job's own. */
  readonly resumes?: boolean;
  /** Other runs start from this one. */
  readonly keepFinalState: boolean;
}

export interface ReplayJob extends JobBase {
  readonly kind: "replay";
}

/** Plain data: any process that sees the store can do it with `performJob`. */
export type Job = TrainJob | ReplayJob;

/** What a replay found; empty for a training, whose output is in the store. */
export interface JobOutput {
  readonly fingerprint?: Fingerprint;
  readonly replayError?: string;
}

export interface Progress {
  /** Names a later stage of a command. */
  readonly label?: string;
  readonly done: number;
  readonly total: number;
  /** The share of the estimated work that is done. */
  readonly fraction: number;
  readonly secondsLeft?: number;
}

export interface Executor {
  /** Does every job, and gives the outputs by run key. If it throws, finished runs stay stored. */
  execute(jobs: readonly Job[], onProgress?: (progress: Progress) => void): Promise<Map<string, JobOutput>>;
}
