// A ball in OGBench's floor plans. One `roll` is close to a step of its point maze; our tasks hold each action for five.
import { clamp, euclidean } from "../support/numbers";
import type { Random } from "../tensor/random";
import { chosenTrip } from "./cell-maze";
import type { Action } from "./env";
import { type Cell, FLOOR_PLANS, type FloorPlan, isOpen, type PlanName, TRIPS } from "./floor-plans";
import type { Dynamics, KnownTask } from "./native";

/** x and y. */
export type Place = readonly [number, number];

export const [CELL_SIDE, GOAL_RADIUS, HOLD] = [4, 1, 5];
const [STRIDE, BALL_RADIUS] = [0.2, 0.7];
/** The share of its overlap with a wall that MuJoCo's soft contact removes in one step. */
const PUSH = 0.8227848;

export const centreOf = ([row, column]: Cell): Place => [CELL_SIDE * (column - 1), CELL_SIDE * (row - 1)];
export const cellAt = (place: ArrayLike<number>): Cell => [
  Math.floor(place[1] / CELL_SIDE + 1.5),
  Math.floor(place[0] / CELL_SIDE + 1.5),
];

export function somewhereIn(cell: Cell, random: Random): Place {
  const [x, y] = centreOf(cell);
  return [x + random.uniform(-1, 1), y + random.uniform(-1, 1)];
}

/** Plays `action` for `steps` steps. On each axis the wall that pushes hardest moves the ball back. */
export function roll(floor: FloorPlan, from: ArrayLike<number>, action: Action, steps: number = 1): Place {
  let [x, y] = [from[0], from[1]];
  for (let step = 0; step < steps; step++) {
    x += STRIDE * clamp(action[0], -1, 1);
    y += STRIDE * clamp(action[1], -1, 1);
    const [[row, column], push] = [cellAt([x, y]), [0, 0]];
    const [offsetX, offsetY] = [x - CELL_SIDE * (column - 1), y - CELL_SIDE * (row - 1)];
    // Only the three cells around the nearest corner are within reach.
    for (let side = 1; side < 4; side++) {
      const [across, down] = [(side & 1) * Math.sign(offsetX), (side >> 1) * Math.sign(offsetY)];
      const [gapX, gapY] = [across * (Math.abs(offsetX) - CELL_SIDE / 2), down * (Math.abs(offsetY) - CELL_SIDE / 2)];
      const gap = Math.sqrt(gapX * gapX + gapY * gapY);
      if (gap >= BALL_RADIUS || gap === 0 || isOpen(floor, [row + down, column + across])) continue;
      const scale = (PUSH * (BALL_RADIUS - gap)) / gap;
      if (Math.abs(scale * gapX) > Math.abs(push[0])) push[0] = scale * gapX;
      if (Math.abs(scale * gapY) > Math.abs(push[1])) push[1] = scale * gapY;
    }
    x += push[0];
    y += push[1];
  }
  return [x, y];
}

export function ballMaze(id: string, name: PlanName): KnownTask {
  const space = { shape: [2], dtype: "float32" } as const;
  const action = { kind: "continuous", low: [-1, -1], high: [1, 1] } as const;
  const next = (place: ArrayLike<number>, played: Action): Place => roll(FLOOR_PLANS[name], place, played, HOLD);
  const dynamics: Dynamics<{ readonly place: Place; readonly goal: Place }> = {
    spec: { id, observation: space, goal: space, taskCount: 5, action, timeLimit: 100 },
    resetOptions: ["task_id"],
    start({ random, options }) {
      const { start, goal } = chosenTrip(TRIPS[name], options, random);
      return { place: somewhereIn(start, random), goal: somewhereIn(goal, random) };
    },
    step({ place: before, goal }, played) {
      const place = next(before, played);
      const hasArrived = euclidean(place, goal) <= GOAL_RADIUS;
      return { state: { place, goal }, reward: Number(hasArrived), terminated: hasArrived };
    },
    observe: ({ place }) => Float32Array.from(place),
    goal: ({ goal }) => Float32Array.from(goal),
  };
  return { dynamics, next, isPossible: (place) => isOpen(FLOOR_PLANS[name], cellAt(place)) };
}
