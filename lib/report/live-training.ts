import { onStopSignals } from "../runs/signals";
import { train as trainQuietly, type TrainOptions } from "../runs/train";
import { kernelDisplay } from "./kernel";
import { createProgressDisplay, timeLeft } from "./progress";

/**
 * Trains in this process and stores nothing. In a notebook it shows a progress bar, and stops when the kernel is
 * interrupted.
 */
export async function train(options: TrainOptions): ReturnType<typeof trainQuietly> {
  if (!kernelDisplay()) return trainQuietly(options);
  const [display, estimate, stopping] = [createProgressDisplay(), timeLeft(), new AbortController()];
  const stop = (): void => stopping.abort(new Error("Training was interrupted."));
  const stopListening = onStopSignals(stop, stop);
  const label = `Training ${typeof options.method === "string" ? options.method : options.method.id}`;
  try {
    const trained = await trainQuietly({
      ...options,
      signal: options.signal ? AbortSignal.any([options.signal, stopping.signal]) : stopping.signal,
      onProgress(fraction) {
        options.onProgress?.(fraction);
        display.update({ label, done: 0, total: 1, fraction, secondsLeft: estimate(fraction) });
      },
    });
    display.update({ label, done: 1, total: 1, fraction: 1 });
    return trained;
  } finally {
    stopListening();
    display.close();
  }
}
