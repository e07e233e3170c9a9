import { ballMaze } from "./ball-maze";
import { CORNERS_TASK } from "./corners";
import type { KnownTask } from "./native";
import { POINT_MASS_TASKS } from "./point-mass";

/** The tasks whose rules a method may consult, to measure a model against the truth. */
export const KNOWN_TASKS: ReadonlyMap<string, KnownTask> = new Map(
  [...POINT_MASS_TASKS, ballMaze("ball-maze", "medium"), ballMaze("ball-maze-large", "large"), CORNERS_TASK].map(
    (task) => [task.dynamics.spec.id, task],
  ),
);
