import { rmSync } from "node:fs";
import type { FinishedRun } from "../algorithms/method";
import { messageOf } from "../support/errors";
import { tryLock } from "../support/lock";
import { setDevice } from "../tensor/device";
import { releaseCompiled } from "../tensor/jit";
import { readFinalState, writeFinalState } from "./checkpoint";
import type { Job, JobOutput, ReplayJob, TrainJob } from "./executor";
import { mapValues } from "./json";
import { writeResult } from "./result";
import { type Control, checkpointToResume, removePartialWrites, replay, trainRun } from "./runner";
import { type Run, describeRun } from "./spec";
import { type Store, checkpointFile, finalStateFile, findFinalState, lockFile, lookUp, resultFile } from "./store";

/** Does a job in this process. Gives "busy" if another process is training the same run. */
export async function performJob(job: Job, control: Control = {}): Promise<JobOutput | "busy"> {
  try {
    setDevice(job.device);
    if (job.kind === "replay") return await performReplay(job, control);
    const lock = tryLock(lockFile(job.store, job.run));
    if (!lock) return "busy";
    try {
      await trainIntoStore(job, control);
    } finally {
      lock.release();
    }
    return {};
  } finally {
    releaseCompiled();
  }
}

async function performReplay({ run }: ReplayJob, control: Control): Promise<JobOutput> {
  try {
    return { fingerprint: await replay(run, control) };
  } catch (error) {
    control.signal?.throwIfAborted();
    return { replayError: messageOf(error) };
  }
}

export function isDone({ run, store, fresh, keepFinalState }: TrainJob): boolean {
  const stored = fresh ? undefined : lookUp(store, run).result;
  return stored !== undefined && (!keepFinalState || findFinalState(store, stored) !== undefined);
}

export const hasParents = ({ run, store }: TrainJob): boolean =>
  Object.values(run.parents).every((parent) => parentFile(store, parent) !== undefined);

async function trainIntoStore(job: TrainJob, control: Control): Promise<void> {
  if (isDone(job)) return;
  const { run, store, fresh, resumes, keepFinalState } = job;
  const stored = fresh ? undefined : lookUp(store, run).result;
  const checkpoint = checkpointFile(store, run);
  removePartialWrites(checkpoint);
  const { result, ...ended } = await trainRun(run, {
    ...control,
    parents: mapValues(run.parents, (parent) => loadParent(store, parent)),
    checkpointFile: checkpoint,
    resumeFrom: fresh && !resumes ? undefined : checkpointToResume(checkpoint, run),
    keepFinalState,
  });

  // In this order, a crash between any two steps loses nothing.
  if (keepFinalState) {
    const file = finalStateFile(store, stored ?? result);
    removePartialWrites(file);
    writeFinalState(file, ended);
  }
  if (!stored) writeResult(resultFile(store, run), result);
  rmSync(checkpoint, { force: true });
}

function parentFile(store: Store, parent: Run): string | undefined {
  const { result } = lookUp(store, parent);
  return result && findFinalState(store, result);
}

function loadParent(store: Store, parent: Run): FinishedRun {
  const file = parentFile(store, parent);
  if (!file) throw new Error(`Its parent (${describeRun(parent)}) has gone from the cache. Repeat the command.`);
  return readFinalState(file);
}
