// TRL's update on a table, for Lights Out on a board of three by three: the paper's puzzle without its arm.
import { plain, together } from "../../support/resumable";
import { range, sum } from "../../support/numbers";
import { studyMethod } from "../loops/study";
import type { Method } from "../method";
import { geometricWait } from "../occupancy/futures";
import { choice, count, fraction, share, type ValuesOf } from "../settings";

const [SIDE, BUTTONS, BOARDS] = [3, 9, 512];
const [EPISODES, PRESSES] = [2000, 100];

/** The lights that each button flips, as bits. */
export const FLIPS: readonly number[] = range(BUTTONS).map((button) => {
  const near = (other: number): boolean =>
    Math.abs((other % SIDE) - (button % SIDE)) + Math.abs(Math.floor(other / SIDE) - Math.floor(button / SIDE)) <= 1;
  return sum(range(BUTTONS).map((other) => (near(other) ? 1 << other : 0)));
});

/** The fewest presses that make each difference of two boards. Every set of presses makes a different one. */
export function fewestPresses(): number[] {
  const fewest: number[] = [];
  for (const presses of range(BOARDS)) {
    const pressed = FLIPS.filter((_, button) => (presses >> button) & 1);
    fewest[pressed.reduce((a, b) => a ^ b, 0)] = pressed.length;
  }
  return fewest;
}

const TABLE_SETTINGS = {
  steps: count(100, "Sweeps"),
  samples: count(50_000, "Journeys in each", 1, 1e8),
  backup: choice(
    ["transitive", "random", "td", "mc"],
    "transitive",
    "TRL, TRL through random waypoints, TD-1 or Monte Carlo",
  ),
  expectile: fraction(0.7, "κ"),
  discount: share(0.9, "γ"),
};

export const trlTable: Method = studyMethod<ValuesOf<typeof TABLE_SETTINGS>>({
  id: "trl-table",
  title: "TRL on a table",
  settings: TABLE_SETTINGS,
  rehearsal: (settings) => ({ ...settings, samples: 1000 }),
  begin({ settings: { samples, backup, expectile, discount }, random }) {
    const [data, draws, fewest] = [random.split("data"), random.split("journeys"), fewestPresses()];
    const [boards, presses] = [
      new Uint16Array(EPISODES * PRESSES),
      new Uint8Array(EPISODES * PRESSES).map(() => data.integer(BUTTONS)),
    ];
    boards.forEach(
      (_, row) => (boards[row] = row % PRESSES ? boards[row - 1] ^ FLIPS[presses[row - 1]] : data.integer(BOARDS)),
    );
    // A value depends only on the difference between board and goal, and on the button.
    const now = { values: new Float32Array(BOARDS * BUTTONS).fill(0.5) };
    const entry = (from: number, to: number): number => (boards[from] ^ boards[to]) * BUTTONS + presses[from];
    const leg = (from: number, to: number, known: number): number =>
      to - from <= known ? discount ** (to - from) : now.values[entry(from, to)];
    const through = (start: number, middle: number, end: number): number =>
      now.values[entry(start, middle)] * now.values[entry(middle, end)];
    const targetOf: (start: number, end: number) => number = {
      transitive(start: number, end: number): number {
        const middle = start + draws.integer(end - start);
        return leg(start, middle, 1) * leg(middle, end, 1);
      },
      random: (start: number, end: number) =>
        end - start === 1 ? discount : through(start, draws.integer(boards.length), end),
      td: (start: number, end: number) =>
        discount * (boards[start + 1] === boards[end] ? 1 : now.values[entry(start + 1, end)]),
      mc: (start: number, end: number) => discount ** (end - start),
    }[backup];
    const predicted = (board: number): number =>
      Math.log(Math.max(...now.values.subarray(board * BUTTONS, (board + 1) * BUTTONS), 1e-38)) / Math.log(discount);
    const distanceError = (): number =>
      sum(
        range(BOARDS)
          .slice(1)
          .map((board) => Math.abs(predicted(board) - fewest[board])),
      ) /
      (BOARDS - 1);

    return {
      ...together({ draws, now: plain(now) }),
      /** Moves each entry halfway to the weighted mean of its targets. */
      take() {
        const [totals, weights] = [new Float64Array(now.values.length), new Float64Array(now.values.length)];
        for (let sample = 0; sample < samples; sample++) {
          const first = draws.integer(EPISODES) * PRESSES;
          const start = first + draws.integer(PRESSES - 1);
          const end = Math.min(start + 1 + geometricWait(discount, draws), first + PRESSES - 1);
          const [at, target] = [entry(start, end), targetOf(start, end)];
          const weight = target >= now.values[at] ? expectile : 1 - expectile;
          totals[at] += weight * target;
          weights[at] += weight;
        }
        now.values = now.values.map((value, at) => (weights[at] > 0 ? (value + totals[at] / weights[at]) / 2 : value));
        return { distanceError: distanceError() };
      },
      outcome() {
        const isRight = (board: number): boolean => {
          const values = now.values.subarray(board * BUTTONS, (board + 1) * BUTTONS);
          return fewest[board ^ FLIPS[values.indexOf(Math.max(...values))]] < fewest[board];
        };
        return {
          metrics: {
            distanceError: distanceError(),
            rightPresses: range(BOARDS).slice(1).filter(isRight).length / (BOARDS - 1),
          },
        };
      },
    };
  },
});
