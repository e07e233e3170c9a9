import { kernelDisplay } from "./kernel";

export interface Progress {
  readonly label: string;
  readonly done: number;
  readonly total: number;
  /** From 0 to 1. It may run ahead of `done / total`, by counting work that is under way. */
  readonly fraction: number;
  readonly secondsLeft?: number;
}

export interface ProgressDisplay {
  update(progress: Progress): void;
  close(): void;
}

/** The part of a stream that progress is drawn on. */
export interface ProgressStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const BAR_WIDTH = 24;
const REDRAW_MS = { terminal: 100, notebook: 500, lines: 10_000 };

/** "45 s", "3 min 05 s" or "2 h 10 min". */
function formatDuration(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  const twoDigits = (value: number): string => String(value).padStart(2, "0");
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${twoDigits(whole % 60)} s`;
  return `${Math.floor(whole / 3600)} h ${twoDigits(Math.floor(whole / 60) % 60)} min`;
}

/** Seconds left for one piece of work, from the pace since the first call. */
export function timeLeft(): (fraction: number) => number | undefined {
  let first: { at: number; fraction: number } | undefined;
  return (fraction) => {
    first ??= { at: performance.now(), fraction };
    const [seconds, gained] = [(performance.now() - first.at) / 1000, fraction - first.fraction];
    return seconds >= 1 && gained > 0 ? ((1 - fraction) * seconds) / gained : undefined;
  };
}

function describe({ label, done, total, fraction, secondsLeft }: Progress, barWidth: number, columns: number): string {
  const share = Math.min(1, Math.max(0, fraction || 0));
  const filled = Math.floor(share * barWidth);
  const bar = barWidth > 0 ? `${"█".repeat(filled)}${"░".repeat(barWidth - filled)} ` : "";
  const isTimed = secondsLeft !== undefined && Number.isFinite(secondsLeft) && share < 1;
  const left = isTimed ? `, ${formatDuration(secondsLeft)} left` : "";
  const state = `${bar}${Math.floor(share * 100)}% (${done}/${total})${left}`;
  const name = label.replace(/\p{Cc}+/gu, " ").slice(0, Math.max(0, columns - state.length - 1));
  return `${name} ${state}`.trimStart().slice(0, columns);
}

/** Draws the first and the last state, and between them at most one state in each interval. */
function throttled(intervalMs: number, draw: (progress: Progress) => void, finish?: () => void): ProgressDisplay {
  let drawnAt: number | undefined;
  let undrawn: Progress | undefined;
  let isClosed = false;
  return {
    update(progress): void {
      if (isClosed) return;
      undrawn = progress;
      if (drawnAt !== undefined && Date.now() - drawnAt < intervalMs) return;
      drawnAt = Date.now();
      undrawn = undefined;
      draw(progress);
    },
    close(): void {
      if (isClosed) return;
      isClosed = true;
      if (undrawn) draw(undrawn);
      if (drawnAt !== undefined) finish?.();
    },
  };
}

/** A bar with the time left: redrawn in place on a terminal or in a notebook, and as occasional lines in a log. */
export function createProgressDisplay(stream: ProgressStream = process.stderr): ProgressDisplay {
  const display = kernelDisplay();
  if (display) {
    const id = `progress-${Math.random().toString(36).slice(2)}`;
    return throttled(REDRAW_MS.notebook, (progress) =>
      display({ "text/plain": describe(progress, BAR_WIDTH, Infinity) }, { id, transient: true }),
    );
  }
  if (!stream.isTTY || process.env.TERM === "dumb") {
    return throttled(REDRAW_MS.lines, (progress) => stream.write(`${describe(progress, 0, Infinity)}\n`));
  }
  const redraw = (progress: Progress): void => {
    // A line that wraps cannot be redrawn, so it stays short of the last column.
    const columns = (stream.columns || 80) - 1;
    stream.write(`\r${describe(progress, columns < 60 ? 0 : BAR_WIDTH, columns)}\x1b[K`);
  };
  return throttled(REDRAW_MS.terminal, redraw, () => stream.write("\n"));
}
