// Trips from goal to goal, by the protocol of OGBench's `navigate` data (Park et al., 2025).
import { cellAt, centreOf, GOAL_RADIUS, type Place, roll, somewhereIn } from "../../envs/ball-maze";
import {
  around,
  type Cell,
  FLOOR_PLANS,
  type FloorPlan,
  isOpen,
  movesWithin,
  nearerCell,
  openCells,
  type PlanName,
} from "../../envs/floor-plans";
import { clamp, euclidean, range } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Episode } from "../episodes";

const ACTION_NOISE = 0.5;

/** Every open cell that is not a straight piece of corridor. */
function goalCells(floor: FloorPlan): Cell[] {
  return openCells(floor).filter((cell) => {
    const [up, left, down, right] = around(cell).map((next) => isOpen(floor, next));
    return !(up === down && left === right && up !== left);
  });
}

/** Each step heads for the centre of the next cell on a shortest way, with noise. An arrival draws a new goal. */
export function ballMazeTrips(
  name: PlanName,
  { episodes, steps, hold }: { readonly episodes: number; readonly steps: number; readonly hold: number },
  random: Random,
): Episode[] {
  const floor = FLOOR_PLANS[name];
  const [starts, goals] = [
    openCells(floor),
    goalCells(floor).map((cell) => ({ cell, moves: movesWithin(floor, cell) })),
  ];
  const newGoal = (): (typeof goals)[number] & { place: Place } => {
    const goal = goals[random.integer(goals.length)];
    return { ...goal, place: somewhereIn(goal.cell, random) };
  };
  return range(episodes).map(() => {
    let [place, goal] = [somewhereIn(starts[random.integer(starts.length)], random), newGoal()];
    const observations = [place];
    const actions = range(steps).map(() => {
      const waypoint = centreOf(nearerCell(goal.moves, cellAt(place)) ?? goal.cell);
      const distance = euclidean(waypoint, place) + 1e-6;
      const action = waypoint.map((to, axis) =>
        clamp((to - place[axis]) / distance + ACTION_NOISE * random.normal(), -1, 1),
      );
      observations.push((place = roll(floor, place, action, hold)));
      if (euclidean(place, goal.place) <= GOAL_RADIUS) goal = newGoal();
      return action;
    });
    return { observations, actions, rewards: new Float32Array(steps), terminated: false };
  });
}
