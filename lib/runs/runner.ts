import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { FinishedRun, Method, Outcome, Training } from "../algorithms/method";
import { InputError } from "../support/errors";
import { currentDevice } from "../tensor/device";
import { Random } from "../tensor/random";
import { type Checkpoint, checkpointInterval, readCheckpoint, writeCheckpoint } from "./checkpoint";
import { FINGERPRINT_UPDATES, type Fingerprint } from "./fingerprint";
import { mapValues } from "./json";
import { methodNamed } from "./plugins";
import { asSaved, openAgent, weightsSha256 } from "./policy";
import { provenance } from "./provenance";
import { RunRecorder } from "./recorder";
import { type RunResult, rounded } from "./result";
import { type Run, settingsConflict, storedSpec } from "./spec";

/** Native tasks never wait for the event loop, so the loop itself lets signals and messages in this often. */
const YIELD_MS = 100;

export interface Control {
  /** Once aborted, the run checkpoints and throws the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

export interface RunOptions extends Control {
  readonly method?: Method;
  readonly parents?: Readonly<Record<string, FinishedRun>>;
  /** Where to checkpoint. The caller holds its lock, and deletes it once the result is safe. */
  readonly checkpointFile?: string;
  readonly resumeFrom?: Checkpoint;
  readonly keepFinalState?: boolean;
}

export interface Trained extends FinishedRun {
  readonly result: RunResult;
}

/** Trains one run to its end, in this process. */
export async function trainRun(run: Run, options: RunOptions = {}): Promise<Trained> {
  const { checkpointFile, resumeFrom, keepFinalState = false, method = methodNamed(run.method) } = options;
  const clock = startClock(resumeFrom);
  const recorder = new RunRecorder();
  const identity = { key: run.key, spec: storedSpec(run) };
  const device = currentDevice();

  const parents = options.parents ?? {};
  const training = await start(run, recorder, parents, method);
  let ended: FinishedRun;
  let outcome: Outcome;
  try {
    if (resumeFrom) {
      await training.restore(resumeFrom.training);
      recorder.recording = resumeFrom.recording;
    }
    const save = async (file: string): Promise<void> => {
      const saved = await training.save();
      writeCheckpoint(file, { ...identity, device, ...clock(), recording: recorder.recording, training: saved });
    };
    await advance(training, recorder, Infinity, options, checkpointFile ? () => save(checkpointFile) : undefined);
    outcome = await score(training, recorder);
    ended = await asParent(run, training, keepFinalState, method.keepsParents ? parents : undefined);
  } finally {
    await training.close();
  }

  const { divergence, curves, updates, fingerprint } = recorder.recording;
  const { cpuSeconds, wallSeconds } = clock();
  const needsRehearsal = Object.keys(run.parents).length > 0 || method.rehearsal !== undefined;
  const own = updates > 0 ? fingerprint : asFingerprint(outcome);
  const startsFromFiles = Object.keys(parents).some((name) => !Object.hasOwn(run.parents, name));
  const early = startsFromFiles ? null : needsRehearsal ? await rehearsedFingerprint(run, method) : own;
  const result: RunResult = {
    ...identity,
    status: divergence ? "diverged" : "finished",
    ...(divergence && { divergence }),
    metrics: outcome.metrics,
    curves: mapValues(curves, ({ x, y }) => ({ x: rounded(x), y: rounded(y) })),
    samples: mapValues(outcome.samples ?? {}, rounded),
    updates,
    fingerprint: early && mapValues(early, rounded),
    weightsSha256: weightsSha256(ended.weights),
    cpuSeconds: Number(cpuSeconds.toFixed(3)),
    wallSeconds: Number(wallSeconds.toFixed(3)),
    device,
    ...provenance(),
  };
  return { ...ended, result };
}

/**
 * Runs the first few updates and gives their diagnostics, or the metrics if the run has no update at all.
 * Parents stop after their first few too: fully trained ones would be slow, and would differ between CPUs.
 */
export async function replay(
  run: Run,
  control: Control = {},
  method: Method = methodNamed(run.method),
): Promise<Fingerprint> {
  return rehearse(run, method, control, async (training, { recording }) =>
    recording.updates > 0 ? recording.fingerprint : asFingerprint(await training.outcome()),
  );
}

function asFingerprint({ metrics }: Outcome): Fingerprint {
  return mapValues(metrics, (value) => [value]);
}

async function rehearse<Value>(
  run: Run,
  method: Method,
  control: Control,
  collect: (training: Training, recorder: RunRecorder, parents: Record<string, FinishedRun>) => Promise<Value>,
): Promise<Value> {
  const parents: Record<string, FinishedRun> = {};
  for (const [name, parent] of Object.entries(run.parents)) parents[name] = await rehearseParent(parent, control);
  const recorder = new RunRecorder();
  const settings = method.rehearsal?.(run.settings) ?? run.settings;
  const training = await start({ ...run, settings }, recorder, parents, method);
  try {
    await advance(training, recorder, FINGERPRINT_UPDATES, { signal: control.signal });
    return await collect(training, recorder, parents);
  } finally {
    await training.close();
  }
}

