import { type ChildProcess, fork } from "node:child_process";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { extname, join } from "node:path";
import { InputError } from "../support/errors";
import type { Executor, Job, JobOutput, Progress } from "./executor";
import { RETRY_MS, Schedule } from "./schedule";
import { onStopSignals } from "./signals";
import { describeRun } from "./spec";
import type { WorkerMessage } from "./worker";

/** One bad run should not cost a night's training, but a fault that hits every run should be reported at once. */
const FAILURES_BEFORE_STOPPING = 3;

/** The command line of one of our own programs, whether this runs from the source or from the build. */
export function nodeProgram(withoutExtension: string): string[] {
  const extension = extname(__filename);
  const loader = extension === ".ts" ? ["--require", createRequire(__filename).resolve("tsx/cjs")] : [];
  return [process.execPath, ...loader, withoutExtension + extension];
}

/** Does jobs in long-lived child processes, because loading the engine takes as long as many a run. */
export function localExecutor(processes: number = availableParallelism()): Executor {
  if (!(Number.isInteger(processes) && processes >= 1)) {
    throw new InputError(`The number of jobs must be a whole number from 1, not ${processes}.`);
  }
  return {
    execute: async (jobs, onProgress) => (jobs.length === 0 ? new Map() : new Pool(jobs, processes, onProgress).run()),
  };
}

class Pool {
  private readonly schedule: Schedule;
  /** Each living worker, with the job that it has. */
  private readonly workers = new Map<ChildProcess, Job | undefined>();
  private readonly outputs = new Map<string, JobOutput>();
  private readonly failures: string[] = [];
  /** The error that ends the pool, if it is not a list of failed runs. */
  private reason?: Error;
  private isClosing = false;
  private onClosed?: () => void;

  constructor(
    jobs: readonly Job[],
    private readonly size: number,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    this.schedule = new Schedule(jobs);
  }

  async run(): Promise<Map<string, JobOutput>> {
    const stopListening = onStopSignals(
      (reason) => this.close(reason),
      () => this.workers.forEach((_, worker) => worker.kill("SIGKILL")),
    );
    const timer = setInterval(() => {
      this.dispatch();
      this.onProgress?.(this.schedule.progress());
    }, RETRY_MS);
    try {
      await new Promise<void>((resolve) => {
        this.onClosed = resolve;
        this.dispatch();
      });
    } finally {
      clearInterval(timer);
      stopListening();
    }
    this.onProgress?.(this.schedule.progress());
    if (this.reason) throw this.reason;
    if (this.failures.length === 0) return this.outputs;
    throw new RunsFailed([...this.failures, "Finished runs are stored, and the command resumes the rest."].join("\n"));
  }

  private dispatch(): void {
    if (!this.isClosing && (this.schedule.isExhausted || this.failures.length >= FAILURES_BEFORE_STOPPING))
      this.close();
    while (!this.isClosing) {
      const idle = [...this.workers].find(([worker, job]) => !job && worker.connected)?.[0];
      const job = idle || this.workers.size < this.size ? this.schedule.take() : undefined;
      if (!job) break;
      const worker = idle ?? this.startWorker();
      this.workers.set(worker, job);
      // If this fails the worker has died, and its exit reports that.
      if (worker.connected) worker.send(job, () => undefined);
    }
    if (this.isClosing && this.workers.size === 0) this.onClosed?.();
  }

  /** Letting go of a worker makes it checkpoint and exit. */
  private close(reason?: Error): void {
    this.reason ??= reason;
    this.isClosing = true;
    for (const worker of this.workers.keys()) if (worker.connected) worker.disconnect();
  }

  private startWorker(): ChildProcess {
    const [, ...execArgv] = nodeProgram(join(__dirname, "worker"));
    const worker = fork(execArgv.pop() as string, {
      execArgv,
      // What a method prints must not mix with the JSON on our stdout.
      stdio: ["ignore", 2, 2, "ipc"],
      serialization: "advanced",
    });
    worker.on("message", (message: WorkerMessage) => this.receive(worker, message));
    worker.on("error", (error) => worker.pid === undefined && this.bury(worker, `could not start (${error.message})`));
    worker.on("exit", (code, signal) => {
      const hint = signal === "SIGKILL" ? "; if memory ran out, use fewer --jobs" : "";
      // Ctrl-C reaches the workers too, and their exits may be seen before our own signal is.
      setImmediate(() => this.bury(worker, `ended with ${signal ?? `exit code ${code}`}${hint}`));
    });
    return worker;
  }

  private receive(worker: ChildProcess, message: WorkerMessage): void {
    const job = this.workers.get(worker);
    if (!job) return;
    if (message.type === "progress") return this.schedule.report(job, message.fraction);
    this.workers.set(worker, undefined);
    if (message.type === "busy") this.schedule.postpone(job);
    else if (message.type === "done") {
      this.schedule.finish(job);
      this.outputs.set(job.run.key, message.output);
    } else if (message.isInputError) this.close(new InputError(`${describeRun(job.run)}: ${message.message}`));
    else this.fail(job, message.stack ?? message.message);
    this.dispatch();
  }

  private bury(worker: ChildProcess, how: string): void {
    const job = this.workers.get(worker);
    this.workers.delete(worker);
    if (job && !this.isClosing) this.fail(job, `its worker process ${how}.`);
    this.dispatch();
  }

  private fail(job: Job, why: string): void {
    this.schedule.abandon(job);
    this.failures.push(`${describeRun(job.run)} failed: ${why}`);
  }
}

/** Its message holds the workers' stack traces; its own is of no interest. */
export class RunsFailed extends Error {
  override name = "RunsFailed";
}
