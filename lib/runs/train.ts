import { createHash } from "node:crypto";
import { existsSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FinishedRun, Method, Settings } from "../algorithms/method";
import { NO_TASK } from "../envs/env";
import { InputError, unknownName } from "../support/errors";
import { tryLock } from "../support/lock";
import { currentDevice } from "../tensor/device";
import { type Checkpoint, readCheckpoint } from "./checkpoint";
import { canonicalJson, mapValues } from "./json";
import { methodNamed } from "./plugins";
import {
  asSaved,
  findPolicy,
  makePolicy,
  POLICY_FILE,
  readPolicy,
  type SavedPolicy,
  type TrainedPolicy,
  weightsSha256,
  writePolicy,
} from "./policy";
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
  /** What the method starts from, by the names in its `parents`: a trained policy or model, or where one is saved. */
  readonly parents?: Readonly<Record<string, SavedPolicy | string>>;
}

/** Trains in this process and stores nothing. */
export async function train(options: TrainOptions): Promise<{ result: RunResult; policy: TrainedPolicy }> {
  const { method, run, parents } = await prepare(options);
  const trained = await trainRun(run, { method, parents, signal: options.signal, onProgress: options.onProgress });
  return { result: trained.result, policy: makePolicy(method, trained, run.seed) };
}

/**
 * Trains in this process into a folder of its own: `checkpoint.bin` while it runs, then `policy.bin` and `result.json`.
 * The same call again resumes, or gives the stored result. A folder that holds another run is refused.
 * @param onWait called once if another process is training in the folder
 */
export async function trainInFolder(folder: string, options: TrainOptions, onWait?: () => void): Promise<RunResult> {
  const { method, run, parents } = await prepare(options);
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
    const trained = await trainRun(run, { method, parents, signal, onProgress, checkpointFile, resumeFrom });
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
}: TrainOptions): Promise<{ method: Method; run: Run; parents: Record<string, FinishedRun> }> {
  const method = typeof options.method === "string" ? methodNamed(options.method) : options.method;
  if (method.learnsFrom === "dataset" && dataset === undefined) {
    throw new InputError(`${method.id} learns from a dataset. Name one with --dataset.`);
  }
  if (method.learnsFrom === "interaction" && task === NO_TASK) {
    throw new InputError(`${method.id} learns by interacting with a task. Name one with --env.`);
  }
  if (method.learnsFrom === "model" && task === NO_TASK) {
    throw new InputError(`${method.id} plans in a task. Name one with --env.`);
  }
  if (method.learnsFrom === "nothing") {
    throw new InputError(`${method.id} is a step of an experiment and trains no policy. See "replicate list".`);
  }
  const run = await resolveRun({ method: method.id, task, dataset, settings, seed }, new Map(), method);
  if (run.unavailable) throw new InputError(run.unavailable);
  const parents = openParents(method, options.parents ?? {});
  return { method, run: { ...run, key: keyWith(run.key, parents) }, parents };
}

function openParents(method: Method, given: NonNullable<TrainOptions["parents"]>): Record<string, FinishedRun> {
  const known = Object.keys(method.parents ?? {});
  return mapValues(given, (parent, name) => {
    if (known.length === 0) throw new InputError(`${method.id} starts from nothing saved. Leave --parent out.`);
    if (!known.includes(name)) throw unknownName(`parent of ${method.id}`, name, known);
    return { ...asSaved(typeof parent === "string" ? findPolicy(parent) : parent), finalState: null };
  });
}

/** Saved parents count by their weights, wherever they lie. */
function keyWith(key: string, parents: Readonly<Record<string, SavedPolicy>>): string {
  if (Object.keys(parents).length === 0) return key;
  const identities = mapValues(parents, (parent) => keyWith(weightsSha256(parent.weights), parent.parents ?? {}));
  return createHash("sha256")
    .update(canonicalJson([key, identities]))
    .digest("hex")
    .slice(0, 16);
}

function requireSameRun(
  folder: string,
  { key, spec, device }: Pick<Checkpoint, "key" | "spec" | "device">,
  run: Run,
): void {
  const difference =
    (describeRun(spec) === describeRun(run) ? settingsConflict(spec, run) : describeRun(spec)) ??
    (device === currentDevice() ? undefined : `on the device ${device}`) ??
    (key === run.key ? undefined : "with another dataset, other parents or other settings");
  if (difference) {
    throw new InputError(
      `${folder} holds a different run (${difference}). Repeat its command, or choose another --out.`,
    );
  }
}
