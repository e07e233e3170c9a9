// Short trips in the maze. None leads from the start to the goal, so a method must stitch them together.
import { around, isSameCell, movesWithin, openCells } from "../../envs/floor-plans";
import { cellOf, distanceBetween, MAZE_GOAL, MAZE_PLAN, mazeDynamics, type Position } from "../../envs/maze";
import { clamp } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Episode } from "../episodes";
import { episodesUntil, playScripted } from "./scripted";

export const FREE_CELLS: readonly Position[] = openCells(MAZE_PLAN);

/** For each cell, the fewest moves to `target`. */
export const movesTo = (target: Position): ((cell: Position) => number) => movesWithin(MAZE_PLAN, target);

/** Heads for the next cell on a shortest way, with noise. */
export function steerTo(target: Position, random: Random): (position: Position) => number[] {
  const moves = movesTo(target);
  return (position) => {
    const cell = cellOf(position);
    const [up, left, down, right] = around(cell);
    const waypoint = [up, down, left, right].find((next) => moves(next) < moves(cell)) ?? target;
    const distance = distanceBetween(position, waypoint) || 1;
    return [0, 1].map((axis) =>
      clamp((0.8 * (waypoint[axis] - position[axis])) / distance + 0.2 * random.normal(), -1, 1),
    );
  };
}

export function mazeStitch(random: Random): Episode[] {
  const oneOf = (cells: readonly Position[]): Position => cells[random.integer(cells.length)];
  const starts = FREE_CELLS.filter((cell) => !isSameCell(cell, MAZE_GOAL));
  return episodesUntil(30_000, () => {
    const start = oneOf(starts);
    const moves = movesTo(start);
    const target = oneOf(FREE_CELLS.filter((cell) => moves(cell) >= 2 && moves(cell) <= 4));
    const stops = (position: Position, steps: number): boolean =>
      steps === 20 || (!isSameCell(target, MAZE_GOAL) && distanceBetween(position, target) <= 0.3);
    return playScripted(mazeDynamics(start), steerTo(target, random), random, stops);
  });
}
