// The tslab kernel, made to lose no output, to end with its Jupyter, and when headless to report every failure.
// It hooks into tslab's own classes, so test/notebook must pass before tslab's pinned version changes.
import { AsyncLocalStorage } from "node:async_hooks";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setImmediate as nextTurn } from "node:timers/promises";
import { inspect } from "node:util";
import { Worker } from "node:worker_threads";
import { configureCompiler } from "./imports";

/** What a headless kernel keeps up to date in the file REPLICATE_KERNEL_REPORT. It outlasts a killed kernel. */
export interface KernelReport {
  readonly pid: number;
  /** Which execution, from 1, is running or failed; 0 before the first. */
  readonly execution: number;
  readonly failure?: string;
  /** Every cell ran, and all the work that they started has ended. */
  readonly finished?: boolean;
}

type WriteStream = (name: string, text: string) => void;

interface Handler {
  handleExecuteImpl: (this: Handler, request: unknown, write: WriteStream, display: unknown) => Promise<unknown>;
  close: (this: Handler) => void;
}

interface Socket {
  readonly closed: boolean;
  bind(address: string): Promise<void>;
  send(message: unknown): Promise<void>;
  close(): void;
}

const LEFTOVER_SECONDS = 10;
const LONGEST_MESSAGE = 4000;

configureCompiler();
const load = createRequire(__filename);
const tslab = load("tslab/dist/jupyter") as {
  JupyterHandlerImpl: { prototype: Handler };
  ZmqServer: { prototype: object };
};

/** By default the output socket drops what exceeds 1,000 waiting messages, and refuses a long burst of sends. */
function keepAllOutput(): void {
  Object.defineProperty(tslab.ZmqServer.prototype, "iopub", {
    set(this: object, socket: Socket) {
      Object.assign(socket, { sendHighWaterMark: 0, sendTimeout: 0 });
      const value: Omit<Socket, "closed"> = {
        bind: (address) => socket.bind(address),
        close: () => socket.close(),
        // tslab may still be sending its last status message when it closes the socket. A send that was under
        // way is then rejected, and a later one throws.
        async send(message) {
          try {
            await socket.send(message);
          } catch (error) {
            if (!socket.closed) throw error;
          }
        },
      };
      Object.defineProperty(this, "iopub", { value });
    },
  });
}

/**
 * Node watches for an interrupt by itself until a cell's first await. If the cell starts listening for one meanwhile, as
 * training does, Node then leaves the signal fatal. Putting the listeners back anew mends that.
 */
function surviveInterrupts(): void {
  const vm = load("node:vm") as { runInThisContext: (...args: unknown[]) => unknown };
  const { runInThisContext } = vm;
  vm.runInThisContext = (...args) => {
    try {
      return runInThisContext(...args);
    } finally {
      const listeners = process.rawListeners("SIGINT") as NodeJS.SignalsListener[];
      process.removeAllListeners("SIGINT");
      for (const listener of listeners) process.on("SIGINT", listener);
    }
  };
}

/** Watches from a thread, because a cell may never yield. Jupyter gives the kernel a process group of its own. */
function endWithParent(): void {
  const watch = `
    const parent = require("node:worker_threads").workerData;
    const signal = (pid, name) => { try { return process.kill(pid, name); } catch { return false; } };
    setInterval(() => {
      if (!signal(parent, 0) || process.ppid !== parent) signal(-process.pid, "SIGKILL") || signal(process.pid, "SIGKILL");
    }, 200);`;
  new Worker(watch, { eval: true, workerData: process.ppid }).unref();
}

/** tslab only prints errors, and carries on after those that no cell awaited. */
function reportFailures(file: string): void {
  const startedBy = new AsyncLocalStorage<number>();
  let execution = 0;
  const report = (state: Partial<KernelReport>): void =>
    writeFileSync(file, JSON.stringify({ pid: process.pid, execution, ...state }));
  const fail = (failure: string): void => {
    report({ execution: startedBy.getStore() ?? execution, failure });
    process.kill(process.pid, "SIGKILL");
  };
  report({});
  const onRejection = (reason: unknown): void =>
    fail(`A promise that nothing awaited was rejected: ${inspect(reason)}`);
  process.on("unhandledRejection", onRejection);
  process.on("uncaughtException", (error) => fail(`A callback threw: ${inspect(error)}`));

  const handler = tslab.JupyterHandlerImpl.prototype;
  const { handleExecuteImpl, close } = handler;
  handler.handleExecuteImpl = function (request, write, display) {
    execution++;
    report({});
    let errors = "";
    const record: WriteStream = (name, text) => {
      if (name === "stderr") errors = errors.slice(-LONGEST_MESSAGE) + text;
      write(name, text);
    };
    return startedBy.run(execution, async () => {
      const reply = await handleExecuteImpl.call(this, request, record, display).catch(() => fail(errors));
      await nextTurn();
      return reply;
    });
  };
  // With its sockets closed, the kernel lives exactly as long as the work that cells left running.
  handler.close = function () {
    // tslab awaits none of its sends, and closing rejects those that are under way. Its own listener would print that.
    process.removeAllListeners("unhandledRejection");
    process.on("unhandledRejection", (reason) => {
      if ((reason as Error | undefined)?.message !== "Socket is closed") onRejection(reason);
    });
    close.call(this);
    const late = (text: string | Uint8Array): boolean => {
      fail(`Output came after the last cell had ended, so an await is missing: ${Buffer.from(text).toString()}`);
      return true;
    };
    process.stdout.write = process.stderr.write = late;
    Object.assign(tslab, { lastWriteDisplayData: () => late("a figure, table or text") });
    const advice = "Await every promise, and close every timer and simulator.";
    const giveUp = (): void => fail(`Work was still running ${LEFTOVER_SECONDS} s after the last cell. ${advice}`);
    setTimeout(giveUp, LEFTOVER_SECONDS * 1000).unref();
    process.on("beforeExit", () => report({ finished: true }));
  };
}

keepAllOutput();
surviveInterrupts();
endWithParent();
if (process.env.REPLICATE_KERNEL_REPORT) reportFailures(process.env.REPLICATE_KERNEL_REPORT);
const { startKernel } = load("tslab/dist/main") as { startKernel: (options: object) => void };
startKernel({ configPath: process.argv[2], enableFindLocal: false });
