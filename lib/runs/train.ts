import { existsSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Method, Settings } from "../algorithms/method";
import { NO_TASK } from "../envs/env";
import { InputError } from "../support/errors";
import { tryLock } from "../support/lock";
import { currentDevice } from "../tensor/device";
import { type Checkpoint, readCheckpoint } from "./checkpoint";
import { methodNamed } from "./plugins";
import { POLICY_FILE, type TrainedPolicy, makePolicy, readPolicy, writePolicy } from "./policy";
import { type RunResult, readResult, writeResult } from "./result";
import { type Control, removePartialWrites, trainRun } from "./runner";
import { RETRY_MS } from "./schedule";
import { type Run, describeRun, resolveRun, settingsConflict } from "./spec";

export interface TrainOptions extends Control {
  /** A method's id, or a method of your own. */
  readonly method: string | Method;
  /** Without one, a method that learns from a dataset is trained but not scored. */
  readonly task?: string;
  readonly dataset?: string;
  readonly settings?: Settings;
  /** 0 if left out. */
  readonly seed?: number;
}

/** Trains in this process and stores nothing. */
export async function train(options: TrainOptions): Promise<{ result: RunResult; policy: TrainedPolicy }> {
  const { method, run } = await prepare(options);
  const trained = await trainRun(run, { method, signal: options.signal, onProgress: options.onProgress });
  return { result: trained.result, policy: makePolicy(method, trained, run.seed) };
}

/**
 * Trains in this process into a folder of its own: `checkpoint.bin` while it runs, then `policy.bin` and `result.json`.
 * The same call again resumes, or gives the stored result. A folder that holds another run is refused.
 * @param onWait called once if another process is training in the folder
 */
export async function trainInFolder(folder: string, options: TrainOptions, onWait?: () => void): Promise<RunResult> {
  const { method, run } = await prepare(options);
  const { signal, onProgress } = options;
  const [resultFile, checkpointFile, policyFile] = ["result.json", "checkpoint.bin", POLICY_FILE].map((name) =>
    join(folder, name),
  );
  requireFolder(folder);

  const lockPath = join(folder, ".lock");
  let lock = tryLock(lockPath);
  if (!lock) onWait?.();
  for (; !lock; lock = tryLock(lockPath)) {
    await sleep(RETRY_MS);
    signal?.throwIfAborted();
  }
  try {
    const stored = existsSync(resultFile) ? readResult(resultFile) : undefined;
    if (stored) requireSameRun(folder, stored, run);
    const policy = existsSync(policyFile) ? readPolicy(policyFile) : undefined;
    if (stored && policy) return stored;

    const resumeFrom = existsSync(checkpointFile) ? readCheckpoint(checkpointFile) : undefined;
    if (resumeFrom) requireSameRun(folder, resumeFrom, run);
    if (policy && !resumeFrom) {
      throw new InputError(
        `${folder} holds a policy without its result. Move ${POLICY_FILE}, or choose another --out.`,
      );
    }
    removePartialWrites(checkpointFile);
    const trained = await trainRun(run, { method, signal, onProgress, checkpointFile, resumeFrom });
    writeResult(resultFile, trained.result);
    writePolicy(policyFile, trained);
    rmSync(checkpointFile, { force: true });
    return trained.result;
  } finally {
    lock.release();
  }
}

export function requireFolder(folder: string): void {
  if (existsSync(folder) && !statSync(folder).isDirectory()) {
    throw new InputError(`${folder} is a file. Give --out a folder.`);
  }
}

async function prepare({
  task = NO_TASK,
  dataset,
  settings = {},
  seed = 0,
  ...options
}: TrainOptions): Promise<{ method: Method; run: Run }> {
  const method = typeof options.method === "string" ? methodNamed(options.method) : options.method;
  if (method.learnsFrom === "dataset" && dataset === undefined) {
    throw new InputError(`${method.id} learns from a dataset. Name one with --dataset.`);
  }
  if (method.learnsFrom === "interaction" && task === NO_TASK) {
    throw new InputError(`${method.id} learns by interacting with a task. Name one with --env.`);
  }
  if (method.learnsFrom === "nothing") {
    throw new InputError(`${method.id} is a step of an experiment and trains no policy. See "replicate list".`);
  }
  const run = await resolveRun({ method: method.id, task, dataset, settings, seed }, new Map(), method);
  if (run.unavailable) throw new InputError(run.unavailable);
  return { method, run };
}

function requireSameRun(
  folder: string,
  { key, spec, device }: Pick<Checkpoint, "key" | "spec" | "device">,
  run: Run,
): void {
  const difference =
    (describeRun(spec) === describeRun(run) ? settingsConflict(spec, run) : describeRun(spec)) ??
    (device === currentDevice() ? undefined : `on the device ${device}`) ??
    (key === run.key ? undefined : "with another dataset or other settings");
  if (difference) {
    throw new InputError(
      `${folder} holds a different run (${difference}). Repeat its command, or choose another --out.`,
    );
  }
}
