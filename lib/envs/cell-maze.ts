// A goal-conditioned walk from cell to cell, small enough for exact models.
import { InputError } from "../support/errors";
import type { Random } from "../tensor/random";
import type { ResetOptions } from "./env";
import { around, type Cell, FLOOR_PLANS, type FloorPlan, isOpen, isSameCell, type Trip, TRIPS } from "./floor-plans";
import type { Dynamics } from "./native";

/** The trip that the option `task_id` names, or else any. */
export function chosenTrip(trips: readonly Trip[], { task_id: id }: ResetOptions, random: Random): Trip {
  const trip = trips[id === undefined ? random.integer(trips.length) : Number(id) - 1] as Trip | undefined;
  if (!trip) throw new InputError(`task_id must be a whole number from 1 to ${trips.length}, not ${id}.`);
  return trip;
}

/** A move into a wall stays where it is. */
export function walk(floor: FloorPlan, cell: Cell, move: number): Cell {
  const next = around(cell)[move];
  return isOpen(floor, next) ? next : cell;
}

export const CELL_MAZE: FloorPlan = FLOOR_PLANS.giant;

export function cellMazeDynamics(): Dynamics<{ readonly cell: Cell; readonly goal: Cell }> {
  const space = { shape: [2], dtype: "float32" } as const;
  return {
    spec: {
      id: "cell-maze",
      observation: space,
      goal: space,
      taskCount: 5,
      action: { kind: "discrete", count: 4 },
      timeLimit: 100,
    },
    resetOptions: ["task_id"],
    start({ random, options }) {
      const { start, goal } = chosenTrip(TRIPS.giant, options, random);
      return { cell: start, goal };
    },
    step({ cell: before, goal }, action) {
      const cell = walk(CELL_MAZE, before, action[0]);
      return { state: { cell, goal }, reward: Number(isSameCell(cell, goal)), terminated: isSameCell(cell, goal) };
    },
    observe: ({ cell }) => Float32Array.from(cell),
    goal: ({ goal }) => Float32Array.from(goal),
  };
}
