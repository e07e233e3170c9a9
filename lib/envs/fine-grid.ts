// Our own goal-reaching task with long ways and exact distances: OGBench's large maze, with each cell cut into nine.
import { range } from "../support/numbers";
import { walk } from "./cell-maze";
import { type Cell, FLOOR_PLANS, type FloorPlan, isSameCell, openCells } from "./floor-plans";
import type { Dynamics } from "./native";

export const FINE_GRID: FloorPlan = FLOOR_PLANS.large.flatMap((row) => range(3).map(() => row.replace(/./g, "$&$&$&")));
export const FINE_CELLS: readonly Cell[] = openCells(FINE_GRID);

const SPACE = { shape: [2], dtype: "float32" } as const;

export const fineGridDynamics: Dynamics<{ readonly cell: Cell; readonly goal: Cell }> = {
  spec: { id: "fine-grid", observation: SPACE, goal: SPACE, action: { kind: "discrete", count: 4 }, timeLimit: 200 },
  start({ random }) {
    const [start, goal] = random.permutation(FINE_CELLS.length);
    return { cell: FINE_CELLS[start], goal: FINE_CELLS[goal] };
  },
  step({ cell: before, goal }, action) {
    const cell = walk(FINE_GRID, before, action[0]);
    return { state: { cell, goal }, reward: Number(isSameCell(cell, goal)), terminated: isSameCell(cell, goal) };
  },
  observe: ({ cell }) => Float32Array.from(cell),
  goal: ({ goal }) => Float32Array.from(goal),
};
