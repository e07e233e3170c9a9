// The program of a pool's child process: it does one job at a time until its parent lets go of it.
import { messageOf } from "../support/errors";
import type { Job, JobOutput } from "./executor";
import { performJob } from "./job";
import { Interrupted, onStopSignals } from "./signals";

export type WorkerMessage =
  | { readonly type: "progress"; readonly fraction: number }
  | { readonly type: "done"; readonly output: JobOutput }
  | { readonly type: "busy" }
  | { readonly type: "failed"; readonly message: string; readonly stack?: string; readonly isInputError: boolean };

/** How long a stopping worker waits for a step that hangs. Writing a checkpoint blocks the timer, so is never cut short. */
const GRACE_MS = 15_000;

const stopping = new AbortController();
let isWorking = false;

function stop(reason: Interrupted): void {
  if (!isWorking) process.exit(0);
  stopping.abort(reason);
  setTimeout(() => process.exit(1), GRACE_MS);
}

function send(message: WorkerMessage): Promise<void> {
  // An error here means that the parent has gone, which "disconnect" deals with.
  return new Promise((resolve) => (process.connected ? process.send?.(message, () => resolve()) : resolve()));
}

async function work(job: Job): Promise<void> {
  isWorking = true;
  let reply: WorkerMessage | undefined;
  try {
    const onProgress = (fraction: number): void => void send({ type: "progress", fraction });
    const output = await performJob(job, { signal: stopping.signal, onProgress });
    reply = output === "busy" ? { type: "busy" } : { type: "done", output };
  } catch (error) {
    const { name, stack } = error instanceof Error ? error : new Error();
    if (name !== "Interrupted") {
      reply = { type: "failed", message: messageOf(error), stack, isInputError: name === "InputError" };
    }
  }
  isWorking = false;
  if (reply) await send(reply);
  if (stopping.signal.aborted) process.exit(0);
}

onStopSignals(stop, () => process.exit(1));
// Also fires when the parent is killed outright, so no worker outlives its command.
process.on("disconnect", () => stop(new Interrupted()));
process.on("message", (job: Job) => void work(job));
