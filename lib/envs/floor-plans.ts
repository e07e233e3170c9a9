// The floor plans of OGBench's mazes (Park et al., 2025), the first two of which are D4RL's, and shortest ways in them.
import { range } from "../support/numbers";

/** Row and column. */
export type Cell = readonly [number, number];
/** `#` is a wall. */
export type FloorPlan = readonly string[];

const plan = (rows: string): FloorPlan => rows.trim().split(/\s+/);

export const FLOOR_PLANS = {
  medium: plan(`
    ########
    #..##..#
    #..#...#
    ##...###
    #..#...#
    #.#..#.#
    #...#..#
    ########`),
  large: plan(`
    ############
    #....#.....#
    #.##.#.#.#.#
    #......#...#
    #.####.###.#
    #..#.#.....#
    ##.#.#.#.###
    #..#...#...#
    ############`),
  giant: plan(`
    ################
    #.#......##....#
    #.#.##.#.#..##.#
    #...#..#...#...#
    #.###.######.#.#
    #...#...#....#.#
    ###.#.#..#.#.###
    #...#..#...#...#
    #.#.#.######.#.#
    #.###...#...##.#
    #.....#...#....#
    ################`),
} as const;
export type PlanName = keyof typeof FLOOR_PLANS;

export type Trip = { readonly start: Cell; readonly goal: Cell };

function trips(text: string): Trip[] {
  const cell = (pair: string): Cell => pair.split(",").map(Number) as [number, number];
  return text.split(" ").map((trip) => ({ start: cell(trip.split(">")[0]), goal: cell(trip.split(">")[1]) }));
}

/** The benchmark's five tasks in each. */
export const TRIPS: Readonly<Record<PlanName, readonly Trip[]>> = {
  medium: trips("1,1>6,6 6,1>1,6 5,3>4,2 6,5>6,1 2,6>1,1"),
  large: trips("1,1>7,10 5,4>7,1 7,4>1,10 3,8>5,4 1,1>5,4"),
  giant: trips("1,1>10,14 1,14>10,1 8,14>1,1 8,3>5,12 5,9>3,8"),
};

export const isOpen = (floor: FloorPlan, [row, column]: Cell): boolean => floor[row]?.[column] === ".";
export const isSameCell = (a: ArrayLike<number>, b: ArrayLike<number>): boolean => a[0] === b[0] && a[1] === b[1];

export const allCells = (floor: FloorPlan): Cell[] =>
  range(floor.length).flatMap((row) => range(floor[row].length).map((column): Cell => [row, column]));

export const openCells = (floor: FloorPlan): Cell[] => allCells(floor).filter((cell) => isOpen(floor, cell));

/** In the order in which ties between shortest ways are broken. */
export const around = ([row, column]: Cell): Cell[] => [
  [row - 1, column],
  [row, column - 1],
  [row + 1, column],
  [row, column + 1],
];

/** For each cell, the fewest moves to `target`; Infinity in a wall. */
export function movesWithin(floor: FloorPlan, target: Cell): (cell: Cell) => number {
  const moves = floor.map((row) => new Array<number>(row.length).fill(Infinity));
  moves[target[0]][target[1]] = 0;
  const queue = [target];
  for (const cell of queue) {
    for (const [row, column] of around(cell)) {
      if (!isOpen(floor, [row, column]) || moves[row][column] < Infinity) continue;
      moves[row][column] = moves[cell[0]][cell[1]] + 1;
      queue.push([row, column]);
    }
  }
  return ([row, column]) => moves[row]?.[column] ?? Infinity;
}

/** The next cell on a shortest way, unless `cell` is its end. */
export function nearerCell(moves: (cell: Cell) => number, cell: Cell): Cell | undefined {
  return around(cell).find((next) => moves(next) < moves(cell));
}
