// OGBench's floor plans, as panels.
import { CELL_SIDE } from "../envs/ball-maze";
import { allCells, FLOOR_PLANS, type FloorPlan, isOpen } from "../envs/floor-plans";
import { asPoints, type PlaneOptions, type PlanePanel, type Point } from "../report/plane";
import { NotRun } from "./paper";

/** A task's floor plan, and where on it an observation lies, as column and row. */
export function planOf(task: string): { floor: FloorPlan; place(values?: readonly number[]): Point[] } {
  if (task === "cell-maze")
    return { floor: FLOOR_PLANS.giant, place: (values = []) => asPoints(values).map(([row, column]) => [column, row]) };
  if (!task.startsWith("ball-maze")) throw new NotRun(`There is no picture of ${task}.`);
  return {
    floor: task === "ball-maze" ? FLOOR_PLANS.medium : FLOOR_PLANS.large,
    place: (values = []) => asPoints(values).map(([x, y]) => [1 + x / CELL_SIDE, 1 + y / CELL_SIDE]),
  };
}

export function mazeAxes(task: string): PlaneOptions {
  const { floor } = planOf(task);
  const [side, spare] = [floor[0].length, (floor[0].length - floor.length) / 2];
  return { xTitle: "column", yTitle: "row", xDomain: [-0.5, side - 0.5], yDomain: [side - 0.5 - spare, -0.5 - spare] };
}

export function mazePanel(title: string, task: string, goal?: readonly number[]): PlanePanel {
  const { floor, place } = planOf(task);
  const walls = allCells(floor).flatMap((cell): Point[] => (isOpen(floor, cell) ? [] : [[cell[1], cell[0]]]));
  return { title, walls, circles: place(goal).map((centre) => ({ centre, radius: 0.4 })) };
}
