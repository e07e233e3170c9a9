// The continuous windy gridworld of Du, Futoma and Doshi-Velez (2020), with the numbers of their released code.
import { clamp } from "../../support/numbers";
import { between, type TimedTask } from "./task";

/** The state is centred: x is the height, and y runs from the start towards the goal. */
export const GRID_LIMITS = [3.5, 5] as const;
export const GRID_GOAL = { x: [-0.5, 0.5], y: [1.5, 2.5] } as const;

const HEADINGS = [
  [-1, 0],
  [0, 1],
  [1, 0],
  [0, -1],
  [1, 1],
  [-1, 1],
  [1, -1],
  [-1, -1],
];
const MOVES = HEADINGS.map((heading) => heading.map((part) => (0.17 * part) / Math.hypot(...heading)));

export const windAt = (y: number): number => (y > 0.5 && y < 2.5 ? 0.085 : y >= -2.5 && y <= 3.5 ? 0.0425 : 0);

const isInGoal = (at: ArrayLike<number>): boolean =>
  at[0] >= GRID_GOAL.x[0] && at[0] <= GRID_GOAL.x[1] && at[1] >= GRID_GOAL.y[0] && at[1] <= GRID_GOAL.y[1];

export function windyGrid(noise: number = 0.05): TimedTask {
  return {
    ...{ id: "windy-grid", observationSize: 2, actions: MOVES.length, duration: 150, hasKnownIntervals: true },
    start: (random) => [random.uniform(-0.5, 0.5), random.uniform(-5, -4)],
    interval: (_state, _action, random) => between(1, 7, random),
    advance(state, action, interval, random) {
      let at = state;
      for (let second = 0; second < interval; second++) {
        const wind = [windAt(at[1]), 0];
        at = at.map((part, axis) =>
          clamp(
            part + MOVES[action][axis] + noise * random.normal() + wind[axis],
            -GRID_LIMITS[axis],
            GRID_LIMITS[axis],
          ),
        );
      }
      return at;
    },
    observe: (state) => state,
    reward: (_observation, _action, next, interval) => (isInGoal(next) ? 10 : 0) - interval,
    isTerminal: isInGoal,
  };
}
