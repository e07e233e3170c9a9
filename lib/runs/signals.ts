import { constants } from "node:os";

/** Training stopped on request, after saving what it had. */
export class Interrupted extends Error {
  override name = "Interrupted";

  constructor(readonly signal: NodeJS.Signals = "SIGINT") {
    super("Interrupted. Finished runs are stored, and unfinished ones resume from their checkpoints.");
  }
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** One Ctrl-C can arrive several times: from the terminal, and passed on by npm and the launcher. */
const ECHO_MS = 1000;

/** Calls `stop` at the first signal and `force` at a deliberate second one. Returns the function that ends this. */
export function onStopSignals(stop: (reason: Interrupted) => void, force: (reason: Interrupted) => void): () => void {
  let firstAt: number | undefined;
  const listener = (signal: NodeJS.Signals): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      stop(new Interrupted(signal));
    } else if (performance.now() - firstAt > ECHO_MS) force(new Interrupted(signal));
  };
  for (const signal of STOP_SIGNALS) process.on(signal, listener);
  return () => STOP_SIGNALS.forEach((signal) => process.off(signal, listener));
}

/** As shells report a process that a signal ended: 130 for Ctrl-C. */
export function exitCodeOf({ signal }: Interrupted): number {
  return 128 + constants.signals[signal];
}
