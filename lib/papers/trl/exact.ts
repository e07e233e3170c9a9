// How many levels of bootstrapping a journey needs: Appendix A, and the same by sweeping a table.
import { range } from "../../support/numbers";
import { Random } from "../../tensor/random";

/** B(n) for n from 0 to `most`: 1, plus the mean over splits of the deeper half. */
export function recursionDepths(most: number): number[] {
  const depths = [0, 0];
  for (let length = 2; length <= most; length++) {
    let total = 0;
    for (let split = 1; split < length; split++) total += Math.max(depths[split], depths[length - split]);
    depths.push(1 + total / (length - 1));
  }
  return depths;
}

export const CHAIN_LENGTHS = [16, 64, 256, 1024];

/**
 * The sweeps until every pair i < j of a chain has its exact value, each sweep reading the last one's table.
 * @param lookahead TD's n, or null for TRL with a new random waypoint each time
 */
export function sweepsToSolve(length: number, lookahead: number | null): number {
  const [random, side] = [Random.fromSeed(length), length + 1];
  const solvedIn = new Int32Array(side * side);
  const wasSolved = (from: number, to: number, sweep: number): boolean =>
    to - from <= 1 || (solvedIn[from * side + to] > 0 && solvedIn[from * side + to] < sweep);
  // Under TD every pair of one length behaves alike, so those that end at the last state serve.
  let open = range(length - 1).flatMap((from) =>
    lookahead === null
      ? range(length - from - 1).map((extra) => from * side + from + 2 + extra)
      : [from * side + length],
  );
  let sweep = 0;
  while (open.length > 0) {
    sweep++;
    open = open.filter((pair) => {
      const [from, to] = [Math.floor(pair / side), pair % side];
      const middle = lookahead === null ? from + 1 + random.integer(to - from - 1) : Math.min(from + lookahead, to);
      const isSolved = wasSolved(middle, to, sweep) && (lookahead !== null || wasSolved(from, middle, sweep));
      if (isSolved) solvedIn[pair] = sweep;
      return !isSolved;
    });
  }
  return sweep;
}