/** Many runs in a row tend to have the same parent, such as the recording of a dataset. */
let lastRehearsed: { readonly identity: string; readonly parent: FinishedRun } | undefined;

async function rehearseParent(run: Run, control: Control): Promise<FinishedRun> {
  const identity = `${run.key} ${currentDevice()}`;
  if (lastRehearsed?.identity !== identity) {
    const method = methodNamed(run.method);
    const parent = await rehearse(run, method, control, (training, _, parents) =>
      asParent(run, training, true, method.keepsParents ? parents : undefined),
    );
    lastRehearsed = { identity, parent };
  }
  return structuredClone(lastRehearsed.parent);
}

async function rehearsedFingerprint(run: Run, method: Method): Promise<Fingerprint | null> {
  try {
    return await replay(run, {}, method);
  } catch (error) {
    if (Object.keys(run.parents).length === 0) throw error;
    // The method needs its parents finished. The run itself is sound, and `verify` lists it as unchecked.
    return null;
  }
}

function start(
  run: Run,
  recorder: RunRecorder,
  parents: Readonly<Record<string, FinishedRun>>,
  method: Method,
): Promise<Training> {
  const { settings, task, dataset, unavailable } = run;
  if (unavailable) throw new InputError(unavailable);
  const opened = mapValues(parents, (parent) => openAgent(parent));
  return method.start({ settings, task, dataset, random: Random.fromSeed(run.seed), recorder, parents: opened });
}

async function advance(
  training: Training,
  { recording }: RunRecorder,
  updateLimit: number,
  { signal, onProgress }: Control,
  checkpoint?: () => Promise<void>,
): Promise<void> {
  let yieldAt = 0;
  let checkpointAt = performance.now() + 1000 * checkpointInterval(0);
  while (training.progress < 1 && recording.divergence === null && recording.updates < updateLimit) {
    if (performance.now() >= yieldAt) {
      onProgress?.(training.progress);
      await nextTurn();
      const began = performance.now();
      if (checkpoint && (signal?.aborted || began >= checkpointAt)) {
        await checkpoint();
        checkpointAt = performance.now() + 1000 * checkpointInterval((performance.now() - began) / 1000);
      }
      signal?.throwIfAborted();
      yieldAt = performance.now() + YIELD_MS;
    }
    try {
      await training.advance();
    } catch (error) {
      // A task may refuse the action of a network that has just diverged.
      if (recording.divergence === null) throw error;
    }
  }
  if (Number.isNaN(training.progress)) throw new Error("The method reports its progress as NaN.");
}

async function score(training: Training, { recording }: RunRecorder): Promise<Outcome> {
  try {
    return await training.outcome();
  } catch (error) {
    if (recording.divergence === null) throw error;
    recording.divergence += ", and the run could not be scored";
    return { metrics: { finalReturn: NaN } };
  }
}

async function asParent(
  { method, settings }: Run,
  training: Training,
  withState: boolean,
  parents?: Readonly<Record<string, FinishedRun>>,
): Promise<FinishedRun> {
  const finalState = withState ? await training.save() : null;
  return { ...asSaved({ method, settings, env: training.env, weights: training.weights(), parents }), finalState };
}

type Times = Pick<Checkpoint, "cpuSeconds" | "wallSeconds">;

function startClock(before: Times = { cpuSeconds: 0, wallSeconds: 0 }): () => Times {
  const { cpuSeconds, wallSeconds } = before;
  const [cpuAtStart, wallAtStart] = [process.cpuUsage(), performance.now()];
  return () => {
    const { user, system } = process.cpuUsage(cpuAtStart);
    return {
      cpuSeconds: cpuSeconds + (user + system) / 1e6,
      wallSeconds: wallSeconds + (performance.now() - wallAtStart) / 1000,
    };
  };
}

/** The run's checkpoint, if there is one. One made with other settings or on another device is refused. */
export function checkpointToResume(file: string, run: Run): Checkpoint | undefined {
  if (!existsSync(file)) return undefined;
  const checkpoint = readCheckpoint(file);
  const otherDevice = checkpoint.device === currentDevice() ? undefined : `it ran on the device ${checkpoint.device}`;
  const conflict = checkpoint.key === run.key ? (settingsConflict(checkpoint.spec, run) ?? otherDevice) : "another run";
  if (conflict) throw new InputError(`The checkpoint ${file} does not fit (${conflict}). Delete it to start again.`);
  return checkpoint;
}

/** Deletes what a process that was killed in mid-write left beside `file`. Call it with the file's lock held. */
export function removePartialWrites(file: string): void {
  const folder = dirname(file);
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    if (name.startsWith(`.${basename(file)}.`) && name.endsWith(".partial"))
      rmSync(join(folder, name), { force: true });
  }
}
