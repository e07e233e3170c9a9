// Submits runs as job arrays and watches them. It keeps no state but what Slurm and the store say, so it may be killed.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isBridgedId } from "../../envs/bridge/id";
import { ensureAddon } from "../../support/addons";
import { InputError } from "../../support/errors";
import { type Lock, withLock } from "../../support/lock";
import { ensurePython } from "../../support/python";
import type { Executor, Progress, TrainJob } from "../executor";
import { isDone } from "../job";
import { nodeProgram, RunsFailed } from "../pool";
import { Schedule } from "../schedule";
import { Interrupted, onStopSignals } from "../signals";
import { describeRun } from "../spec";
import { checkpointFile, type Store } from "../store";
import { batchesFolder, logOf, readBatch, readStatus, type Task, writeBatch } from "./batches";
import { arrayLimit, queuedTasks, requireSoundOptions, type SlurmOptions, submitArray } from "./commands";

/** A run that is stopped this often without getting further has failed. */
const FRUITLESS_STOPS = 3;
const [FIRST_POLL_MS, LONGEST_POLL_MS] = [1000, 30_000];
/** A controller that restarts must not end a week's watch. */
const SILENT_POLLS = 10;

type Attempt = Task & { readonly arrayId: string };

export function slurmExecutor(options: SlurmOptions = {}): Executor {
  requireSoundOptions(options);
  return {
    async execute(jobs, onProgress) {
      const training = jobs.filter((job) => job.kind === "train");
      if (training.length < jobs.length) throw new InputError("Only training runs on Slurm.");
      if (training.length > 0) await new Watch(training, options, await arrayLimit()).run(onProgress);
      return new Map(jobs.map((job) => [job.run.key, {}]));
    },
  };
}

class Watch {
  private readonly store: Store;
  private readonly schedule: Schedule;
  /** These are by run key. */
  private readonly open: Map<string, TrainJob>;
  private readonly attempts = new Map<string, Attempt>();
  private readonly stops = new Map<string, { fraction: number; count: number }>();
  private readonly failures = new Map<string, string | undefined>();

  constructor(
    jobs: readonly TrainJob[],
    private readonly options: SlurmOptions,
    private readonly limit: number,
  ) {
    this.store = jobs[0].store;
    this.schedule = new Schedule(jobs);
    this.open = new Map(jobs.map((job) => [job.run.key, job]));
  }

  async run(onProgress?: (progress: Progress) => void): Promise<void> {
    await this.installForNodes();
    const stopping = new AbortController();
    const stop = (reason: Interrupted): void => stopping.abort(reason);
    const stopListening = onStopSignals(stop, stop);
    try {
      for (let [pause, silent] = [FIRST_POLL_MS, 0]; ; pause = Math.min(1.05 * pause, LONGEST_POLL_MS)) {
        const trouble = await withLock(`${batchesFolder(this.store)}.lock`, (lock) => this.poll(lock));
        silent = trouble ? silent + 1 : 0;
        if (trouble && silent === SILENT_POLLS) throw trouble;
        onProgress?.(this.schedule.progress());
        if (this.open.size === 0) break;
        await sleep(pause, undefined, { signal: stopping.signal }).catch(() => undefined);
        if (stopping.signal.aborted) throw this.leftRunning(stopping.signal.reason as Interrupted);
      }
    } finally {
      stopListening();
    }
    if (this.failures.size === 0) return;
    const reasons = [...this.failures.values()].filter(Boolean).slice(0, 5);
    throw new RunsFailed(
      [
        ...reasons,
        `${this.failures.size} runs did not finish. The others are stored, and the command resumes the rest.`,
      ].join("\n"),
    );
  }

  /** A cluster's nodes often cannot reach a package registry. */
  private async installForNodes(): Promise<void> {
    ensureAddon("onnxruntime-node");
    const needsSimulators = [...this.open.values()].some(({ run }) => isBridgedId(run.task));
    if (needsSimulators && !process.env.REPLICATE_SIMULATOR_PYTHON) await ensurePython("simulators");
  }

