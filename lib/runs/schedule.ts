import type { Job, Progress } from "./executor";

/** How long a run that another command holds is left alone. */
export const RETRY_MS = 300;

/** Which job goes next, and how far the whole has come. */
export class Schedule {
  private readonly waiting: Job[];
  private readonly notBefore = new Map<Job, number>();
  private readonly running = new Map<Job, { fraction: number; resumedAt?: number }>();
  private readonly finished = new Set<string>();
  private readonly totalWork: number;
  private finishedWork = 0;
  /** Work that checkpoints or other commands had done already, which says nothing about our speed. */
  private inheritedWork = 0;
  private startedAt?: number;

  constructor(private readonly jobs: readonly Job[]) {
    // Longest first, counting the longest chain of jobs that waits for each.
    const chain = new Map<string, number>();
    for (const job of jobs.toReversed()) {
      const length = work(job) + (chain.get(job.run.key) ?? 0);
      chain.set(job.run.key, length);
      for (const key of job.after) chain.set(key, Math.max(length, chain.get(key) ?? 0));
    }
    this.waiting = jobs.toSorted((a, b) => (chain.get(b.run.key) ?? 0) - (chain.get(a.run.key) ?? 0));
    this.totalWork = jobs.reduce((sum, job) => sum + work(job), 0);
  }

  /** Nothing is running, and whatever still waits depends on a job that failed. */
  get isExhausted(): boolean {
    return this.running.size === 0 && !this.waiting.some((job) => this.isUnblocked(job));
  }

  take(): Job | undefined {
    const now = performance.now();
    const index = this.waiting.findIndex((job) => this.isUnblocked(job) && (this.notBefore.get(job) ?? 0) <= now);
    if (index < 0) return undefined;
    const [job] = this.waiting.splice(index, 1);
    this.running.set(job, { fraction: 0 });
    return job;
  }

  report(job: Job, fraction: number): void {
    const state = this.running.get(job);
    if (!state) return;
    this.startedAt ??= performance.now();
    if (state.resumedAt === undefined) this.inheritedWork += fraction * work(job);
    state.resumedAt ??= fraction;
    state.fraction = fraction;
  }

  /** For a job that something else has started. */
  watch(job: Job, fraction: number): void {
    if (!this.running.has(job)) this.running.set(job, { fraction: 0 });
    this.report(job, fraction);
  }

  finish(job: Job): void {
    this.startedAt ??= performance.now();
    if (job.kind === "train" && this.running.get(job)?.resumedAt === undefined) this.inheritedWork += work(job);
    this.running.delete(job);
    this.finished.add(job.run.key);
    this.finishedWork += work(job);
  }

  postpone(job: Job): void {
    this.running.delete(job);
    this.notBefore.set(job, performance.now() + RETRY_MS);
    this.waiting.push(job);
  }

  abandon(job: Job): void {
    this.running.delete(job);
  }

  progress(): Progress {
    let done = this.finishedWork;
    for (const [job, { fraction }] of this.running) done += fraction * work(job);
    const seconds = (performance.now() - (this.startedAt ?? Infinity)) / 1000;
    const rate = (done - this.inheritedWork) / seconds;
    return {
      done: this.finished.size,
      total: this.jobs.length,
      fraction: Math.min(1, done / this.totalWork),
      secondsLeft: seconds >= 1 && rate > 0 ? Math.max(0, this.totalWork - done) / rate : undefined,
    };
  }

  private isUnblocked(job: Job): boolean {
    return job.after.every((key) => this.finished.has(key));
  }
}

function work(job: Job): number {
  return Math.max(job.coreSeconds, 0.01);
}
