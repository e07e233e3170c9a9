// Our own small stand-in for a sparse navigation task: a point in the floor plan of D4RL's medium maze.
import { clamp } from "../support/numbers";
import { FLOOR_PLANS, type FloorPlan, isOpen } from "./floor-plans";
import type { Dynamics } from "./native";

/** Row and column. Each cell is the unit square around a pair of whole numbers. */
export type Position = readonly [number, number];

export const MAZE_PLAN: FloorPlan = FLOOR_PLANS.medium;
export const MAZE_START: Position = [1, 1];
export const MAZE_GOAL: Position = [6, 6];

const [STRIDE, GOAL_RADIUS, START_SPREAD] = [0.5, 0.5, 0.25];

export const cellOf = ([row, column]: Position): Position => [Math.floor(row + 0.5), Math.floor(column + 0.5)];
export const distanceBetween = (a: Position, b: Position): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

export const isFree = (position: Position): boolean => isOpen(MAZE_PLAN, cellOf(position));

export function mazeDynamics(start: Position = MAZE_START): Dynamics<Position> {
  return {
    spec: {
      id: "maze",
      observation: { shape: [2], dtype: "float32" },
      action: { kind: "continuous", low: [-1, -1], high: [1, 1] },
      timeLimit: 50,
    },
    start: ({ random }) => [
      start[0] + random.uniform(-START_SPREAD, START_SPREAD),
      start[1] + random.uniform(-START_SPREAD, START_SPREAD),
    ],
    step(position, action) {
      // One axis after the other, so that the point slides along a wall.
      const down: Position = [position[0] + STRIDE * clamp(action[0], -1, 1), position[1]];
      const halfway = isFree(down) ? down : position;
      const across: Position = [halfway[0], halfway[1] + STRIDE * clamp(action[1], -1, 1)];
      const state = isFree(across) ? across : halfway;
      const hasArrived = distanceBetween(state, MAZE_GOAL) <= GOAL_RADIUS;
      return { state, reward: Number(hasArrived), terminated: hasArrived };
    },
    observe: (position) => Float32Array.from(position),
  };
}
