import { KNOWN_TASKS } from "../../envs/known";
import type { KnownTask } from "../../envs/native";
import { ARENA, isInWall, TOP_SPEED } from "../../envs/point-mass";
import type { Random } from "../../tensor/random";
import type { Dataset } from "../dataset";
import { Recording } from "../recording";

export function freePosition(random: Random): [number, number] {
  for (;;) {
    const [x, y] = [random.uniform(-ARENA, ARENA), random.uniform(-ARENA, ARENA)];
    if (!isInWall(x, y)) return [x, y];
  }
}

const TRANSITIONS = 200_000;

/** Single steps without rewards, from uniformly drawn positions, velocities and actions. */
export function pointMassUniform(name: string, random: Random): Dataset {
  const { next } = KNOWN_TASKS.get("point-mass-loop") as KnownTask;
  const recording = new Recording({
    ...{ format: "generated", rows: 2 * TRANSITIONS, observationShape: [4], byteObservations: false },
    ...{ actionSize: 2, integerActions: false, hasRewards: false, explicitNext: false },
  });
  for (let row = 0; row < 2 * TRANSITIONS; row += 2) {
    const state = [
      ...freePosition(random),
      random.uniform(-TOP_SPEED, TOP_SPEED),
      random.uniform(-TOP_SPEED, TOP_SPEED),
    ];
    const action = [random.uniform(-1, 1), random.uniform(-1, 1)];
    recording.observations.set(state, 4 * row);
    recording.observations.set(next(state, action), 4 * row + 4);
    recording.actions.set(action, 2 * row);
    recording.ends[row + 1] = 1;
  }
  return recording.finish(name);
}
