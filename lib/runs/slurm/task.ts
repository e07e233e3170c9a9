// The program of one task of a job array: it trains one run, and checkpoints when Slurm takes its place away.
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../support/errors";
import type { TrainJob } from "../executor";
import { hasParents, performJob } from "../job";
import { Interrupted, onStopSignals } from "../signals";
import { readBatch, type Task, writeStatus } from "./batches";
import { slurm } from "./commands";

const [REPORT_MS, BUSY_MS] = [2000, 5000];

async function train(task: Task, job: TrainJob, signal: AbortSignal): Promise<void> {
  if (!hasParents(job)) return writeStatus(task, { state: "early" });
  let reportAt = 0;
  const onProgress = (fraction: number): void => {
    if (performance.now() < reportAt) return;
    writeStatus(task, { state: "running", fraction });
    reportAt = performance.now() + REPORT_MS;
  };
  while ((await performJob({ ...job, resumes: true }, { signal, onProgress })) === "busy") {
    await sleep(BUSY_MS);
    signal.throwIfAborted();
  }
  writeStatus(task, { state: "done" });
}

async function main(): Promise<void> {
  const task = { folder: process.argv[2], index: Number(process.env.SLURM_ARRAY_TASK_ID) };
  const stopping = new AbortController();
  // Slurm follows SIGTERM with SIGKILL by itself.
  onStopSignals(
    (reason) => stopping.abort(reason),
    () => undefined,
  );
  process.on("SIGUSR2", (signal) => stopping.abort(new Interrupted(signal)));
  try {
    await train(task, readBatch(task.folder)[task.index], stopping.signal);
  } catch (error) {
    if (!stopping.signal.aborted) {
      const isInputError = error instanceof Error && error.name === "InputError";
      writeStatus(task, { state: "failed", message: (!isInputError && (error as Error).stack) || messageOf(error) });
    } else if ((stopping.signal.reason as Interrupted).signal === "SIGUSR2") {
      // Back into the queue, so that a long run goes on whether or not its command is still watching.
      await slurm("scontrol", ["requeue", `${process.env.SLURM_ARRAY_JOB_ID}_${task.index}`]).catch(console.error);
    }
    process.exitCode = 1;
  }
}

void main();