  private leftRunning({ signal }: Interrupted): Interrupted {
    const ids = new Set([...this.attempts.values()].map(({ arrayId }) => arrayId));
    const message = `Interrupted. The jobs go on, and the same command watches them again. To end them: scancel ${[...ids].join(" ")}`;
    return Object.assign(new Interrupted(signal), { message });
  }

  /** Gives the error if Slurm did not answer. */
  private async poll(lock: Lock): Promise<Error | undefined> {
    const queued = await this.queued().catch((error: Error) => error);
    if (queued instanceof Error) return queued;
    for (const [key, job] of this.open) {
      const [live, last] = [queued.get(key), this.attempts.get(key)];
      if (live) {
        this.attempts.set(key, live);
        const status = readStatus(live);
        if (status?.state === "running") this.schedule.watch(job, status.fraction);
      } else if (job.after.some((parent) => this.failures.has(parent))) this.fail(job);
      else if (last) this.settle(job, last);
      else if (isDone(job)) this.finish(job);
    }
    await this.submitMissing(lock);
    return undefined;
  }

  private async queued(): Promise<Map<string, Attempt>> {
    const [batches, queued] = [new Map<string, TrainJob[]>(), new Map<string, Attempt>()];
    for (const { name, arrayId, index } of await queuedTasks()) {
      if (!/^replicate-[0-9a-f]+$/.test(name)) continue;
      const folder = join(batchesFolder(this.store), name);
      if (!batches.has(name)) batches.set(name, readBatch(folder));
      const job = batches.get(name)?.[index];
      if (job) queued.set(job.run.key, { folder, index, arrayId });
    }
    return queued;
  }

  /** Deals with a task that has left the queue. Unless its run is finished or has failed, it is submitted again. */
  private settle(job: TrainJob, attempt: Attempt): void {
    const [{ key }, status] = [job.run, readStatus(attempt)];
    this.attempts.delete(key);
    if (status?.state === "done" || isDone(job)) return this.finish(job);
    if (status?.state === "failed") return this.fail(job, status.message);
    const before = this.stops.get(key) ?? { fraction: 0, count: 0 };
    const fraction = status?.state === "running" ? status.fraction : 0;
    const awaitsParent = status?.state === "early" && job.after.some((parent) => this.open.has(parent));
    const count = fraction > before.fraction ? 0 : before.count + Number(!awaitsParent);
    this.stops.set(key, { fraction: Math.max(fraction, before.fraction), count });
    if (count < FRUITLESS_STOPS) return;
    const log = existsSync(logOf(attempt)) ? readFileSync(logOf(attempt), "utf8").trim().slice(-1000) : "";
    this.fail(
      job,
      `it was stopped ${count} times and got no further. ${log && `The end of ${logOf(attempt)}:\n${log}`}`,
    );
  }

  private finish(job: TrainJob): void {
    this.open.delete(job.run.key);
    this.schedule.finish(job);
  }

  private fail(job: TrainJob, why?: string): void {
    this.open.delete(job.run.key);
    this.schedule.abandon(job);
    this.failures.set(job.run.key, why && `${describeRun(job.run)} failed: ${why}`);
  }

  /** Generation by generation, so that each array can name the arrays that hold its parents. */
  private async submitMissing(lock: Lock): Promise<void> {
    const isMissing = (key: string): boolean => this.open.has(key) && !this.attempts.has(key);
    for (;;) {
      const jobs = [...this.open.values()]
        .filter(({ run, after }) => isMissing(run.key) && !after.some(isMissing))
        .slice(0, this.limit);
      if (jobs.length === 0) return;
      for (const { fresh, run } of jobs) {
        if (fresh && !this.stops.has(run.key)) rmSync(checkpointFile(this.store, run), { force: true });
      }
      const folder = writeBatch(this.store, jobs);
      const after = new Set(jobs.flatMap((job) => job.after.flatMap((key) => this.attempts.get(key)?.arrayId ?? [])));
      const command = [...nodeProgram(join(__dirname, "task")), folder];
      const submission = {
        name: basename(folder),
        count: jobs.length,
        after: [...after],
        logPrefix: folder + sep,
        command,
      };
      const arrayId = await submitArray(submission, this.options, lock);
      jobs.forEach(({ run }, index) => this.attempts.set(run.key, { folder, index, arrayId }));
    }
  }
}
