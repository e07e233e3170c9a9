// Four rooms with pits, and no reward: our stand-in for the grid of Habib, Grytskyy and Moreno-Bote (2025).
export const ROOMS: readonly string[] = `
#############
#.....#.....#
#.....#.....#
#........S..#
#.....#.....#
#.X...#.....#
##.####.....#
#.....###.###
#..X..#.....#
#.....#..X..#
#...........#
#X....#....X#
#############`
  .trim()
  .split("\n");

export type Cell = readonly [row: number, column: number];

/** Up, right, down, left. */
const COMPASS: readonly Cell[] = [
  [-1, 0],
  [0, 1],
  [1, 0],
  [0, -1],
];

export const ROOM_CELLS: readonly Cell[] = ROOMS.flatMap((line, row) =>
  [...line].flatMap((mark, column): Cell[] => ("#X".includes(mark) ? [] : [[row, column]])),
);
export const roomState = (row: number, column: number): number =>
  ROOM_CELLS.findIndex((cell) => cell[0] === row && cell[1] === column);
export const ROOM_START = ROOM_CELLS.findIndex(([row, column]) => ROOMS[row][column] === "S");

/** `next` is −1 for a pit, which ends the episode. */
export type RoomMove = { readonly direction: number; readonly next: number };

/** Each state's moves. One into a wall is not offered, or with `keepsBlocked` stays in place. */
export function roomMoves(keepsBlocked: boolean = false): RoomMove[][] {
  return ROOM_CELLS.map(([row, column], state) =>
    COMPASS.flatMap(([down, right], direction) => {
      if (ROOMS[row + down][column + right] !== "#")
        return [{ direction, next: roomState(row + down, column + right) }];
      return keepsBlocked ? [{ direction, next: state }] : [];
    }),
  );
}
