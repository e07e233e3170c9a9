import { median } from "../../lib/support/numbers";

export interface Timing {
  readonly msPerUpdate: number;
  /** About 1 on an idle machine. More means that a second thread worked, less that the core was shared. */
  readonly cpuPerWall: number;
}

const WARM_UP_SHARE = 0.2;
const BLOCK_MS = 50;
const FEWEST_BLOCKS = 5;

/** The median over blocks of calls, after compiling and a warm-up. The Python peers are timed in the same way. */
export function timeCalls(call: () => unknown, seconds: number): Timing {
  call();
  let warmUpCalls = 0;
  let started = performance.now();
  for (; warmUpCalls < 3 || performance.now() - started < 1000 * WARM_UP_SHARE * seconds; warmUpCalls++) call();
  const blockCalls = Math.ceil((BLOCK_MS * warmUpCalls) / (performance.now() - started));

  const blocks: number[] = [];
  const cpuBefore = process.cpuUsage();
  started = performance.now();
  while (blocks.length < FEWEST_BLOCKS || performance.now() - started < 1000 * seconds) {
    const blockStarted = performance.now();
    for (let index = 0; index < blockCalls; index++) call();
    blocks.push((performance.now() - blockStarted) / blockCalls);
  }
  const { user, system } = process.cpuUsage(cpuBefore);
  return { msPerUpdate: median(blocks), cpuPerWall: (user + system) / 1000 / (performance.now() - started) };
}
