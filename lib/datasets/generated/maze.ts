// Short trips in the maze. None leads from the start to the goal, so a method must stitch them together.
import { cellOf, distanceBetween, isFree, MAZE_GOAL, MAZE_PLAN, mazeDynamics, type Position } from "../../envs/maze";
import { clamp, range } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Episode } from "../episodes";
import { episodesUntil, playScripted } from "./scripted";

export const FREE_CELLS: readonly Position[] = range(MAZE_PLAN.length)
  .flatMap((row) => range(MAZE_PLAN[row].length).map((column): Position => [row, column]))
  .filter(isFree);

const isSame = (a: Position, b: Position): boolean => a[0] === b[0] && a[1] === b[1];

function neighbours([row, column]: Position): Position[] {
  const around: Position[] = [
    [row - 1, column],
    [row + 1, column],
    [row, column - 1],
    [row, column + 1],
  ];
  return around.filter(isFree);
}

/** For each cell, the fewest moves to `target`. */
export function movesTo(target: Position): (cell: Position) => number {
  const moves = MAZE_PLAN.map((row) => new Array<number>(row.length).fill(Infinity));
  moves[target[0]][target[1]] = 0;
  const queue = [target];
  for (const cell of queue) {
    for (const [row, column] of neighbours(cell)) {
      if (moves[row][column] < Infinity) continue;
      moves[row][column] = moves[cell[0]][cell[1]] + 1;
      queue.push([row, column]);
    }
  }
  return ([row, column]) => moves[row][column];
}

/** Heads for the next cell on a shortest way, with noise. */
export function steerTo(target: Position, random: Random): (position: Position) => number[] {
  const moves = movesTo(target);
  return (position) => {
    const cell = cellOf(position);
    const waypoint = neighbours(cell).find((next) => moves(next) < moves(cell)) ?? target;
    const distance = distanceBetween(position, waypoint) || 1;
    return [0, 1].map((axis) =>
      clamp((0.8 * (waypoint[axis] - position[axis])) / distance + 0.2 * random.normal(), -1, 1),
    );
  };
}

export function mazeStitch(random: Random): Episode[] {
  const oneOf = (cells: readonly Position[]): Position => cells[random.integer(cells.length)];
  const starts = FREE_CELLS.filter((cell) => !isSame(cell, MAZE_GOAL));
  return episodesUntil(30_000, () => {
    const start = oneOf(starts);
    const moves = movesTo(start);
    const target = oneOf(FREE_CELLS.filter((cell) => moves(cell) >= 2 && moves(cell) <= 4));
    const stops = (position: Position, steps: number): boolean =>
      steps === 20 || (!isSame(target, MAZE_GOAL) && distanceBetween(position, target) <= 0.3);
    return playScripted(mazeDynamics(start), steerTo(target, random), random, stops);
  });
}
