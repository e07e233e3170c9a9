import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { join } from "node:path";
import { InputError } from "../../support/errors";
import { packageRoot } from "../../support/paths";
import { withBytecodeCache } from "../../support/python";
import { encodeFrame, type Frame, FrameDecoder } from "./frames";

/** A simulator raised an exception, crashed or hung. The message holds what Python said. */
export class SimulatorError extends Error {
  override name = "SimulatorError";
}

const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };
const KEPT_OUTPUT_CHARACTERS = 2000;
const STACK_WAIT_MS = 500;
const EXIT_WAIT_MS = 5000;
/** A timeout is counted in ticks, so that time in which Node itself was busy or suspended counts as one at most. */
const TICKS = 10;

interface Pending {
  resolve(frame: Frame): void;
  reject(error: Error): void;
  readonly timer: NodeJS.Timeout;
}

/** One Python process that answers one request at a time. `python/bridge/lifetime.py` ends it if Node dies. */
export class SimulatorProcess {
  private readonly child: ChildProcess;
  private readonly channel: Socket;
  private readonly closed: Promise<void>;
  private pending?: Pending;
  /** Why no more requests can be made. */
  private failure?: Error;
  /** What to report in place of the exit status, if we ended the process ourselves. */
  private killedFor?: string;
  private output = "";
  private stacks = "";

  constructor(
    private readonly id: string,
    python: string,
  ) {
    this.child = spawn(python, ["-u", join(packageRoot, "python", "bridge", "launch.py")], {
      // Frames and stack dumps have their own pipes, which no print can reach.
      stdio: ["pipe", "pipe", "pipe", "pipe", "pipe"],
      // In its own process group, it is spared a terminal's Ctrl-C. The hash seed fixes the order of sets.
      detached: true,
      env: { ...withBytecodeCache(process.env), ...ONE_THREAD, PYTHONHASHSEED: "0" },
    });
    const pipes = this.child.stdio as unknown as Socket[];
    const [, stdout, stderr, channel, stacks] = pipes;
    this.channel = channel;
    // Only the timer of a request keeps Node alive. A broken pipe is reported through the exit that caused it.
    this.child.unref();
    for (const pipe of pipes) pipe.unref().on("error", () => {});

    const decoder = new FrameDecoder();
    channel.on("data", (chunk: Buffer) => {
      const frame = decoder.push(chunk);
      if (frame) this.receive(frame);
    });
    stacks.setEncoding("utf8").on("data", (text: string) => (this.stacks += text));
    for (const pipe of [stdout, stderr]) {
      pipe.setEncoding("utf8").on("data", (text: string) => {
        process.stderr.write(text);
        this.output = (this.output + text).slice(-KEPT_OUTPUT_CHARACTERS);
      });
    }

    this.child.on("error", (error) => {
      this.fail(new InputError(`Cannot start Python as "${python}" (${error.message}). Give an interpreter's path.`));
    });
    // A process that the simulator moved out of the group could hold the pipes open for ever.
    this.child.on("exit", () => setTimeout(() => pipes.forEach((pipe) => pipe.destroy()), STACK_WAIT_MS).unref());
    this.closed = new Promise((resolve) => {
      this.child.on("close", (code, signal) => {
        const cause = this.killedFor ?? (signal ? `was ended by ${signal}` : `exited with code ${code}`);
        const printed = this.output.trim() && `Its last output:\n${this.output.trim()}`;
        const lines = [`${id}: the simulator ${cause}.`, this.stacks.trim(), printed];
        this.fail(new SimulatorError(lines.filter(Boolean).join("\n")));
        resolve();
      });
    });
  }

  request(header: object, body: Uint8Array | undefined, timeoutSeconds: number): Promise<Frame> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      if (this.pending) throw new InputError(`${this.id}: the previous call has not finished. Await each call.`);
      const frame = encodeFrame(header, body);
      let ticks = 0;
      const tick = (): void => {
        if (++ticks === TICKS) this.endHung(timeoutSeconds);
      };
      const timer = setInterval(tick, Math.min((1000 * timeoutSeconds) / TICKS, 2 ** 31 - 1));
      this.pending = { resolve, reject, timer };
      this.channel.write(frame);
    });
  }

  /** Ends the process, and makes this and every later request fail with `error`. */
  fail(error: Error): void {
    this.failure ??= error;
    this.takePending()?.reject(this.failure);
    this.channel.end();
  }

  /** Resolves once the process has gone. The simulator has a few seconds for its own `close`. */
  async close(): Promise<void> {
    this.fail(new InputError(`${this.id} has been closed.`));
    const timer = setInterval(() => this.killGroup(), EXIT_WAIT_MS);
    await this.closed;
    clearInterval(timer);
  }

  private receive(frame: Frame): void {
    if (this.killedFor) return;
    const { refusal, failure } = frame.header as { refusal?: string; failure?: string };
    if (failure !== undefined) this.fail(new SimulatorError(`${this.id}: the simulator raised ${failure.trim()}`));
    else if (refusal !== undefined) this.takePending()?.reject(new InputError(`${this.id}: ${refusal}`));
    else this.takePending()?.resolve(frame);
  }

  private takePending(): Pending | undefined {
    const { pending } = this;
    this.pending = undefined;
    clearInterval(pending?.timer);
    return pending;
  }

  private endHung(seconds: number): void {
    this.killedFor = `gave no answer in ${seconds} s. If it is only slow, raise REPLICATE_SIMULATOR_TIMEOUT`;
    // Python's fault handler answers this signal with every thread's stack, even from inside native code.
    this.child.kill("SIGUSR1");
    setTimeout(() => this.killGroup(), STACK_WAIT_MS);
  }

  private killGroup(): void {
    const { pid, exitCode, signalCode } = this.child;
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    try {
      process.kill(-pid, "SIGKILL");
    } catch {
      // It ended by itself in the meantime.
    }
  }
}
